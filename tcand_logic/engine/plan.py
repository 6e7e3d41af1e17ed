"""One plan for each shape of problem: who takes part, and in which role. How much each gets is up to `clients`.

Every plan for a proof has a *floor*, which is core-guided clingo. As a rule it is the lead. Only a problem that is
about to be replaced, or whose layers are too large to build, does without one of its own.
"""

import math

from ..core.instance import Instance
from ..core.layers import MAX_LAYERED_TERMS, enough_rounds, layered_terms
from ..core.run import SECONDS_PER_TURN
from ..solvers.encoding import Encoding
from . import subsolvers as s
from .clients import UNTIL_IT_ENDS, Plan, Row, Solver
from .features import FEW_CANDIDATES, Features, has_near_ties
from .reformulations import SLOW_TO_PRESOLVE, Reformulation, Stage, trimmed
from .shared import TERMS_READ_PER_TURN, SharedState

Rows = list[Row[SharedState]]

# These only steer the effort. None affects what is proved.
FEW_ROUNDS = 4
MANY_ROUNDS = 8
_LONGEST_DELAY = 1000  # turns
_MOST_TERMS_WITH_WIDE_FDS = 500_000
_MOST_TERMS_FOR_RC2_FIRST = 40_000
_LONG_WAIT_SECONDS = 0.5
_LONG_WAIT_SHARE = 0.25  # of the time that is left

# Head starts, in turns.
A_GLANCE = 4
FOR_A_GOOD_KEY = 16
A_SPRINT = 100
_FOR_COUNTING = 400
_FOR_PRESOLVE = 400
_MOST_FOR_ANNEALING = 600
_FOR_RC2, _FOR_MAXRES = 1000, 20_000

_FIRST_KEYS = Row(s.FIRST_KEYS, UNTIL_IT_ENDS)
_UNLIMITED = Row(s.UNLIMITED, UNTIL_IT_ENDS)


def for_a_proof(shared: SharedState) -> Plan[SharedState]:
    """`auto`."""
    instance = shared.instance
    if not instance.target & ~instance.given:
        return Plan(replacement=lambda _: Reformulation([], 0, lambda _: []))
    if instance.rounds is not None:
        return _under_a_round_limit(shared, instance.rounds)
    if shared.stage is Stage.RAW:
        return Plan(replacement=lambda _: trimmed(instance))
    if shared.stage is Stage.TRIMMED:
        return _during_presolve(shared)
    return _for_a_part(shared, Features(instance))


def for_keys(shared: SharedState) -> Plan[SharedState]:
    """`heuristic`. It has no solvers, and the beam finds keys sooner than the whole wavefront."""

    def finds_keys(row: Row[SharedState]) -> bool:
        is_for_a_proof = row.subsolver in (s.WAVEFRONT, s.COUNTING, s.COST_LEVELS, s.REFUSAL)
        return not (is_for_a_proof or isinstance(row.subsolver, Solver))

    return for_a_proof(shared).changed(lambda row: row if finds_keys(row) else None)


def within_z3(shared: SharedState) -> Plan[SharedState]:
    """Two threads run both engines side by side. On one, each restart is a loss, so the first slices are long."""
    instance = shared.instance
    rc2, maxres = Row(s.Z3_RC2, _FOR_RC2), Row(s.Z3_MAXRES, _FOR_MAXRES)
    if shared.run.at_most is not None:
        return Plan([_FIRST_KEYS], lead=rc2, rivals=[Row(s.Z3_DECIDING)])
    if layered_terms(instance, enough_rounds(instance, shared.run), shared.run) > _MOST_TERMS_FOR_RC2_FIRST:
        return Plan([_FIRST_KEYS], lead=maxres, rivals=[rc2])
    return Plan([_FIRST_KEYS], lead=rc2, rivals=[maxres])


def _under_a_round_limit(shared: SharedState, rounds: int) -> Plan[SharedState]:
    if not _suits_unrolling(shared) or Encoding(shared.instance).terms > MAX_LAYERED_TERMS:
        return _for_vast_layers(shared, rounds)
    if rounds > MANY_ROUNDS:
        return _for_many_rounds(shared)
    if rounds <= FEW_ROUNDS and shared.terms_if_unrolled <= SLOW_TO_PRESOLVE:
        return _for_small_layers()
    return _for_some_rounds(shared, rounds)


def _for_small_layers() -> Plan[SharedState]:
    """So few rounds nearly always bind, and presolve does much for the unrolled problem."""
    unrolled = Row(s.UNROLLED, UNTIL_IT_ENDS)
    return Plan([unrolled], rivals=[Row(s.ANNEALING), Row(s.PLAIN_CLINGO), Row(s.COUNTING)])


def _for_some_rounds(shared: SharedState, rounds: int) -> Plan[SharedState]:
    """The floor starts at once, on the problem as it stands."""
    is_slow_to_read = shared.instance.rules.terms > SLOW_TO_PRESOLVE
    annealing = Row(s.ANNEALING, min(shared.turns_to_read, _MOST_FOR_ANNEALING) if is_slow_to_read else 0)
    reformulations = [Row(s.UNROLLED)] if rounds <= FEW_ROUNDS else [_UNLIMITED, _unrolled_later(shared)]
    plan = Plan(lead=Row(s.PLAIN_CLINGO, A_SPRINT), rivals=[annealing, *reformulations, Row(s.COUNTING)])
    return plan.led_by(s.SIZE_FIRST) if has_near_ties(shared.instance) else plan


def _for_many_rounds(shared: SharedState) -> Plan[SharedState]:
    """The problem with no limit may settle it before the layers are built."""
    return Plan([_UNLIMITED], rivals=[Row(s.ANNEALING), _unrolled_later(shared), Row(s.PLAIN_CLINGO), Row(s.SWAPS)])


def _for_vast_layers(shared: SharedState, rounds: int) -> Plan[SharedState]:
    """One of the two models may still fit. If neither does, that is an error once nothing else can end the solve."""
    openers = [_UNLIMITED] if rounds > FEW_ROUNDS else []
    rivals = [Row(s.SWAPS)] if rounds > MANY_ROUNDS else []
    if _suits_unrolling(shared):
        rivals.append(_unrolled_later(shared))
    elif Encoding(shared.instance).terms <= MAX_LAYERED_TERMS:  # It states a left side once for all its heads.
        rivals.append(Row(s.PLAIN_CLINGO, A_SPRINT if rounds <= MANY_ROUNDS else 0))
    elif shared.run.deadline == math.inf:
        rivals.append(Row(s.REFUSAL, waits_while=lambda each: not all(link.is_done for link in each.links)))
    return Plan(openers, rivals=rivals)


def _suits_unrolling(shared: SharedState) -> bool:
    """Unrolled, a wide FD takes the product of its sides. Unless that is small, it is better left to plain clingo."""
    instance, terms = shared.instance, shared.terms_if_unrolled
    is_blown_up = terms > _MOST_TERMS_WITH_WIDE_FDS and instance.rules.wide
    return terms <= MAX_LAYERED_TERMS and not (is_blown_up and Encoding(instance).terms <= MAX_LAYERED_TERMS)


def _unrolled_later(shared: SharedState) -> Row[SharedState]:
    return Row(s.UNROLLED, delay=min(shared.terms_if_unrolled / TERMS_READ_PER_TURN, _LONGEST_DELAY))


def _during_presolve(shared: SharedState) -> Plan[SharedState]:
    """The floor waits for the parts. It would take about as long to hand the whole to clingo as to presolve it."""
    presolve = Row(s.PRESOLVED, _FOR_PRESOLVE)
    long_wait = min(_LONG_WAIT_SECONDS, _LONG_WAIT_SHARE * shared.run.remaining)
    is_slow = shared.turns_to_read * SECONDS_PER_TURN > long_wait
    return Plan([_FIRST_KEYS, presolve] if is_slow else [presolve])


def _for_a_part(shared: SharedState, part: Features) -> Plan[SharedState]:
    if part.has_large_cuts:
        plan = _for_a_cover_with_large_cuts(shared, part)
    elif part.is_cover:
        plan = _for_a_cover(shared, part)
    elif part.is_vast_network:
        plan = _for_a_vast_network(shared, part)
    else:
        plan = _for_joint_fds(shared, part)
    if has_near_ties(shared.instance):
        plan = plan.led_by(s.SIZE_FIRST)
    if part.is_tiny:
        plan = plan._replace(openers=[Row(s.BRANCHING, A_GLANCE), *plan.openers])
    if part.is_priced and (part.runs_both_ways or not part.has_scattered_costs):
        plan = plan._replace(rivals=[*plan.rivals, Row(s.COST_LEVELS)])
    # Windows do as well on a large instance as on its transposed one, and at times far better.
    lasting = s.NEIGHBOURHOODS if part.is_large else None
    return plan.changed(lambda row: row._replace(until_reformulated=row.subsolver is not lasting))


def _for_a_cover_with_large_cuts(shared: SharedState, part: Features) -> Plan[SharedState]:
    """HiGHS suits these better than the floor. It prunes by the key that it starts from, which is worth the wait."""
    searches = [Row(s.LOCAL_SEARCH, FOR_A_GOOD_KEY)]
    if part.suits_branching:
        searches.append(Row(s.BRANCHING, 0 if part.is_priced else A_SPRINT))
    if part.is_priced and part.is_small:
        return Plan(lead=_floor_first(shared, part), rivals=[*searches, Row(s.HITTING_SETS)])
    return Plan(searches, lead=Row(s.HITTING_SETS), rivals=[Row(floor_for(part))])


def _for_a_cover(shared: SharedState, part: Features) -> Plan[SharedState]:
    rivals = [Row(s.LOCAL_SEARCH, A_GLANCE)]
    if part.suits_branching:
        rivals.append(Row(s.BRANCHING))
    if part.is_priced:
        rivals.append(Row(s.HITTING_SETS))
    return Plan(lead=_floor_first(shared, part), rivals=[*rivals, Row(s.MINIMAL_CORES)])


def _for_a_vast_network(shared: SharedState, part: Features) -> Plan[SharedState]:
    """No solver will finish, so what counts is the keys of the neighbourhoods and the bounds of counting."""
    openers = [Row(s.TRANSPOSED)] if shared.stage is Stage.PRESOLVED and not part.is_large else []
    rivals = [Row(s.NEIGHBOURHOODS, shared.turns_to_read), *_wavefronts(part), Row(s.COUNTING, _FOR_COUNTING)]
    return Plan(openers, lead=Row(floor_for(part), A_SPRINT), rivals=[*rivals, *_further_solvers(part)])


def _for_joint_fds(shared: SharedState, part: Features) -> Plan[SharedState]:
    openers, floor = Rows(), _floor_first(shared, part)
    if shared.stage is Stage.PRESOLVED:
        openers.append(Row(s.TRANSPOSED, 0 if part.is_slow_to_presolve else UNTIL_IT_ENDS))
    elif part.suits_wavefront:  # That is what it was transposed for.
        floor = floor._replace(head_start=A_GLANCE)
    rivals = [Row(s.LOCAL_SEARCH, A_GLANCE), Row(s.NEIGHBOURHOODS), *_wavefronts(part)]
    if not part.is_tiny:
        rivals.append(Row(s.COUNTING, _FOR_COUNTING if part.has_few_ways else 0))
    rivals += _further_solvers(part)
    if floor.subsolver is not s.MINIMAL_CORES:
        rivals.append(Row(s.MINIMAL_CORES))
    return Plan(openers, floor, rivals)


def _wavefronts(part: Features) -> Rows:
    return [Row(s.WAVEFRONT), Row(s.BEAM)] if part.suits_wavefront else []


def _further_solvers(part: Features) -> Rows:
    solvers = [Row(s.REGIONS)] if part.is_large else []
    has_short_cuts = part.has_few_ways and not part.is_small
    return [*solvers, Row(s.HITTING_SETS)] if part.is_priced or has_short_cuts else solvers


def _floor_first(shared: SharedState, part: Features) -> Row[SharedState]:
    return Row(floor_for(part), A_SPRINT + shared.turns_to_read)


def floor_for(part: Features) -> Solver[SharedState]:
    """Making cores minimal repays itself where they are few and hard."""
    if part.is_priced:
        return s.DEAREST_FIRST
    if part.runs_both_ways and not (part.is_slow_to_presolve or part.is_dense):
        return s.ORDERED_CORES
    return s.MINIMAL_CORES if part.has_few_cores else s.CORES


def suits_learning_cuts(instance: Instance) -> bool:
    """With many FDs over few attributes, learning cuts is quicker than stating the FDs."""
    return instance.rules.dense and instance.candidates.bit_count() <= FEW_CANDIDATES and instance.rules.maskable
