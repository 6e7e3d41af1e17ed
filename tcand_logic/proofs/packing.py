"""The simplest proof: cuts that share nothing, so that each needs an attribute of its own."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import islice
from random import Random

from ..core.bits import members
from ..core.instance import Instance
from ..core.run import Run
from ..model.subject import CutSource
from .tree import Tree

_TRIES = 8
_CUTS_COMPARED = 8


def as_tree(cuts: list[list[int]], cost: Sequence[int]) -> Tree:
    return Tree(cuts, [[(at, Fraction(min(cost[each] for each in cut))) for at, cut in enumerate(cuts)]])


def are_disjoint(cuts: list[list[int]]) -> bool:
    return len({each for cut in cuts for each in cut}) == sum(map(len, cuts))


def disjoint_cuts(
    instance: Instance, key: Collection[int], source: CutSource, run: Run
) -> tuple[list[list[int]], bool]:
    """Cuts, and whether they are such a proof. Each of those would hold just one attribute of the key.

    The cut for an attribute is missed by the rest of the key and by all the cuts before it, so they are disjoint. It is
    used only if that attribute is its cheapest member, so together they are worth what the key costs.
    """
    cost, random, seen = instance.cost, Random(0), list[list[int]]()
    free = {each for each in members(instance.candidates) if not cost[each]}
    priced = set(key) - free
    # Most attributes of a large key are targets that no FD gives. Each is a cut alone, and is in no other cut found.
    alone = sorted(
        each for each in priced if instance.target >> each & 1 and instance.rules.fds and not instance.rules.ways[each]
    )
    order = sorted(priced.difference(alone))
    for _ in range(_TRIES):
        found, taken = [[each] for each in alone], set[int]()
        for attribute in order:
            run.check_time()
            cuts = list(islice(source((priced | free | taken) - {attribute}), _CUTS_COMPARED))
            seen += cuts
            if not (worth_it := [cut for cut in cuts if min(cost[each] for each in cut) == cost[attribute]]):
                order.remove(attribute)
                order.insert(random.randrange(2), attribute)
                break
            found.append(min(worth_it, key=len))
            taken.update(found[-1])
        else:
            return found, True
    return [[each] for each in alone] + seen, False
