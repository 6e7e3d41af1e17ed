"""`method="lp-random"`: the paper's Algorithm 3, working back one layer at a time.

Its proof needs the product of a left side's LP values to reach the side's own value, and the LP promises
only their minimum. So a rounding can miss a target, and the ratio is a claim, not a guarantee.
"""

import math
from functools import cache
from itertools import combinations
from random import Random

from ..core.instance import Instance
from ..core.masks import Side
from ..core.run import Approximation, Run
from ..model.names import counted
from .parameters import most_overlapping
from .relaxation import Relaxed, power, relax, repair

_ATTEMPTS = 10


def solve(instance: Instance, run: Run) -> Approximation:
    relaxed = relax(instance, run)
    coins = 2 * (most_overlapping(instance.rules, run) + 1) * math.log(max(2, instance.rules.size))
    claim = power(coins, relaxed.layers.rounds)
    claimed_ratio = claim if claim < math.inf else None
    rounding = Rounding(relaxed, math.ceil(coins), run)
    for failures in range(_ATTEMPTS):
        key = rounding.toss()
        if instance.is_key(key):
            notes = (f"{counted(failures, 'rounding')} missed a target first",) if failures else ()
            return Approximation(key, claimed_ratio=claimed_ratio, notes=notes)
    repaired = repair(instance, relaxed, key)
    note = f"{_ATTEMPTS} roundings missed a target, so {counted(len(repaired) - len(key), 'attribute')} had to be added"
    return Approximation(repaired, claimed_ratio=claimed_ratio, notes=(note,))


class Rounding:
    def __init__(self, relaxed: Relaxed, coins: int, run: Run):
        self._relaxed, self._coins, self._run = relaxed, coins, run
        self._random = Random(run.seed)
        self._best_class = cache(self._heaviest_colour_class)

    def toss(self) -> list[int]:
        """What one layer chooses is the target of the layer before it."""
        relaxed, layers = self._relaxed, self._relaxed.layers
        needed = set(layers.goals)
        for node in reversed(layers.ways):
            self._run.check_time()
            if node not in needed or () in layers.ways[node] or not relaxed.of_node(node):
                continue
            for way in self._best_class(node):
                for premise in way:
                    chance = min(1.0, relaxed.of_node(premise) / relaxed.of_node(node))
                    if self._random.random() >= (1 - chance) ** self._coins:
                        needed.add(premise)
        return [attribute for attribute in layers.choices if attribute in needed]

    def _heaviest_colour_class(self, node: int) -> list[Side]:
        """Ways to the node that share no attribute. The trivial FD t -> t is one of its ways."""
        ways = [way for way in self._relaxed.layers.ways[node] if self._relaxed.of_way(way) > 0]
        return max(equitable_classes(ways), key=lambda group: sum(map(self._relaxed.of_way, group)), default=[])


def equitable_classes(ways: list[Side]) -> list[list[Side]]:
    """Divide left sides into classes of disjoint sides, whose sizes differ by at most one."""
    import networkx

    graph = networkx.empty_graph(len(ways))
    graph.add_edges_from((i, j) for i, j in combinations(range(len(ways)), 2) if not set(ways[i]).isdisjoint(ways[j]))
    if not graph.edges:
        return [ways]
    colours = networkx.equitable_color(graph, 1 + max(degree for _, degree in graph.degree))
    return [[way for at, way in enumerate(ways) if colours[at] == colour] for colour in sorted(set(colours.values()))]
