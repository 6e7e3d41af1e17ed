"""`auto` under conditions."""

from ...core.conditions import Conditioned
from ...core.run import OutOfTime, Relay, Run
from ...solvers import asp
from ...solvers.encoding import Encoding


def solve(conditioned: Conditioned, run: Run) -> None:
    asp.optimize(Encoding.under(conditioned), asp.DEAREST_FIRST, Relay(run), ground=True)


def cheapest_key(conditioned: Conditioned, run: Run) -> list[int] | None:
    """A minimal one, or None if it is proved that there is none. Raises OutOfTime if the run ends first."""
    own = run.child(conditioned.unconditioned.cost)
    solve(conditioned, own)
    if not own.solved:
        raise OutOfTime
    return None if own.key is None else conditioned.pruned(own.key, [each for each in own.key if not own.costs[each]])
