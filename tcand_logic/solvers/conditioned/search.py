"""The steps of a search by one solver, under conditions that may be arbitrary.

Under a user's own rules, a set between two keys need not be a key. So only the solver can make a key minimal, and it
must do so before the key is reported as the answer, since an answer ends the run.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from time import perf_counter
from typing import NamedTuple, Protocol

from ...core.bits import mask_of, members
from ...core.closure import closure
from ...core.instance import Instance
from ...core.run import OutOfTime, Relay, Run
from ..supervisor import Session, supervise

Key = Collection[int]

_SHARE_TO_FINISH, _MOST_SECONDS_TO_FINISH = 0.1, 0.2


class RuleSolver(Protocol):
    """clingo or Z3, with a problem and a user's own rules."""

    @property
    def may_break_ties(self) -> bool:
        """Then no other search can give the answer."""

    def solve(self, run: Run) -> None: ...

    def are_met(self, key: Key, run: Run) -> list[bool]:
        """For each rule, whether a set meets it."""


class Searcher(Protocol):
    """A solver at work. Each key that it gives has been checked. Its methods may raise OutOfTime."""

    name: str

    def first_key(self) -> Key | None:
        """Any that a limited effort finds."""

    def keys_inside(self, key: Key, suspects: Key) -> Iterator[Key]:
        """Ever smaller keys, down to a minimal one. All keys inside this one differ from it only in the suspects."""

    def optimize(self, session: Session) -> None:
        """Report keys and bounds to this session's run, until its question is answered. There may be no key."""

    def preferred(self, key: Key) -> Key:
        """The best of the cheapest minimal keys, by the user's own measure. It is given one of them."""


class _Found(NamedTuple):
    key: Key | None
    bound: int
    by: str


def following(instance: Instance, key: Key) -> list[int]:
    """What `follows` holds of, worked out by no solver."""
    return members(closure(instance.rules, mask_of(key) | instance.given, instance.rounds))


def search(load_solver: Callable[[Session], Searcher], run: Run, load: float) -> None:
    """`load` is as for `supervise`."""
    key, bound, by = supervise(partial(_search, load_solver, run.at_most, run.deadline), run, load)
    if key is not None:
        _adopt(key, run, by)
    run.prove(bound, by)


def _search(
    load_solver: Callable[[Session], Searcher], at_most: int | None, deadline: float, session: Session
) -> _Found:
    searcher = load_solver(session)
    run = Run(session.run.costs, seed=session.run.seed)
    run.parent, run.at_most, run.needs_a_key = session.run, at_most, True
    run.listener = partial(_report_unless_answered, session.run)
    with suppress(OutOfTime):
        _take_the_steps(searcher, run, deadline)
    return _Found(run.key, run.bound, searcher.name)


def _report_unless_answered(outer: Run, run: Run) -> None:
    """A key is reported even so, unless that alone would end the run. Then it is not lost if the process is killed."""
    is_cheap_enough = run.cost <= max(outer.bound, run.at_most or 0)
    is_known_too_little = run.at_most is not None and outer.bound > run.at_most
    if run.key is not None and not (is_cheap_enough or is_known_too_little):
        outer.offer(run.key, run.found_by)
    if not run.is_answered:
        outer.prove(run.bound, run.proved_by)


def _take_the_steps(searcher: Searcher, run: Run, deadline: float) -> None:
    # Core-guided search may find no key before the optimum. But the optimum can also be easier to find than any key.
    minimal = None
    if (first := searcher.first_key()) is not None:
        run.offer(first, searcher.name)
        minimal = _make_minimal(searcher, run)
    if not run.is_answered:
        optimizing = Relay(run)
        optimizing.at_most, optimizing.needs_a_key = run.at_most, True
        if minimal is not None:
            reserve = min(_SHARE_TO_FINISH * (deadline - perf_counter()), _MOST_SECONDS_TO_FINISH)
            optimizing.deadline = deadline - reserve
        supervise(searcher.optimize, optimizing)
        if run.key is not minimal:
            minimal = _make_minimal(searcher, run)
    if run.solved and minimal is not None:
        _adopt(searcher.preferred(minimal), run, searcher.name)


def _make_minimal(searcher: Searcher, run: Run) -> Key:
    assert run.key is not None
    # In an optimal key, only what costs nothing can be redundant.
    if suspects := [each for each in run.key if not run.costs[each]] if run.solved else run.key:
        for smaller in searcher.keys_inside(run.key, suspects):
            _adopt(smaller, run, searcher.name)
    return run.key


def _adopt(key: Key, run: Run, by: str) -> None:
    """As `offer`, but it also replaces a key of the same cost."""
    run.offer(key, by)
    if run.costs.of(key) == run.cost:
        run.key = key
