"""What follows from some attributes."""

from ..model.problem import KEEP, Keep, Problem, ask
from ..model.relation import Names


def closure(
    problem: Problem, attributes: Names, *, given: Names | Keep | None = KEEP, rounds: int | Keep | None = KEEP
) -> tuple[str, ...]:
    """All that follows from the attributes and `given`, within `rounds`. Both default to the problem's."""
    relation, instance, _, _ = ask(problem, KEEP, KEEP, KEEP, given, KEEP, rounds)
    instance.rules.expect_many_closures()
    return relation.names(instance.rules.closure(relation.mask(attributes) | instance.given, instance.rounds))


def implies(
    problem: Problem, lhs: Names, rhs: Names, *, given: Names | Keep | None = KEEP, rounds: int | Keep | None = KEEP
) -> bool:
    """Whether all of `rhs` is in the closure of `lhs`."""
    relation, instance, _, _ = ask(problem, KEEP, KEEP, KEEP, given, KEEP, rounds)
    instance.rules.expect_many_closures()
    return not instance._replace(target=relation.mask(rhs)).missed_by(relation.mask(lhs))
