"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, "Optimization by simulated annealing", Science, 1983).

Nobody knows how much time it will get. So it cools a timetable again and again, each time more slowly.
"""

from collections.abc import Collection
from functools import partial
from random import Random

import numpy as np

from ...core.bits import mask_of, members
from ...core.first_keys import offer_first_keys, used_part
from ...core.instance import Instance
from ...core.pruning import pruned_by
from ...core.run import TURN, Run, Search, Task
from .timetable import Timetable

NAME = "annealing"

_HOTTEST, _COLDEST = 1 / 5, 1 / 14  # as shares of what an attribute of the key costs
FIRST_SWEEPS, SLOWDOWN = 20, 2
_SWEEPS_BETWEEN_PRUNINGS = 10
_PENALTY_GROWTH, _PENALTY_DECAY = 1.1, 0.998  # per sweep
_STEPS_PER_GROUP, _STEPS_PER_TERM = 500, 0.4


def search(instance: Instance, run: Run) -> Search:
    """For an instance with a round limit, and a target that is not given."""
    if run.key is None:
        yield from offer_first_keys(instance, run, NAME)
    yield from Cooling(instance, run).search()


class Cooling:
    def __init__(self, instance: Instance, run: Run):
        assert instance.rounds is not None
        self._instance, self._run, self._random = instance, run, Random(run.seed)
        self._timetable = Timetable(instance, min(instance.rounds, instance.rules.size), self._random, run)
        self._network = network = self._timetable.network
        self._is_barred = ~network.is_in(instance.candidates)
        self._useful = set(network.attributes.tolist())
        self._turns_per_sweep = len(network.premises) * _STEPS_PER_TERM / TURN

    def search(self) -> Search:
        run, sweeps = self._run, FIRST_SWEEPS
        yield from self._offer_pruned(run.key or ())
        while run.key and run.cost:
            yield from self._cool(run.key, sweeps)
            sweeps *= SLOWDOWN

    def _cool(self, start: Collection[int], sweeps: int) -> Search:
        timetable = self._timetable
        typical = self._instance.cost.of(start) / len(start)
        timetable.start_from(start)
        timetable.price[self._is_barred] = typical
        for done, temperature in enumerate(np.geomspace(_HOTTEST * typical, _COLDEST * typical, sweeps).tolist(), 1):
            yield from self._sweep(temperature)
            if self._is_barred.any():
                self._adjust_penalties(typical)
            if done % _SWEEPS_BETWEEN_PRUNINGS == 0:
                # One move cannot free an attribute that needs many others to come later. Pruning can.
                timetable.start_from((yield from self._offer_pruned(self._key())))

    def _key(self) -> list[int]:
        """What is paid for, with candidates in place of what is barred."""
        instance, is_paid = self._instance, self._timetable.paid_for()
        key = self._network.attributes[is_paid & ~self._is_barred].tolist()
        if (is_paid & self._is_barred).any():
            rest = instance._replace(target=instance.missed_by(mask_of(key)))
            key += used_part(rest, members(instance.candidates))
        return list(set(key))

    def _sweep(self, temperature: float) -> Search:
        groups = self._timetable.groups
        for group in groups:
            self._timetable.redraw(group, temperature)
            yield _STEPS_PER_GROUP / TURN + self._turns_per_sweep / len(groups)

    def _adjust_penalties(self, least: float) -> None:
        """A barred attribute has a price too, which rises for as long as it is paid."""
        price, is_barred = self._timetable.price, self._is_barred
        factor = np.where(self._timetable.paid_for()[is_barred], _PENALTY_GROWTH, _PENALTY_DECAY)
        price[is_barred] = (price[is_barred] * factor).clip(least / 2, sum(self._instance.cost))

    def _offer_pruned(self, key: Collection[int]) -> Task[list[int]]:
        pruned = yield from self._pruned(key)
        self._run.offer(pruned, NAME)
        return pruned

    def _pruned(self, key: Collection[int]) -> Task[list[int]]:
        order = sorted(self._useful.intersection(key))
        self._random.shuffle(order)
        order.sort(key=self._instance.cost.__getitem__, reverse=True)
        return pruned_by(partial(self._network.judge, self._run), order)
