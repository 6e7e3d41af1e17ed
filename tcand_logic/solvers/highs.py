"""Linear models on HiGHS, as integer programs or relaxed."""

import math
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, NamedTuple

from ..core.run import OutOfTime, Run
from ..model.errors import SolverError
from .linear import LinearModel
from .native import run_native

if TYPE_CHECKING:
    from highspy import Highs

Options = Mapping[str, bool | int | float | str]


class IntegerAnswer(NamedTuple):
    ones: list[int] | None
    """The variables set in the best solution found, if any was."""
    bound: int


def _load(model: LinearModel, integer: bool, options: Options, run: Run) -> "Highs":
    import highspy

    starts, columns, values = [0], list[int](), list[float]()
    for number, row in enumerate(model.rows):
        columns += row.coefficients
        values += row.coefficients.values()
        starts.append(len(columns))
        if not number % 4096:
            run.check_time()
    size = len(model.cost)
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = size, len(model.rows)
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = list(map(float, model.cost)), [0.0] * size, [1.0] * size
    lp.row_lower_, lp.row_upper_ = [row.at_least for row in model.rows], [math.inf] * len(model.rows)
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = starts, columns, values
    if integer:
        lp.integrality_ = [highspy.HighsVarType.kInteger] * size
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    common = {
        "output_flag": False,
        "random_seed": run.seed % 2**31,
        "parallel": "off" if run.threads == 1 else "choose",
    }
    for option, value in {**common, **options}.items():
        highs.setOptionValue(option, value)
    highs.passModel(lp)
    return highs


def _run(highs: "Highs", run: Run) -> None:
    # HiGHS rereads its time limit as it goes. Its interrupt callbacks would need the GIL at every node.
    highs.setOptionValue("time_limit", run.remaining)
    run_native(highs.run, lambda: highs.setOptionValue("time_limit", 0.0), run)


def solve_integer(
    model: LinearModel, run: Run, options: Options, start: Collection[int] | None = None
) -> IntegerAnswer:
    import highspy

    if not model.rows:
        return IntegerAnswer([], 0)
    with run.precedence():
        highs = _load(model, True, {"mip_rel_gap": 0.0, **options}, run)
        if start is not None:
            solution = highspy.HighsSolution()
            solution.col_value = [float(variable in start) for variable in range(len(model.cost))]
            highs.setSolution(solution)
    _run(highs, run)
    info, ones = highs.getInfo(), None
    if info.primal_solution_status == int(highspy.kSolutionStatusFeasible):
        ones = [variable for variable, value in enumerate(highs.getSolution().col_value) if value > 0.5]
    bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else 0.0
    # Costs are whole, so the bound rounds up, once it has given back what rounding error may have added.
    return IntegerAnswer(ones, max(0, math.ceil(bound - 1e-5 - 1e-10 * bound)))


def solve_relaxed(model: LinearModel, run: Run) -> tuple[list[float], list[float]]:
    """The optimal values of the variables, and the duals of the rows."""
    import highspy

    tolerances = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
    highs = _load(model, False, tolerances, run)
    _run(highs, run)
    status = highs.getModelStatus()
    if status != highspy.HighsModelStatus.kOptimal:
        if status == highspy.HighsModelStatus.kTimeLimit:
            raise OutOfTime
        raise SolverError(f"HiGHS could not solve the LP: {highs.modelStatusToString(status)}")
    solution = highs.getSolution()
    return list(solution.col_value), list(solution.row_dual)
