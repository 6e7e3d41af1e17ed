"""One solve in progress: its options, its clock, and the best key and bound so far."""

import math
import threading
from collections.abc import Callable, Collection
from time import perf_counter

from .instance import Costs

Listener = Callable[["Run"], None]

_RECORD = threading.Lock()
_CALLBACK = threading.Lock()


class Run:
    """What a method reports to and takes its orders from. Several threads may share one."""

    # Defaults live on the class, because most solves take microseconds and change few of them.
    key: Collection[int] | None = None
    cost: float = math.inf
    bound = 0
    deadline = math.inf
    cancelled = False
    listener: Listener | None = None
    lp = "auto"

    def __init__(self, costs: Costs, threads: int = 1, seed: int = 0):
        self.costs = costs
        self.threads = threads
        self.seed = seed

    def offer(self, key: Collection[int]) -> None:
        """Keep a valid key if it is the cheapest so far."""
        cost = self.costs.of(key)
        with _RECORD:
            if cost >= self.cost:
                return
            self.key, self.cost = key, cost
        if self.listener:
            self.listener(self)

    def prove(self, bound: int) -> None:
        """Record that no key costs less than `bound`."""
        with _RECORD:
            if bound <= self.bound:
                return
            self.bound = bound
        if self.listener:
            self.listener(self)

    def settle(self, key: Collection[int]) -> None:
        """Record a key that is known to be optimal."""
        self.key = key
        self.cost = self.bound = self.costs.of(key)

    @property
    def solved(self) -> bool:
        return self.bound >= self.cost

    @property
    def remaining(self) -> float:
        return 0.0 if self.cancelled else max(0.0, self.deadline - perf_counter())

    @property
    def expired(self) -> bool:
        return self.cancelled or perf_counter() >= self.deadline

    @property
    def over(self) -> bool:
        """Whether to stop. Python loops that run beside a solver ask often: see `precedence`."""
        if _CALLBACK.locked():
            with _CALLBACK:
                pass
        return self.bound >= self.cost or self.expired

    def check_time(self) -> None:
        if self.expired:
            raise OutOfTime

    def child(self, costs: Costs) -> "Run":
        """A run with the same options and deadline, for another instance."""
        child = Run(costs, self.threads, self.seed)
        child.deadline, child.lp = self.deadline, self.lp
        return child


def precedence() -> threading.Lock:
    """Held while Python talks to a solver, which makes other threads wait in `Run.over`.

    Each call into a solver releases the GIL, and winning it back from a busy thread takes 5 ms.
    """
    return _CALLBACK


class OutOfTime(Exception):
    """Unwinds a method whose time is up. `solve` catches it and answers with the best key so far."""
