"""Tabu search, as in `search.swaps`, among the sets that exceed no quota and leak no secret.

One pass over the FDs judges every swap, so neither a round limit nor `reach` needs a model of its own.
"""

from collections.abc import Callable, Collection

from ...core.bits import mask_of, members
from ...core.conditions import Conditioned, Quota
from ...core.run import Run, Search, Task
from ...core.scenarios import Scenarios
from ..swaps import NAME, PATIENCE, Swaps, SwapSearch
from .separation import minimal_leak


class ConditionedSwaps(SwapSearch):
    def __init__(self, conditioned: Conditioned, run: Run, near_key: Callable[[], Collection[int] | None]):
        """`near_key` gives the latest set that others found to be a key but for the conditions. It needs no key."""
        super().__init__(conditioned.unconditioned, run, near_key)
        self._conditioned, self._spare_targets = conditioned, conditioned.spare_targets
        self._free, self._movable = [], members(self._instance.candidates)  # What is free may break a condition.
        self._quotas_of: list[list[Quota]] = [[] for _ in range(self._instance.rules.size)]
        for quota in conditioned.quotas:
            for attribute in quota.attributes:
                self._quotas_of[attribute].append(quota)
        self._demands = [quota for quota in conditioned.quotas if quota.least]

    def _offer(self, held: set[int]) -> Search:
        if self._conditioned.is_key(held):
            self._run.offer(sorted(held), NAME)
        yield from ()

    def _new_start(self, held: set[int] | None, idle: int) -> Task[Collection[int] | None]:
        yield from ()
        run, cost = self._run, self._instance.cost
        if held is not None and cost.of(held) > run.cost:
            return run.key
        if held is not None and idle <= PATIENCE:
            return None
        if (near := self._near_key()) is not self._repaired and near is not None and cost.of(near) < run.cost:
            self._repaired = near
            return self._within_limits(near)
        return self._shaken(held) if held else run.key or ()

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

    def _allowed(self, swaps: Swaps, held: set[int], scenarios: Scenarios) -> int:
        """Where a quota still has too few, only the moves that help it, if there are any."""
        allowed = super()._allowed(swaps, held, scenarios) & ~self._leaking(swaps, scenarios)
        for attributes, _, most in {quota for each in held for quota in self._quotas_of[each]}:
            if len(held.intersection(attributes)) >= most:
                allowed &= ~_changing(swaps, attributes)[0]
        for attributes, least, _ in self._demands:
            if (inside := len(held.intersection(attributes))) <= least:
                more, fewer = _changing(swaps, attributes)
                helping = allowed & more if inside < least else 0
                allowed = helping or allowed & ~fewer or allowed
        return allowed

    def _leaking(self, swaps: Swaps, scenarios: Scenarios) -> int:
        if self._conditioned.secrets and self._instance.rounds is not None:
            known, scenarios = scenarios.known, Scenarios(self._instance._replace(rounds=None), swaps.count, ())
            scenarios.known = known.copy()
            scenarios.spread(self._run.check_time)
            self._work += scenarios.steps
        leaking = 0
        for secret in self._conditioned.secrets:
            exposing = scenarios.all
            for attribute in secret.attributes:
                exposing &= scenarios.known[attribute]
            leaking |= exposing
        return leaking


def _changing(swaps: Swaps, attributes: Collection[int]) -> tuple[int, int]:
    """The scenarios that hold one more of the attributes, and those that hold one fewer."""
    more = sum([swaps.joined.get(each, 0) for each in attributes])
    fewer = sum([swaps.left.get(each, 0) for each in attributes])
    return more & ~fewer, fewer & ~more
