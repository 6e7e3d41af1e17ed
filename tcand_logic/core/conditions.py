"""An instance with conditions on its key.

`Conditioned` is no kind of `Instance`, because what holds of every instance fails here: a superset of a key need not
be one, all the candidates together need not be one, and the whole target need not follow.
"""

import math
from collections.abc import Collection, Sequence
from time import perf_counter
from typing import NamedTuple

from .bits import mask_of, members
from .closure import Closures, closure
from .instance import FEW_TARGETS, Costs, Instance
from .masks import Side


class Quota(NamedTuple):
    """The key holds from `least` to `most` of the attributes. They need not be candidates."""

    attributes: Side
    least: int
    most: int


class Secret(NamedTuple):
    """Not all of the attributes may follow from the key and what is given, in any number of rounds.

    A set from which they all follow *leaks* the secret.
    """

    attributes: Side


class Conditioned(NamedTuple):
    """A key is a set of candidates that gives enough of the target, meets every quota, and leaks no secret."""

    unconditioned: Instance
    """Its keys need not be ours, and under `reach` ours need not be its."""
    quotas: Sequence[Quota]
    secrets: Sequence[Secret]
    reach: int | None
    """How many targets are enough, within the round limit. None asks for them all."""

    @property
    def cost(self) -> Costs:
        return self.unconditioned.cost

    @property
    def spare_targets(self) -> int:
        """How many a key may miss. It is negative if more are asked for than there are."""
        return 0 if self.reach is None else self.unconditioned.target.bit_count() - self.reach

    @property
    def always_exposed(self) -> int:
        """The mask of what is given, and of the target if every key gives all of that."""
        instance = self.unconditioned
        return instance.given if self.spare_targets else instance.given | instance.target

    def is_key(self, attributes: Collection[int]) -> bool:
        chosen = mask_of(attributes)
        is_enough = not chosen & ~self.unconditioned.candidates and self.reaches_enough(chosen)
        return is_enough and not self.broken_by(attributes)

    def reaches_enough(self, chosen: int) -> bool:
        return self.unconditioned.missed_by(chosen, self._closures).bit_count() <= self.spare_targets

    def broken_by(self, attributes: Collection[int]) -> list[Quota | Secret]:
        broken: list[Quota | Secret] = []
        if self.quotas:
            held = set(attributes)
            for quota in self.quotas:
                if not quota.least <= len(held.intersection(quota.attributes)) <= quota.most:
                    broken.append(quota)
        if self.secrets:
            broken += self.leaked_by(mask_of(attributes))
        return broken

    def pruned(self, key: Collection[int], suspects: Collection[int], deadline: float = math.inf) -> list[int]:
        """Drop each suspect that the key can do without, dearest first.

        Too little reach and too few for a quota stay so in a subset. Too many for a quota and a leak stay so in a
        superset. So any set between two keys is a key, and one from which no single attribute can go is minimal.
        """
        kept, cost = set(key), self.cost
        needs = [quota for quota in self.quotas if quota.least]
        for attribute in sorted(suspects, key=lambda each: (-cost[each], -each)):
            if perf_counter() > deadline:
                break
            rest = kept - {attribute}
            has_enough = all(len(rest.intersection(quota.attributes)) >= quota.least for quota in needs)
            if has_enough and self.reaches_enough(mask_of(rest)):
                kept = rest
        return sorted(kept)

    def leaked_by(self, chosen: int) -> list[Secret]:
        instance = self.unconditioned
        exposed = closure(instance.rules, chosen | instance.given, None, -1, self._closures)
        if instance.rules.maskable:
            return [secret for secret in self.secrets if not mask_of(secret.attributes) & ~exposed]
        known = set(members(exposed))
        return [secret for secret in self.secrets if known.issuperset(secret.attributes)]

    @property
    def _closures(self) -> int:
        is_an_optimizers = self.unconditioned.target.bit_count() <= FEW_TARGETS
        return Closures.OF_MANY_QUESTIONS if is_an_optimizers else Closures.MANY
