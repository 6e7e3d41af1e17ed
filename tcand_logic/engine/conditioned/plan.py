"""The plans under conditions. A part that has none left gets the plan of any other instance."""

from typing import Any

from ...core.layers import MAX_LAYERED_TERMS
from .. import plan as plain
from ..clients import UNTIL_IT_ENDS, Plan, Row, Solver
from ..features import Features, has_near_ties
from ..plan import A_SPRINT, FOR_A_GOOD_KEY, MANY_ROUNDS
from ..reformulations import Stage
from ..shared import ConditionedState, SharedState
from . import subsolvers as s


def for_a_proof(shared: SharedState | ConditionedState) -> Plan[Any]:
    """`auto`."""
    if isinstance(shared, SharedState):
        return plain.for_a_proof(shared)
    if shared.stage is Stage.RAW:
        return Plan([Row(s.PROPAGATED, UNTIL_IT_ENDS)])
    plan = _without_a_relaxation(shared)
    if has_near_ties(shared.conditioned.unconditioned):
        plan = plan.led_by(s.SIZE_FIRST)
    if shared.conditioned.reach is not None:
        return plan._replace(openers=[Row(s.FIRST_KEYS, UNTIL_IT_ENDS), *plan.openers])
    plan = plan.changed(lambda row: row._replace(waits_while=_the_relaxation_may_do))
    return plan._replace(rivals=[*plan.rivals, Row(s.CASES, head_start=1)])


def for_keys(shared: SharedState | ConditionedState) -> Plan[Any]:
    """`heuristic`."""
    if isinstance(shared, SharedState):
        return plain.for_keys(shared)
    return for_a_proof(shared).changed(
        lambda row: None if isinstance(row.subsolver, Solver) and row.subsolver is not s.ANY_KEY else row
    )


def _without_a_relaxation(shared: ConditionedState) -> Plan[ConditionedState]:
    instance = shared.conditioned.unconditioned
    part = Features(instance)
    floor = s.DEAREST_FIRST if part.is_priced else s.CORES
    rounds = instance.rounds or 0
    has_cuts = rounds <= MANY_ROUNDS and rounds * instance.rules.terms <= MAX_LAYERED_TERMS
    if part.has_large_cuts and has_cuts:
        return Plan([Row(s.LOCAL_SEARCH, FOR_A_GOOD_KEY)], Row(s.HITTING_SETS, A_SPRINT), [Row(s.ANY_KEY), Row(floor)])
    rivals = [Row(s.ANY_KEY), Row(s.SWAPS)]
    if instance.rounds is None and shared.conditioned.reach is None and not part.is_cover:
        rivals.append(Row(s.NEIGHBOURHOODS))
    if instance.rounds is not None and has_cuts:
        rivals.append(Row(s.ANNEALING))
    if has_cuts:
        rivals.append(Row(s.HITTING_SETS))
    if floor is s.CORES:
        rivals.append(Row(s.MINIMAL_CORES))
    openers = [Row(s.LOCAL_SEARCH, FOR_A_GOOD_KEY + shared.turns_to_read)] if has_cuts else []
    return Plan(openers, Row(floor, A_SPRINT), rivals)


def _the_relaxation_may_do(shared: ConditionedState) -> bool:
    """For as long as it has the best bound, and its best key is no cheaper than ours, the conditions cost nothing."""
    relaxation, run = shared.first_link, shared.run
    if relaxation is None:
        return True
    return relaxation.cost >= run.cost and relaxation.bound >= run.bound and not relaxation.is_done
