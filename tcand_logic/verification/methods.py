"""Running a built-in method."""

import math
from time import perf_counter

from ..analysis.subjects import subject_of
from ..analysis.table import Table
from ..core.run import Run
from ..engine.conditioned import answers as under_conditions
from ..engine.methods import TABLE
from ..engine.options import start_run
from ..model.errors import InputError, LimitError, NoKeyError, NotApplicableError, UndecidedError
from ..model.problem import Problem, has_conditions, prices_of, question_in
from ..model.solution import Solution
from .findings import Row
from .judging import checked

NO_KEY_OF_ITS_OWN = "time or memory ran out before it had a key"


def new_run(
    problem: Problem | Table, time_limit: float | None, seed: int, lp: str = "auto", threads: int | None = None
) -> Run:
    return start_run(prices_of(question_in(problem)), time_limit, threads, seed, lp)


def run_method(method: str, problem: Problem | Table, run: Run) -> Row:
    """A row with all that can be said without the optimum. Raises NoKeyError if the method proves that."""
    started = perf_counter()
    try:
        if isinstance(problem, Problem) and has_conditions(problem):
            solution = under_conditions.solve(problem, method, run)
        else:
            solution = subject_of(problem).solve(method, run)
    except UndecidedError as undecided:
        bound, seconds = undecided.lower_bound, perf_counter() - started
        return Row(method, lower_bound=bound, seconds=seconds, notes=(NO_KEY_OF_ITS_OWN,), unfinished=True)
    except (NotApplicableError, LimitError) as reason:
        return Row(method, skipped=str(reason))
    except (NoKeyError, InputError):  # These are about the problem, such as a typo in its rules, and not the method.
        raise
    except Exception as error:
        return Row(method, error=f"{type(error).__name__}: {error}", seconds=perf_counter() - started)
    return checked(problem, row_of(solution, method, is_out_of_time=run.expired))


def row_of(solution: Solution, method: str, is_out_of_time: bool = False) -> Row:
    bound, seconds = solution.lower_bound, solution.seconds
    if is_a_stand_in(solution):
        return Row(method, lower_bound=bound, seconds=seconds, notes=(NO_KEY_OF_ITS_OWN,), unfinished=True)
    return Row(
        method,
        key=solution.key,
        lower_bound=bound,
        unpruned_key=solution.unpruned_key,
        unpruned_cost=solution.unpruned_cost,
        guarantee=solution.guarantee,
        claimed_ratio=solution.claimed_ratio,
        seconds=seconds,
        notes=solution.notes,
        unfinished=_is_unfinished(solution, is_out_of_time),
    )


def is_a_stand_in(solution: Solution) -> bool:
    """`solve` always gives a key. If an approximation ran out of time or memory, that is a guess, with a note."""
    is_approximation = solution.method in TABLE and TABLE[solution.method].kind == "paper"
    return is_approximation and solution.unpruned_key is None and bool(solution.notes)


def _is_complete(solution: Solution) -> bool:
    """Whether only rounded costs, if anything, part its cost from its bound."""
    float_error = 4 * math.ulp(solution.cost) if solution.rounding else 0
    return solution.optimal or solution.cost - solution.lower_bound <= solution.rounding + float_error


def _is_unfinished(solution: Solution, is_out_of_time: bool) -> bool:
    if _is_complete(solution) or solution.method == "heuristic":  # That one is meant to use all its time.
        return False
    return is_out_of_time if TABLE[solution.method].kind == "paper" else True  # An exact method ends with a proof.
