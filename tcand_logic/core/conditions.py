"""An instance with conditions on its key.

`Conditioned` is no kind of `Instance`, because what holds of every instance fails here: a superset of a key need not
be one, all the candidates together need not be one, and the whole target need not follow.
"""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from .bits import at_least, mask_of, members, tally
from .closure import Closures, closure
from .instance import FEW_TARGETS, Costs, Instance
from .masks import Side
from .pruning import drop_in_scenarios, prune
from .run import OutOfTime, Run
from .scenarios import Scenarios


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
        run, dropped = Run(self.cost), set[int]()
        run.deadline = deadline
        if not (self.spare_targets or any(quota.least for quota in self.quotas)):
            return prune(self.unconditioned, key, run, suspects)
        order = sorted(suspects, key=lambda each: (-self.cost[each], -each))
        with suppress(OutOfTime):
            for _ in drop_in_scenarios(partial(self.judge, run), key, order, dropped):
                run.check_time()
        return sorted(set(key) - dropped)

    def judge(self, run: Run, count: int, key: Collection[int], held_in: dict[int, int]) -> tuple[int, int]:
        """Given a run, a `Judge` for pruning: of the parts of a key, those that hold enough and reach enough."""
        instance, scenarios = self.unconditioned, Scenarios(self.unconditioned, count, key)
        holding = dict.fromkeys(key, scenarios.all) | held_in
        enough = scenarios.all
        for attributes, least, _ in self.quotas:
            if least:
                enough &= at_least(tally([holding.get(each, 0) for each in attributes]), least)
        for attribute, own in held_in.items():
            scenarios.known[attribute] = own
        scenarios.spread(run.check_time)
        reached = tally([scenarios.known[each] for each in members(instance.target)])
        return enough & at_least(reached, instance.target.bit_count() - self.spare_targets), scenarios.steps

    def leaked_by(self, chosen: int) -> list[Secret]:
        instance = self.unconditioned
        exposed = closure(instance.rules, chosen | instance.given, None, -1, self._closures)
        if instance.rules.maskable:
            return [secret for secret in self.secrets if not mask_of(secret.attributes) & ~exposed]
        known = set(members(exposed))
        return [secret for secret in self.secrets if known.issuperset(secret.attributes)]

    @property
    def _closures(self) -> int:
        return Closures.OF_MANY_QUESTIONS if self.unconditioned.target.bit_count() <= FEW_TARGETS else Closures.FEW
