"""Annealing, as in `search.annealing`, with prices that steer it towards the conditions.

Under `reach`, a target may stay unknown at a price, which rises while too many do. An attribute pays a fine
for each of its quotas that others have filled, and that fine rises while the quota is exceeded.
"""

from collections.abc import Callable, Collection

import numpy as np
from numpy.typing import NDArray

from ...core.bits import mask_of, members
from ...core.conditions import Conditioned, Quota
from ...core.first_keys import used_part
from ...core.run import Run, Search, Task
from ..annealing.cooling import FIRST_SWEEPS, NAME, SLOWDOWN, Cooling
from ..annealing.network import Numbers
from .separation import leaks_in

_MOST_CHANGE = 0.1  # of the price of a miss, in a sweep
_LEAST_FINE = 0.5  # as a share of what an attribute of the key costs
_RISE, _DECAY = 1.2, 0.97  # of a fine, in a sweep


class ConditionedCooling(Cooling):
    def __init__(self, conditioned: Conditioned, run: Run, pass_on: Callable[[list[int]], object]):
        """What gives enough of the target, but is no key, is passed on."""
        super().__init__(conditioned.unconditioned, run)
        self._conditioned, self._pass_on = conditioned, pass_on
        self._is_target = self._network.is_in(self._instance.target)
        self._own_price = self._timetable.price.copy()
        self._place = {attribute: at for at, attribute in enumerate(self._network.attributes.tolist())}
        self._members, self._quota_of, self._most = (np.zeros(0, np.intp) for _ in range(3))
        self._fines = np.zeros(0)
        self._typical = self._price_of_a_miss = 0.0
        self._add(conditioned.quotas)

    def search_from(self, near_key: Collection[int]) -> Search:
        start: Collection[int] = yield from self._offer_pruned(near_key)
        sweeps = FIRST_SWEEPS
        while cost := self._instance.cost.of(start):
            self._typical = cost / len(start)
            self._price_of_a_miss = self._price_of_a_miss or cost / self._is_target.sum()
            yield from self._cool(start, sweeps)
            start, sweeps = self._run.key or start, sweeps * SLOWDOWN

    def _sweep(self, temperature: float) -> Search:
        if spare := self._conditioned.spare_targets:
            self._timetable.price_of_never[self._is_target] = self._price_of_a_miss
        for turns in super()._sweep(temperature):
            if len(self._most):
                self._add_fines_to_prices()
            yield turns
        if spare:
            too_many = np.count_nonzero(self._timetable.never_known() & self._is_target) - spare
            self._price_of_a_miss *= 1 + _MOST_CHANGE * max(-1, min(1, too_many / spare))
        is_exceeded = self._held()[1] > self._most
        self._fines = (self._fines * np.where(is_exceeded, _RISE, _DECAY)).clip(_LEAST_FINE, len(self._own_price))

    def _held(self) -> tuple[NDArray[np.bool_], Numbers]:
        """Whether each member of a quota is paid for, and how many of each quota are."""
        is_held = self._timetable.paid_for()[self._members]
        return is_held, np.bincount(self._quota_of[is_held], minlength=len(self._most))

    def _add_fines_to_prices(self) -> None:
        is_held, counts = self._held()
        is_filled_by_others = counts[self._quota_of] - is_held >= self._most[self._quota_of]
        fined = np.flatnonzero(is_filled_by_others)
        fines = np.bincount(self._members[fined], self._fines[self._quota_of[fined]], len(self._own_price))
        np.copyto(self._timetable.price, self._own_price + self._typical * fines, where=~self._is_barred)

    def _completed(self, key: list[int]) -> list[int]:
        instance = self._instance
        missed = members(instance.missed_by(mask_of(key)))
        if (too_many := len(missed) - self._conditioned.spare_targets) > 0:
            wanted = mask_of(self._random.sample(missed, too_many))
            key += used_part(instance._replace(target=wanted), members(instance.candidates))
        return list(set(key))

    def _key(self) -> list[int]:
        return self._completed(self._network.attributes[self._timetable.paid_for() & ~self._is_barred].tolist())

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
                self._add(leaks_in(conditioned, thinned, self._run, self._random))
                self._pass_on(thinned)
        return pruned

    def _add(self, quotas: Collection[Quota]) -> None:
        places = [[self._place[each] for each in quota.attributes if each in self._place] for quota in quotas]
        numbers = [number for number, own in enumerate(places, len(self._most)) for _ in own]
        self._members = np.append(self._members, np.array([at for own in places for at in own], np.intp))
        self._quota_of = np.append(self._quota_of, np.array(numbers, np.intp))
        self._fines = np.append(self._fines, np.full(len(quotas), _LEAST_FINE))
        self._most = np.append(self._most, np.array([quota.most for quota in quotas], np.intp))
