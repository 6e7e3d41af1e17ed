"""What follows from some attributes."""

from ..model.problem import Problem, unpack
from ..model.relation import Names


def closure(problem: Problem, attributes: Names) -> tuple[str, ...]:
    """All that follows from the attributes and the problem's `given`, within its `rounds`."""
    relation, instance = unpack(problem)
    instance.rules.expect_many_closures()
    return relation.names(instance.rules.closure(relation.mask(attributes) | instance.given, instance.rounds))


def implies(problem: Problem, lhs: Names, rhs: Names) -> bool:
    """Whether all of `rhs` is in the closure of `lhs`."""
    relation, instance = unpack(problem)
    instance.rules.expect_many_closures()
    return not instance._replace(target=relation.mask(rhs)).missed_by(relation.mask(lhs))
