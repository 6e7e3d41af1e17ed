"""The best key and the best bound so far, and whether they answer the question."""

import math
import threading
from collections.abc import Callable, Collection
from typing import Any

from .instance import Costs

NO_KEY = 2**62
"""The bound that says that there is no key at all. No key costs anywhere near as much."""

_RECORD = threading.Lock()


class Incumbent:
    """Several threads may share one."""

    costs: Costs
    key: Collection[int] | None = None
    cost: float = math.inf
    found_by = ""
    bound = 0
    proved_by = "inspection"
    listener: Callable[[Any], object] | None = None
    """It is told of each improvement, with this object."""
    outer_cutoff: Callable[[], float] | None = None
    """For a part of a problem: the cost from which on its keys are of no use to the whole."""
    at_most: int | None = None
    """If set, all that is asked is whether some key costs no more."""
    needs_a_key = False
    """Whether the search must find one even so, because none can be made up afterwards."""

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
        return self.bound >= self.cost or self.bound >= NO_KEY

    @property
    def has_no_key(self) -> bool:
        """Whether that is proved. It can be only under conditions."""
        return self.bound >= NO_KEY

    @property
    def cutoff(self) -> float:
        """Only a key that costs less is of use, so a search is done once it proves this bound."""
        if self.at_most is not None and not self._lacks_a_key:
            return min(self.cost, self.at_most + 1)
        return min(self.cost, self.outer_cutoff()) if self.outer_cutoff else self.cost

    @property
    def is_answered(self) -> bool:
        """Whether the optimum is proved, or the question `at_most` is decided."""
        if self.at_most is None or self._lacks_a_key:
            return self.solved
        return self.cost <= self.at_most or self.bound > self.at_most

    @property
    def _lacks_a_key(self) -> bool:
        return self.needs_a_key and self.key is None
