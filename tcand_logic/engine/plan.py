"""Who takes part, and who goes first. How much each then gets depends on what it gains: see `players`."""

import math
from functools import cached_property

from ..core.bits import members
from ..core.instance import Instance
from . import contestants as c
from .arena import Arena
from .players import Entry, Solver
from .views import FEW_ATTRIBUTES, SLOW_TO_PRESOLVE, Stage

# These only steer the effort. None affects what is proved.
FEW_ROUNDS = 4
_TINY, FEW_CANDIDATES = 24, 100  # candidates
_LARGE_CUT = 5  # candidates
_MOST = 0.7  # a share
_SHORT, _LONG, _VERY_LONG = 4, 100, 400  # turns of warm-up


def plan(arena: Arena) -> list[Entry]:
    """`auto`."""
    if arena.instance.rounds is not None:
        table = _under_a_round_limit(arena)
    elif arena.stage is Stage.RAW:
        table = [(True, Entry(c.TRIMMED, warm_up=1))]
    elif arena.stage is Stage.TRIMMED:
        table = [(True, Entry(c.PRESOLVED, warm_up=_VERY_LONG))]
    else:
        table = _for_a_part(arena)
    return [entry for applies, entry in table if applies]


def _under_a_round_limit(arena: Arena) -> list[tuple[bool, Entry]]:
    instance = arena.instance
    assert instance.rounds is not None
    # A limit of few rounds nearly always binds.
    if instance.rounds <= FEW_ROUNDS and c.terms_if_unrolled(arena) <= c.QUICKLY_BUILT:
        return [(True, Entry(c.UNROLLED, warm_up=1)), (instance.rules.size > FEW_CANDIDATES, Entry(c.NEIGHBOURHOODS))]
    is_small = instance.rules.size <= FEW_CANDIDATES
    return [
        (True, Entry(c.UNLIMITED, warm_up=1)),
        (True, Entry(c.SWAPS)),
        (True, Entry(c.UNROLLED_LATER)),
        (is_small, Entry(c.BRANCHING)),
        (not instance.rules.maskable, Entry(c.NEIGHBOURHOODS)),
        (not instance.rules.maskable, Entry(c.REGIONS, second_thread=True)),
    ]


def _for_a_part(arena: Arena) -> list[tuple[bool, Entry]]:
    part = Features(arena.instance)
    cover, large_cuts, network = part.is_cover, part.has_large_cuts, part.is_vast_network
    may_use_arrays = arena.run.lp != "python"
    by_waves = part.suits_wavefront and may_use_arrays
    may_be_transposed = arena.stage is Stage.PRESOLVED and not (cover or (network and part.is_large))
    suits_highs = large_cuts or part.priced or (part.has_few_ways and not (cover or part.few))
    has_few_cost_levels = part.priced and (part.runs_both_ways or not part.has_scattered_costs)

    # A short run of clingo settles most parts. Where the wavefront waits, it wins at once or not at all.
    first = _first_clingo(part)
    sprint: float = _SHORT if by_waves and arena.stage is Stage.TRANSPOSED else _LONG
    if part.is_slow_to_presolve and not (network or part.is_dense):
        sprint += arena.turns_to_read
    is_steady = first in (c.ORDERED_CORES, c.MINIMAL_CORES)
    first_clingo = Entry(first, sprint, second_thread=not large_cuts, is_steady=is_steady)
    second_clingo = Entry(c.MINIMAL_CORES, second_thread=True, is_steady=not (is_steady or part.priced))
    # HiGHS prunes by the key that it starts from, so a good one is worth waiting for.
    first_keys = _SHORT * _SHORT if large_cuts else _SHORT
    first_windows = arena.turns_to_read if network else 0
    first_counts = _VERY_LONG if network or part.has_few_ways else 0
    first_branches = _LONG if large_cuts and not part.priced else 0
    return [
        (part.tiny, Entry(c.BRANCHING, warm_up=_SHORT)),
        (may_be_transposed, Entry(c.TRANSPOSED, warm_up=0 if part.is_slow_to_presolve else math.inf)),
        (not large_cuts or (part.priced and part.few), first_clingo),
        (not (large_cuts or network or first is c.MINIMAL_CORES), second_clingo),
        (not network, Entry(c.LOCAL_SEARCH, first_keys)),
        (not cover, Entry(c.NEIGHBOURHOODS, first_windows, outlives_views=part.is_large)),
        (by_waves, Entry(c.WAVEFRONT)),
        (by_waves, Entry(c.BEAM)),
        (part.suits_branching, Entry(c.BRANCHING, first_branches)),
        (may_use_arrays and not (cover or part.tiny), Entry(c.COUNTING, first_counts)),
        (part.is_large and not cover, Entry(c.REGIONS, second_thread=True)),
        (suits_highs, Entry(c.HIGHS_ON_CUTS, second_thread=True)),
        (has_few_cost_levels, Entry(c.COST_LEVELS)),
    ]


def _first_clingo(part: "Features") -> Solver:
    """Making cores minimal repays itself where they are few and hard."""
    if part.priced:
        return c.DEAREST_FIRST
    if not (part.is_slow_to_presolve or part.is_dense) and part.runs_both_ways:
        return c.ORDERED_CORES
    has_few_cores = part.is_dense or part.candidates <= 2 * _TINY
    return c.MINIMAL_CORES if has_few_cores and not part.is_cover else c.CORES


def plan_without_solvers(arena: Arena) -> list[Entry]:
    """`heuristic`. It is after keys, which the beam finds sooner than the whole wavefront."""
    only_for_bounds = c.WAVEFRONT, c.COUNTING, c.REGIONS, c.COST_LEVELS
    searches = [each for each in plan(arena) if not isinstance(each.contestant, Solver)]
    return [each for each in searches if each.contestant not in only_for_bounds]


def suits_learning_cuts(instance: Instance) -> bool:
    """With many FDs over few attributes, learning cuts is quicker than stating the FDs."""
    return instance.rules.dense and instance.candidates.bit_count() <= FEW_CANDIDATES and instance.rules.maskable


class Features:
    """What the plan asks about a presolved part."""

    def __init__(self, instance: Instance):
        self._instance = instance
        rules = instance.rules
        self.candidates, self.terms = instance.candidates.bit_count(), rules.terms
        self.tiny, self.few = self.candidates <= _TINY and rules.maskable, self.candidates <= FEW_CANDIDATES
        costs = {instance.cost[each] for each in members(instance.candidates)}
        self.priced, self.has_scattered_costs = len(costs) > 1, min(costs) < _MOST * max(costs)
        self.is_large = self.candidates > FEW_ATTRIBUTES
        self.is_slow_to_presolve = self.terms > SLOW_TO_PRESOLVE
        self.is_dense = rules.dense
        self.is_cover = rules.simple
        """Every FD has one attribute on the left, so each target has one cut."""
        self.has_large_cuts = rules.simple and rules.terms - len(rules.fds) > _LARGE_CUT * instance.target.bit_count()
        """Such covers have strong LP bounds, and give clingo large cores."""
        self.has_few_ways = len(rules.fds) < self.candidates
        """As with the arcs of a network, which follow from those before them. Cuts are then short."""
        self._mostly_candidates = self.candidates >= _MOST * rules.size
        self.suits_wavefront = rules.maskable and self._mostly_candidates and not rules.simple
        few_targets = instance.target.bit_count() <= FEW_CANDIDATES and rules.terms <= c.QUICKLY_BUILT
        self.suits_branching = rules.simple and not self.tiny and (self.few or few_targets)

    @cached_property
    def runs_both_ways(self) -> bool:
        """Most steps of inference, from one candidate to another, can also be taken backwards."""
        if not self._mostly_candidates:
            return False
        steps = {(each, head) for head, ways in enumerate(self._instance.rules.ways) for way in ways for each in way}
        return sum((head, premise) in steps for premise, head in steps) > _MOST * len(steps)

    @property
    def is_vast_network(self) -> bool:
        """Sparse, and too large for any solver to finish."""
        return self.is_slow_to_presolve and not self.is_dense and self.runs_both_ways
