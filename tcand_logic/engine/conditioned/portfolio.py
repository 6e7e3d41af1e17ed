"""`auto` and `heuristic` under conditions."""

from ...core.conditions import Conditioned
from ...core.run import OutOfTime, Run
from ..portfolio import coordinate, last_turn_of_a_heuristic
from .direct import search_directly


def solve(conditioned: Conditioned, run: Run) -> None:
    search_directly(conditioned, run)
    if not run.solved:
        from ..shared import ConditionedState
        from . import plan

        coordinate(ConditionedState(conditioned, run), plan.for_a_proof)


def approximate(conditioned: Conditioned, run: Run) -> None:
    search_directly(conditioned, run)
    if not run.solved:
        from ..shared import ConditionedState
        from . import plan

        last_turn = last_turn_of_a_heuristic(conditioned.unconditioned, run)
        coordinate(ConditionedState(conditioned, run), plan.for_keys, last_turn)


def cheapest_key(conditioned: Conditioned, run: Run) -> list[int] | None:
    """A minimal one, or None if it is proved that there is none. Raises OutOfTime if the run ends first."""
    own = run.child(conditioned.unconditioned.cost)
    solve(conditioned, own)
    if not own.solved:
        raise OutOfTime
    return None if own.key is None else conditioned.pruned(own.key, [each for each in own.key if not own.costs[each]])
