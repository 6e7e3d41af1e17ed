"""Many problems at once, here or on any executor."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any, Literal, TypeVar, overload

from .model.errors import InputError, TcandError
from .model.problem import Problem
from .model.solution import Solution
from .solving import solve

Result = TypeVar("Result")


def outcomes(jobs: Iterable[Callable[[], Result]], executor: Executor | None) -> Iterator[Result | Exception]:
    """Each job's result, or what it raised, in order. Jobs not yet started are cancelled if the caller stops."""
    futures = [] if executor is None else [executor.submit(job) for job in jobs]
    try:
        for wait in jobs if executor is None else [future.result for future in futures]:
            try:
                yield wait()
            except Exception as error:
                yield error
    finally:
        for future in futures:
            future.cancel()


@overload
def solve_many(
    problems: Iterable[Problem],
    executor: Executor | None = None,
    *,
    return_errors: Literal[False] = False,
    **options: Any,
) -> list[Solution]: ...
@overload
def solve_many(
    problems: Iterable[Problem], executor: Executor | None = None, *, return_errors: bool, **options: Any
) -> list[Solution | TcandError]: ...
def solve_many(
    problems: Iterable[Problem],
    executor: Executor | None = None,
    *,
    return_errors: bool = False,
    **options: Any,
) -> list[Solution] | list[Solution | TcandError]:
    """Solve each problem with the options of `solve`, and give the solutions in order.

    With `return_errors`, a problem's TcandError takes its place in the list instead of being raised. On an
    executor, each solve uses one thread unless `threads` says otherwise.
    """
    if isinstance(problems, str) or not isinstance(problems, Iterable):
        raise InputError(f"solve_many takes a list of problems, not {problems!r:.60}; write [problem], or use solve")
    if executor is not None:
        options.setdefault("threads", 1)
    results: list[Solution | TcandError] = []
    for outcome in outcomes((partial(solve, problem, **options) for problem in problems), executor):
        if not (isinstance(outcome, Solution) or (return_errors and isinstance(outcome, TcandError))):
            outcome.add_note(f"This is about the problem at index {len(results)}.")
            raise outcome
        results.append(outcome)
    return results
