"""`solve`, which finds the cheapest key. It hands FDs to `engine/`, and a table answers for itself."""

from collections.abc import Mapping

from .analysis.subjects import subject_of
from .analysis.table import Table
from .engine.options import Progress, start_run
from .model.problem import KEEP, Keep, Problem
from .model.relation import Names
from .model.solution import Solution


def solve(
    problem: Problem | Table,
    *,
    target: Names | Keep | None = KEEP,
    among: Names | Keep | None = KEEP,
    avoid: Names | Keep | None = KEEP,
    given: Names | Keep | None = KEEP,
    cost: Mapping[str, int] | Keep | None = KEEP,
    rounds: int | Keep | None = KEEP,
    method: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    lp: str = "auto",
    progress: Progress | None = None,
    at_most: int | None = None,
) -> Solution:
    """Find the cheapest key. Any part of the question can be overridden, as in `Problem.replace`.

    However short the `time_limit`, in seconds, the result has a valid key and a proven lower bound. With
    `threads=1` and no time limit, the same problem and `seed` always give the same key. `lp` chooses the LP
    solver of the methods that use one. `progress(cost, lower_bound)` is called as they improve, from any thread.

    With `at_most`, it stops at a key that costs no more, or at a bound above that. So some key is that cheap if
    `cost <= at_most`, none is if `lower_bound > at_most`, and otherwise the question is not decided.

    Raises NoKeyError if no key exists, and Interrupted, which holds the best solution so far, on Ctrl-C.
    """
    subject = subject_of(problem, target, among, avoid, given, cost, rounds)
    return subject.solve(method, start_run(subject.instance.cost, time_limit, threads, seed, lp, progress, at_most))
