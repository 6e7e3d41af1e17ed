"""Saying "all of one of these sets is chosen" as a decision diagram: a trie in which equal branches are one atom.

Long lists of keys come from choices that combine freely. With a constraint for each key, clingo must refute each
combination by itself to show that the list has ended. Here, what it learns of a branch holds wherever that recurs.
"""

from collections.abc import Collection, Sequence
from itertools import groupby, takewhile
from operator import eq, itemgetter
from typing import TYPE_CHECKING

from ..core.bits import mask_of

if TYPE_CHECKING:
    from clingo import Backend

Body = tuple[int, ...]
"""Literals that must all hold."""

_SETS_PER_LITERAL = 40  # With fewer, there is little to share, and the added atoms only slow clingo down.
_DEEPEST = 100  # branchings, each of which is a call


def as_few_bodies(sets: Collection[Body], backend: "Backend") -> Collection[Body]:
    """One of the bodies holds just if one of the sets does. Any new atoms in them are defined through the backend."""
    if len(sets) <= _SETS_PER_LITERAL * len(set[int]().union(*sets)):
        return sets
    order = _alternatives_together(sets)
    place = {literal: at for at, literal in enumerate(order)}
    atoms: dict[tuple[Body, ...], int] = {}

    def any_of(bodies: tuple[Body, ...]) -> int:
        if bodies not in atoms:
            atoms[bodies] = backend.add_atom()
            for body in bodies:
                backend.add_rule([atoms[bodies]], body)
        return atoms[bodies]

    def branches(paths: Sequence[Body], depth: int) -> tuple[Body, ...]:
        if depth == _DEEPEST or () in paths:
            return tuple(paths)
        bodies = []
        for _, group in groupby(paths, itemgetter(0)):
            first, *others = group
            if others:
                shared = sum(takewhile(bool, map(eq, first, others[-1])))
                rest = branches([path[shared:] for path in (first, *others)], depth + 1)
                bodies.append((*first[:shared], any_of(rest)))
            else:
                bodies.append(first)
        return tuple(bodies)

    numbered = sorted({tuple(sorted(map(place.__getitem__, each))) for each in sets})
    return branches([tuple(map(order.__getitem__, each)) for each in numbered], 0)


def _alternatives_together(sets: Collection[Body]) -> list[int]:
    """The literals, in groups of which no set holds two. Any order is right, and this one keeps the diagram narrow."""
    holders: dict[int, list[int]] = {}
    for number, literals in enumerate(sets):
        for literal in literals:
            holders.setdefault(literal, []).append(number)
    order: list[int] = []
    waiting = {literal: mask_of(holders[literal]) for literal in sorted(holders)}
    while waiting:
        taken = 0
        for literal, own in list(waiting.items()):
            if not own & taken:
                taken |= waiting.pop(literal)
                order.append(literal)
    return order
