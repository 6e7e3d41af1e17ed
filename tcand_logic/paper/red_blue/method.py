"""`method="red-blue"`: one round of inference as Red-Blue Set Cover, with the better of both algorithms."""

from ...core.instance import Instance
from ...core.layers import enough_rounds
from ...core.run import Approximation, OutOfTime, Run
from ...model.errors import NotApplicableError
from ...solvers.highs import exit_waits
from ..greedy import bound_from
from . import low_degree, partial_lp
from .system import SetSystem, from_instance, reds_in


def one_round_system(instance: Instance, run: Run | None = None) -> SetSystem:
    rounds = enough_rounds(instance, run)
    if rounds > 1:
        raise NotApplicableError("red-blue needs a single round of inference; set rounds to 1")
    return from_instance(instance, rounds, run)


def solve(instance: Instance, run: Run) -> Approximation:
    system = one_round_system(instance, run)
    cover, guarantee = low_degree.cover(system, run), low_degree.guarantee(system)
    run.prove(bound_from(system.price(cover), guarantee), "red-blue")
    try:
        with exit_waits(run):
            cover = min(cover, partial_lp.cover(system, run), key=system.price)
    except OutOfTime:
        return Approximation(reds_in(cover), guarantee, notes=("time ran out after the low-degree algorithm",))
    return Approximation(reds_in(cover), guarantee)
