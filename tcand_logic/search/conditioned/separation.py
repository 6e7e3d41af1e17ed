"""A problem with conditions as a hitting set problem with quotas, whose rows are learnt as they are broken.

`reach` becomes a quota. Each target gets a *waiver*, which costs nothing and stands in for it, and a key may hold as
many waivers as it may miss targets. Waivers are numbered after all attributes. A secret becomes quotas too: of each
set that leaks it, a key leaves out at least one.
"""

from collections.abc import Collection, Iterator
from random import Random
from typing import NamedTuple

from ...core.bits import mask_of, members
from ...core.closure import Closures
from ...core.conditions import Conditioned, Quota
from ...core.cuts import CutFinder
from ...core.first_keys import used_part
from ...core.instance import Costs, Instance
from ...core.layers import unroll
from ...core.pruning import prune
from ...core.rules import Rules
from ...core.run import LOOKUP, Run

_LEAKS_AT_A_TIME = 8


class Covering(NamedTuple):
    """Our keys are its keys that meet the quotas and leak no secret, less their waivers."""

    instance: Instance
    """It has no round limit, and wants its whole target."""
    quotas: list[Quota]


def as_covering(conditioned: Conditioned, run: Run) -> Covering:
    """For a propagated problem."""
    instance, quotas = conditioned.unconditioned, list(conditioned.quotas)
    if instance.rounds is not None:
        unrolled = unroll(instance, instance.rounds, run).as_instance(instance.cost)
        instance = unrolled._replace(candidates=instance.candidates)  # A quota may ask for one that helps no target.
    if conditioned.reach is None:
        return Covering(instance, quotas)
    size, targets = instance.rules.size, members(instance.target)
    waivers, goals = range(size, size + len(targets)), range(size + len(targets), size + 2 * len(targets))
    fds = list(instance.rules.fds)
    for target, waiver, goal in zip(targets, waivers, goals, strict=True):
        fds += [((target,), (goal,)), ((waiver,), (goal,))]
    cost = Costs((*instance.cost, *[0] * 2 * len(targets)))
    candidates = instance.candidates | mask_of(waivers)
    waived = Instance(Rules(goals.stop, fds), mask_of(goals), candidates, instance.given, cost, None)
    return Covering(waived, [*quotas, Quota(tuple(waivers), 0, conditioned.spare_targets)])


class Separator:
    """Finds rows that a set breaks. It is for one thread."""

    def __init__(self, conditioned: Conditioned, covering: Covering, run: Run, random: Random):
        self._conditioned, self._run, self._random = conditioned, run, random
        self._finder = CutFinder(covering.instance, random)
        self._demands = [quota for quota in covering.quotas if quota.least]
        self._work_on_leaks = 0

    @property
    def work(self) -> int:
        return self._finder.work + self._work_on_leaks

    def without_waivers(self, chosen: Collection[int]) -> list[int]:
        return [each for each in chosen if each < len(self._conditioned.cost)]

    def cuts_missed_by(self, chosen: Collection[int]) -> Iterator[list[int] | None]:
        """As `CutFinder.missed_by`."""
        return self._finder.missed_by(chosen)

    def demands_missed_by(self, chosen: Collection[int]) -> Iterator[list[int]]:
        """A key with k or more of some attributes has one outside any k - 1 of them. So the others are a cut."""
        held = set(chosen)
        for attributes, least, _ in self._demands:
            outside = [each for each in attributes if each not in held]
            if len(attributes) - len(outside) < least:
                yield sorted(self._random.sample(outside, len(attributes) - least + 1))

    def leaks_in(self, chosen: Collection[int]) -> list[Quota]:
        if not self._conditioned.secrets:
            return []
        leaks = leaks_in(self._conditioned, self.without_waivers(chosen), self._run, self._random)
        self._work_on_leaks += (1 + LOOKUP * len(leaks)) * self._conditioned.unconditioned.rules.terms
        return leaks


def leaks_in(conditioned: Conditioned, chosen: Collection[int], run: Run, random: Random) -> list[Quota]:
    """Quotas that every key meets, and this set does not: at least one, if it leaks a secret."""
    leaked = conditioned.leaked_by(mask_of(chosen)) if conditioned.secrets else []
    some = random.sample(leaked, min(len(leaked), _LEAKS_AT_A_TIME))
    leaks = {tuple(minimal_leak(conditioned, secret.attributes, chosen, run)) for secret in some}
    return [Quota(leak, 0, len(leak) - 1) for leak in sorted(leaks)]


def minimal_leak(conditioned: Conditioned, secret: Collection[int], leaking: Collection[int], run: Run) -> list[int]:
    """A part of the set that no key holds whole, since it leaks the secret with what every key exposes.

    That is a key to the secret. If time is up, it may not be minimal.
    """
    rules, _, candidates, _, cost, _ = conditioned.unconditioned
    to_the_secret = Instance(rules, mask_of(secret), candidates, conditioned.always_exposed, cost, None)
    if not rules.maskable:
        return prune(to_the_secret, used_part(to_the_secret, leaking), run)
    leak = mask_of(leaking)
    for attribute in sorted(leaking):
        if not to_the_secret.missed_by(leak ^ 1 << attribute, Closures.OF_MANY_QUESTIONS):
            leak ^= 1 << attribute
    return members(leak)
