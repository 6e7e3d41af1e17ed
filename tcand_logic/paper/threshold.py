"""`method="lp"`: the paper's Algorithms 1 and 2. Choose each attribute whose LP value reaches 1/(f+1)^D."""

import math

from ..core.instance import Instance
from ..core.run import Approximation, Run
from .parameters import most_ways
from .relaxation import power, relax, repair

# A value that equals the threshold in exact arithmetic may come out just below it.
_ALLOWANCE = 1 - 1e-7

_EVERYTHING_PASSED = (
    "the threshold is below the precision of the LP, so every attribute passed it; "
    'for a better key, use the LP on cuts, method="lp-cuts" (--method lp-cuts)'
)


def solve(instance: Instance, run: Run) -> Approximation:
    relaxed = relax(instance, run)
    ratio = power(most_ways(instance.rules) + 1, relaxed.rounds)
    threshold = _ALLOWANCE / ratio
    key = [each for each, fraction in relaxed.flow.fractions.items() if fraction > threshold]
    notes = relaxed.notes
    if relaxed.margin > threshold and not notes:
        notes = (_EVERYTHING_PASSED,)
    if not instance.is_key(key):
        key = repair(instance, relaxed, key)
        notes += ("rounding error left a target out of reach, so attributes had to be added",)
    # The paper's proof is for an exact optimum of the LP, and ours is only near one. So the ratio is checked.
    is_guaranteed = ratio < math.inf and instance.cost.of(key) <= ratio * run.bound
    return Approximation(key, ratio if is_guaranteed else None, notes=notes)
