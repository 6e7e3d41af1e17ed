"""Branch and bound on the conditions.

Quotas and secrets only take keys away. So the problem without them is a relaxation: its bounds hold, and if its optimum
meets them, that is the answer. If it breaks one, the keys are divided into *cases* that all exclude that set, and each
case is relaxed in turn, the lowest bound first. Under `reach` that would be wrong, since keys need not give the target.
"""

import heapq
from collections.abc import Collection
from itertools import count
from typing import NamedTuple

from ...core.bits import mask_of, members
from ...core.conditions import Conditioned, Quota, Secret
from ...core.run import NO_KEY, Run
from ...search.conditioned.separation import minimal_leak

NAME = "cases"

_MOST_COMPARED = 4  # conditions, to find the one with the fewest cases

Division = list[tuple[int, int]]
"""For each case, the masks of what to choose and of what to bar."""


class Case(NamedTuple):
    """The keys that hold the mask `chosen`, and nothing `barred`. None costs less than the `bound`."""

    bound: int
    newest_first: int
    chosen: int
    barred: int


class Cases:
    """Each key that is cheaper than the run's is in a case that waits, or in the one that was taken last.

    A case that has no key is simply not returned.
    """

    def __init__(self, whole: Conditioned, run: Run, chosen: int = 0, barred: int = 0):
        """Every key must hold what is `chosen`, and nothing `barred`."""
        assert whole.reach is None
        self._whole, self._run = whole, run
        self._waiting, self._ages = [Case(0, 0, chosen, barred)], count(1)

    @property
    def bound(self) -> int:
        """Of all keys, but for those of the case that was taken last, until that is returned."""
        return int(min(self._run.cost, self._waiting[0].bound if self._waiting else NO_KEY))

    def take(self) -> Case | None:
        """None once the run is finished."""
        self._run.prove(self.bound, NAME)
        return None if self._run.finished else heapq.heappop(self._waiting)

    def give_back(self, case: Case, bound: int, near_key: Collection[int], found_by: str) -> None:
        """With a bound on its relaxation, and a key of that."""
        bound = max(bound, case.bound)
        if broken := self._whole.broken_by(near_key):
            division = min((self._divided(case, each, near_key) for each in broken[:_MOST_COMPARED]), key=len)
        else:
            self._run.offer(near_key, found_by)
            division = [(0, 0)]
        for chosen, barred in division if bound < self._run.cost else ():
            heapq.heappush(self._waiting, Case(bound, -next(self._ages), case.chosen | chosen, case.barred | barred))

    def _divided(self, case: Case, broken: Quota | Secret, near_key: Collection[int]) -> Division:
        """All keys of the case, and not the near key."""
        whole, held = self._whole, set(near_key)
        undecided = set(members(whole.unconditioned.candidates & ~(case.chosen | case.barred)))
        if isinstance(broken, Secret):
            return _by_the_first_left_out(minimal_leak(whole, broken.attributes, near_key, self._run), undecided)
        inside = sorted(sorted(held.intersection(broken.attributes)), key=undecided.__contains__)
        if len(inside) > broken.most:
            return _by_the_first_left_out(inside[: broken.most + 1], undecided)
        outside = [each for each in broken.attributes if each in undecided and each not in held]
        return [(1 << each, mask_of(outside[:at])) for at, each in enumerate(outside)]  # By the first that is added.


def _by_the_first_left_out(too_many: list[int], undecided: set[int]) -> Division:
    """No key holds them all. Those that are decided are chosen, since the near key holds them."""
    open_ones = [each for each in too_many if each in undecided]
    return [(mask_of(open_ones[:at]), 1 << each) for at, each in enumerate(open_ones)]
