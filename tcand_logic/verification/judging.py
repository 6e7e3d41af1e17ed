"""Whether an answer is a key, and how it compares with the optimum."""

import math
from dataclasses import replace

from ..analysis.subjects import subject_of
from ..analysis.table import Table
from ..core.bits import members
from ..core.pruning import prune
from ..core.run import Run
from ..model.names import normalized
from ..model.problem import Problem
from .findings import Row

_ROUNDING_ERROR = 1e-12


def checked(problem: Problem | Table, row: Row) -> Row:
    """Add the verdicts that need only the problem."""
    if row.key is None:
        return row
    subject = subject_of(problem)
    relation, instance = subject.relation, subject.instance
    unknown = tuple(sorted(set(map(normalized, row.key)).difference(relation.attributes)))
    chosen = relation.mask([each for each in row.key if normalized(each) not in unknown])
    barred, key = chosen & ~instance.candidates, members(chosen)
    missed = subject.missed_by(chosen, instance.target)
    valid = not (unknown or missed or barred)

    def is_minimal() -> bool:
        if isinstance(problem, Problem):
            return prune(instance, key, Run(instance.cost)) == key
        return all(subject.missed_by(chosen ^ 1 << each, instance.target) for each in key)

    return replace(
        row,
        key=relation.named(key) + unknown,
        cost=instance.cost.of(key),
        valid=valid,
        minimal=is_minimal() if valid else None,
        missed=relation.names(missed),
        barred=relation.names(barred),
        unknown=unknown,
    )


def judged(row: Row, lower: int, upper: int, max_ratio: float | None) -> Row:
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
    if optimum:
        return cost / optimum
    return math.inf if cost else 1.0


def _at_most(cost: int, ratio: float, lower: int, upper: int) -> bool | None:
    """Whether the cost is within `ratio` of the optimum; None if the bounds leave that open."""
    limit = ratio * (1 + _ROUNDING_ERROR)
    if _ratio(cost, lower) <= limit:
        return True
    return False if _ratio(cost, upper) > limit else None
