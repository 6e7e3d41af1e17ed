"""Tabu search on the attributes themselves, which keeps to a round limit without unrolling it.

See Glover, "Tabu search, part I", ORSA Journal on Computing 1, 1989.

It holds a set that is cheaper than the best key, and takes the swap after which the most attributes are known in
time. One pass over the FDs judges every swap. A key that takes too many rounds is seldom far from one that does not.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Collection
from itertools import count
from random import Random

from ..core.bits import leaders, members, tally
from ..core.first_keys import repair
from ..core.instance import Instance
from ..core.pruning import pruned_in_turns
from ..core.run import LOOKUP, TURN, Run, Search, Task
from ..core.scenarios import Scenarios

NAME = "swaps"

_MOST_LEAVING, _MOST_JOINING = 40, 200
_PATIENCE = 60  # moves
_TENURE = 3, 10  # moves for which what has left stays out; what has joined stays in for up to the first
_NOTHING = -1


class SwapSearch:
    def __init__(self, instance: Instance, run: Run, near_key: Callable[[], Collection[int] | None] = lambda: None):
        """`near_key` gives the latest set that others found to be a key with more rounds."""
        self._instance, self._run, self._near_key = instance, run, near_key
        self._repaired: Collection[int] | None = None
        self._random = Random(run.seed)
        candidates = members(instance.candidates)
        self._free = [each for each in candidates if not instance.cost[each]]
        self._priced = [each for each in candidates if instance.cost[each]]
        self._targets = members(instance.target)
        self._frozen_until = [0] * instance.rules.size
        self._work = 0

    def search(self) -> Search:
        """The run must have a key."""
        instance, run = self._instance, self._run
        held: set[int] = set()
        record, idle = 0.0, 0
        for step in count(1):
            if (start := (yield from self._new_start(held if step > 1 else None, idle))) is not None:
                held, record, idle = set(start).difference(self._free), 0, 0
            known = self._swap(held, step)
            record, idle = max(record, known), 0 if known > record else idle + 1
            if known == math.inf:
                run.offer((yield from pruned_in_turns(instance, [*held, *self._free], run)), NAME)
                record = 0
            while self._work > TURN:
                self._work -= TURN
                yield 1

    def _new_start(self, held: set[int] | None, idle: int) -> Task[Collection[int] | None]:
        instance, run = self._instance, self._run
        if (slow := self._near_key()) is not None and slow is not self._repaired:
            self._repaired = slow
            run.offer((yield from pruned_in_turns(instance, repair(instance, slow, run.check_time), run)), NAME)
            self._work += LOOKUP * instance.rules.terms
            if instance.cost.of(slow) < run.cost <= 2 * instance.cost.of(slow):
                return slow
        assert run.key is not None
        if held is None or instance.cost.of(held) > run.cost:
            return run.key
        if idle > _PATIENCE:
            source = sorted(self._random.choice([held, run.key]))
            return self._random.sample(source, max(0, len(source) - 1 - self._random.randint(1, _TENURE[0])))
        return None

    def _swap(self, held: set[int], step: int) -> float:
        """Make the best move that stays below the best cost. Returns its score, which is infinite for a key.

        Scenarios form a table, with a row for each attribute that may leave and a column for each that may join.
        """
        instance, cost, random = self._instance, self._instance.cost, self._random
        leaving = [_NOTHING, *self._unfrozen(sorted(held), step, _MOST_LEAVING)]
        outside = [each for each in self._priced if each not in held]
        joining = [
            _NOTHING,
            *sorted(self._unfrozen(outside, step, _MOST_JOINING), key=cost.__getitem__),
        ]
        width, prices = len(joining), [0, *(cost[each] for each in joining[1:])]
        scenarios = Scenarios(instance, len(leaving) * width, [*held, *self._free])
        first_row = (1 << width) - 1
        first_column = scenarios.all // first_row
        for column, attribute in enumerate(joining[1:], 1):
            scenarios.known[attribute] = first_column << column
        slack = self._run.cost - cost.of(held)
        affordable = ((1 << bisect_left(prices, slack)) - 1) & ~1
        for row, attribute in enumerate(leaving[1:], 1):
            scenarios.known[attribute] ^= first_row << row * width
            affordable |= (1 << bisect_left(prices, slack + cost[attribute])) - 1 << row * width
        keys = scenarios.spread(self._run.check_time) & affordable
        self._work += scenarios.steps
        known, best = (math.inf, keys) if keys else self._most_promising(scenarios, affordable)
        if best:
            row, column = divmod(random.choice(members(best)), width)
            if row:
                held.remove(leaving[row])
                self._frozen_until[leaving[row]] = step + random.randint(*_TENURE)
            if column:
                held.add(joining[column])
                self._frozen_until[joining[column]] = step + random.randint(1, _TENURE[0])
        return known

    def _most_promising(self, scenarios: Scenarios, among: int) -> tuple[int, int]:
        """A score, and the scenarios that have it: those with the most targets, and of those the most attributes."""
        size = self._instance.rules.size
        targets, among = leaders(tally([scenarios.known[each] for each in self._targets]), among)
        known, among = leaders(tally(scenarios.known), among) if len(self._targets) < size else (0, among)
        return targets * size + known, among

    def _unfrozen(self, attributes: list[int], step: int, most: int) -> list[int]:
        """An attribute that has just moved stays where it is, so that the search does not go round in circles."""
        movable = [each for each in attributes if self._frozen_until[each] <= step]
        return movable if len(movable) <= most else self._random.sample(movable, most)
