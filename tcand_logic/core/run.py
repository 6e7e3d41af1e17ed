"""One solve in progress: its options, with an incumbent and a clock. And the units in which searches count work."""

import logging
from collections.abc import Collection, Generator, Iterator
from contextlib import AbstractContextManager
from functools import cached_property
from typing import NamedTuple, TypeVar

from .clock import Clock, GilRequests
from .clock import OutOfTime as OutOfTime
from .incumbent import NO_KEY as NO_KEY
from .incumbent import Incumbent
from .instance import Costs

log = logging.getLogger("tcand_logic")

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


class Run(Incumbent, Clock):
    """What a method reports to and takes its orders from. Several threads may share one."""

    parent: "Run | None" = None
    failure: BaseException | None = None
    """What the listener raised. That cancels the run, and whoever started it raises it again."""
    notes: tuple[str, ...] = ()
    """What went wrong on the way, for the user."""
    lp = "auto"

    def __init__(self, costs: Costs, threads: int = 1, seed: int = 0):
        self.costs = costs
        self.threads = threads
        self.seed = seed

    @property
    def finished(self) -> bool:
        return self.is_answered or self.expired

    def child(self, costs: Costs) -> "Run":
        """A run for another instance, with the same options. It ends when this one does, if not before."""
        return Child(self, costs)

    def outwards(self) -> Iterator["Run"]:
        """This run, its parent, and so on."""
        run: Run | None = self
        while run:
            yield run
            run = run.parent

    @cached_property
    def gil(self) -> GilRequests:
        return GilRequests()

    def precedence(self) -> AbstractContextManager[None]:
        """Surrounds calls to and from a solver."""
        return self.gil.wanted()


class Child(Run):
    parent: Run

    def __init__(self, parent: Run, costs: Costs):
        super().__init__(costs, parent.threads, parent.seed)
        self.parent, self.deadline, self.lp, self.gil = parent, parent.deadline, parent.lp, parent.gil

    def _is_abandoned(self) -> bool:
        return self.parent.finished


class Relay(Child):
    """A solver's own run, which can be cancelled alone and holds the solver's own bound. It passes on what is found.

    A solver takes a varying time to stop. So nothing is passed on once the question is answered, or the same question
    could get different keys.
    """

    def __init__(self, parent: Run):
        super().__init__(parent, parent.costs)
        if (key := parent.key) is not None:
            self.key, self.cost = key, parent.costs.of(key)

    def offer(self, key: Collection[int], by: str) -> None:
        if self._is_heard:
            self.parent.offer(key, by)
        super().offer(key, by)

    def prove(self, bound: int, by: str) -> None:
        super().prove(bound, by)  # First, so that it never seems to be behind its own bound.
        if self._is_heard:
            self.parent.prove(bound, by)

    @property
    def _is_heard(self) -> bool:
        return not any(run.is_answered for run in self.parent.outwards())


def at_once(task: Task[Outcome]) -> Outcome:
    """Do a task without a pause."""
    try:
        while True:
            next(task)
    except StopIteration as end:
        outcome: Outcome = end.value
        return outcome


class Approximation(NamedTuple):
    """A valid key exactly as one of the paper's algorithms produced it. See `Solution` for the fields."""

    key: Collection[int]
    guarantee: float | None = None
    claimed_ratio: float | None = None
    notes: tuple[str, ...] = ()
