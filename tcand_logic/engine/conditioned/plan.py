"""The plans under conditions. A part that has none left, and each relaxation, gets the plan of any other instance."""

import math
from functools import partial
from typing import Any

from ...core.layers import MAX_LAYERED_TERMS, layered_terms
from ...core.run import SECONDS_PER_TURN, at_once
from ...search.conditioned.first_keys import key_without_the_conditions
from ...solvers.encoding import Encoding
from .. import plan as plain
from ..clients import UNTIL_IT_ENDS, Plan, Row, Solver
from ..features import Features, has_near_ties
from ..plan import A_GLANCE, A_SPRINT, FEW_ROUNDS, FOR_A_GOOD_KEY, MANY_ROUNDS
from ..reformulations import Stage
from ..shared import ConditionedState, SharedState
from . import subsolvers as s

# These only steer the effort. None affects what is proved.
_FEW_CONDITIONS = 4
_PATIENCE, _SHARE_OF_PATIENCE = 1000, 0.25  # in turns, and of the time that is left
_LONGEST_WAIT = 4  # times the patience
_MOST_TERMS_FOR_CUTS = 500_000
_FOR_A_KEY_TO_PRUNE_BY = 200  # turns

_ANY_KEY = Row(s.ANY_KEY, A_GLANCE)


def for_a_proof(shared: SharedState | ConditionedState) -> Plan[Any]:
    """`auto`."""
    if isinstance(shared, SharedState):
        return plain.for_a_proof(shared)
    return _with_every_row(shared, may_wait=True)


def _with_every_row(shared: ConditionedState, may_wait: bool) -> Plan[ConditionedState]:
    if shared.stage is Stage.RAW:
        return Plan([Row(s.PROPAGATED, UNTIL_IT_ENDS)])
    plan = _by_shape(shared)
    if shared.conditioned.reach is not None:
        return plan._replace(openers=[Row(s.FIRST_KEYS, UNTIL_IT_ENDS), *plan.openers])
    if may_wait and _are_light(shared):
        patience = min(_PATIENCE + shared.turns_to_read, _SHARE_OF_PATIENCE * shared.run.remaining / SECONDS_PER_TURN)
        plan = plan.changed(lambda row: row._replace(waits_while=partial(_the_relaxation_may_do, patience)))
    return plan._replace(rivals=[*plan.rivals, Row(s.CASES, A_GLANCE)])


def for_keys(shared: SharedState | ConditionedState) -> Plan[Any]:
    """`heuristic`. It keeps one solver, because any key at all may take a solver to find."""
    if isinstance(shared, SharedState):
        return plain.for_keys(shared)

    def finds_keys(row: Row[ConditionedState]) -> bool:
        return row.subsolver is s.ANY_KEY or not (isinstance(row.subsolver, Solver) or row.subsolver is s.REFUSAL)

    # Its effort is too small to spend any on waiting for the relaxation.
    return _with_every_row(shared, may_wait=False).changed(lambda row: row if finds_keys(row) else None)


def _by_shape(shared: ConditionedState) -> Plan[ConditionedState]:
    instance, has_reach = shared.conditioned.unconditioned, shared.conditioned.reach is not None
    part, rounds = Features(instance), instance.rounds
    if rounds is not None and Encoding.under(shared.conditioned).terms > MAX_LAYERED_TERMS:
        return _for_vast_layers(shared)
    if rounds is not None and _is_too_deep_for_cuts(shared, rounds):
        plan = _without_cuts(part)
    elif part.has_large_cuts or (part.is_cover and has_reach):
        plan = _for_a_cover(part)
    elif rounds is not None:
        plan = _for_few_rounds(part, rounds, has_reach)
    else:
        plan = _for_any_rounds(part, has_reach)
    return plan.led_by(s.SIZE_FIRST) if has_near_ties(instance) else plan


def _is_too_deep_for_cuts(shared: ConditionedState, rounds: int) -> bool:
    instance = shared.conditioned.unconditioned
    return rounds > MANY_ROUNDS or layered_terms(instance, rounds, shared.run) > _MOST_TERMS_FOR_CUTS


def _for_vast_layers(shared: ConditionedState) -> Plan[ConditionedState]:
    """No solver can take them. With no time limit that is an error, once the relaxation has not settled it."""
    refusal = Row(s.REFUSAL, delay=_PATIENCE)
    return Plan(rivals=[Row(s.SWAPS), refusal] if shared.run.deadline == math.inf else [Row(s.SWAPS)])


def _without_cuts(part: Features) -> Plan[ConditionedState]:
    """Cuts are found on the unrolled problem, which is too large here."""
    return Plan(lead=Row(_floor(part), A_SPRINT), rivals=[_ANY_KEY, Row(s.SWAPS)])


def _for_a_cover(part: Features) -> Plan[ConditionedState]:
    """Every cut is known at once, so HiGHS has the whole problem. It prunes by the key that it starts from."""
    local_search = Row(s.LOCAL_SEARCH, _FOR_A_KEY_TO_PRUNE_BY if part.is_large else FOR_A_GOOD_KEY)
    return Plan([local_search], Row(s.HITTING_SETS, A_SPRINT), [_ANY_KEY, Row(_floor(part))])


def _for_few_rounds(part: Features, rounds: int, has_reach: bool) -> Plan[ConditionedState]:
    """Under `reach` a core holds most of the candidates, and HiGHS gets much further."""
    floor, key_finders = Row(_floor(part), A_SPRINT), [_ANY_KEY, Row(s.LOCAL_SEARCH)]
    if has_reach:
        return Plan(lead=Row(s.HITTING_SETS, A_SPRINT), rivals=[floor, *key_finders, Row(s.ANNEALING), Row(s.SWAPS)])
    if rounds > FEW_ROUNDS:  # Cuts are then large, and local search learns little from each.
        key_finders.append(Row(s.SWAPS))
    return Plan(lead=floor, rivals=[*key_finders, Row(s.HITTING_SETS)])


def _for_any_rounds(part: Features, has_reach: bool) -> Plan[ConditionedState]:
    rivals = [_ANY_KEY, Row(s.LOCAL_SEARCH), Row(s.HITTING_SETS)]
    if has_reach:
        rivals.append(Row(s.SWAPS))
    elif not part.is_cover:
        rivals.append(Row(s.NEIGHBOURHOODS))
    return Plan(lead=Row(_floor(part), A_SPRINT), rivals=rivals)


def _floor(part: Features) -> Solver[ConditionedState]:
    return s.DEAREST_FIRST if part.is_priced else s.CORES


def _are_light(shared: ConditionedState) -> bool:
    """Whether the optimum without the conditions has a fair chance of meeting them."""
    conditioned = shared.conditioned
    if len(conditioned.quotas) + len(conditioned.secrets) <= _FEW_CONDITIONS:
        return True
    return conditioned.is_key(at_once(key_without_the_conditions(conditioned, shared.run)))


def _the_relaxation_may_do(patience: float, shared: ConditionedState) -> bool:
    """For as long as it has the best bound, and its best key is no cheaper than ours, the conditions cost nothing.

    Its first keys say little about its optimum, so for some turns they do not count. And the wait has an end,
    because the conditions may make the proof far easier.
    """
    relaxation, run = shared.first_link, shared.run
    if relaxation is None:
        return True
    costs_nothing = run.cost <= relaxation.cost < math.inf and relaxation.bound >= run.bound
    return not relaxation.is_done and relaxation.turns < (_LONGEST_WAIT * patience if costs_nothing else patience)
