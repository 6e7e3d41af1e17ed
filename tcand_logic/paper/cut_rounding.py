"""Two ways from a point of the LP on cuts to a key. Neither has a guarantee."""

from bisect import bisect_left
from collections.abc import Iterable
from functools import reduce
from operator import and_
from random import Random

from ..core.bits import mask_of, members
from ..core.first_keys import complete
from ..core.instance import Instance
from ..core.pruning import prune
from ..core.run import Run
from ..search.separation import Point, cut_source, has_quick_closures


def in_order(instance: Instance, point: Point, noise: float, random: Random, run: Run) -> list[int]:
    """Take candidates in order of falling fraction until they make a key, and drop those that it can do without."""
    cost = instance.cost
    largest = max((point[each] for each in point if cost[each]), default=0)

    def rank(attribute: int) -> tuple[bool, float, float]:
        promise = point[attribute] + noise * largest * random.random()
        return cost[attribute] > 0, -promise, cost[attribute] + random.random()

    order = sorted(point, key=rank)
    if has_quick_closures(instance):
        key = order[: bisect_left(range(len(order)), True, key=lambda count: instance.is_key(order[:count]))]
    else:
        key = sorted(complete(instance, [], order), key=lambda each: -point[each])
    key = prune(instance, key, run, suspects=key[len(key) // 2 :])
    return prune(instance, key, run)


class CutByCut:
    """Meet one cut after another, each with a member that is drawn by its fraction. For few candidates."""

    def __init__(self, instance: Instance, point: Point, cuts: Iterable[Iterable[int]], random: Random, run: Run):
        self._instance, self._point, self._random, self._run = instance, point, random, run
        self._source = cut_source(instance, run)
        self._cuts = sorted({mask_of(list(cut)) for cut in cuts}, key=int.bit_count)
        self._free = [each for each in point if not instance.cost[each]]

    def draw(self) -> list[int] | None:
        """A key that is cheaper than the run's, if this draw finds one."""
        cost, run = self._instance.cost, self._run
        key, unmet, spare = self._free.copy(), self._cuts.copy(), run.cost - 1
        evenness = self._random.random() ** 2  # An optimal key may hold what the LP chooses none of.
        while True:
            run.check_time()
            if not unmet:
                unmet = list(map(mask_of, self._source(key)))
                if not unmet:
                    return prune(self._instance, key, run)
                self._cuts += unmet
            if in_all := [each for each in members(reduce(and_, unmet)) if cost[each] <= spare]:
                chosen = min(in_all, key=cost.__getitem__)
                if missed := list(map(mask_of, self._source([*key, chosen]))):
                    self._cuts += missed
                    unmet += missed
                    continue
            elif affordable := [each for each in members(unmet[0]) if cost[each] < spare]:
                chances = [self._point[each] + evenness / len(affordable) + 1e-9 for each in affordable]
                (chosen,) = self._random.choices(affordable, chances)
            else:
                return None
            key.append(chosen)
            spare -= cost[chosen]
            unmet = [cut for cut in unmet if not cut >> chosen & 1]
