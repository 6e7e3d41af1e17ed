"""The parameters on which the paper's ratios depend."""

from functools import lru_cache

from ..core.bits import mask_of
from ..core.rules import Rules
from ..core.run import Run


def most_ways(rules: Rules) -> int:
    """The paper's f: the most left sides that give one attribute."""
    return max(map(len, rules.ways), default=0)


def most_overlapping(rules: Rules, run: Run | None = None) -> int:
    """The paper's Δ: the most left sides that one left side meets, itself included."""
    sides = list(dict.fromkeys(lhs for lhs, _ in rules.fds if lhs))
    holders: list[list[int]] = [[] for _ in range(rules.size)]
    for number, side in enumerate(sides):
        for attribute in side:
            holders[attribute].append(number)

    @lru_cache(1024)
    def holder_mask(attribute: int) -> int:
        return mask_of(holders[attribute])

    most = 0
    ceilings = [(1 + sum([len(holders[attribute]) - 1 for attribute in side]), side) for side in sides]
    for ceiling, side in sorted(ceilings, reverse=True):
        if min(ceiling, len(sides)) <= most:
            break
        if run:
            run.check_time()
        met = 0
        for attribute in side:
            met |= holder_mask(attribute)
        most = max(most, met.bit_count())
    return most


def count_sources(successors: list[list[int]], components: list[list[int]]) -> int:
    """How many components no other leads to."""
    component_of = {node: number for number, component in enumerate(components) for node in component}
    entered = {
        component_of[head]
        for tail, heads in enumerate(successors)
        for head in heads
        if component_of[head] != component_of[tail]
    }
    return len(components) - len(entered)
