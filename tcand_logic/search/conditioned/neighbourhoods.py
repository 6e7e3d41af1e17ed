"""Large neighbourhood search, as in `search.neighbourhoods`, with a fine for each attribute by which a quota is missed.

The key that it holds always gives the target. A quota's fine rises for as long as the quota is broken.
"""

from collections.abc import Callable, Collection

from ...core.bits import members
from ...core.conditions import Conditioned, Quota
from ...core.instance import Instance
from ...core.run import Run, Search
from ..neighbourhoods.search import NeighbourhoodSearch
from ..neighbourhoods.window import Window
from .separation import leaks_in

_FIRST_FINE, _RISE = 0.3, 0.02  # as shares of what an attribute of the key costs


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

    def search_from(self, near_key: Callable[[], Collection[int] | None]) -> Search:
        """It needs a key or a near key to start from, and starts again from each that is much cheaper than its own."""
        run, latest = self._run, None
        self._cost = sum(self._instance.cost) + 1
        while run.cost:
            if (
                (near := near_key()) is not latest
                and near is not None
                and self._instance.cost.of(near) < self._cost - self._slack
            ):
                self._start_from(latest := near)
            elif run.key is not None and run.cost < min(self._best, self._cost):
                self._start_from(run.key)
            if not self._derivation.key:
                return
            yield from self._improve(self._next_area())

    @property
    def _slack(self) -> float:
        return 0.03 * self._cost

    @property
    def _typical_cost(self) -> float:
        return self._cost / max(1, len(self._derivation.key))

    def _start_from(self, key: Collection[int]) -> None:
        held = {each for each in key if self._instance.candidates >> each & 1}
        self._derivation.start_from(held)
        self._cost = self._instance.cost.of(held)
        self._counts = [len(held.intersection(quota.attributes)) for quota in self._quotas]
        self._broken = {number for number, count in enumerate(self._counts) if self._excess(number, count)}

    def _next_key(self, window: Window, attributes: list[int], key: int, allowance: float) -> int:
        fines = self._fines_of(attributes, key)
        other = window.rebuilt(key, self._random, window.price[key] + allowance + self._most_relief(attributes))
        if other is None or other == key:
            return key
        is_accepted = window.price[other] + self._fines_of(attributes, other) <= window.price[key] + fines + allowance
        return other if is_accepted else key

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

    def _most_relief(self, attributes: list[int]) -> float:
        touched = self._broken.intersection([number for each in attributes for number in self._quotas_of[each]])
        return max([self._fines[number] for number in touched], default=0) * self._typical_cost

    def _paste(self, attributes: list[int], key: int) -> None:
        for number, change in self._changes(attributes, key).items():
            self._counts[number] += change
            self._broken.discard(number)
            if self._excess(number, self._counts[number]):
                self._broken.add(number)
        super()._paste(attributes, key)

    def _holds_a_record(self) -> bool:
        for number in self._broken:
            self._fines[number] += _RISE * self._rate
        if self._broken or self._cost >= min(self._best, self._run.cost):
            return False
        self._derivation.work += self._instance.rules.terms * bool(self._conditioned.secrets)
        for leak in leaks_in(self._conditioned, self._derivation.key, self._run, self._random):
            self._add(leak)
        return not self._broken

    @property
    def _rate(self) -> float:
        return min(1, 200 / self._instance.rules.size) / 10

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
