"""Peleg's low-degree greedy algorithm, within 2·sqrt(m·H(k)) for m sets and k blues.

Guess the dearest set X of an optimal cover, and drop dearer ones. The reds in more than Y of the other sets
cost under mX/Y together. Ignoring them, greedy set cover pays at most H(k)·Y times the optimum. Neither step
needs equal costs, and Y = sqrt(m/H(k)) balances the two.
"""

import math
from collections import Counter

from ...core.run import Run
from ..greedy import harmonic
from .system import ColouredSet, SetSystem, cover_greedily, covers_all


def guarantee(system: SetSystem) -> float:
    return max(1.0, 2 * math.sqrt(len(system.sets) * harmonic(len(system.blues))))


def cover(system: SetSystem, run: Run) -> list[ColouredSet]:
    price = {each: system.cost.of(each.reds) for each in system.sets}
    most_sets = math.sqrt(len(system.sets) / harmonic(len(system.blues)))
    covers = []
    for dearest in sorted(set(price.values())):
        run.check_time()
        kept = [each for each in system.sets if price[each] <= dearest]
        if covers_all(kept, system.blues):
            degree = Counter(red for each in kept for red in each.reds)
            weights = {each: system.cost.of(red for red in each.reds if degree[red] <= most_sets) for each in kept}
            covers.append(cover_greedily(weights, system.blues))
    return min(covers, key=system.price, default=[])
