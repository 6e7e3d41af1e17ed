"""Who competes on a presolved part: a pure function of its measured features."""

from typing import NamedTuple

from ..core.bits import members
from ..core.instance import Instance
from ..solvers.asp import CORES, DEAREST_FIRST, DESCENT, MINIMAL_CORES
from .contestants import branching_on_cuts, clingo, closed_sets, glance, highs_on_cuts, highs_on_fds, local, sprint
from .schedule import Contestant, Lane

# All of these only steer the effort, and were tuned on the benchmarks. None affects what is proved.
_TINY = 24  # candidates
_SHORT_CORES = 40  # candidates
_FEW_PRICES = 16
_MAX_BRANCHING_SIZE = 2500
_MAX_ORDERED_TERMS = 50_000


class Features(NamedTuple):
    candidates: int
    terms: int
    tiny: bool
    prices: int
    """How many different costs the candidates have."""
    is_cover: bool
    """Every FD has one attribute on the left, so each target has one cut."""
    large_cuts: bool
    """Such covers have strong LP bounds, and give clingo large cores."""
    suits_branching: bool
    suits_wavefront: bool
    runs_both_ways: bool
    """Most steps of inference, from one candidate to another, can also be taken backwards."""
    shallow: bool
    """No derivation has more than two steps, so that the LP is still strong. Measured only where costs vary."""

    @classmethod
    def of(cls, instance: Instance) -> "Features":
        rules, candidates = instance.rules, instance.candidates.bit_count()
        mostly_candidates = 3 * candidates >= 2 * rules.size
        prices = len({instance.cost[each] for each in members(instance.candidates)})
        return cls(
            candidates,
            rules.terms,
            tiny=candidates <= _TINY and rules.maskable,
            prices=prices,
            is_cover=rules.simple,
            large_cuts=rules.simple and rules.terms - len(rules.fds) > 5 * instance.target.bit_count(),
            suits_branching=rules.simple and rules.size <= _MAX_BRANCHING_SIZE,
            suits_wavefront=rules.maskable and mostly_candidates and not rules.simple,
            runs_both_ways=mostly_candidates and rules.terms <= _MAX_ORDERED_TERMS and _runs_both_ways(instance),
            shallow=prices > 1 and not rules.simple and _is_shallow(instance),
        )


def plan(part: Features) -> list[Contestant]:
    """`auto`."""
    plain, priced = part.prices == 1, part.prices > 1
    for_highs = part.large_cuts or (priced and part.is_cover)
    first, second = Lane.FIRST, Lane.SECOND
    table = [
        (part.tiny, [glance(3)]),
        (plain and not for_highs, [_sprint(part)]),
        (priced, _sprints_with_costs(part)),
        (True, _searches(part, beside_a_solver=True)),
        (for_highs, [highs_on_cuts(second)]),
        (plain and not for_highs, [clingo(MINIMAL_CORES, second, part.runs_both_ways)]),
        (priced and not part.large_cuts, [clingo(DEAREST_FIRST, first if for_highs else second)]),
        (priced and part.shallow, [highs_on_fds()]),
        (priced and not part.large_cuts, [clingo(MINIMAL_CORES, first), clingo(DESCENT, first)]),
        (priced and not (for_highs or part.shallow), [highs_on_cuts(first)]),
    ]
    return [contestant for applies, contestants in table if applies for contestant in contestants]


def plan_without_solvers(part: Features) -> list[Contestant]:
    """`heuristic`."""
    return [glance(3)] * part.tiny + _searches(part, beside_a_solver=False)


def _searches(part: Features, beside_a_solver: bool) -> list[Contestant]:
    # HiGHS prunes by the key that it starts from, so a good one is worth waiting for.
    searches = [local((16 if part.large_cuts else 4) + part.terms // 1000, beside_a_solver)]
    if part.suits_wavefront:
        searches.append(closed_sets())
    if part.suits_branching:
        searches.append(branching_on_cuts(100 if part.large_cuts and part.prices == 1 else 0))
    return searches


def _sprint(part: Features) -> Contestant:
    thorough = part.runs_both_ways or (part.candidates <= _SHORT_CORES and not part.is_cover)
    conflicts = (5000 if part.is_cover else 400) + (80 if thorough else 8) * part.candidates
    if part.suits_wavefront and not part.runs_both_ways:  # Then clingo wins at once or not at all.
        conflicts = 200
    return sprint(MINIMAL_CORES if thorough else CORES, conflicts, part.runs_both_ways)


def _sprints_with_costs(part: Features) -> list[Contestant]:
    """With costs, each strategy stalls on some instances that another settles at once."""
    if not part.is_cover:
        return [sprint(DEAREST_FIRST, 8000 + 4 * part.candidates)]
    cores = sprint(CORES, 800 if part.prices <= _FEW_PRICES and not part.large_cuts else 120)
    if part.large_cuts:
        return [cores] if part.candidates <= 5 * _TINY else []
    return [cores, sprint(DEAREST_FIRST, 400)]


def _runs_both_ways(instance: Instance) -> bool:
    steps = {(premise, head) for head, ways in enumerate(instance.rules.ways) for way in ways for premise in way}
    return 4 * sum((head, premise) in steps for premise, head in steps) > 3 * len(steps)


def _is_shallow(instance: Instance) -> bool:
    premises = [{each for way in ways for each in way} for ways in instance.rules.ways]
    derived = {head for head, own in enumerate(premises) if any(premises[each] for each in own)}
    return all(derived.isdisjoint(own) for own in premises)
