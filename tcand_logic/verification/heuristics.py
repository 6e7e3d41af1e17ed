"""Running a heuristic, whoever wrote it, and checking its key."""

import sysconfig
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

from ..analysis.subjects import subject_of
from ..core.bits import members
from ..core.pruning import prune
from ..core.run import Run
from ..engine.methods import TABLE, check_method
from ..model.errors import InputError, LimitError, NotApplicableError
from ..model.names import normalized
from ..model.problem import Problem
from ..model.relation import Names
from ..model.solution import Solution
from ..solving import solve
from .reports import Row

if TYPE_CHECKING:
    from ..data import Table

Heuristic = str | Callable[[Any], Names | Solution]
"""The name of a built-in method, or a function from a problem or table to a key."""

Heuristics = Heuristic | Iterable[Heuristic] | Mapping[str, Heuristic]

_NO_KEY_OF_ITS_OWN = "time or memory ran out before it had a key"


def by_name(heuristics: Heuristics) -> dict[str, Heuristic]:
    """Names for the rows of a report, told apart by a number where they would repeat."""
    if isinstance(heuristics, str) or not isinstance(heuristics, Iterable):
        heuristics = [heuristics]
    named: dict[str, Heuristic] = {}
    pairs = heuristics.items() if isinstance(heuristics, Mapping) else [(_name(each), each) for each in heuristics]
    for name, heuristic in pairs:
        if isinstance(heuristic, str):
            check_method(heuristic)
        elif not callable(heuristic):
            raise InputError(f"a heuristic is a function or the name of a method, not {heuristic!r:.40}")
        named[f"{name} {len(named) + 1}" if name in named else str(name)] = heuristic
    return named


def _name(heuristic: object) -> str:
    function = heuristic.func if isinstance(heuristic, partial) else heuristic
    return function if isinstance(function, str) else getattr(function, "__name__", type(function).__name__)


def attempt(problem: "Problem | Table", name: str, heuristic: Heuristic, **options: Any) -> Row:
    """A row with all that can be said without the optimum. `options` go to a built-in method."""
    started = perf_counter()
    try:
        answer = solve(problem, method=heuristic, **options) if isinstance(heuristic, str) else heuristic(problem)
        names = answer.key if isinstance(answer, Solution) else _names_in(answer)
    except NotApplicableError as reason:
        return Row(name, skipped=str(reason))
    except (Exception, SystemExit) as error:
        if isinstance(error, LimitError) and isinstance(heuristic, str):
            return Row(name, skipped=str(error))
        return Row(
            name, error=f"{type(error).__name__}: {error}", raised_at=_place_of(error), seconds=perf_counter() - started
        )
    seconds = perf_counter() - started
    if isinstance(answer, Solution) and _is_a_stand_in(answer):
        bound = answer.lower_bound if isinstance(heuristic, str) else None
        return Row(name, lower_bound=bound, seconds=seconds, notes=(_NO_KEY_OF_ITS_OWN,), unfinished=True)
    row = replace(_checked(problem, name, names), seconds=seconds)
    if not (isinstance(heuristic, str) and isinstance(answer, Solution)):
        return row
    limit = options.get("time_limit")
    return with_solution(row, answer, is_out_of_time=limit is not None and seconds >= limit)


def _is_a_stand_in(solution: Solution) -> bool:
    """`solve` always gives a key. If an approximation ran out of time or memory, that is a guess, with a note."""
    is_approximation = solution.method in TABLE and TABLE[solution.method].kind == "paper"
    return is_approximation and solution.unpruned_key is None and bool(solution.notes)


def _is_unfinished(solution: Solution, is_out_of_time: bool) -> bool:
    if solution.optimal or solution.method == "heuristic":  # That one is meant to use all the time that it is given.
        return False
    return is_out_of_time if TABLE[solution.method].kind == "paper" else True  # An exact method ends with a proof.


def _place_of(error: BaseException) -> str | None:
    """The innermost line that is the user's own, and not a library's."""
    libraries = (str(Path(__file__).parents[1]), sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"), "<frozen")
    frames = [each for each in traceback.extract_tb(error.__traceback__) if not each.filename.startswith(libraries[0])]
    frame = next(
        (each for each in reversed(frames) if not each.filename.startswith(libraries)), frames[0] if frames else None
    )
    return (
        frame
        and f"{Path(frame.filename).name}:{frame.lineno}, in {frame.name}{f': {frame.line}' if frame.line else ''}"
    )


def with_solution(row: Row, solution: Solution, is_out_of_time: bool = False) -> Row:
    """For a built-in method."""
    shared = (
        "lower_bound",
        "unpruned_key",
        "unpruned_cost",
        "guarantee",
        "claimed_ratio",
        "notes",
        "seconds",
    )
    details = {field: getattr(solution, field) for field in shared}
    return replace(row, unfinished=_is_unfinished(solution, is_out_of_time), **details)


def _names_in(answer: object) -> tuple[str, ...]:
    names: list[Any] = [answer] if isinstance(answer, str) or not isinstance(answer, Iterable) else list(answer)
    if strays := [name for name in names if not isinstance(name, str)]:
        raise TypeError(f"a heuristic must return attribute names, not {strays[0]!r:.40}")
    return tuple(names)


def _checked(problem: "Problem | Table", name: str, names: tuple[str, ...]) -> Row:
    subject = subject_of(problem)
    relation, instance = subject.relation, subject.instance
    unknown = tuple(sorted(set(map(normalized, names)).difference(relation.attributes)))
    chosen = relation.mask([each for each in names if normalized(each) not in unknown])
    barred, key = chosen & ~instance.candidates, members(chosen)
    missed = subject.missed_by(chosen, instance.target)
    valid = not (unknown or missed or barred)

    def is_minimal() -> bool:
        if isinstance(problem, Problem):
            return prune(instance, key, Run(instance.cost)) == key
        return all(subject.missed_by(chosen ^ 1 << each, instance.target) for each in key)

    return Row(
        name,
        key=relation.named(key) + unknown,
        cost=instance.cost.of(key),
        valid=valid,
        minimal=is_minimal() if valid else None,
        missed=relation.names(missed),
        barred=relation.names(barred),
        unknown=unknown,
    )
