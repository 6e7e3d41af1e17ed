"""Set cover on HiGHS: the model for an instance whose cuts are all known."""

from collections.abc import Sequence

from ..core.bits import members
from ..core.instance import Instance
from ..core.run import Run
from .highs import solve_integer
from .linear import LinearModel, Row

# Local search has already supplied a good key, so HiGHS spends its time on the proof: 10 to 25 times faster.
_PROOF_ONLY = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


def solve_set_cover(instance: Instance, cuts: Sequence[Sequence[int]], run: Run, nodes: int | None) -> None:
    candidates = members(instance.candidates)
    variable = {attribute: at for at, attribute in enumerate(candidates)}
    rows = [Row({variable[attribute]: 1 for attribute in cut}, 1) for cut in cuts]
    model = LinearModel([instance.cost[attribute] for attribute in candidates], rows)
    start = None if run.key is None else {variable[attribute] for attribute in run.key}
    ones, bound = solve_integer(model, run, _PROOF_ONLY | ({"mip_max_nodes": nodes} if nodes else {}), start)
    if ones is not None:
        run.offer([candidates[at] for at in ones])
    run.prove(bound)
