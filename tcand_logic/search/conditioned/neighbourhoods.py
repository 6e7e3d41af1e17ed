"""Large neighbourhood search, as in `search.neighbourhoods`, with a fine for each attribute by which a quota is missed.

The key that it holds always gives the target. A quota's fine rises for as long as the quota is broken.
"""

import math
from collections.abc import Callable, Collection

from ...core.bits import members
from ...core.conditions import Conditioned, Quota
from ...core.instance import Instance
from ...core.run import Run, Search
from ..neighbourhoods.search import NeighbourhoodSearch
from ..neighbourhoods.window import Window
from .separation import leaks_in

_FIRST_FINE = 0.6  # as a share of what an attribute of the key costs
_RISE = 20  # the same, over as many windows as there are attributes
_MUCH_CHEAPER = 0.97


class ConditionedNeighbourhoods(NeighbourhoodSearch):
    def __init__(self, conditioned: Conditioned, trimmed: Instance, run: Run):
        """The instance is that of the problem, trimmed with nothing chosen."""
        super().__init__(trimmed, run)
        self._conditioned = conditioned
        self._quotas: list[Quota] = []
        self._quotas_of: list[list[int]] = [[] for _ in range(trimmed.rules.size)]
        self._counts: list[int] = []
        self._fines: list[float] = []
        self._broken: set[int] = set()
        for quota in conditioned.quotas:
            self._add(quota)

    def search_from(self, start: Collection[int], near_key: Callable[[], Collection[int] | None]) -> Search:
        """It starts again from each key that is cheaper than the set it holds, and each near key that is much so."""
        run, cost = self._run, self._instance.cost
        self._start_from(start)
        while self._derivation.key:
            yield from self._improve(self._next_area())
            near = near_key()
            if near is not None and near is not start and cost.of(near) < _MUCH_CHEAPER * self._cost:
                self._start_from(start := near)
            elif run.key is not None and run.cost < self._cost:
                self._start_from(run.key)

    @property
    def _typical_cost(self) -> float:
        return self._cost / max(1, len(self._derivation.key))

    def _start_from(self, key: Collection[int]) -> None:
        held = {each for each in key if self._instance.candidates >> each & 1}
        self._derivation.start_from(held)
        self._cost = self._instance.cost.of(held)
        self._counts = [len(held.intersection(quota.attributes)) for quota in self._quotas]
        self._broken = {number for number, count in enumerate(self._counts) if self._excess(number, count)}

    def _prices_of(self, attributes: list[int]) -> dict[int, float]:
        """With the fine of each quota that is full without the attribute."""
        held, prices, typical = self._derivation.key, {}, self._typical_cost
        for attribute in attributes:
            others = -1 if attribute in held else 0
            full = [
                each for each in self._quotas_of[attribute] if self._counts[each] + others >= self._quotas[each].most
            ]
            prices[attribute] = self._instance.cost[attribute] + typical * sum([self._fines[each] for each in full])
        return prices

    def _next_key(self, window: Window, attributes: list[int], key: int, allowance: float) -> int:
        """The window's prices only guess at the fines, since its attributes may share a quota."""
        other = window.rebuilt(key, self._random, math.inf)
        if other is None or other == key:
            return key
        before, after = (self._cost_of(attributes, each) + self._fines_of(attributes, each) for each in (key, other))
        return other if after <= before + allowance else key

    def _changes(self, attributes: list[int], key: int) -> dict[int, int]:
        """In each quota's count, if this key of the window replaced the one that is held."""
        changes: dict[int, int] = {}
        held = self._derivation.key
        for attribute in held.intersection(attributes).symmetric_difference([attributes[at] for at in members(key)]):
            for number in self._quotas_of[attribute]:
                changes[number] = changes.get(number, 0) + (-1 if attribute in held else 1)
        return changes

    def _fines_of(self, attributes: list[int], key: int) -> float:
        """Beyond those that are due now."""
        total = 0.0
        for number, change in self._changes(attributes, key).items():
            count = self._counts[number]
            total += self._fines[number] * (self._excess(number, count + change) - self._excess(number, count))
        return total * self._typical_cost

    def _paste(self, attributes: list[int], key: int) -> None:
        for number, change in self._changes(attributes, key).items():
            self._counts[number] += change
            self._broken.discard(number)
            if self._excess(number, self._counts[number]):
                self._broken.add(number)
        super()._paste(attributes, key)

    def _holds_a_record(self) -> bool:
        for number in self._broken:
            self._fines[number] += _RISE / self._instance.rules.size
        if self._broken or self._cost >= min(self._best, self._run.cost):
            return False
        if self._conditioned.secrets:
            self._derivation.work += self._instance.rules.terms
        for leak in leaks_in(self._conditioned, self._derivation.key, self._run, self._random):
            self._add(leak)
        return not self._broken

    def _excess(self, number: int, count: int) -> int:
        _, least, most = self._quotas[number]
        return max(0, count - most, least - count)

    def _add(self, quota: Quota) -> None:
        number = len(self._quotas)
        for attribute in quota.attributes:
            self._quotas_of[attribute].append(number)
        self._quotas.append(quota)
        self._fines.append(_FIRST_FINE)
        self._counts.append(len(self._derivation.key.intersection(quota.attributes)))
        if self._excess(number, self._counts[number]):
            self._broken.add(number)
