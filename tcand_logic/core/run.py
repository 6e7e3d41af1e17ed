"""One solve in progress: its options, its clock, and the best key and bound so far."""

import logging
import math
import threading
from collections.abc import Callable, Collection, Generator, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import NamedTuple, TypeVar

from .instance import Costs

log = logging.getLogger("tcand_logic")

Listener = Callable[["Run"], object]

Search = Generator[float, None, None]
"""A search that can take turns with others. It pauses to say how many it has taken, and ends when it is done."""

Outcome = TypeVar("Outcome")
Task = Generator[float, None, Outcome]
"""The same, with something to return."""

SECONDS_PER_TURN = 0.001
TURN = 8000
"""In steps, each about a visit to one list entry. Searches count them, not seconds, so results are reproducible."""
LOOKUP, UPDATE = 8, 30
"""The steps that it takes to look at an attribute, and to change what some sets or heaps hold about it."""

NO_KEY = 2**62
"""The bound that says that there is no key at all. No key costs anywhere near as much."""

_RECORD = threading.Lock()
_LULL_SECONDS = 0.002


class Run:
    """What a method reports to and takes its orders from. Several threads may share one."""

    # Defaults live on the class, because most solves take microseconds and change few of them.
    key: Collection[int] | None = None
    cost: float = math.inf
    found_by = ""
    bound = 0
    proved_by = "inspection"
    deadline = math.inf
    cancelled = False
    parent: "Run | None" = None
    listener: Listener | None = None
    failure: BaseException | None = None
    """What the listener raised. That cancels the run, and whoever started it raises it again."""
    outer_cutoff: Callable[[], float] | None = None
    """For the run of a part: the cost from which on its keys are of no use to the outer run."""
    at_most: int | None = None
    """If set, all that is asked is whether some key costs no more."""
    needs_a_key = False
    """Whether the search must find one even so, because none can be made up afterwards."""
    on_a_daemon = False
    """Then it must not hold up Python's exit, as its solvers' threads would."""
    lp = "auto"
    notes: tuple[str, ...] = ()
    """What went wrong on the way, for the user."""
    _hold_until = 0.0

    def __init__(self, costs: Costs, threads: int = 1, seed: int = 0):
        self.costs = costs
        self.threads = threads
        self.seed = seed

    def offer(self, key: Collection[int], by: str) -> None:
        """Keep a valid key if it is the cheapest so far."""
        cost = self.costs.of(key)
        with _RECORD:
            if cost >= self.cost:
                return
            self.key, self.cost, self.found_by = key, cost, by
        if self.listener:
            self.listener(self)

    def prove(self, bound: int, by: str) -> None:
        """Record that no key costs less than `bound`."""
        with _RECORD:
            if bound <= self.bound:
                return
            self.bound, self.proved_by = bound, by
        if self.listener:
            self.listener(self)

    def settle(self, key: Collection[int]) -> None:
        """Record a key whose optimality is plain to see."""
        cost = self.costs.of(key)
        with _RECORD:
            self.key, self.found_by, self.proved_by = key, "inspection", "inspection"
            self.cost = self.bound = cost
        if self.listener:
            self.listener(self)

    @property
    def solved(self) -> bool:
        return self.bound >= self.cost or self.has_no_key

    @property
    def has_no_key(self) -> bool:
        """Whether that is proved. It can be only under conditions."""
        return self.bound >= NO_KEY

    @property
    def cutoff(self) -> float:
        """Only a key that costs less is of use, so a search is done once it proves this bound."""
        if self.at_most is not None and (self.key is not None or not self.needs_a_key):
            return min(self.cost, self.at_most + 1)
        return min(self.cost, self.outer_cutoff()) if self.outer_cutoff else self.cost

    @property
    def remaining(self) -> float:
        return 0.0 if self.expired else self.deadline - perf_counter()

    @property
    def expired(self) -> bool:
        """Whether time is up, or nobody wants the result any more."""
        if self.cancelled or perf_counter() >= self.deadline:
            return True
        return self.parent.finished if self.parent else self.on_a_daemon and _python_is_exiting()

    @property
    def is_answered(self) -> bool:
        """Whether the optimum is proved, or the question `at_most` is decided."""
        if self.solved or self.at_most is None:
            return self.solved
        is_too_little = self.bound > self.at_most and (self.key is not None or not self.needs_a_key)
        return is_too_little or self.cost <= self.at_most

    @property
    def finished(self) -> bool:
        return self.is_answered or self.expired

    def outwards(self) -> Iterator["Run"]:
        """This run, its parent, and so on."""
        run: Run | None = self
        while run:
            yield run
            run = run.parent

    @contextmanager
    def precedence(self) -> Iterator[None]:
        """Surrounds calls to and from a solver, and asks searches on other threads to pause until there is a lull.

        Each such call gives up the GIL, and winning it back from a busy thread takes 5 ms. This is only a hint: if two
        solvers overwrite each other's, one of them waits longer for the GIL.
        """
        *_, outermost = self.outwards()
        outermost._hold_until = math.inf
        try:
            yield
        finally:
            outermost._hold_until = perf_counter() + _LULL_SECONDS

    @property
    def a_solver_wants_the_gil(self) -> bool:
        return any(perf_counter() < run._hold_until for run in self.outwards())

    def check_time(self) -> None:
        if self.expired:
            raise OutOfTime

    def allow(self, seconds: float) -> None:
        """Set the deadline, counting from now."""
        self.deadline = perf_counter() + seconds

    def child(self, costs: Costs) -> "Run":
        """A run for another instance, with the same options. It ends when this one does, if not before."""
        child = Run(costs, self.threads, self.seed)
        child.parent, child.deadline, child.lp = self, self.deadline, self.lp
        return child


class Relay(Run):
    """A solver's own run, which can be cancelled alone and holds the solver's own bound. It passes on what is found.

    A solver takes a varying time to stop. So nothing is passed on once the question is answered, or the same question
    could get different keys.
    """

    def __init__(self, outer: Run):
        super().__init__(outer.costs, outer.threads, outer.seed)
        self.parent = self._outer = outer
        self.deadline, self.lp = outer.deadline, outer.lp
        if (key := outer.key) is not None:
            self.key, self.cost = key, outer.costs.of(key)

    def offer(self, key: Collection[int], by: str) -> None:
        if self._is_heard:
            self._outer.offer(key, by)
        super().offer(key, by)

    def prove(self, bound: int, by: str) -> None:
        super().prove(bound, by)  # First, so that it never seems to be behind its own bound.
        if self._is_heard:
            self._outer.prove(bound, by)

    @property
    def _is_heard(self) -> bool:
        return not any(run.is_answered for run in self._outer.outwards())


def at_once(task: Task[Outcome]) -> Outcome:
    """Do a task without a pause."""
    try:
        while True:
            next(task)
    except StopIteration as end:
        outcome: Outcome = end.value
        return outcome


def _python_is_exiting() -> bool:
    if threading.main_thread().is_alive():
        return False
    return all(each.daemon or each.name.startswith("tcand") or not each.is_alive() for each in threading.enumerate())


class OutOfTime(Exception):
    """Unwinds a method whose time is up. `solve` catches it and answers with the best key so far."""


class Approximation(NamedTuple):
    """A valid key exactly as one of the paper's algorithms produced it. See `Solution` for the fields."""

    key: Collection[int]
    guarantee: float | None = None
    claimed_ratio: float | None = None
    notes: tuple[str, ...] = ()
