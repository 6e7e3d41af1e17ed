"""The two lower bounds from linear programs."""

from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any, Self

from ..analysis.bounds import relax
from ..model.errors import LimitError, SolverError
from ..model.prices import Cost
from ..model.problem import Problem, prices_of
from ..paper.relaxation import NIL, NIL_BEYOND_THE_FORCED

LP_NAMES = {"layers": "the layered LP", "cuts": "the LP on cuts"}

_TOLERANCE = 1e-5


@dataclass(frozen=True)
class LpBound:
    value: float | None = None
    lower_bound: Cost = 0
    is_final: bool = False
    notes: tuple[str, ...] = ()

    def holds_for(self, problem: Problem) -> bool:
        return self.lower_bound <= prices_of(problem).cost_of(range(len(problem.attributes)))

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        return replace(cls(**fields), notes=tuple(fields["notes"]))


def lp_bound(problem: Problem, model: str, lp: str, time_limit: float | None) -> LpBound:
    started = perf_counter()
    try:
        found = relax(problem, model=model, lp=lp, time_limit=time_limit)
    except (LimitError, SolverError, MemoryError) as error:
        is_out_of_time = time_limit is not None and perf_counter() - started >= time_limit
        reason = f"it was not solved within {float(time_limit or 0):g} s" if is_out_of_time else error
        return LpBound(notes=(f"no LP bound from the {model}: {reason}",))
    notes = found.notes
    if model == "layers" and notes:  # A report shows for itself that a whole value is nil.
        notes = () if found.value < NIL else (NIL_BEYOND_THE_FORCED,)
    return LpBound(found.value, found.lower_bound, found.finished, notes)


def check_order(layers: LpBound, cuts: LpBound) -> None:
    """A finished LP on cuts may not be below the layered LP."""
    if layers.value is None or cuts.value is None or not cuts.is_final:
        return
    if cuts.value < layers.value - _TOLERANCE * (1 + layers.value):
        raise SolverError(
            f"the LPs disagree: the LP on cuts ended at {cuts.value:g}, "
            f"but it cannot be below the layered LP, which is {layers.value:g}"
        )
