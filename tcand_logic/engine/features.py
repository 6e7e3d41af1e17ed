"""What the plan asks about a presolved part. The thresholds only steer the effort: none affects what is proved."""

from functools import cached_property

from ..core.bits import members
from ..core.instance import Instance
from .reformulations import FEW_ATTRIBUTES, SLOW_TO_PRESOLVE

FEW_CANDIDATES = 100
_TINY = 24  # candidates
_FEW_CANDIDATES_FOR_MINIMAL_CORES = 48
_LARGE_CUT = 5  # candidates
_FEW_TARGETS = 100
_MOST_TERMS_FOR_BRANCHING = 150_000
_SIMILAR_COSTS = 0.7  # the least as a share of the greatest
_NEARLY_EQUAL_COSTS = 0.95  # the same
_MOSTLY_CANDIDATES = 0.7  # as a share of the attributes
_MOSTLY_REVERSIBLE = 0.7  # as a share of the steps of inference


def has_near_ties(instance: Instance) -> bool:
    """The costs differ, but so little that the size of a key comes first."""
    costs = {instance.cost[each] for each in members(instance.candidates)}
    return len(costs) > 1 and min(costs) >= _NEARLY_EQUAL_COSTS * max(costs)


class Features:
    def __init__(self, instance: Instance):
        self._rules = rules = instance.rules
        candidates, targets = instance.candidates.bit_count(), instance.target.bit_count()
        costs = {instance.cost[each] for each in members(instance.candidates)}
        self.is_tiny = candidates <= _TINY and rules.maskable
        self.is_small = candidates <= FEW_CANDIDATES
        self.is_large = candidates > FEW_ATTRIBUTES
        self.is_slow_to_presolve = rules.terms > SLOW_TO_PRESOLVE
        self.is_dense = rules.dense
        self.is_priced = len(costs) > 1
        self.has_scattered_costs = min(costs) < _SIMILAR_COSTS * max(costs)
        self.is_cover = rules.simple
        """Every FD has one attribute on the left, so each target has one cut."""
        self.has_large_cuts = rules.simple and rules.terms - len(rules.fds) > _LARGE_CUT * targets
        """Such covers have strong LP bounds, and give clingo large cores."""
        self.has_few_ways = len(rules.fds) < candidates
        """As with the arcs of a network, which follow from those before them. Cuts are then short."""
        self.has_few_cores = not rules.simple and (rules.dense or candidates <= _FEW_CANDIDATES_FOR_MINIMAL_CORES)
        self._is_mostly_candidates = candidates >= _MOSTLY_CANDIDATES * rules.size
        self.suits_wavefront = rules.maskable and self._is_mostly_candidates and not rules.simple
        has_few_cuts = targets <= _FEW_TARGETS and rules.terms <= _MOST_TERMS_FOR_BRANCHING
        self.suits_branching = rules.simple and not self.is_tiny and (self.is_small or has_few_cuts)

    @cached_property
    def runs_both_ways(self) -> bool:
        """Most steps of inference, from one candidate to another, can also be taken backwards."""
        if not self._is_mostly_candidates:
            return False
        steps = {(each, head) for head, ways in enumerate(self._rules.ways) for way in ways for each in way}
        return sum((head, premise) in steps for premise, head in steps) > _MOSTLY_REVERSIBLE * len(steps)

    @property
    def is_vast_network(self) -> bool:
        """Sparse, and too large for any solver to finish."""
        return self.is_slow_to_presolve and not self.is_dense and self.runs_both_ways
