"""`auto` and `heuristic`: a direct search, then presolve, then a race on each part that remains."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import perf_counter

from ..core.instance import Instance
from ..core.layers import without_round_limit
from ..core.pruning import first_key, prune
from ..core.run import OutOfTime, Run
from ..model.errors import LimitError
from ..search import branching
from .presolve import Part, reduce, trim
from .race import Race, take_turns

_FEW_TARGETS = 32
_HEURISTIC_TURNS = 20


def solve(instance: Instance, run: Run) -> None:
    search_directly(instance, run)
    if not run.solved:
        solve_in_parts(instance, run)


def search_directly(instance: Instance, run: Run) -> None:
    """Try the shapes that need no presolve: mined FDs, and an optimizer's question about a few columns."""
    rules = instance.rules
    if rules.maskable and (rules.dense or instance.target.bit_count() <= _FEW_TARGETS):
        search = branching.begin(instance, run)
        if search:
            # About what handing the FDs to a solver would cost.
            take_turns(search, 8 + len(rules.fds) // 25 if rules.dense else 2, run)


def solve_in_parts(instance: Instance, run: Run) -> None:
    try:
        unlimited = without_round_limit(instance, run)
    except LimitError:
        if _limit_is_harmless(instance, run):
            return
        raise
    chosen, trimmed = trim(unlimited, run)
    more, parts = reduce(trimmed, run)
    with _races(chosen + more, parts, run) as races:
        for race in races:
            race.glance()
            race.sprint()
        _share_time(races, run, Race.finish)


def approximate(instance: Instance, run: Run) -> None:
    """The same without the solvers: a fixed effort, or all the time there is if it is limited."""
    search_directly(instance, run)
    if run.solved:
        return
    try:
        unlimited = without_round_limit(instance, run)
    except LimitError:
        return
    chosen, trimmed = trim(unlimited, run)
    started, searching = perf_counter(), run.child(instance.cost)
    run.offer(chosen + prune(trimmed, first_key(trimmed), run))
    searching.deadline -= perf_counter() - started  # The last key will take as long to make minimal.
    more, parts = reduce(trimmed, searching)
    with _races(chosen + more, parts, run) as races:
        for race in races:
            race.glance()
        turns = _HEURISTIC_TURNS if run.deadline == math.inf else math.inf
        _share_time(races, searching, lambda race: race.search(turns + race.instance.rules.terms // 400))


def _limit_is_harmless(instance: Instance, run: Run) -> bool:
    """Solve with no round limit, which bounds the cost, and keep the key if it is quick enough anyway."""
    relaxed = run.child(instance.cost)
    solve_in_parts(instance._replace(rounds=None), relaxed)
    run.prove(relaxed.bound)
    if relaxed.key is None or not instance.is_key(relaxed.key):
        return run.expired
    run.offer(relaxed.key)
    return True


def _share_time(races: list[Race], run: Run, compete: Callable[[Race], object]) -> None:
    """Smallest part first. Each may use its share of the time left, and passes on what it does not."""
    races = [race for race in races if not race.run.solved]
    size = sum(race.instance.rules.size for race in races)
    for position, race in enumerate(races):
        run.check_time()
        share = max(race.instance.rules.size / size, 1 / (len(races) - position))
        race.run.deadline = min(run.deadline, perf_counter() + run.remaining * share)
        size -= race.instance.rules.size
        with suppress(OutOfTime):
            compete(race)
    unsolved = [race for race in races if not race.run.solved]
    if 0 < len(unsolved) < len(races) and run.deadline < math.inf:
        _share_time(unsolved, run, compete)


@contextmanager
def _races(chosen: list[int], parts: list[Part], run: Run) -> Iterator[list[Race]]:
    """A race per part. However the block ends, their keys and bounds are put together for the run."""
    races = [Race(part.instance, run.child(part.instance.cost)) for part in parts]
    fixed_cost = run.costs.of(chosen)

    def report(_: Run | None = None) -> None:
        run.prove(fixed_cost + sum(race.run.bound for race in races))
        if fixed_cost + sum(race.run.cost for race in races) < run.cost:
            run.offer(
                chosen + [each for part, race in zip(parts, races, strict=True) for each in _lifted(part, race.run)]
            )

    try:
        if run.listener:
            _keep_informed(races, report)
        yield races
    finally:
        for race in races:
            race.run.listener = None
            if race.run.key is None:
                race.run.offer(first_key(race.instance))
        report()


def _lifted(part: Part, run: Run) -> list[int]:
    return [part.origin[attribute] for attribute in run.key or ()]


def _keep_informed(races: list[Race], report: Callable[[], None]) -> None:
    """Report progress, but not so often that adding up the parts slows them down."""
    due = 0.0

    def report_when_due(_: Run) -> None:
        nonlocal due
        if perf_counter() >= due:
            due = perf_counter() + 0.02
            report()

    for race in races:
        race.run.listener = report_when_due
