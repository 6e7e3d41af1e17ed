"""Weighting local search on cuts, as in `search.local_search`, that never holds more than a quota allows.

An attribute that joins a full quota *ejects* its least useful member, and is judged by what both moves gain together.
See Glover, "Ejection chains, reference structures and alternating path methods for traveling salesman problems", 1996.
"""

import math
from collections.abc import Callable, Collection
from itertools import count, islice
from random import Random

from ...core.conditions import Conditioned, Quota
from ...core.cuts import CutPool
from ...core.instance import Costs
from ...core.run import Run, Search, Task
from ..cut_tally import CutTally
from ..local_search import HOLES, MAX_STORED_ENTRIES, NAME, STEPS_PER_MOVE, CutSearch
from .separation import Covering, Separator

_PATIENCE = 2000  # moves, before it starts again from another near key


class ConditionedLocalSearch(CutSearch):
    """It offers each better key to the run, and adds to the cuts and the leaks."""

    def __init__(self, conditioned: Conditioned, covering: Covering, run: Run, cuts: CutPool, leaks: list[Quota]):
        instance = covering.instance
        at_equal_costs = instance._replace(cost=Costs([1] * instance.rules.size))  # So scores are plain weights.
        super().__init__(CutTally(at_equal_costs), cuts)
        self._run, self._leaks, self._cost = run, leaks, instance.cost
        self._random = Random(run.seed)
        self._separator = Separator(conditioned, covering, run, self._random)
        self._least = min(filter(None, conditioned.cost), default=1)
        self._per_cost = [1 / (cost or self._least / 2) for cost in instance.cost]
        self._quotas_of: list[list[int]] = [[] for _ in range(instance.rules.size)]
        self._most: list[int] = []
        self._held: list[list[int]] = []
        """Of each quota."""
        self._priced: dict[int, None] = {}
        """What is chosen and not free, oldest first."""
        self._moved_at = [0] * instance.rules.size
        self._spent = self._step = self._leaks_seen = 0
        self._rate = 0.0
        """The weight that a unit of cost is worth just now."""
        self._is_cover, self._has_every_cut = instance.rules.simple, False
        for quota in covering.quotas:
            self._add_quota(quota)

    def search(self, near_key: Callable[[], Collection[int] | None] = lambda: None) -> Search:
        """`near_key` gives the latest set that others found to be a key but for the conditions."""
        tally, run = self._tally, self._run
        if self._is_cover:
            yield from self._learn(self._separator.cuts_missed_by(()))
            self._has_every_cut = True
        start, restart_at, added = None, 0, -1
        for self._step in count(1):
            if self._step > restart_at and (near := near_key()) is not start and near is not None:
                start, restart_at = near, self._step + _PATIENCE
                yield from self._start_from(near)
            if not tally.unmet and self._spent < run.cost and (yield from self._is_key()):
                restart_at = self._step + _PATIENCE
            if self._cuts.entries > MAX_STORED_ENTRIES or run.cost == 0:
                return
            added = self._move(added)
            while self._turn_is_over():
                yield 1

    def _start_from(self, near_key: Collection[int]) -> Search:
        for _ in range(0 if self._has_every_cut or self._cuts else HOLES):  # Small holes in a key show small cuts.
            holed = [each for each in near_key if self._random.randrange(HOLES)]
            yield from self._learn(self._separator.cuts_missed_by(holed))
        for attribute in list(self._tally.chosen):
            self._drop(attribute)
        for attribute in near_key:
            self._choose(attribute)

    def _is_key(self) -> Task[bool]:
        """For a set that meets all known rows. It is offered if it is a key, and else more rows are learnt."""
        tally, separator = self._tally, self._separator
        if not self._has_every_cut:
            yield from self._learn(separator.cuts_missed_by(tally.chosen))
        yield from self._learn(separator.demands_missed_by(tally.chosen))
        if tally.unmet:
            return False
        self._leaks += (leaks := separator.leaks_in(tally.chosen))
        for leak in self._leaks[self._leaks_seen :]:
            self._leaks_seen += 1
            self._add_quota(leak)
        if leaks:
            return False
        self._run.offer(separator.without_waivers(tally.chosen), NAME)
        return True

    def _move(self, last_added: int) -> int:
        """Drop an attribute, add for unmet cuts, and get back below the best cost. Returns what it added last."""
        tally, best_cost = self._tally, self._run.cost
        if best_cost < math.inf:
            self._drop_least_useful(last_added)
        while tally.unmet:
            number = next(islice(tally.unmet, int(self._random.random() * len(tally.unmet)), None))
            last_added = self._most_useful(tally.cuts[number])
            has_ejected = self._choose(last_added)
            if has_ejected or self._spent + self._least >= best_cost:
                break
        while self._priced and self._spent >= best_cost:
            self._drop_least_useful(last_added)
        tally.stress_unmet()
        tally.work += STEPS_PER_MOVE // 2
        return last_added

    def _most_useful(self, cut: list[int]) -> int:
        """The best attribute to add, and among equals the one longest at rest. Never one that has just left."""
        score, per_cost, moved_at, step = self._tally.score, self._per_cost, self._moved_at, self._step
        best, best_gain = self._random.choice(cut), -math.inf
        prices: dict[int, float] = {}
        for each in cut:
            gain = score[each] * per_cost[each]
            if gain < best_gain or moved_at[each] >= step - 1:
                continue
            for number in self._quotas_of[each]:
                if number not in prices:
                    prices[number] = self._price_of_room_in(number)
                gain -= prices[number] * per_cost[each]
            if gain > best_gain or (gain == best_gain and moved_at[each] < moved_at[best]):
                best, best_gain = each, gain
        self._tally.work += len(cut) + 10 * len(prices)
        return best

    def _price_of_room_in(self, quota: int) -> float:
        if len(self._held[quota]) < self._most[quota]:
            return 0
        return max(0, min(map(self._loss, self._held[quota]), default=math.inf))

    def _loss(self, attribute: int) -> float:
        """Of ejecting it, less what its cost would buy elsewhere."""
        return self._tally.score[attribute] - self._rate * self._cost[attribute]

    def _choose(self, attribute: int) -> bool:
        """Says whether that ejected anything."""
        self._tally.choose(attribute)
        self._spent += self._cost[attribute]
        self._moved_at[attribute] = self._step
        if self._cost[attribute]:
            self._priced[attribute] = None
        for number in self._quotas_of[attribute]:
            self._held[number].append(attribute)
        before = len(self._tally.chosen)
        for number in self._quotas_of[attribute]:
            self._keep_to(number, spared=attribute)
        return len(self._tally.chosen) < before

    def _keep_to(self, quota: int, spared: int = -1) -> None:
        held = self._held[quota]
        while len(held) > self._most[quota]:
            self._drop(min([each for each in held if each != spared] or held, key=self._loss))

    def _drop(self, attribute: int) -> None:
        self._tally.drop(attribute)
        self._spent -= self._cost[attribute]
        self._moved_at[attribute] = self._step
        self._priced.pop(attribute, None)
        for number in self._quotas_of[attribute]:
            self._held[number].remove(attribute)

    def _drop_least_useful(self, spared: int) -> None:
        score, per_cost = self._tally.score, self._per_cost
        others = [each for each in self._priced if each != spared] or list(self._priced)
        if others:
            losses = [score[each] * per_cost[each] for each in others]
            self._rate = min(losses)
            self._drop(others[losses.index(self._rate)])
            self._tally.work += STEPS_PER_MOVE // 2 + 3 * len(others)

    def _add_quota(self, quota: Quota) -> None:
        if quota.most < len(quota.attributes):
            for attribute in quota.attributes:
                self._quotas_of[attribute].append(len(self._most))
            self._most.append(quota.most)
            self._held.append([each for each in quota.attributes if each in self._tally.chosen])
            self._keep_to(len(self._most) - 1)

    @property
    def _work_on_finding(self) -> int:
        return self._separator.work
