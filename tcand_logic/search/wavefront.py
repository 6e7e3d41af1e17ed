"""A search over closed sets, for few attributes and FDs that seldom fire.

Nothing more follows from a closed set until some FD's left side is complete. So a key can be bought in
steps, each of which completes one left side, and at last the targets that are still missing. Dijkstra's
algorithm over the closed sets finds the cheapest such purchase, and never tells apart two choices with the
same closure. Zero forcing solvers call this the wavefront algorithm.

Going on from only the largest few sets of each cost finds good keys early. The beam widens from pass to
pass, and the first pass that drops nothing is a proof.
"""

import math
from collections.abc import Sequence

from ..core.bits import mask_of, members
from ..core.instance import Instance
from ..core.masks import SparseIndex
from ..core.run import TURN, Run, Search

SMALL_KEY = 10
_MAX_SETS = 1_500_000
_CUTS_USED = 100


class Wavefront:
    """For an instance with no round limit, nothing given and no free candidate."""

    def __init__(self, instance: Instance, run: Run, cuts: Sequence[Sequence[int]] = ()):
        """`cuts` may go on growing. Each sweep uses the shortest to rule out last steps without a closure."""
        self._instance, self._run, self._known_cuts = instance, run, cuts
        self._cuts: list[int] = []
        self._index = SparseIndex(instance.rules.size, instance.rules.fds)
        self._sides = [(mask_of(lhs), mask_of(rhs)) for lhs, rhs in instance.rules.fds]
        prices = {instance.cost[each] for each in members(instance.candidates)}
        self._least, self._uniform = min(prices), len(prices) == 1
        self._tried: dict[int, int] = {}
        """Sets already closed in this sweep, and at what cost: the same steps come in many orders."""
        self._work = 0

    def search(self) -> Search:
        width = 1
        while len(self._tried) <= _MAX_SETS and not self._run.solved:
            yield from self._sweep(width)
            # With a small key, the whole search is within reach, and narrow passes only delay it.
            width = _MAX_SETS if width > 1 and self._run.cost <= SMALL_KEY * self._least else 6 * width

    def _sweep(self, width: int) -> Search:
        run = self._run
        waiting = {0: {self._index.close(0): 0}}  # By cost: closed sets, each with what was bought for it.
        visited: set[int] = set()
        self._tried.clear()
        self._cuts = list(map(mask_of, sorted(self._known_cuts, key=len)[:_CUTS_USED]))
        dropped_at = math.inf
        while waiting and (spent := min(waiting)) + self._least < run.cost:
            # Any key not yet seen needs one more purchase after a set that is waiting, or that was dropped.
            run.prove(int(min(spent, dropped_at)) + self._least)
            wave = waiting.pop(spent)
            largest = sorted(wave.keys() - visited, key=int.bit_count, reverse=True)
            if len(largest) > width:
                dropped_at = min(dropped_at, spent)
            for closed in largest[:width]:
                visited.add(closed)
                self._expand(closed, wave[closed], spent, waiting)
                while self._work > TURN:
                    self._work -= TURN
                    yield
                    if len(self._tried) > _MAX_SETS:
                        return
        run.prove(int(min(dropped_at + self._least, run.cost)))

    def _expand(self, closed: int, bought: int, spent: int, waiting: dict[int, dict[int, int]]) -> None:
        run, target = self._run, self._instance.target
        purchases = self._purchases(closed, run.cost - 1 - spent)
        self._work += len(self._sides) // 4
        for gained, (price, needed) in purchases.items():
            if self._tried.get(closed | gained, math.inf) <= spent + price:
                continue
            self._tried[closed | gained] = spent + price
            self._work += self._index.closure_work
            grown = self._index.close(gained, closed)
            if not target & ~grown:
                run.offer(members(bought | needed))
            elif spent + price + self._least < run.cost:
                waiting.setdefault(spent + price, {})[grown] = bought | needed

    def _purchases(self, closed: int, budget: float) -> dict[int, tuple[int, int]]:
        """What each affordable step gains at once, with the price and attributes of the cheapest way to it."""
        instance, unknown = self._instance, ~closed
        barred, most = ~instance.candidates, budget / self._least
        steps = [
            (need, rhs) for lhs, rhs in self._sides if rhs & unknown and (need := lhs & unknown).bit_count() <= most
        ]
        purchases: dict[int, tuple[int, int]] = {}
        unmet = [cut for cut in self._cuts if not cut & closed]
        for needed, rhs in [*steps, (instance.target & unknown, 0)]:
            if not needed & barred:
                price = needed.bit_count() * self._least if self._uniform else instance.cost.of(members(needed))
                if price + self._least > budget and not all(map(needed.__and__, unmet)):
                    continue
                gained = needed | rhs & unknown
                if price <= budget and (gained not in purchases or price < purchases[gained][0]):
                    purchases[gained] = price, needed
        return purchases
