"""One linear pass, which often settles most of a large instance before any set is built for it."""

from ...core.bits import members
from ...core.closure import closure
from ...core.instance import Instance
from ...core.memory import collector_paused
from ...core.narrowing import narrowed
from ...core.rules import Rules


@collector_paused()
def trim(instance: Instance) -> tuple[list[int], Instance]:
    """Choose what is free and the targets that no FD gives, then remove all that is known. No round limit.

    A key stays one, at the same cost, with what is free added; and it holds each target that no FD gives. So some
    cheapest key holds all that is chosen here, and all that follows from it is known at no further cost.

    What remains has nothing given, no empty left side, no free candidate and no wide FD. This takes no deadline,
    because any other way to a key takes longer.
    """
    rules, cost = instance.rules, instance.cost
    chosen = instance.target & ~instance.given & ~rules.derivable
    if not cost.least:
        chosen |= instance.candidates & cost.cheapest
    if not (chosen or instance.given or rules.unconditional):
        return [], narrowed(instance)
    settled = closure(rules, chosen | instance.given)
    target, candidates = instance.target & ~settled, instance.candidates & ~settled
    if not target:
        return members(chosen), Instance(Rules(0, []), 0, 0, 0, cost, None)
    known = set(members(settled))
    fds = [
        (lhs, rhs) if known.isdisjoint(lhs + rhs) else (_without(lhs, known), _without(rhs, known))
        for lhs, rhs in rules.fds
        if not known.issuperset(rhs)
    ]
    return members(chosen), narrowed(Instance(Rules(rules.size, fds), target, candidates, 0, cost, None))


def _without(side: tuple[int, ...], known: set[int]) -> tuple[int, ...]:
    return tuple([attribute for attribute in side if attribute not in known])
