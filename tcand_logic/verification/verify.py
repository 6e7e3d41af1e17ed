"""`verify`: heuristics against the exact answer of the logic solvers."""

import math
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

from ..analysis.bounds import Relaxation, relax
from ..analysis.subjects import steady, subject_of
from ..engine.methods import METHODS, TABLE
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

# Once the optimum is proved, what was not asked for and could only confirm it gets this share of the time limit.
_SECOND_OPINION_SHARE = 0.1
_LP_TOLERANCE = 1e-5
_LP_NAMES = {"layers": "the layered LP", "cuts": "the LP on cuts"}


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

    The time limit applies to each built-in method and to each LP; your own functions run to their end. A run that
    it cuts short is marked `unfinished`, and is not scored. Raises SolverError if the exact methods or the LPs
    contradict each other, and NoKeyError if there is no key.
    """
    if not is_table(problem):
        require_key(*unpack(question_in(problem)))
    check_options(max_ratio, time_limit)
    built_in = METHODS if isinstance(problem, Problem) else ("auto",)
    contenders = by_name(heuristics if heuristics is not None else built_in if key is None else ())
    if key is not None:
        contenders["key"] = lambda _: key
    with steady(problem) as same_throughout:
        were_named = heuristics is not None
        report = _report(same_throughout, contenders, were_named, max_ratio, time_limit, seed)
    return replace(report, name=name)


def _report(
    problem: "Problem | Table",
    contenders: dict[str, Heuristic],
    were_named: bool,
    max_ratio: float | None,
    time_limit: float | None,
    seed: int,
) -> Report:
    options: dict[str, Any] = {"time_limit": time_limit, "seed": seed}
    referees = _referees(problem, options)
    by_solvers = max(row.lower_bound or 0 for row in referees.values())
    if isinstance(problem, Problem) and not any(map(_has_a_proof, referees.values())):
        referees["auto"] = attempt(problem, "auto", "auto", **options)
    proved_by = tuple(row.method for row in referees.values() if _has_a_proof(row))
    short_limit = time_limit * _SECOND_OPINION_SHARE if proved_by and time_limit else time_limit
    shared = SharedLP()
    with sharing(shared):
        lps, notes = _relaxations(problem, time_limit, short_limit) if isinstance(problem, Problem) else ({}, [])

    def row_of(label: str, heuristic: Heuristic) -> Row:
        if not isinstance(heuristic, str):
            return attempt(problem, label, heuristic)
        if heuristic in referees:
            return replace(referees[heuristic], method=label)
        if TABLE[heuristic].kind == "solver" and not were_named and short_limit != time_limit:
            row = attempt(problem, label, heuristic, time_limit=short_limit, seed=seed)
            why = f"it had only {short_limit:g} s, since the optimum was proved already; name it to give it more"
            return replace(row, notes=(*row.notes, why)) if row.unfinished else row
        if heuristic not in ("lp", "lp-random"):
            return attempt(problem, label, heuristic, **options)
        with sharing(shared):
            row = attempt(problem, label, heuristic, **options)
        return row if row.seconds is None else replace(row, seconds=row.seconds + shared.seconds)

    rows = [row_of(*contender) for contender in contenders.items()]
    notes += [f"{row.method} was skipped: {row.skipped}" for row in referees.values() if row.skipped]
    used = {name for row in rows for name in row.key or ()}
    already_said = {note for row in rows for note in row.notes}
    notes += [note for note in subject_of(problem).caveats(used) if note not in already_said]
    best = min((row for row in [*referees.values(), *rows] if row.valid), key=lambda row: row.cost or 0)
    assert best.key is not None and best.cost is not None
    _cross_check(best, [*referees.values(), *rows], lps)
    confirmed = max([by_solvers, *(lp.lower_bound for lp in lps.values())])
    lower = max(confirmed, *(row.lower_bound or 0 for row in referees.values()))
    if lower > confirmed:
        notes.append(f"the bound of {lower} is unconfirmed: only auto proved it, and the others reached {confirmed}")
    values = {model: lp.value for model, lp in lps.items()}
    return Report(
        name="",
        rows=tuple(judge(row, lower, best.cost, max_ratio) for row in rows),
        best_key=best.key,
        lower_bound=lower,
        upper_bound=best.cost,
        proved_by=proved_by,
        lp_bound=values.get("layers"),
        cut_bound=values.get("cuts"),
        notes=tuple(notes),
        unconfirmed=lower > confirmed,
    )


def _has_a_proof(row: Row) -> bool:
    return bool(row.valid) and row.cost == row.lower_bound


def _cross_check(best: Row, rows: list[Row], lps: dict[str, Relaxation]) -> None:
    """No bound may be above the best key, and a finished LP on cuts may not be below the layered LP."""
    bounds = [(row.method, row.lower_bound or 0) for row in rows]
    bounds += [(_LP_NAMES[model], lp.lower_bound) for model, lp in lps.items()]
    for prover, bound in bounds:
        if bound > (best.cost or 0):
            raise SolverError(
                f"the solvers disagree: {prover} proved that no key costs under {bound}, "
                f"but {best.method} found one that costs {best.cost}"
            )
    layers, cuts = lps.get("layers"), lps.get("cuts")
    if layers and cuts and cuts.finished and cuts.value < layers.value - _LP_TOLERANCE * (1 + layers.value):
        raise SolverError(
            f"the LPs disagree: the LP on cuts ended at {cuts.value:g}, "
            f"but it cannot be below the layered LP, which is {layers.value:g}"
        )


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


def _relaxations(
    problem: Problem, time_limit: float | None, short_limit: float | None
) -> tuple[dict[str, Relaxation], list[str]]:
    """By model, with notes. The LP on cuts has a bound whenever it stops, so it can do with the shorter time."""
    found, notes = dict[str, Relaxation](), list[str]()
    for model, limit in ("layers", time_limit), ("cuts", short_limit):
        try:
            found[model] = relax(problem, model=model, time_limit=limit)
        except (LimitError, SolverError, MemoryError) as reason:
            notes.append(f"no LP bound from the {model}: {reason}")
    return found, notes + list(found["cuts"].notes if "cuts" in found else ())


def judge(row: Row, lower: int, upper: int, max_ratio: float | None) -> Row:
    """Add the verdicts that need the optimum, which lies between `lower` and `upper`."""
    if not row.valid or row.cost is None:
        return row
    least, most = _ratio(row.cost, upper), _ratio(row.cost, lower)
    held = None
    if row.guarantee is not None and row.unpruned_cost is not None:
        held = _at_most(row.unpruned_cost, row.guarantee, lower, upper)
    within = None if max_ratio is None else _at_most(row.cost, max_ratio, lower, upper)
    exact = least if lower == upper and not row.unfinished else None
    return replace(row, ratio=exact, ratio_range=(least, most), guarantee_held=held, within_max_ratio=within)


def _ratio(cost: int, optimum: int) -> float:
    return cost / optimum if optimum else math.inf if cost else 1.0


def _at_most(cost: int, ratio: float, lower: int, upper: int) -> bool | None:
    """Whether the cost is within `ratio` of the optimum; None if the bounds leave that open."""
    limit = ratio * (1 + 1e-12)
    return True if _ratio(cost, lower) <= limit else False if _ratio(cost, upper) > limit else None
