"""Linear models on HiGHS, as integer programs or relaxed."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from threading import Event
from typing import TYPE_CHECKING, Any

from ..core.conditions import Conditioned
from ..core.instance import Instance
from ..core.run import NO_KEY, OutOfTime, Run
from .highs_api import Options, check, failure, new_solver, run_solver, was_stopped
from .linear import LinearModel, Row
from .supervisor import Background, Session, supervise

if TYPE_CHECKING:
    from highspy import Highs

NAME = "highs"
SLOW_TERMS = 30_000

# HiGHS takes a value within 1e-6 of a whole number for whole, so its bounds can be off by that share of the costs.
_RELATIVE_MARGIN, _LEAST_MARGIN = 1e-5, 1e-3
_CLOCK_SLACK_SECONDS = 0.02
_LP_TOLERANCES = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
_ATTEMPTS = 5
_NOTHING_BELOW_THE_CUTOFF = ("kInfeasible", "kObjectiveBound")


def minimize(
    model: LinearModel, choices: Sequence[int], problem: Instance | Conditioned, tuning: Options, session: Session
) -> list[int] | None:
    """Look for a cheaper key than the run's. The model's first variables are the `choices`; the rest cost nothing.

    The model may allow more than the keys. If its best set is no key, that set is returned. Choices beyond the
    problem's attributes are no part of a key.

    A bound counts only after a margin for rounding error, which with large costs leaves a gap. That is closed by
    excluding the best key and solving again, until every other set is dearer by the whole margin.
    """
    run = session.run
    unit = math.gcd(*model.cost) or 1
    costs, rows = [cost // unit for cost in model.cost], list(model.rows)
    variable = {attribute: at for at, attribute in enumerate(choices)}
    latest, size = run.key, len(problem.cost)
    has_only_attributes = len(choices) == len(costs) and max(choices, default=0) < size

    def margin(value: float) -> float:
        return _LEAST_MARGIN + _RELATIVE_MARGIN * max(value, *costs, 0)

    # Many keys may tie, so a limit on the work counts each pass as a node at least.
    passes_left = float(tuning.get("mip_max_nodes", math.inf))
    while passes_left > 0 and not run.finished:
        passes_left -= 1
        best, cutoff, start = run.cost, math.inf, None
        if run.key is not None:
            blurred = margin(best / unit) > 0.5
            if blurred and latest is not None and variable.keys() >= set(latest):
                rows.append(Row({variable[attribute]: -1 for attribute in latest}, 1 - len(latest)))
            if blurred or not has_only_attributes:
                cutoff = (best - 1) // unit + margin(best / unit)
            else:  # A whole solution prunes more than its cost does.
                start = list(map(float, map(set(run.key).__contains__, choices)))
        exact = {"mip_rel_gap": 0.0, "objective_bound": cutoff}
        highs, status = _solved(LinearModel(costs, rows), True, exact, session, tuning, start)
        if status in _NOTHING_BELOW_THE_CUTOFF and (best < math.inf or isinstance(problem, Conditioned)):
            run.prove(int(min(best, NO_KEY)), NAME)
            break
        out_of_nodes = status == "kSolutionLimit" and "mip_max_nodes" in tuning
        if not (status == "kOptimal" or out_of_nodes or was_stopped(status, run)):
            raise failure(status)
        with run.precedence():
            info, values = highs.getInfo(), highs.getSolution().col_value
            chosen = [each for each, value in zip(choices, values, strict=False) if value > 0.5]
            latest = [each for each in chosen if each < size]
            is_key = math.isfinite(info.objective_function_value) and problem.is_key(latest)
            if is_key:
                run.offer(latest, NAME)
            if math.isfinite(bound := info.mip_dual_bound):
                run.prove(int(min(best, unit * math.ceil(bound - margin(bound)))), NAME)
        if status != "kOptimal":
            break
        if not is_key:
            return chosen
        if not run.solved and margin(run.cost / unit) <= 0.5:
            raise failure("kOptimal, with a gap")
    return None


def solve_relaxed(model: LinearModel, run: Run) -> tuple[list[float], list[float]]:
    """The optimal values of the variables, and the duals of the rows."""
    return supervise(partial(_solve_relaxed, model), run, model.terms / (4 * SLOW_TERMS))


def _solve_relaxed(model: LinearModel, session: Session) -> tuple[list[float], list[float]]:
    highs, status = _solved(model, False, _LP_TOLERANCES, session)
    if status != "kOptimal":
        raise OutOfTime if was_stopped(status, session.run) else failure(status)
    solution = highs.getSolution()
    return list(solution.col_value), list(solution.row_dual)


@contextmanager
def exit_waits(run: Run) -> Iterator[None]:
    """Surrounds work that starts many short jobs. On a daemon thread, it makes Python's exit wait for the block's end.

    Python would not wait for a job that starts just as it exits, and HiGHS would then abort the process. The wait is
    short, because the exit also ends the run.
    """
    if not run.on_a_daemon or run.lp == "python":
        yield
        return
    run.check_time()
    ended = Event()
    with Background(ended.wait, "tcand-guard", run, ended.set):
        yield


class WarmLP:
    """An LP over variables in [0, 1] that gains and loses rows. Each solve goes on from the one before.

    Only the solves are supervised jobs, so whoever finds the rows stays on the caller's thread.
    """

    def __init__(self, cost: Sequence[int], run: Run, unit: float = 1.0):
        """Values are held as multiples of the `unit`, so that the tolerances suit an LP whose values are all tiny."""
        self._unit, self._run = unit, run
        self._scales: list[int] = []
        """What each row was divided by, to make its largest coefficient 1."""
        self._duals: list[float] = []
        self._tolerances = _LP_TOLERANCES | {"primal_feasibility_tolerance": 1e-10}
        self._highs = new_solver({"presolve": "off", "small_matrix_value": 1e-12, **self._tolerances})
        lp = _as_highs(LinearModel(list(cost), []), False, run)
        lp.col_upper_ = [1 / unit] * len(cost)
        check(self._highs.passModel(lp), "the model")

    def add(self, rows: Sequence[Row]) -> None:
        starts, columns, values, floors = list[int](), list[int](), list[float](), list[float]()
        for row in rows:
            scale = max(map(abs, row.coefficients.values()))
            starts.append(len(columns))
            columns += row.coefficients
            values += [coefficient / scale for coefficient in row.coefficients.values()]
            floors.append(row.at_least / scale / self._unit)
            self._scales.append(scale)
        self._duals += [0.0] * len(rows)
        ceilings = [math.inf] * len(rows)
        check(self._highs.addRows(len(rows), floors, ceilings, len(columns), starts, columns, values), "some rows")

    def remove(self, numbers: Collection[int]) -> None:
        check(self._highs.deleteRows(len(numbers), sorted(numbers)), "to take out some rows")
        self._scales = [scale for at, scale in enumerate(self._scales) if at not in numbers]
        self._duals = [dual for at, dual in enumerate(self._duals) if at not in numbers]

    def solve(self, roughly: bool = False) -> list[float]:
        """The optimal values of the variables. It is never rough, which would save HiGHS nothing."""
        solution = supervise(self._solution, self._run)
        self._duals = [dual / scale for dual, scale in zip(solution.row_dual, self._scales, strict=True)]
        return [value * self._unit for value in solution.col_value]

    def duals(self) -> list[float]:
        """Of the rows, as of the last solve that ended."""
        return self._duals

    def _solution(self, session: Session) -> Any:
        highs = self._highs
        for _ in range(_ATTEMPTS):
            if (status := run_solver(highs, session)) == "kOptimal":
                return highs.getSolution()
            if was_stopped(status, self._run):
                raise OutOfTime
            highs.clearSolver()  # It can lose its way from an old basis, or fail to meet its tolerances.
            self._tolerances = {option: 30 * tolerance for option, tolerance in self._tolerances.items()}
            for option, tolerance in self._tolerances.items():
                highs.setOptionValue(option, tolerance)
        raise failure(status)


def _solved(
    model: LinearModel,
    integer: bool,
    options: Options,
    session: Session,
    tuning: Options | None = None,
    start: list[float] | None = None,
) -> tuple["Highs", str]:
    """A solver that has run, and the name of its status."""
    import highspy

    run = session.run
    with run.precedence():
        highs = new_solver({"random_seed": run.seed % 2**31, **options}, tuning)
        check(highs.passModel(_as_highs(model, integer, run)), "the model")
        if start is not None:
            solution = highspy.HighsSolution()
            solution.col_value = start
            highs.setSolution(solution)
    highs.setOptionValue("time_limit", run.remaining + _CLOCK_SLACK_SECONDS)
    return highs, run_solver(highs, session)


def _as_highs(model: LinearModel, integer: bool, run: Run) -> Any:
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
    return lp
