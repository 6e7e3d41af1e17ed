"""FDs over the same attributes, gathered into one rule that is evaluated once."""

from collections import defaultdict
from collections.abc import Callable
from math import comb
from typing import NamedTuple

from ...core.masks import Side
from ...core.rules import Rules


class Gate(NamedTuple):
    """Once all of `required` is known, and at most `spare` of `pool` are not, the whole pool is known.

    An equation is a pool with one to spare, "any 4 of 8" has four, and `a, b -> c, d` requires a and b.
    """

    required: Side
    pool: Side
    spare: int


def gates_of(rules: Rules, check_time: Callable[[], object] = int) -> list[Gate]:
    """With the same closures as the rules."""
    heads: dict[frozenset[int], set[int]] = defaultdict(set)
    for head, sides in enumerate(rules.ways):
        check_time()
        for side in sides:
            heads[frozenset(side)].add(head)
    gates = _take_codes(heads)
    pools: dict[frozenset[int], set[int]] = defaultdict(set)
    for way, own in heads.items():
        check_time()
        for head in own:
            pools[way | {head}].add(head)
    one_way: dict[frozenset[int], set[int]] = defaultdict(set)
    for whole, pool in pools.items():
        if len(pool) > 1:
            gates.append(Gate(tuple(sorted(whole - pool)), tuple(sorted(pool)), 1))
        else:
            one_way[whole - pool] |= pool
    return gates + [Gate(tuple(sorted(way)), tuple(sorted(pool)), len(pool)) for way, pool in one_way.items()]


def _take_codes(heads: dict[frozenset[int], set[int]]) -> list[Gate]:
    """Remove the left sides that together say "any k of these give the rest", with two or more for the rest."""
    ways: dict[tuple[frozenset[int], int], list[frozenset[int]]] = defaultdict(list)
    for way, own in heads.items():
        if len(own) > 1:
            ways[way | own, len(own)].append(way)
    gates = []
    for (whole, spare), own_ways in ways.items():
        if len(own_ways) == comb(len(whole), spare):
            gates.append(Gate((), tuple(sorted(whole)), spare))
            for way in own_ways:
                del heads[way]
    return gates
