"""What follows from some attributes."""

from ..model.problem import Problem, unpack
from ..model.schema import Names


def closure(problem: Problem, attributes: Names) -> tuple[str, ...]:
    """All that follows from the attributes and the problem's `given`, within its `rounds`."""
    schema, instance = unpack(problem)
    instance.rules.expect_many_closures()
    return schema.names(instance.rules.closure(schema.mask(attributes) | instance.given, instance.rounds))


def implies(problem: Problem, lhs: Names, rhs: Names) -> bool:
    """Whether all of `rhs` is in the closure of `lhs`."""
    schema, instance = unpack(problem)
    instance.rules.expect_many_closures()
    return not instance._replace(target=schema.mask(rhs)).missed_by(schema.mask(lhs))
