"""Annealing, as in `search.annealing`, under `reach`: a target may stay unknown at a price.

That price rises while too many do. Other conditions only decide whether what it finds is a key or a near key.
"""

from collections.abc import Callable, Collection

import numpy as np

from ...core.bits import mask_of, members
from ...core.conditions import Conditioned
from ...core.first_keys import used_part
from ...core.run import Run, Search, Task
from ..annealing.cooling import FIRST_SWEEPS, NAME, SLOWDOWN, Cooling

_MOST_CHANGE = 0.1  # of the price of a miss, in a sweep


class ConditionedCooling(Cooling):
    def __init__(self, conditioned: Conditioned, run: Run, pass_on: Callable[[list[int]], object]):
        """For a propagated problem with `reach`. What gives enough of the target, but is no key, is passed on."""
        super().__init__(conditioned.unconditioned, run)
        self._conditioned, self._pass_on = conditioned, pass_on
        self._is_target = self._network.is_in(self._instance.target)
        self._price_of_a_miss = 0.0

    def search_from(self, near_key: Collection[int]) -> Search:
        start: Collection[int] = yield from self._offer_pruned(near_key)
        sweeps = FIRST_SWEEPS
        while cost := self._instance.cost.of(start):
            self._price_of_a_miss = self._price_of_a_miss or cost / self._is_target.sum()
            yield from self._cool(start, sweeps)
            start, sweeps = self._run.key or start, sweeps * SLOWDOWN

    def _sweep(self, temperature: float) -> Search:
        timetable, spare = self._timetable, self._conditioned.spare_targets
        timetable.price_of_never[self._is_target] = self._price_of_a_miss
        yield from super()._sweep(temperature)
        too_many = np.count_nonzero(timetable.never_known() & self._is_target) - spare
        self._price_of_a_miss *= 1 + _MOST_CHANGE * max(-1, min(1, too_many / spare))

    def _key(self) -> list[int]:
        """The candidates that are paid for, with more if they miss too many targets."""
        instance = self._instance
        key: list[int] = self._network.attributes[self._timetable.paid_for() & ~self._is_barred].tolist()
        missed = members(instance.missed_by(mask_of(key)))
        if (too_many := len(missed) - self._conditioned.spare_targets) > 0:
            wanted = mask_of(self._random.sample(missed, too_many))
            key += used_part(instance._replace(target=wanted), members(instance.candidates))
        return list(set(key))

    def _offer_pruned(self, key: Collection[int]) -> Task[list[int]]:
        """It goes on from the key that has lost no target, and offers one that misses as many as it may."""
        conditioned, network = self._conditioned, self._network
        network.spare_targets = self._instance.missed_by(mask_of(key)).bit_count()
        thinned = pruned = yield from self._pruned(key)
        if network.spare_targets < conditioned.spare_targets:
            network.spare_targets = conditioned.spare_targets
            thinned = yield from self._pruned(pruned)
        if self._instance.cost.of(thinned) < self._run.cost:
            if conditioned.is_key(thinned):
                self._run.offer(thinned, NAME)
            else:
                self._pass_on(thinned)
        return pruned
