"""The contract under conditions: each subsolver, each step of presolve and each bound alone, against brute force."""

import math
from contextlib import closing, suppress
from functools import partial
from itertools import islice

from shapes import bits, describe, mask, shaped

from tcand_logic.core.conditions import Conditioned, Quota, Secret
from tcand_logic.core.instance import Costs
from tcand_logic.core.run import NO_KEY, OutOfTime, Run, at_once
from tcand_logic.engine import plan as plain_plan
from tcand_logic.engine.clients import Outlook, Plan, Row, Searcher, Solver
from tcand_logic.engine.conditioned import direct, propagation, subsolvers
from tcand_logic.engine.coordinator import Coordinator
from tcand_logic.engine.reformulations import Stage
from tcand_logic.engine.shared import ConditionedState

LISTED = {name: each for name, each in vars(subsolvers).items() if isinstance(each, Searcher | Solver)}
del LISTED["REFUSAL"]
NEEDS = {
    "ANNEALING": {"rounds": (1, 2, 3), "needs_reach": True},
    "CASES": {"may_reach": False},
    "NEIGHBOURHOODS": {"may_reach": False, "rounds": (None,)},
}
INEXACT_SOLVERS = {"ANY_KEY", "SIZE_FIRST"}


def follows(instance, start, rounds):
    known, before, done = start | instance.given, -1, 0
    while known != before and done != rounds:
        before, done = known, done + 1
        for lhs, rhs in instance.rules.fds:
            if all(before >> each & 1 for each in lhs):
                known |= mask(rhs)
    return known


def all_keys(conditioned):
    """As masks. Nothing here calls the library."""
    instance, quotas, secrets, reach = conditioned
    enough, keys, subset = instance.target.bit_count() if reach is None else reach, set(), instance.candidates
    while True:
        meets_quotas = all(least <= (subset & mask(group)).bit_count() <= most for group, least, most in quotas)
        if meets_quotas and (follows(instance, subset, instance.rounds) & instance.target).bit_count() >= enough:
            exposed = follows(instance, subset, None) if secrets else 0
            if all(mask(secret.attributes) & ~exposed for secret in secrets):
                keys.add(subset)
        if not subset:
            return keys
        subset = subset - 1 & instance.candidates


def drawn(random, may_reach=True, rounds=(None, None, None, 1, 2, 3)):
    instance = shaped(random, most=8, rounds=rounds)
    size = instance.rules.size

    def some(fewest, most):
        return tuple(random.sample(range(size), random.randint(fewest, most)))

    quotas = []
    for _ in range(random.choice([0, 1, 2, 3])):
        group = some(1, 5)
        least = random.choice([0, 0, 0, 1, 1, min(2, len(group))])
        quotas.append(Quota(group, least, random.choice([max(least, 1), max(least, len(group) - 1), len(group)])))
    secrets = [Secret(some(1, 3)) for _ in range(random.choice([0, 0, 1, 2]))]
    if secrets and random.randrange(5):
        instance = instance._replace(target=instance.target & mask(some(2, 4)) & ~mask(each[0][0] for each in secrets))
    if not random.randrange(5):
        base = random.choice([3, 1000])
        instance = instance._replace(cost=Costs(base + random.randrange(9) for _ in range(size)))
    has_reach = may_reach and not random.randrange(3)
    reach = max(0, instance.target.bit_count() - random.randint(0, 3)) if has_reach else None
    return Conditioned(instance, quotas, secrets, reach)


def described(conditioned):
    return describe(conditioned.unconditioned), *conditioned[1:]


class Watched:
    """A run whose every key and bound is checked."""

    def __init__(self, conditioned, random):
        self._conditioned, self.keys, self._faults = conditioned, all_keys(conditioned), []
        self.best = min((conditioned.cost.of(bits(key)) for key in self.keys), default=NO_KEY)
        self.run = Run(conditioned.cost, seed=random.randrange(9))
        self.run.listener = self._look  # It may be called on a solver's thread, where it must not raise.
        if self.keys and not random.randrange(3):
            self.run.offer(bits(random.choice(sorted(self.keys))), "")

    def _look(self, run):
        if run.bound > self.best or (run.key is not None and mask(run.key) not in self.keys):
            self._faults.append((run.bound, run.key))

    def check(self, is_exact):
        assert not self._faults, (self._faults, self.best, described(self._conditioned))
        assert not is_exact or self.run.solved, described(self._conditioned)


def propagated(random, needs_reach=False, **options):
    """As a plan gets it."""
    for _ in range(20):
        parts = at_once(propagation.propagated(drawn(random, **options))).parts
        if parts and isinstance(parts[0], Conditioned) and (parts[0].reach or not needs_reach):
            return parts[0]
    return None


def a_subsolver_alone(name, random):
    subsolver = LISTED[name]
    if (conditioned := propagated(random, **NEEDS.get(name, {}))) is None:
        return None
    watched = Watched(conditioned, random)
    shared = ConditionedState(conditioned, watched.run, Stage.PRESOLVED)
    shared.near_key = bits(conditioned.unconditioned.candidates) if random.randrange(2) else None
    with suppress(OutOfTime):
        if subsolver is subsolvers.CASES:
            alone = Plan(rivals=[Row(subsolver)])
            Coordinator(shared, lambda each: alone if each is shared else plain_plan.for_a_proof(each), 0).run()
        elif isinstance(subsolver, Solver):
            subsolver.begin(shared)(watched.run, math.inf)
        else:
            with closing(subsolver.begin(shared, Outlook())) as search:
                list(islice(search, 100 if name == "ANNEALING" else 3))
    watched.check(
        is_exact=subsolver is subsolvers.CASES or (isinstance(subsolver, Solver) and name not in INEXACT_SOLVERS)
    )
    for key in watched.keys:
        assert all((key & mask(group)).bit_count() <= most for group, _, most in shared.leaks), described(conditioned)
        if conditioned.reach is None:
            assert all(key & mask(cut) for cut in shared.cuts), described(conditioned)
    return watched.run.key is not None and watched.run.found_by != ""


def propagation_keeps_every_key(random):
    conditioned = drawn(random)
    parts, offset, carry, *_ = at_once(propagation.propagated(conditioned))
    kept = set()
    for part in parts:
        for key in all_keys(part if isinstance(part, Conditioned) else Conditioned(part, [], [], None)):
            whole = carry([bits(key)])
            assert conditioned.cost.of(whole) == offset + part.cost.of(bits(key))
            kept.add(mask(whole))
    assert kept == all_keys(conditioned) and (parts or offset == NO_KEY), described(conditioned)
    assert kept or not parts or isinstance(parts[0], Conditioned), described(conditioned)
    return bool(kept)


def the_direct_search(random):
    conditioned = drawn(random, may_reach=False, rounds=(None,))
    watched = Watched(conditioned, random)
    direct.search_directly(conditioned, watched.run)
    watched.check(is_exact=False)
    return watched.run.proved_by == "cases"


CHECKS = {
    **{f"{name} alone, under conditions": partial(a_subsolver_alone, name) for name in LISTED},
    "propagation keeps every key": propagation_keeps_every_key,
    "the direct search under conditions": the_direct_search,
}
