"""Whether an answer is a key, and how it compares with the optimum."""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from ..analysis.subjects import subject_of
from ..analysis.table import Table
from ..core.bits import mask_of, members
from ..core.pruning import prune
from ..core.run import OutOfTime, Run
from ..engine.conditioned.answers import broken_by
from ..engine.options import start_run
from ..model.conditions import Asp, Choose, Condition
from ..model.errors import NoKeyError, UndecidedError
from ..model.names import normalized, printable
from ..model.prices import Cost, prices_in
from ..model.problem import Problem, has_conditions, unpack_own_rules, without_conditions
from ..solving import solve
from .findings import Row, ratio_to_lp

_ROUNDING_ERROR = 1e-12
_SECONDS_FOR_A_SMALLER_KEY = 5.0
_NOT_JUDGED = "time ran out before its key was checked against your own rules"


def checked(problem: Problem | Table, row: Row, time_limit: float | None = None) -> Row:
    """Add the verdicts that need only the problem. The limit is for a user's own rules, which need a solver."""
    if row.key is None:
        return row
    subject = subject_of(without_conditions(problem) if isinstance(problem, Problem) else problem)
    relation, instance = subject.relation, subject.instance
    attributes, prices = set(relation.attributes), prices_in(instance.cost)

    def numbers(names: Iterable[str]) -> list[int]:
        return members(relation.mask([each for each in names if normalized(each) in attributes]))

    unknown = tuple(sorted(set(map(normalized, row.key)) - attributes))
    key = numbers(row.key)
    barred = mask_of(key) & ~instance.candidates
    missed, broken = subject.missed_by(mask_of(key), instance.target), list[str]()
    if isinstance(problem, Problem) and has_conditions(problem):
        try:
            broken += map(_as_reported, broken_by(problem, key, start_run(prices, time_limit)))
        except OutOfTime:
            return replace(row, unfinished=True, notes=(*row.notes, _NOT_JUDGED))
        if problem.reach is not None and (instance.target & ~missed).bit_count() >= problem.reach:
            missed = 0
        elif problem.reach is not None:
            broken.append(f"reach: {problem.reach}")
    valid = not (unknown or missed or barred or broken)
    return replace(
        row,
        key=relation.named(key) + unknown,
        cost=prices.cost_of(key),
        unpruned_cost=None if row.unpruned_key is None else prices.cost_of(numbers(row.unpruned_key)),
        valid=valid,
        minimal=_is_minimal(problem, key) if valid else None,
        missed=relation.names(missed),
        barred=relation.names(barred),
        unknown=unknown,
        broken=tuple(broken),
    )


def _as_reported(condition: Condition) -> str:
    if isinstance(condition, Asp) and condition.source != Asp.source:
        return printable(str(condition.source))
    return str(condition)


def _is_minimal(problem: Problem | Table, key: list[int]) -> bool | None:
    """Whether no smaller key lies inside it. None if that was not decided in time."""
    if not isinstance(problem, Problem):
        subject, chosen = subject_of(problem), mask_of(key)
        return all(subject.missed_by(chosen ^ 1 << each, subject.instance.target) for each in key)
    relation, conditioned, own_rules = unpack_own_rules(problem)
    if own_rules:
        return _has_no_key_inside(problem, relation.named(key))
    if has_conditions(problem):
        return conditioned.pruned(key, key) == key
    return prune(conditioned.unconditioned, key, Run(conditioned.unconditioned.cost)) == key


def _has_no_key_inside(problem: Problem, key: tuple[str, ...]) -> bool | None:
    """A user's own rules may let two attributes go together, and neither alone. So a solver is asked."""
    if not key:
        return True
    fewer, free = Choose(key, at_most=len(key) - 1), dict.fromkeys(key, 0)
    try:
        solve(problem, among=key, conditions=fewer, cost=free, time_limit=_SECONDS_FOR_A_SMALLER_KEY, threads=1)
    except NoKeyError:
        return True
    except UndecidedError:
        return None
    return False


def judged(
    row: Row, lower: Cost, upper: Cost, max_ratio: float | None, lp_bound: float | None = None, rounding: float = 0
) -> Row:
    """Add the verdicts that need the optimum, which lies between `lower` and `upper`.

    With `rounding`, only rounded costs keep the two apart, and `upper` stands for the optimum in a ratio.
    """
    if not row.valid or row.cost is None:
        return row
    cost, unpruned = row.cost, row.cost if row.unpruned_cost is None else row.unpruned_cost
    least, most = _ratio(cost, upper), _ratio(cost, lower)
    held = None if row.guarantee is None else _at_most(unpruned, row.guarantee, lower, upper)
    within = None if max_ratio is None else _at_most(cost, max_ratio, lower, upper)
    row = replace(row, ratio_range=(least, most), guarantee_held=held, within_max_ratio=within)
    if row.unfinished:
        return row
    if lower == upper or rounding:
        row = replace(row, ratio=least, unpruned_ratio=_ratio(unpruned, upper))
    if lp_bound is not None:
        row = replace(
            row, ratio_to_lp=ratio_to_lp(cost, lp_bound), unpruned_ratio_to_lp=ratio_to_lp(unpruned, lp_bound)
        )
    return row


def _ratio(cost: Cost, optimum: Cost) -> float:
    if optimum:
        return float(Fraction(str(cost)) / Fraction(str(optimum)))  # So that 0.3 over 0.1 is 3.
    return math.inf if cost else 1.0


def _at_most(cost: Cost, ratio: float, lower: Cost, upper: Cost) -> bool | None:
    """Whether the cost is within `ratio` of the optimum; None if the bounds leave that open."""
    limit = ratio * (1 + _ROUNDING_ERROR)
    if _ratio(cost, lower) <= limit:
        return True
    return False if _ratio(cost, upper) > limit else None
