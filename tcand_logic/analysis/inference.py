"""What follows from some attributes."""

from ..model.problem import KEEP, Keep, Problem, Tabular, ask, unpack
from ..model.relation import Names, Relation


def closure(
    problem: Problem | Tabular,
    attributes: Names,
    *,
    given: Names | Keep | None = KEEP,
    rounds: int | Keep | None = KEEP,
) -> tuple[str, ...]:
    """All that follows from the attributes and `given`, within `rounds`. Both default to the problem's."""
    relation, missed = _missed(problem, attributes, None, given, rounds)
    return relation.names(relation.everything & ~missed)


def implies(
    problem: Problem | Tabular,
    lhs: Names,
    rhs: Names,
    *,
    given: Names | Keep | None = KEEP,
    rounds: int | Keep | None = KEEP,
) -> bool:
    """Whether all of `rhs` is in the closure of `lhs`."""
    return not _missed(problem, lhs, rhs, given, rounds)[1]


def _missed(
    problem: Problem | Tabular,
    start: Names,
    target: Names | None,
    given: Names | Keep | None,
    rounds: int | Keep | None,
) -> tuple[Relation, int]:
    if isinstance(problem, Tabular):
        table = problem.replace(target=target, given=given, rounds=rounds)
        relation, instance = unpack(table.question)
        return relation, table._undetermined(relation.mask(start), instance.target)
    relation, instance, _, _ = ask(problem, target, KEEP, KEEP, given, KEEP, rounds)
    instance.rules.expect_many_closures()
    return relation, instance.missed_by(relation.mask(start))
