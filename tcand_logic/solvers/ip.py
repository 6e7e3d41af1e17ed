"""Integer programs for a key, on HiGHS: the paper's layered program, and set cover over cuts."""

import math
from collections.abc import Sequence
from functools import partial

from ..core.bits import members
from ..core.conditions import Conditioned, Quota
from ..core.errors import SolverError
from ..core.instance import Instance
from ..core.layers import check_size, enough_rounds, layered_terms, unroll
from ..core.run import NO_KEY, Relay, Run
from . import highs
from .conditioned.formula import layers_within_reach
from .linear import LinearModel, Row, conditioned_program, layered_program, quota_rows
from .supervisor import Session, supervise

# Its own heuristics solve smaller programs, which do not hear a request to stop.
_SLOW_LAYERED_TERMS = 1500

# With a good key already at hand, HiGHS spends its time on the proof: 10 to 25 times faster.
_PROOF_ONLY = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_find_analytic_centre": False,
    # Its cutting planes gain little on these models, and slow down every node.
    "mip_lp_age_limit": 1,
    "mip_pool_age_limit": 1,
    "mip_pool_soft_limit": 1,
}


def solve(instance: Instance, run: Run) -> None:
    """`method="ip"`."""
    rounds = enough_rounds(instance, run)
    check_size(terms := layered_terms(instance, rounds, run))
    if instance.missed_by(0):
        supervise(partial(_solve_layers, instance, rounds), Relay(run), terms / _SLOW_LAYERED_TERMS)


def _solve_layers(instance: Instance, rounds: int, session: Session) -> None:
    layers = unroll(instance, rounds, session.run)
    model = layered_program(layers, instance.cost, session.run).model
    if highs.minimize(model, layers.choices, instance, {}, session) is not None:
        raise SolverError("HiGHS gave a set that is no key")


def solve_under_conditions(conditioned: Conditioned, run: Run) -> None:
    instance = conditioned.unconditioned
    rounds = enough_rounds(instance, run)
    check_size(terms := layered_terms(instance, rounds, run) + instance.rules.terms)
    if conditioned.is_key([]):
        run.settle([])
    elif not instance.candidates:  # HiGHS takes a model with no variables for solved.
        run.prove(NO_KEY, "inspection")
    else:
        supervise(partial(_solve_conditioned_layers, conditioned, rounds), Relay(run), terms / _SLOW_LAYERED_TERMS)


def _solve_conditioned_layers(conditioned: Conditioned, rounds: int, session: Session) -> None:
    instance = conditioned.unconditioned
    layers = layers_within_reach(instance, rounds)[0]._replace(choices=members(instance.candidates))
    model = conditioned_program(conditioned, layers, session.run).model
    if highs.minimize(model, layers.choices, conditioned, {}, session) is not None:
        raise SolverError("HiGHS gave a set that is no key")


def meet_cuts(
    instance: Instance,
    cuts: Sequence[Sequence[int]],
    run: Run,
    nodes: float,
    conditioned: Conditioned | None = None,
    quotas: Sequence[Quota] = (),
) -> list[int] | None:
    """The cheapest set that meets some cuts and quotas is a bound. It is returned if it is no key, for want of others.

    Under conditions, the instance is the one that the cuts are of.
    """
    choices = members(instance.candidates)
    variable = {attribute: at for at, attribute in enumerate(choices)}
    rows = [Row({variable[attribute]: 1 for attribute in cut}, 1) for cut in cuts]
    model = LinearModel([instance.cost[each] for each in choices], [*rows, *quota_rows(quotas, variable)])
    options = _PROOF_ONLY | ({} if nodes == math.inf else {"mip_max_nodes": int(min(nodes, 2**30))})
    if quotas:  # The first bound is then so weak that many choices are fixed only later, and a restart sheds them.
        options |= {"mip_allow_restart": True}
    job = partial(highs.minimize, model, choices, conditioned or instance, options)
    return supervise(job, run, model.terms / highs.SLOW_TERMS)
