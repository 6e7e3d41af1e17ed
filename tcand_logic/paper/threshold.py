"""`method="lp"`: the paper's Algorithms 1 and 2. Choose each attribute whose LP value reaches 1/(f+1)^D."""

import math

from ..core.bits import members
from ..core.instance import Instance
from ..core.run import Approximation, Run
from ..model.names import counted
from .parameters import most_ways
from .relaxation import power, relax, repair

# A value that equals the threshold in exact arithmetic may come out just below it.
_ALLOWANCE = 1 - 1e-7


def solve(instance: Instance, run: Run) -> Approximation:
    relaxed = relax(instance, run)
    ratio = power(most_ways(instance.rules) + 1, relaxed.layers.rounds)
    key = [each for each in relaxed.layers.choices if relaxed.of_node(each) > max(_ALLOWANCE / ratio, 1e-12)]
    guarantee = ratio if ratio < math.inf else None
    if instance.is_key(key):
        return Approximation(key, guarantee)
    repaired = repair(instance, relaxed, key)
    added = counted(len(repaired) - len(key), "attribute")
    note = f"the threshold is below the LP's precision, so {added} had to be added"
    # The paper's proof does not cover what was added. With a ratio this large, a plain bound usually does.
    free = [each for each in members(instance.candidates) if not instance.cost[each]]
    bound = max(run.bound, 0 if instance.is_key(free) else 1)
    holds = instance.cost.of(repaired) <= ratio * bound
    return Approximation(repaired, guarantee if holds else None, notes=(note,))
