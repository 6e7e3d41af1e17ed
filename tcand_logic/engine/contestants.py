"""Each search and solver, in the form that the scheduler runs."""

from collections.abc import Callable
from random import Random
from time import sleep

from ..core.cuts import CutFinder
from ..core.run import Run, Search
from ..search import branching, local_search, wavefront
from ..solvers import asp, ip, smt
from ..solvers.encoding import Encoding
from .schedule import Arena, Contestant, Lane

# All of these only steer the effort, and were tuned on the benchmarks. None affects what is proved.
_CONFLICTS_PER_TURN = 60
_NODES_PER_TURN = 4
_TURNS_PER_INTEGER_PROGRAM = 10
_Z3_STEPS_PER_TURN = 20_000
_CUTS_FOR_CLINGO = 300
_FEW_CANDIDATES = 100
_TURNS_UNTIL_TIRED = 150
_NAP_SECONDS = 0.005
_TINY_KEY = 6  # attributes


def searching(name: str, begin: Callable[[Arena], Search | None], lane: Lane, head_start: float = 0) -> Contestant:
    """A search in Python, which keeps its place in the arena between turns."""

    def play(arena: Arena, turns: float) -> bool:
        search = arena.paused.pop(name, None) or begin(arena)
        for _ in search or ():
            sleep(0)  # Hands the GIL to a solver that is waiting to report.
            turns -= 1
            if turns <= 0 or arena.run.over:
                assert search
                arena.paused[name] = search
                return True
        return False

    return Contestant(name, play, lane, head_start, resumes=True)


def resting(search: Search, run: Run, longest: int, may_rest: Callable[[], bool] = lambda: True) -> Search:
    """A search that earns its turns by finding keys: while it finds none, it passes up to `longest` turns in a row."""
    best, idle = run.cost, 0
    for _ in search:
        best, idle = run.cost, 0 if run.cost < best or run.key is None else idle + 1
        for _ in range(1 + (min(idle // 2, longest) if may_rest() else 0)):
            yield


def _tiring(search: Search, arena: Arena) -> Search:
    """Two cores often share their circuits, so a search that has long found nothing lets the solver run alone."""
    run, best, idle = arena.run, arena.run.cost, 0
    for _ in search:
        best, idle = run.cost, 0 if run.cost < best else idle + 1
        if idle > _TURNS_UNTIL_TIRED and not arena.paused:
            sleep(_NAP_SECONDS)
        yield


def local(head_start: float, beside_a_solver: bool) -> Contestant:
    def begin(arena: Arena) -> Search:
        instance, run = arena.instance, arena.run

        def a_proof_may_be_near() -> bool:
            small_key = run.cost <= wavefront.SMALL_KEY * instance.cost.least
            return bool(arena.paused) and (instance.rules.simple or small_key)

        search = local_search.LocalSearch(instance, run, arena.cuts).search()
        if beside_a_solver and run.threads > 1:
            search = _tiring(search, arena)
        return resting(search, run, 15, a_proof_may_be_near)

    return searching(local_search.NAME, begin, Lane.FIRST, head_start)


def glance(turns: float) -> Contestant:
    return searching(
        "a glance by branching", lambda arena: branching.begin(arena.instance, arena.run), Lane.OPENING, turns
    )


def branching_on_cuts(head_start: float = 0) -> Contestant:
    def begin(arena: Arena) -> Search | None:
        instance, run = arena.instance, arena.run
        within_reach = instance.candidates.bit_count() <= _FEW_CANDIDATES or run.cost <= _TINY_KEY * instance.cost.least
        return branching.begin(instance, run) if within_reach else None

    return searching(branching.NAME, begin, Lane.FIRST, head_start)


def closed_sets() -> Contestant:
    def begin(arena: Arena) -> Search:
        return wavefront.Wavefront(arena.instance, arena.run, arena.cuts).search()

    return searching(wavefront.NAME, begin, Lane.FIRST)


def sprint(strategy: asp.Strategy, conflicts: int, ordered: bool = False) -> Contestant:
    """A short search by clingo, on rules that we ground ourselves."""

    def play(arena: Arena, turns: float) -> bool:
        encoding = Encoding.tuned(arena.instance, ordered)
        asp.optimize(encoding, strategy, arena.run, turns * _CONFLICTS_PER_TURN, ground=True)
        return False

    return Contestant("a sprint by clingo", play, Lane.OPENING, conflicts / _CONFLICTS_PER_TURN)


def clingo(strategy: asp.Strategy, lane: Lane, ordered: bool = False) -> Contestant:
    """The files in encodings/, with the shortest known cuts stated."""

    def play(arena: Arena, turns: float) -> bool:
        encoding = Encoding.tuned(arena.instance, ordered, arena.cuts.shortest(_CUTS_FOR_CLINGO))
        asp.optimize(encoding, strategy, arena.run, turns * _CONFLICTS_PER_TURN)
        return True

    return Contestant(f"clingo {strategy[0].partition('=')[2]}", play, lane)


def highs_on_cuts(lane: Lane) -> Contestant:
    """Meets the known cuts as cheaply as can be, and learns more for as long as that gives no key."""

    def play(arena: Arena, turns: float) -> bool:
        instance, run = arena.instance, arena.run
        finder = CutFinder(instance, Random(run.seed + len(arena.cuts)))
        failed: list[int] | None = []
        left = turns
        while failed is not None and left > 0:
            for cut in finder.missed_by(failed):
                run.check_time()
                arena.cuts.add(cut)
            failed = ip.meet_cuts(instance, arena.cuts, run, turns * _NODES_PER_TURN)
            left -= _TURNS_PER_INTEGER_PROGRAM
        return True

    return Contestant("highs on cuts", play, lane)


def highs_on_fds() -> Contestant:
    def play(arena: Arena, turns: float) -> bool:
        ip.solve_acyclic(arena.instance, arena.run, turns * _NODES_PER_TURN)
        return True

    return Contestant("highs on the FDs", play, Lane.SECOND)


def z3(rounds: int) -> list[Contestant]:
    def from_above(arena: Arena, turns: float) -> bool:
        smt.lower_cost(arena.instance, rounds, arena.run, turns * _Z3_STEPS_PER_TURN)
        return True

    def from_below(arena: Arena, turns: float) -> bool:
        smt.raise_bound(arena.instance, rounds, arena.run, turns * _Z3_STEPS_PER_TURN)
        return True

    return [
        Contestant("z3 from below", from_below, Lane.SECOND, 5),
        Contestant("z3 from above", from_above, Lane.FIRST),
    ]
