"""The part of presolve that stays sound under conditions: working out what every key holds, and what none does.

Each step keeps all keys, and not just a cheapest one. So no step needs to know what the others did, or what a
condition says. Dominance, merging and splitting into parts do not keep all keys, and are not done here.
"""

from ...core.bits import mask_of, members
from ...core.closure import Closure
from ...core.conditions import Conditioned, Quota, Secret
from ...core.instance import Instance
from ...core.layers import binding_rounds
from ...core.run import LOOKUP, NO_KEY, TURN, Task
from ..reformulations import Reformulation, Stage

_PASSES_FOR_LEAKS = 50  # over the FDs, to look for candidates that leak alone


class _NoKey(Exception):
    pass


def propagated(conditioned: Conditioned) -> Task[Reformulation[Instance | Conditioned]]:
    """What is left is a plain instance if no condition can be broken any more.

    Otherwise all its candidates together give its whole target, of which nothing is given; no quota names anything but
    candidates, bars them all or requires them all; and what is `always_exposed` leaks no secret.
    """
    instance = conditioned.unconditioned
    rest, before = conditioned._replace(unconditioned=instance._replace(rounds=binding_rounds(instance))), None
    try:
        while before != (before := (rest.unconditioned.candidates, rest.reach)):
            rest = _with_needed_targets(_with_live_secrets(_with_live_quotas(rest)))
            yield (rest.unconditioned.rules.terms + len(rest.quotas) * LOOKUP) * LOOKUP / TURN
    except _NoKey:
        return Reformulation([], NO_KEY, None)
    chosen = members(rest.unconditioned.given & ~instance.given)
    offset = conditioned.cost.of(chosen)
    has_conditions = rest.quotas or rest.secrets or rest.reach is not None
    part, stage = (rest, Stage.PRESOLVED) if has_conditions else (rest.unconditioned, Stage.RAW)
    return Reformulation([part], offset, lambda keys: [*chosen, *keys[0]], stage)


def restricted(conditioned: Conditioned, chosen: int, barred: int) -> Reformulation[Conditioned]:
    """To the keys that hold the mask `chosen`, and nothing `barred`."""
    held = members(chosen)
    rest = decided(conditioned, chosen, barred)
    return Reformulation([rest], conditioned.cost.of(held), lambda keys: [*held, *keys[0]])


def decided(conditioned: Conditioned, chosen: int, barred: int) -> Conditioned:
    """Its keys are ours that hold the mask `chosen` and nothing `barred`, less what is chosen. That is given there."""
    instance, held = conditioned.unconditioned, set(members(chosen))
    quotas = list(conditioned.quotas)
    for at, (attributes, least, most) in enumerate(quotas if held else ()):
        if count := len(held.intersection(attributes)):
            quotas[at] = Quota(attributes, max(0, least - count), most - count)
    instance = instance._replace(candidates=instance.candidates & ~(chosen | barred), given=instance.given | chosen)
    return conditioned._replace(unconditioned=instance, quotas=quotas)


def _with_live_quotas(conditioned: Conditioned) -> Conditioned:
    """A quota with no room bars its candidates, and one that needs them all has them chosen."""
    candidates = set(members(conditioned.unconditioned.candidates))
    live, chosen, barred = [], set[int](), set[int]()
    for attributes, least, most in conditioned.quotas:
        attributes = tuple([each for each in attributes if each in candidates])
        if least > min(most, len(attributes)):
            raise _NoKey
        if not most:
            barred.update(attributes)
        elif least == len(attributes):
            chosen.update(attributes)
        elif least or most < len(attributes):
            live.append(Quota(attributes, least, min(most, len(attributes))))
    if chosen & barred:
        raise _NoKey
    return decided(conditioned._replace(quotas=live), mask_of(chosen), mask_of(barred))


def _with_live_secrets(conditioned: Conditioned) -> Conditioned:
    """A candidate is barred if it leaks a secret with what every key exposes. A secret that no set leaks can go."""
    instance = conditioned.unconditioned
    if not conditioned.secrets:
        return conditioned
    exposed = Closure(instance.rules, members(conditioned.always_exposed))
    secrets_with: dict[int, list[Secret]] = {}
    for secret in conditioned.secrets:
        for attribute in secret.attributes:
            secrets_with.setdefault(attribute, []).append(secret)

    def leaks(fresh: list[int]) -> bool:
        touched = (secret for each in fresh for secret in secrets_with.get(each, ()))
        return any(all(map(exposed.known.__getitem__, secret.attributes)) for secret in touched)

    if leaks(exposed.trail):
        raise _NoKey
    mark, barred = len(exposed.trail), set[int]()
    candidates, steps_left = members(instance.candidates), _PASSES_FOR_LEAKS * instance.rules.size
    for candidate in sorted(candidates, key=lambda each: each not in secrets_with):
        exposed.add([candidate])
        if leaks(fresh := exposed.trail[mark:]):
            barred.add(candidate)
        exposed.roll_back(mark)
        if (steps_left := steps_left - len(fresh)) < 0:
            break
    exposed.add([each for each in candidates if each not in barred])
    live = [secret for secret in conditioned.secrets if all(map(exposed.known.__getitem__, secret.attributes))]
    return decided(conditioned._replace(secrets=live), 0, mask_of(barred))


def _with_needed_targets(conditioned: Conditioned) -> Conditioned:
    """Every key reaches the targets that need no choice, and none reaches those that all the candidates miss.

    If none of the rest can be spared, each of them that no FD gives is in every key.
    """
    instance = conditioned.unconditioned
    must_be_derived = instance.target & ~(instance.candidates | instance.given)
    out_of_reach = instance.missed_by(instance.candidates) if must_be_derived else 0
    spare = conditioned.spare_targets - out_of_reach.bit_count()
    if spare < 0:
        raise _NoKey
    target = instance.missed_by(0) & ~out_of_reach
    if spare >= target.bit_count():
        target, spare = 0, 0
    reach = target.bit_count() - spare if spare else None
    conditioned = conditioned._replace(unconditioned=instance._replace(target=target), reach=reach)
    return conditioned if spare else decided(conditioned, _underivable(conditioned.unconditioned), 0)


def _underivable(instance: Instance) -> int:
    return instance.target & ~instance.rules.derivable
