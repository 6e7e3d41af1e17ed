"""Cliques: sets of candidates of which any two are a cut. A key that left out two would miss that cut.

So every key pays the cheapest member's cost for all members but one, and once more if it holds them all. That only
writes each key's cost in another way, which lets a solver start from a higher bound. Cliques share no candidate, so no
cost is counted twice.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence


def cliques(cuts: Iterable[Sequence[int]]) -> Iterator[list[int]]:
    """Disjoint cliques of three or more, found greedily among the cuts of two attributes."""
    partners: dict[int, set[int]] = defaultdict(set)
    for first, second in (cut for cut in cuts if len(cut) == 2):
        partners[first].add(second)
        partners[second].add(first)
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
