"""Doing away with wide FDs, where there is no round limit."""

from .instance import Costs, Instance
from .rules import Rules


def narrowed(instance: Instance) -> Instance:
    """Write each wide FD as two, from its left side to a new attribute, and from that to its right side.

    The new attribute is barred, is no target and has no other way, so it is known just if the left side is. All other
    attributes then have the same closures, and the keys are the same. It takes a round more, but rounds do not count.
    Whatever pairs each head with its premises now takes the sum of the two sides, and not their product.
    """
    rules, cost = instance.rules, instance.cost
    if not rules.wide:
        return instance
    fds = list(rules.fds)
    for link, number in enumerate(rules.wide, rules.size):
        lhs, rhs = fds[number]
        fds[number] = lhs, (link,)
        fds.append(((link,), rhs))
    added = len(rules.wide)
    return instance._replace(rules=Rules(rules.size + added, fds), cost=Costs((*cost, *[cost.least] * added)))
