"""Answers under conditions. As with none, to solve is to run a method, and then check what it found."""

from collections.abc import Collection
from functools import partial
from time import perf_counter

from ...core.conditions import Conditioned
from ...core.errors import SolverError
from ...core.run import Run
from ...model.conditions import Condition, OwnRule, in_integers
from ...model.errors import Interrupted, UndecidedError
from ...model.prices import prices_in
from ...model.problem import Problem, unpack_conditions
from ...model.solution import Solution
from ..answers import OVERTIME_SECONDS, attempt, solution_of
from .conflict import why_there_is_no_key
from .dispatch import search


def solve(problem: Problem, method: str, run: Run) -> Solution:
    started = perf_counter()
    attempt(partial(search, problem, method, run), run)
    relation, conditioned = unpack_conditions(problem)
    if run.failure and (run.key is None or not isinstance(run.failure, KeyboardInterrupt)):
        raise run.failure
    if run.key is None:
        if run.has_no_key:
            raise why_there_is_no_key(problem, run)
        raise UndecidedError(prices_in(run.costs).unscaled(run.bound), *([] if run.expired else ["the search ended"]))
    key = _checked(conditioned, run.key, run, method)
    solution = solution_of(relation, key, run, method, started)
    if isinstance(run.failure, KeyboardInterrupt):
        raise Interrupted(solution) from None
    if run.failure:
        raise run.failure
    return solution


def broken_by(problem: Problem, key: Collection[int]) -> list[Condition]:
    """The conditions that a set of attributes breaks. Whether it reaches enough is another question."""
    relation, conditioned = unpack_conditions(problem)
    broken = set(conditioned.broken_by(key))
    statements = [each for each in problem.conditions if not isinstance(each, OwnRule)]
    return [each for each in statements if not broken.isdisjoint(in_integers(each, relation))]


def _checked(conditioned: Conditioned, found: Collection[int], run: Run, method: str) -> Collection[int]:
    # In an optimal key, only what costs nothing can be redundant.
    suspects = [attribute for attribute in found if not run.costs[attribute]] if run.solved else found
    key = conditioned.pruned(found, suspects, run.deadline + OVERTIME_SECONDS) if suspects else found
    if not conditioned.is_key(key) or run.bound > run.costs.of(key) or len(set(key)) < len(key):
        raise SolverError(f"the answer of the method {method} failed its check; please report this problem")
    run.offer(key, "pruning")
    return key
