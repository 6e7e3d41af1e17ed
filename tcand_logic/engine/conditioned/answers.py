"""Answers under conditions. As with none, to solve is to run a method, and then check what it found."""

from collections.abc import Collection
from functools import partial
from time import perf_counter

from ...core.errors import SolverError
from ...core.run import Run
from ...model.conditions import Condition, OwnRule, in_integers
from ...model.errors import Interrupted, UndecidedError
from ...model.prices import prices_in
from ...model.problem import Problem, unpack_own_rules
from ...model.solution import Solution
from ..answers import CUT_SHORT, OVERTIME_SECONDS, attempt, solution_of
from .conflict import why_there_is_no_key
from .dispatch import own_rules_broken_by, search


def solve(problem: Problem, method: str, run: Run) -> Solution:
    started, run.needs_a_key = perf_counter(), True
    if (key := checked_key(problem, method, run)) is None:
        if run.failure:
            raise run.failure
        if run.has_no_key:
            raise why_there_is_no_key(problem, run)
        raise UndecidedError(prices_in(run.costs).unscaled(run.bound), _why_it_ended(run))
    solution = solution_of(unpack_own_rules(problem)[0], key, run, method, started)
    if isinstance(run.failure, KeyboardInterrupt):
        raise Interrupted(solution) from None
    if run.failure:
        raise run.failure
    return solution


def _why_it_ended(run: Run) -> str:
    if run.notes and run.notes[-1].endswith(CUT_SHORT):
        return run.notes[-1].removesuffix(CUT_SHORT)
    return "time ran out" if run.expired else "the search ended"


def checked_key(problem: Problem, method: str, run: Run) -> Collection[int] | None:
    """The best key that the method finds. If there is none, the run says why. Ctrl-C becomes its `failure`."""
    attempt(partial(search, problem, method, run), run)
    if run.failure and not isinstance(run.failure, KeyboardInterrupt):
        raise run.failure
    if (key := run.key) is None:
        return None
    _, conditioned, own_rules = unpack_own_rules(problem)
    # In an optimal key, only what costs nothing can be redundant.
    suspects = [attribute for attribute in key if not run.costs[attribute]] if run.solved else key
    if suspects and not own_rules:  # A search under those has made its key minimal, and had it judged by them.
        key = conditioned.pruned(key, suspects, run.deadline + OVERTIME_SECONDS)
    if not conditioned.is_key(key) or run.bound > run.costs.of(key) or len(set(key)) < len(key):
        raise SolverError(f"the answer of the method {method} failed its check; please report this problem")
    run.offer(key, "pruning")
    return key


def broken_by(problem: Problem, key: Collection[int], run: Run | None = None) -> list[Condition]:
    """The conditions that a set of attributes breaks. Whether it reaches enough is another question.

    A user's own rules take a solver to judge, so they raise OutOfTime if the run expires first.
    """
    relation, conditioned, _ = unpack_own_rules(problem)
    judging = Run(conditioned.unconditioned.cost)
    if run:
        judging.deadline, judging.on_a_daemon = run.deadline, run.on_a_daemon
    broken, broken_rules = set(conditioned.broken_by(key)), own_rules_broken_by(problem, key, judging)

    def is_broken(condition: Condition) -> bool:
        if isinstance(condition, OwnRule):
            return condition in broken_rules
        return not broken.isdisjoint(in_integers(condition, relation))

    return list(filter(is_broken, problem.conditions))
