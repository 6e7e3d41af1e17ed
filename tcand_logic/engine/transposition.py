"""The transposed problem: a derivation read backwards, with relations for attributes.

A *relation* is the set of attributes in an FD with one attribute on the right. FDs over the same set are one relation,
which a derivation uses at most once. So with n attributes and m relations, of which a derivation leaves s spare, its
key has n - m + s attributes. Backwards, an attribute can come last if just one remaining relation holds it and can
give it. Then that relation is set aside. That is our problem again, and its keys are the spare relations.

Both directions hold. Given a derivation, the attribute of its last step is in no relation that was used before, or it
would have been known. So once the spare relations are set aside, its own is the only one left that holds it, and so on
backwards. Given an order in which relations are set aside, each for an attribute that it can give and that no other
remaining relation holds, the reverse order is a derivation: all else in a relation is by then either derived, or never
derived and so in the key.
"""

from ..core.bits import members
from ..core.closure import Closure, closure
from ..core.instance import Costs, Instance
from ..core.rules import Rules
from ..core.run import Run, Task
from .reformulations import FEW_ATTRIBUTES, SLOW_TO_PRESOLVE, Key, Reformulation, Stage, as_it_is, presolved, trimmed

_MOST_GROWTH = 3
_MUCH_SMALLER = 0.9  # a share of the attributes


def transposed(instance: Instance) -> Reformulation[Instance] | None:
    """For a trimmed instance. None unless the costs are equal and the target gives every attribute, or if it is large.

    It lets barred attributes be chosen, so with those it is not exact.
    """
    rules, everything = instance.rules, (1 << instance.rules.size) - 1
    if not instance.has_equal_costs or closure(rules, instance.target) != everything:
        return None
    heads: dict[frozenset[int], set[int]] = {}
    for head, ways in enumerate(rules.ways):
        for way in ways:
            heads.setdefault(frozenset((*way, head)), set()).add(head)
    holders: list[list[int]] = [[] for _ in range(rules.size)]
    for number, relation in enumerate(heads):
        for attribute in relation:
            holders[attribute].append(number)
    uses = [(attribute, number) for number, own in enumerate(heads.values()) for attribute in sorted(own)]
    if sum(len(holders[attribute]) for attribute, _ in uses) > _MOST_GROWTH * rules.terms:
        return None
    fds = [(tuple(other for other in holders[attribute] if other != number), (number,)) for attribute, number in uses]
    backwards, relations = Rules(len(heads), fds), (1 << len(heads)) - 1
    cost = instance.cost[members(instance.candidates)[0]]

    def carry(spare: Key) -> Key:
        derived = {uses[number][0] for _, _, number in Closure(backwards, spare).steps()}
        return [attribute for attribute in range(rules.size) if attribute not in derived]

    return Reformulation(
        [Instance(backwards, relations, relations, 0, Costs([cost] * len(heads)), None)],
        cost * (rules.size - len(heads)),
        lambda keys: carry(keys[0]),
        exact=instance.candidates == everything,
    )


def best_transposed(instance: Instance, run: Run) -> Task[Reformulation[Instance] | None]:
    """Go back and forth, with presolve on each side, for as long as that leaves less to search."""

    def remains(candidate: Reformulation[Instance]) -> tuple[int, int]:
        return -candidate.offset, sum(part.rules.size for part in candidate.parts)

    def is_much_smaller(candidate: Reformulation[Instance]) -> bool:
        return remains(candidate)[1] <= _MUCH_SMALLER * instance.rules.size

    current = best = start = as_it_is(instance)
    turns_without_gain = 0
    while turns_without_gain < 2 and len(current.parts) == 1 and (other_side := transposed(current.parts[0])):
        current = current.then(other_side)
        current = current.then(trimmed(current.parts[0]))
        if instance.rules.terms > SLOW_TO_PRESOLVE and not is_much_smaller(current):
            break
        if current.parts:
            current = current.then((yield from presolved(current.parts[0], run)))
        # A relaxation has to be searched beside the instance, and so must gain more.
        gains_much = current.offset > 2 * instance.cost.least or 2 * remains(current)[1] < instance.rules.size
        gains = remains(current) < remains(best) and (current.exact or gains_much)
        best, turns_without_gain = (current, 0) if gains else (best, turns_without_gain + 1)
    # A small gain matters only to the wavefront, to which one attribute less is a whole wave less.
    is_worth_it = best is not start and (instance.rules.size <= FEW_ATTRIBUTES or is_much_smaller(best))
    return best._replace(stage=Stage.TRANSPOSED) if is_worth_it else None
