"""Tabu search on the attributes themselves, as in `search.swaps`, among the sets that break no quota or secret.

It holds a set that is cheaper than the best key, and takes the swap that reaches the most targets. One pass over the
FDs judges every swap, so neither a round limit nor `reach` needs a model of its own.
"""

from bisect import bisect_left
from collections.abc import Callable, Collection
from itertools import count
from random import Random

from ...core.bits import leaders, mask_of, members, tally
from ...core.conditions import Conditioned, Quota
from ...core.run import TURN, Run, Search
from ...core.scenarios import Scenarios
from .separation import minimal_leak

NAME = "swaps"

_MOST_LEAVING, _MOST_JOINING = 40, 400
_PATIENCE = 60  # moves
_TENURE = 3, 10  # moves for which what has left stays out; what has joined stays in for up to the first
_NOTHING = -1


class Swaps:
    """A table of scenarios, with a row for each attribute that may leave and a column for each that may join."""

    def __init__(self, leaving: list[int], joining: list[int]):
        self.leaving, self.joining = [_NOTHING, *leaving], [_NOTHING, *joining]
        self.width = width = len(self.joining)
        self.count = len(self.leaving) * width
        self.all, first_row = (1 << self.count) - 1, (1 << width) - 1
        first_column = self.all // first_row
        self.left = {each: first_row << row * width for row, each in enumerate(leaving, 1)}
        self.joined = {each: first_column << column for column, each in enumerate(joining, 1)}

    def changing(self, attributes: Collection[int]) -> tuple[int, int]:
        """The scenarios that hold one more of the attributes, and those that hold one fewer."""
        more = sum([self.joined.get(each, 0) for each in attributes])
        fewer = sum([self.left.get(each, 0) for each in attributes])
        return more & ~fewer, fewer & ~more


class SwapSearch:
    def __init__(
        self, conditioned: Conditioned, run: Run, near_key: Callable[[], Collection[int] | None] = lambda: None
    ):
        """`near_key` gives the latest set that others found to be a key but for the conditions."""
        self._conditioned, self._instance, self._run = conditioned, conditioned.unconditioned, run
        self._near_key = near_key
        self._tried: Collection[int] | None = None
        self._random = Random(run.seed)
        self._candidates, self._targets = members(self._instance.candidates), members(self._instance.target)
        self._quotas_of: list[list[Quota]] = [[] for _ in range(self._instance.rules.size)]
        for quota in conditioned.quotas:
            for attribute in quota.attributes:
                self._quotas_of[attribute].append(quota)
        self._demands = [quota for quota in conditioned.quotas if quota.least]
        self._frozen_until = [0] * self._instance.rules.size
        self._work = 0

    def search(self) -> Search:
        run, held = self._run, set[int]()
        record, idle = 0, _PATIENCE + 1
        for step in count(1):
            if (start := self._new_start(held, idle)) is not None:
                held, record, idle = self._within_limits(start), 0, 0
            score, reaches_enough = self._swap(held, step)
            record, idle = max(record, score), 0 if score > record else idle + 1
            if reaches_enough and self._conditioned.is_key(held):
                run.offer(sorted(held), NAME)
                record = 0
            while self._work > TURN:
                self._work -= TURN
                yield 1

    def _new_start(self, held: set[int], idle: int) -> Collection[int] | None:
        run, cost = self._run, self._instance.cost
        if run.key is not None and cost.of(held) > run.cost:
            return run.key
        if idle <= _PATIENCE:
            return None
        if (near := self._near_key()) is not self._tried and near is not None and cost.of(near) < run.cost:
            self._tried = near
            return near
        if not held:
            return run.key or ()
        source = sorted(self._random.choice([held, run.key or held]))
        return self._random.sample(source, max(0, len(source) - 1 - self._random.randint(1, _TENURE[0])))

    def _within_limits(self, start: Collection[int]) -> set[int]:
        """Without enough of it to exceed no quota, and to leak no secret."""
        conditioned, held = self._conditioned, set(start)
        for attributes, _, most in conditioned.quotas:
            if len(inside := sorted(held.intersection(attributes))) > most:
                held.difference_update(self._random.sample(inside, len(inside) - most))
        while conditioned.secrets and (leaked := conditioned.leaked_by(mask_of(held))):
            self._run.check_time()
            held.remove(self._random.choice(minimal_leak(conditioned, leaked[0].attributes, held, self._run)))
        return held

    def _swap(self, held: set[int], step: int) -> tuple[int, bool]:
        """Make the best move that stays below the best cost. Returns its score, and whether it reaches enough."""
        instance, random = self._instance, self._random
        outside = [each for each in self._candidates if each not in held]
        joining = sorted(self._unfrozen(outside, step, _MOST_JOINING), key=instance.cost.__getitem__)
        swaps = Swaps(self._unfrozen(sorted(held), step, _MOST_LEAVING), joining)
        scenarios = Scenarios(instance, swaps.count, held)
        for attribute, column in swaps.joined.items():
            scenarios.known[attribute] = column
        for attribute, row in swaps.left.items():
            scenarios.known[attribute] ^= row
        scenarios.spread(self._run.check_time)
        self._work += scenarios.steps + 4 * len(self._candidates)
        allowed = self._keeping_quotas(swaps, held, self._affordable(swaps, held) & ~self._leaking(swaps, scenarios))
        reached, best = leaders(tally([scenarios.known[each] for each in self._targets]), allowed)
        known, size = 0, instance.rules.size
        if len(self._targets) < size:
            known, best = leaders(tally(scenarios.known), best)
        if not best:
            return 0, False
        row, column = divmod(random.choice(members(best)), swaps.width)
        if row:
            held.remove(swaps.leaving[row])
            self._frozen_until[swaps.leaving[row]] = step + random.randint(*_TENURE)
        if column:
            held.add(swaps.joining[column])
            self._frozen_until[swaps.joining[column]] = step + random.randint(1, _TENURE[0])
        return reached * size + known, len(self._targets) - reached <= self._conditioned.spare_targets

    def _affordable(self, swaps: Swaps, held: set[int]) -> int:
        cost = self._instance.cost
        prices, slack = [0, *(cost[each] for each in swaps.joining[1:])], self._run.cost - cost.of(held)
        affordable = ((1 << bisect_left(prices, slack)) - 1) & ~1
        for row, attribute in enumerate(swaps.leaving[1:], 1):
            affordable |= (1 << bisect_left(prices, slack + cost[attribute])) - 1 << row * swaps.width
        return affordable

    def _leaking(self, swaps: Swaps, scenarios: Scenarios) -> int:
        if self._conditioned.secrets and self._instance.rounds is not None:
            known, scenarios = scenarios.known, Scenarios(self._instance._replace(rounds=None), swaps.count, ())
            scenarios.known = known.copy()
            scenarios.spread(self._run.check_time)
            self._work += scenarios.steps
        leaking = 0
        for secret in self._conditioned.secrets:
            exposing = swaps.all
            for attribute in secret.attributes:
                exposing &= scenarios.known[attribute]
            leaking |= exposing
        return leaking

    def _keeping_quotas(self, swaps: Swaps, held: set[int], allowed: int) -> int:
        """Where a quota still has too few, only the moves that help it, if there are any."""
        for attributes, _, most in {quota for each in held for quota in self._quotas_of[each]}:
            if len(held.intersection(attributes)) >= most:
                allowed &= ~swaps.changing(attributes)[0]
        for attributes, least, _ in self._demands:
            if (inside := len(held.intersection(attributes))) <= least:
                more, fewer = swaps.changing(attributes)
                allowed = (allowed & more if inside < least else 0) or allowed & ~fewer or allowed
        return allowed

    def _unfrozen(self, attributes: list[int], step: int, most: int) -> list[int]:
        """An attribute that has just moved stays where it is, so that the search does not go round in circles."""
        movable = [each for each in attributes if self._frozen_until[each] <= step]
        return movable if len(movable) <= most else self._random.sample(movable, most)
