"""`solve`, which finds the cheapest key. It hands FDs to `engine/`, and a table answers for itself."""

from .analysis.subjects import subject_of
from .analysis.table import Table
from .engine.conditioned import answers
from .engine.options import Progress, start_run
from .model.conditions import Conditions
from .model.prices import Amount
from .model.problem import (
    KEEP,
    Keep,
    Problem,
    has_conditions,
    prices_of,
    question_in,
    refuse_conditions,
    with_own_conditions,
)
from .model.relation import CostMapping, Names
from .model.solution import Solution


def solve(
    problem: Problem | Table,
    *,
    target: Names | Keep | None = KEEP,
    among: Names | Keep | None = KEEP,
    avoid: Names | Keep | None = KEEP,
    given: Names | Keep | None = KEEP,
    cost: CostMapping | Keep | None = KEEP,
    rounds: int | Keep | None = KEEP,
    conditions: Conditions | Keep | None = KEEP,
    reach: int | Keep | None = KEEP,
    method: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    lp: str = "auto",
    progress: Progress | None = None,
    at_most: Amount | None = None,
) -> Solution:
    """Find the cheapest key. Any part of the question can be overridden, as in `Problem.replace`.

    `conditions` add to the problem's own. Under conditions even a first key can be hard to find, and if time runs out
    before then, UndecidedError is raised.

    However short the `time_limit`, in seconds, a result has a valid key and a proven lower bound. With
    `threads=1` and no time limit, the same problem and `seed` always give the same key. `lp` chooses the LP
    solver of the methods that use one. `progress(cost, lower_bound)` is called as they improve, from any thread.

    With `at_most`, it stops at a key that costs no more, or at a bound above that. So some key is that cheap if
    `cost <= at_most`, none is if `lower_bound > at_most`, and otherwise the question is not decided.

    Raises NoKeyError if no key exists, and Interrupted, which holds the best solution so far, on Ctrl-C.
    """
    if conditions is not KEEP or reach is not KEEP or (isinstance(problem, Problem) and has_conditions(problem)):
        question = problem if isinstance(problem, Problem) else question_in(problem)
        conditions = with_own_conditions(question, conditions)
        question = question.replace(
            target=target, among=among, avoid=avoid, given=given, cost=cost, rounds=rounds,
            conditions=conditions, reach=reach,
        )  # fmt: skip
        if not isinstance(problem, Problem):
            refuse_conditions(question, "a table")
        elif has_conditions(question):
            run = start_run(prices_of(question), time_limit, threads, seed, lp, progress, at_most)
            return answers.solve(question, method, run)
        else:
            problem = question
    subject = subject_of(problem, target, among, avoid, given, cost, rounds)
    return subject.solve(method, start_run(subject.instance.cost, time_limit, threads, seed, lp, progress, at_most))
