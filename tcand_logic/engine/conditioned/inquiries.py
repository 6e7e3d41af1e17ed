"""The solves that a larger question is made of, such as a list of keys. They honour every kind of condition."""

from collections.abc import Collection
from contextlib import suppress

from ...core.run import NO_KEY, OutOfTime, Run
from ...model.conditions import OwnRule
from ...model.errors import Interrupted, NoKeyError, UndecidedError
from ...model.prices import COST_LIMIT
from ...model.problem import Problem, has_conditions, prices_of, unpack, unpack_own_rules
from ...model.solution import Solution
from ..answers import FdSubject
from . import answers


def has_own_rules(problem: Problem) -> bool:
    return any(isinstance(each, OwnRule) for each in problem.conditions)


def search(problem: Problem, run: Run) -> Collection[int] | None:
    """As `checked_key` with `auto`, for a problem with conditions or with none."""
    if has_conditions(problem):
        return answers.checked_key(problem, "auto", run)
    try:
        return _numbers(problem, FdSubject(*unpack(problem)).solve("auto", run))
    except Interrupted as stop:
        run.failure = KeyboardInterrupt()
        return _numbers(problem, stop.solution)
    except NoKeyError:
        run.prove(NO_KEY, "inspection")
        return None


def _numbers(problem: Problem, solution: Solution) -> list[int]:
    return unpack_own_rules(problem)[0].numbers(solution.key)


def any_key(problem: Problem, run: Run) -> Collection[int] | None:
    """The first that is found, or None if the run ends before then. Raises NoKeyError as `solve` does."""
    own = run.child(prices_of(problem))
    own.at_most = COST_LIMIT
    with suppress(UndecidedError):
        return _numbers(problem, answers.solve(problem, "auto", own))
    return None


def cheapest_key(problem: Problem, run: Run, at_most: int | None = None) -> Collection[int] | None:
    """Or with `at_most`, any that costs no more. None if there is none. Raises OutOfTime if that is not decided."""
    own = run.child(prices_of(problem))
    own.at_most = at_most
    key = search(problem, own)
    if own.failure:
        raise own.failure
    if not own.is_answered:
        raise OutOfTime
    return key if at_most is None or own.cost <= at_most else None


def minimal_within(problem: Problem, key: Collection[int], suspects: Collection[int], run: Run) -> list[int]:
    """A key that has no smaller one inside it, given that only the suspects can go."""
    relation, conditioned, own_rules = unpack_own_rules(problem)
    if not (own_rules and suspects):
        return conditioned.pruned(key, suspects)
    # Under a user's rules, it may be that two attributes can go together, and neither alone.
    smallest = cheapest_key(problem.replace(among=relation.named(key), cost=None), run)
    assert smallest is not None
    return sorted(smallest)


def without_free_extras(problem: Problem, cheapest: Collection[int], run: Run) -> list[int]:
    """A key inside a cheapest one costs as much, so it lacks only what is free."""
    return minimal_within(problem, cheapest, [each for each in cheapest if not run.costs[each]], run)
