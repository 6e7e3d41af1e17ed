"""Tabu search on the attributes themselves, which keeps to a round limit without unrolling it.

See Glover, "Tabu search, part I", ORSA Journal on Computing 1, 1989.

It holds a set that is cheaper than the best key, and takes the swap after which the most attributes are known in
time. One pass over the FDs judges every swap. A key that takes too many rounds is seldom far from one that does not.
"""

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
PATIENCE = 60  # moves
_TENURE = 3, 10  # moves for which what has left stays out; what has joined stays in for up to the first
_NOTHING = -1


class Swaps:
    """A table of scenarios, with a row for each attribute that may leave and a column for each that may join."""

    def __init__(self, leaving: list[int], joining: list[int]):
        self.leaving, self.joining = [_NOTHING, *leaving], [_NOTHING, *joining]
        self.width = width = len(self.joining)
        self.count = len(self.leaving) * width
        first_row = (1 << width) - 1
        first_column = ((1 << self.count) - 1) // first_row
        self.left = {each: first_row << row * width for row, each in enumerate(leaving, 1)}
        self.joined = {each: first_column << column for column, each in enumerate(joining, 1)}


class SwapSearch:
    _spare_targets = 0

    def __init__(self, instance: Instance, run: Run, near_key: Callable[[], Collection[int] | None] = lambda: None):
        """`near_key` gives the latest set that others found to be a key with more rounds."""
        self._instance, self._run, self._near_key = instance, run, near_key
        self._repaired: Collection[int] | None = None
        self._random = Random(run.seed)
        candidates = members(instance.candidates)
        self._free = [each for each in candidates if not instance.cost[each]]
        self._movable = [each for each in candidates if instance.cost[each]]
        self._targets = members(instance.target)
        self._frozen_until = [0] * instance.rules.size
        self._work = 0

    def search(self) -> Search:
        """The run must have a key."""
        held: set[int] = set()
        record = idle = 0
        for step in count(1):
            if (start := (yield from self._new_start(held if step > 1 else None, idle))) is not None:
                held, record, idle = set(start).difference(self._free), 0, 0
            score, reaches_enough = self._swap(held, step)
            record, idle = max(record, score), 0 if score > record else idle + 1
            if reaches_enough:
                yield from self._offer(held)
                record = 0
            while self._work > TURN:
                self._work -= TURN
                yield 1

    def _offer(self, held: set[int]) -> Search:
        self._run.offer((yield from pruned_in_turns(self._instance, [*held, *self._free], self._run)), NAME)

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
        return self._shaken(held) if idle > PATIENCE else None

    def _shaken(self, held: set[int]) -> list[int]:
        source = sorted(self._random.choice([held, self._run.key or held]))
        return self._random.sample(source, max(0, len(source) - 1 - self._random.randint(1, _TENURE[0])))

    def _swap(self, held: set[int], step: int) -> tuple[int, bool]:
        """Make the allowed move that gives most targets, and then most attributes. Also says if that is enough."""
        instance, size = self._instance, self._instance.rules.size
        leaving = self._unfrozen(sorted(held), step, _MOST_LEAVING)
        joining = self._unfrozen([each for each in self._movable if each not in held], step, _MOST_JOINING)
        swaps = Swaps(leaving, sorted(joining, key=instance.cost.__getitem__))
        scenarios = Scenarios(instance, swaps.count, [*held, *self._free])
        for attribute, column in swaps.joined.items():
            scenarios.known[attribute] = column
        for attribute, row in swaps.left.items():
            scenarios.known[attribute] ^= row
        scenarios.spread(self._run.check_time)
        self._work += scenarios.steps
        allowed = self._allowed(swaps, held, scenarios)
        reached, best = leaders(tally([scenarios.known[each] for each in self._targets]), allowed)
        known, best = leaders(tally(scenarios.known), best) if len(self._targets) < size else (0, best)
        if not best:
            return 0, False
        self._make(swaps, self._random.choice(members(best)), held, step)
        return reached * size + known, len(self._targets) - reached <= self._spare_targets

    def _allowed(self, swaps: Swaps, held: set[int], scenarios: Scenarios) -> int:
        """The moves that stay below the best cost."""
        cost = self._instance.cost
        prices, slack = [0, *(cost[each] for each in swaps.joining[1:])], self._run.cost - cost.of(held)
        affordable = ((1 << bisect_left(prices, slack)) - 1) & ~1
        for row, attribute in enumerate(swaps.leaving[1:], 1):
            affordable |= (1 << bisect_left(prices, slack + cost[attribute])) - 1 << row * swaps.width
        return affordable

    def _make(self, swaps: Swaps, move: int, held: set[int], step: int) -> None:
        row, column = divmod(move, swaps.width)
        if row:
            held.remove(swaps.leaving[row])
            self._frozen_until[swaps.leaving[row]] = step + self._random.randint(*_TENURE)
        if column:
            held.add(swaps.joining[column])
            self._frozen_until[swaps.joining[column]] = step + self._random.randint(1, _TENURE[0])

    def _unfrozen(self, attributes: list[int], step: int, most: int) -> list[int]:
        """An attribute that has just moved stays where it is, so that the search does not go round in circles."""
        movable = [each for each in attributes if self._frozen_until[each] <= step]
        return movable if len(movable) <= most else self._random.sample(movable, most)
