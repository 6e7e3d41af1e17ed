"""What follows from some attributes. Conditions are about keys, so they play no part."""

from ..core.bits import mask_of
from ..core.closure import Closure
from ..model.problem import KEEP, Keep, Problem, has_conditions, unpack, without_conditions
from ..model.relation import FD, Names
from ..model.subject import Subject
from .subjects import subject_of
from .table import Table


def closure(
    problem: Problem | Table,
    attributes: Names,
    *,
    given: Names | Keep | None = KEEP,
    rounds: int | Keep | None = KEEP,
) -> tuple[str, ...]:
    """All that follows from the attributes and `given`, within `rounds`. Both default to the problem's."""
    subject = _subject(problem, given, rounds)
    return subject.relation.names(subject.closure(subject.relation.mask(attributes)))


def implies(
    problem: Problem | Table,
    lhs: Names,
    rhs: Names,
    *,
    given: Names | Keep | None = KEEP,
    rounds: int | Keep | None = KEEP,
) -> bool:
    """Whether all of `rhs` is in the closure of `lhs`."""
    subject = _subject(problem, given, rounds)
    return not subject.missed_by(subject.relation.mask(lhs), subject.relation.mask(rhs))


def _subject(problem: Problem | Table, given: Names | Keep | None, rounds: int | Keep | None) -> Subject:
    if isinstance(problem, Problem) and has_conditions(problem):
        problem = without_conditions(problem)
    return subject_of(problem, KEEP, KEEP, KEEP, given, KEEP, rounds)


def equivalent(one: Problem, other: Problem) -> bool:
    """Whether two sets of FDs imply each other. Their questions, round limits included, play no part."""
    return not (first_not_implied(one, other) or first_not_implied(other, one))


def first_not_implied(claims: Problem, by: Problem) -> FD | None:
    """An FD of the first that does not follow from the second, with only the right side that is out of reach."""
    claims, by = without_conditions(claims), without_conditions(by)
    relation, _ = unpack(by)
    known, stated = set(relation.attributes), {(frozenset(lhs), frozenset(rhs)) for lhs, rhs in by.fds}
    plain = subject_of(by, given=None, rounds=None)
    growing = None if relation.rules.maskable else Closure(relation.rules)
    for lhs, rhs in claims.fds:
        if (frozenset(lhs), frozenset(rhs)) in stated:
            continue
        start, wanted = (relation.numbers([name for name in side if name in known]) for side in (lhs, rhs))
        if growing:
            missed = relation.named(each for each in wanted if not growing.would_give(start, each))
        else:
            missed = relation.names(plain.missed_by(mask_of(start), mask_of(wanted)))
        if lacking := tuple(name for name in rhs if name in missed or not (name in known or name in lhs)):
            return FD(lhs, lacking)
    return None
