"""`method="lp-random"`: the paper's Algorithm 3, working back one layer at a time.

Its proof needs the product of a left side's LP values to reach the side's own value, and the LP promises
only their minimum. So a rounding can miss a target, and the ratio is a claim, not a guarantee.
"""

import math
from collections import defaultdict
from random import Random

from ..core.instance import Instance
from ..core.masks import Side
from ..core.run import Approximation, Run
from ..model.names import counted
from .flow import Flow
from .parameters import most_overlapping
from .relaxation import power, relax, repair

_ATTEMPTS = 10
_MOST_WAYS_COLOURED = 64


def solve(instance: Instance, run: Run) -> Approximation:
    relaxed = relax(instance, run)
    delta = most_overlapping(instance.rules, run)
    coins = 2 * (delta + 1) * math.log(max(2, instance.rules.size))
    claim = power(coins, relaxed.rounds)
    claimed_ratio = claim if claim < math.inf else None
    rounding = Rounding(relaxed.flow, math.ceil(coins), delta, run)
    for failures in range(_ATTEMPTS):
        key = rounding.toss()
        if instance.is_key(key):
            retries = (f"{counted(failures, 'rounding')} missed a target before one gave a key",) if failures else ()
            return Approximation(key, claimed_ratio=claimed_ratio, notes=(*relaxed.notes, *retries))
    repaired = repair(instance, relaxed, key)
    added = counted(len(repaired) - len(key), "attribute")
    note = f"all {_ATTEMPTS} roundings missed a target, so {added} had to be added to the last one"
    return Approximation(repaired, claimed_ratio=claimed_ratio, notes=(*relaxed.notes, note))


class Rounding:
    def __init__(self, flow: Flow, coins: int, delta: int, run: Run):
        self._flow, self._coins, self._delta, self._run = flow, coins, delta, run
        self._random = Random(run.seed)
        self._classes: dict[tuple[int, int], list[Side]] = {}

    def toss(self) -> list[int]:
        """What one layer chooses is the target of the layer before it."""
        needed = set(self._flow.network.goals)
        for layer, (before, after) in enumerate(self._flow.backwards()):
            derived = sorted(needed.intersection(after))
            needed.difference_update(derived)  # The rest can only be carried over from the layer before.
            for attribute in derived:
                if (layer, attribute) not in self._classes:
                    self._classes[layer, attribute] = self._heaviest_colour_class(attribute, before, after[attribute])
                for way in self._classes[layer, attribute]:
                    needed.update(each for each in way if self._comes_up(before[each] / after[attribute]))
        return [attribute for attribute in self._flow.network.choices if attribute in needed]

    def _comes_up(self, chance: float) -> bool:
        return self._random.random() >= (1 - min(1.0, chance)) ** self._coins

    def _heaviest_colour_class(self, attribute: int, before: list[float], value: float) -> list[Side]:
        """Left sides of the attribute that share nothing. The trivial FD t -> t gives one of its left sides."""
        self._run.check_time()
        ways = [(attribute,), *self._flow.network.ways[attribute]]
        worth = {way: min([before[each] for each in way], default=1.0) for way in ways}
        # The LP needs only enough of them to make up the value, and may set the others to 0.
        used, total = [], 0.0
        for way in sorted(ways, key=lambda way: (-worth[way], len(way))):
            if total >= value or not worth[way]:
                break
            used.append(way)
            total += worth[way]
        if _MOST_WAYS_COLOURED < len(used) <= self._delta + 1:
            return used[:1]  # With the paper's Δ + 1 colours, each can have a colour of its own.
        return max(equitable_classes(used), key=lambda group: sum(map(worth.__getitem__, group)))


def equitable_classes(ways: list[Side]) -> list[list[Side]]:
    """Divide left sides into classes of disjoint sides, whose sizes differ by at most one."""
    holders = defaultdict(list)
    for at, way in enumerate(ways):
        for attribute in way:
            holders[attribute].append(at)
    neighbours = [{other for each in way for other in holders[each]} - {at} for at, way in enumerate(ways)]
    colours = 1 + max(map(len, neighbours), default=0)
    classes = _filled_evenly(neighbours, colours)
    if max(map(len, classes)) > min(map(len, classes)) + 1:
        import networkx

        colour_of = networkx.equitable_color(networkx.Graph(dict(enumerate(neighbours))), colours)
        classes = [{at for at in colour_of if colour_of[at] == colour} for colour in range(colours)]
    return [[ways[at] for at in sorted(each)] for each in classes]


def _filled_evenly(neighbours: list[set[int]], colours: int) -> list[set[int]]:
    """Put each node in the smallest class that has no neighbour of it. That is quick, and nearly always equitable."""
    classes: list[set[int]] = [set() for _ in range(colours)]
    for node, near in enumerate(neighbours):
        min(filter(near.isdisjoint, classes), key=len).add(node)
    return classes
