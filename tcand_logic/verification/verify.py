"""`verify`: heuristics against the exact answer of the logic solvers."""

import math
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

from ..analysis.bounds import relax
from ..analysis.subjects import steady
from ..engine.methods import METHODS
from ..engine.options import seconds
from ..model.errors import InputError, LimitError, SolverError
from ..model.problem import Problem, is_table, question_in, require_key, unpack
from ..model.relation import Names
from ..paper.relaxation import SharedLP, sharing
from ..solving import solve
from .heuristics import Heuristic, Heuristics, attempt, by_name, with_solution
from .reports import Report, Row

if TYPE_CHECKING:
    from ..data import Table

DEFAULT_TIME_LIMIT = 5.0


def verify(
    problem: "Problem | Table",
    heuristics: Heuristics | None = None,
    *,
    key: Names | None = None,
    max_ratio: float | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    name: str = "",
) -> Report:
    """Compare the `heuristics`, or a `key`, or else every built-in method, with the exact answer.

    The time limit applies to each built-in method and to the LP; your own functions run to their end. Raises
    SolverError if two exact methods contradict each other, and NoKeyError if there is no key.
    """
    if not is_table(problem):
        require_key(*unpack(question_in(problem)))
    check_options(max_ratio, time_limit)
    built_in = METHODS if isinstance(problem, Problem) else ("auto",)
    contenders = by_name(heuristics if heuristics is not None else built_in if key is None else ())
    if key is not None:
        contenders["key"] = lambda _: key
    with steady(problem) as same_throughout:
        return _report(same_throughout, contenders, max_ratio, time_limit, seed, name)


def _report(
    problem: "Problem | Table",
    contenders: dict[str, Heuristic],
    max_ratio: float | None,
    time_limit: float | None,
    seed: int,
    name: str,
) -> Report:
    options: dict[str, Any] = {"time_limit": time_limit, "seed": seed}
    referees = _referees(problem, options)
    confirmed = max(row.lower_bound or 0 for row in referees.values())
    if isinstance(problem, Problem) and not any(row.valid and row.cost == row.lower_bound for row in referees.values()):
        referees["auto"] = attempt(problem, "auto", "auto", **options)
    lp = SharedLP()
    with sharing(lp):
        lp_bound, notes = _lp_bound(problem, time_limit) if isinstance(problem, Problem) else (None, [])

    def row_of(label: str, heuristic: Heuristic) -> Row:
        if isinstance(heuristic, str) and heuristic in referees:
            return replace(referees[heuristic], method=label)
        if heuristic not in ("lp", "lp-random"):
            return attempt(problem, label, heuristic, **options)
        with sharing(lp):
            row = attempt(problem, label, heuristic, **options)
        return row if row.seconds is None else replace(row, seconds=row.seconds + lp.seconds)

    rows = [row_of(*contender) for contender in contenders.items()]
    notes += [f"{row.method} was skipped: {row.skipped}" for row in referees.values() if row.skipped]
    if not isinstance(problem, Problem) and "auto" not in contenders.values():
        notes += [note for note in referees["auto"].notes if "duplicate row" in note]
    best = min((row for row in [*referees.values(), *rows] if row.valid), key=lambda row: row.cost or 0)
    assert best.key is not None and best.cost is not None
    bounds = {row.method: row.lower_bound or 0 for row in [*referees.values(), *rows]} | {
        "the LP": math.ceil(lp_bound or 0)
    }
    for prover, bound in bounds.items():
        if bound > best.cost:
            raise SolverError(
                f"the solvers disagree: {prover} proved that no key costs under {bound}, "
                f"but {best.method} found one that costs {best.cost}"
            )
    lower = max(math.ceil(lp_bound or 0), *(row.lower_bound or 0 for row in referees.values()))
    judged = tuple(judge(row, lower, best.cost, max_ratio) for row in rows)
    exact_by = tuple(row.method for row in referees.values() if row.valid and row.cost == row.lower_bound)
    unconfirmed = lower > max(confirmed, math.ceil(lp_bound or 0))
    if unconfirmed:
        notes.append(f"the bound of {lower} is unconfirmed: auto proved it, and the solvers alone reached {confirmed}")
    return Report(name, judged, best.key, lower, best.cost, exact_by, lp_bound, tuple(notes), unconfirmed=unconfirmed)


def check_options(max_ratio: object, time_limit: object = None) -> None:
    if max_ratio is not None and not (isinstance(max_ratio, Real) and float(max_ratio) >= 1):
        raise InputError(f"a ratio must be a number, 1 or more, not {max_ratio!r:.40}")
    if time_limit is not None:
        seconds(time_limit)


def _referees(problem: "Problem | Table", options: dict[str, Any]) -> dict[str, Row]:
    """The exact methods, of which at least one answers."""
    if not isinstance(problem, Problem):
        solution = solve(problem, **options)
        return {"auto": with_solution(attempt(problem, "auto", lambda _: solution), solution)}
    solvers = ["clingo"] if problem.rounds is None else ["z3", "clingo"]
    referees = [attempt(problem, each, each, **options) for each in solvers]
    for row in referees:
        if row.error:
            raise SolverError(f"{row.method} failed: {row.error}")
    if all(row.skipped for row in referees):
        raise LimitError(str(referees[-1].skipped))
    return {row.method: row for row in referees}


def _lp_bound(problem: Problem, time_limit: float | None) -> tuple[float | None, list[str]]:
    try:
        return relax(problem, time_limit=time_limit).value, []
    except (LimitError, SolverError, MemoryError) as reason:
        return None, [f"no LP bound: {reason}"]


def judge(row: Row, lower: int, upper: int, max_ratio: float | None) -> Row:
    """Add the verdicts that need the optimum, which lies between `lower` and `upper`."""
    if not row.valid or row.cost is None:
        return row
    least, most = _ratio(row.cost, upper), _ratio(row.cost, lower)
    held = None
    if row.guarantee is not None and row.unpruned_cost is not None:
        held = _at_most(row.unpruned_cost, row.guarantee, lower, upper)
    within = None if max_ratio is None else _at_most(row.cost, max_ratio, lower, upper)
    exact = least if lower == upper else None
    return replace(row, ratio=exact, ratio_range=(least, most), guarantee_held=held, within_max_ratio=within)


def _ratio(cost: int, optimum: int) -> float:
    return cost / optimum if optimum else math.inf if cost else 1.0


def _at_most(cost: int, ratio: float, lower: int, upper: int) -> bool | None:
    """Whether the cost is within `ratio` of the optimum; None if the bounds leave that open."""
    limit = ratio * (1 + 1e-12)
    return True if _ratio(cost, lower) <= limit else False if _ratio(cost, upper) > limit else None
