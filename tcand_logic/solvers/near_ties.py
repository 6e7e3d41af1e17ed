"""clingo on costs that are nearly equal: first the size of the key, and then the small differences.

Each cost is the least one, the *base*, plus a *surplus*. Cores over the costs themselves would raise the bound by a few
units at a time. So clingo minimizes the size, and then the surplus among the keys of that size.

Suppose that no key is smaller than `size`, and none of just that size has less than `surplus`. A larger key pays the
base once more, and at least the `least_surplus` of any key. The lesser of the two is a bound.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from ..core.bits import members
from ..core.instance import Costs
from ..core.run import NO_KEY, Run
from . import asp
from .encoding import Encoding
from .supervisor import Session, supervise

if TYPE_CHECKING:
    from clingo import Model


def optimize(encoding: Encoding, run: Run, conflicts: float) -> bool:
    """Says whether it has done all that it can. That need not be a proof, if a larger key may be cheaper."""
    return supervise(partial(_optimize, encoding, conflicts), run, asp.load_in_a_proof(encoding, ground=True))


def _optimize(encoding: Encoding, conflicts: float, session: Session) -> bool:
    run, instance = session.run, encoding.instance
    base = min([instance.cost[each] for each in members(instance.candidates)], default=0)
    ones, surpluses = Costs([1] * len(instance.cost)), Costs(max(0, cost - base) for cost in instance.cost)

    def prove(size: int, surplus: int = 0, least_surplus: int = 0) -> None:
        run.prove(base * size + min(surplus, base + least_surplus), asp.NAME)

    def solve(objectives: Sequence[Costs], on_bound: Callable[[Sequence[int]], None]) -> list[int] | None:
        """The optimum of each objective, or None if clingo was stopped."""
        options = [*asp.DEAREST_FIRST, *asp.limit(conflicts)]
        program = asp.load(encoding, options, session, ground=True, objectives=objectives)
        best: list[int] = []

        def on_model(model: "Model") -> None:
            run.offer(key := program.key_in(model), asp.NAME)
            values = [each.of(key) for each in objectives]
            best[:] = min(best or values, values)

        result = program.control.solve(on_model=session.guarded(on_model), on_unsat=session.guarded(on_bound))
        return best if result.exhausted and not (result.interrupted or session.error) else None

    if (first := solve([ones, surpluses], lambda lower: prove(*lower))) is None:
        return False
    if not first:
        run.prove(NO_KEY, asp.NAME)
        return True
    prove(*first)
    if run.solved:
        return True
    if (second := solve([surpluses], lambda lower: prove(*first, *lower))) is None:
        return False
    prove(*first, *second)
    return True
