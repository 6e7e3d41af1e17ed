"""Many problems at once, here or on any executor."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing
from functools import partial
from queue import SimpleQueue
from typing import Any, Generic, Literal, TypeVar, overload

from .model.errors import InputError, TcandError
from .model.problem import Problem
from .model.solution import Solution
from .solving import solve

Result = TypeVar("Result")


class Jobs(Generic[Result]):
    """Numbered jobs on an executor, or with none, run here as they are asked for. Closing cancels those not started."""

    def __init__(self, jobs: Iterable[tuple[int, Callable[[], Result]]], executor: Executor | None):
        self._jobs, self._executor = jobs, executor
        self._futures: dict[int, Future[Result]] = {}

    def in_order(self) -> Iterator[tuple[int, Result | Exception]]:
        """Each job's number, and its result or what it raised."""
        if self._executor is None:
            return ((at, _outcome(job)) for at, job in self._jobs)
        self._submit(self._executor)
        return ((at, _outcome(future.result)) for at, future in self._futures.items())

    def as_they_finish(self) -> Iterator[tuple[int, Result | Exception]]:
        if self._executor is None:
            return self.in_order()
        self._submit(self._executor)
        finished = SimpleQueue[int]()
        for at, future in self._futures.items():
            future.add_done_callback(partial(lambda at, _: finished.put(at), at))
        order = (finished.get() for _ in self._futures)
        return ((at, _outcome(self._futures[at].result)) for at in order)

    def results(self) -> Iterator[tuple[int, Result]]:
        """Of the jobs on the executor that have returned by now."""
        for at, future in self._futures.items():
            if future.done() and not future.cancelled() and future.exception() is None:
                yield at, future.result()

    def close(self) -> None:
        for future in self._futures.values():
            future.cancel()

    def _submit(self, executor: Executor) -> None:
        for at, job in self._jobs:
            try:
                self._futures[at] = executor.submit(job)
            except BrokenExecutor as error:  # An earlier job has killed a worker.
                self._futures[at] = Future()
                self._futures[at].set_exception(error)


def _outcome(job: Callable[[], Result]) -> Result | Exception:
    try:
        return job()
    except Exception as error:
        return error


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
    # The first problem would use up an iterator, and the others would be solved without it.
    options = {name: list(value) if isinstance(value, Iterator) else value for name, value in options.items()}
    if executor is not None:
        options.setdefault("threads", 1)
    results: list[Solution | TcandError] = []
    solves = enumerate(partial(solve, problem, **options) for problem in problems)
    with closing(Jobs(solves, executor)) as jobs:
        for at, outcome in jobs.in_order():
            if not (isinstance(outcome, Solution) or (return_errors and isinstance(outcome, TcandError))):
                outcome.add_note(f"This is about the problem at index {at}.")
                raise outcome
            results.append(outcome)
    return results
