"""Cliques: sets of candidates of which every key leaves out at most one."""

from collections import defaultdict
from collections.abc import Iterator

from .bits import members
from .instance import Instance


def cliques(instance: Instance) -> Iterator[list[int]]:
    """Disjoint cliques of three or more, found greedily among the cuts of two attributes."""
    partners = _partners(instance)
    free = set(partners)
    for start in sorted(partners, key=lambda attribute: len(partners[attribute])):
        if start not in free:
            continue
        clique, common = [start], partners[start] & free
        while common:
            clique.append(max(common, key=lambda other: len(partners[other] & common)))
            common &= partners[clique[-1]]
        if len(clique) > 2:
            free.difference_update(clique)
            yield clique


def _partners(instance: Instance) -> dict[int, set[int]]:
    """Two candidates are partners if they are the only sources of a target, and nothing gives them."""
    if instance.given or not instance.rules.simple:
        return {}
    ways = instance.rules.ways
    roots = instance.roots()
    partners = defaultdict(set)
    for target in members(instance.target & ~instance.candidates):
        if len(ways[target]) == 2:
            (first,), (second,) = ways[target]
            if first in roots and second in roots:
                partners[first].add(second)
                partners[second].add(first)
    return partners
