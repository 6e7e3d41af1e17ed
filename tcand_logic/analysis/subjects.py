"""The one place that chooses between FDs and rows."""

from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar, Unpack

from ..engine.answers import FdSubject
from ..model.problem import KEEP, Keep, Problem, Question, amended, ask, is_table
from ..model.relation import CostMapping, Names
from ..model.subject import Subject
from .table import Table

Asked = TypeVar("Asked", bound=Problem | Table)


def subject_of(
    asked: Problem | Table,
    target: Names | Keep | None = KEEP,
    among: Names | Keep | None = KEEP,
    avoid: Names | Keep | None = KEEP,
    given: Names | Keep | None = KEEP,
    cost: CostMapping | Keep | None = KEEP,
    rounds: int | Keep | None = KEEP,
) -> Subject:
    """With parts of the question replaced. It refuses conditions.

    The parts are spelled out because `solve` and `closure` take microseconds, and building a `Question` would show.
    """
    if isinstance(asked, Problem) or not is_table(asked):
        return FdSubject(*ask(asked, target, among, avoid, given, cost, rounds))  # type: ignore[arg-type]
    return asked.replace(target=target, among=among, avoid=avoid, given=given, cost=cost, rounds=rounds)._subject()


def asked_about(subject: Problem | Table, **question: Unpack[Question]) -> Problem | Table:
    """The problem or table, as the keywords of a call change it."""
    if is_table(subject):
        return subject.replace(**question)
    return amended(subject, **question)  # type: ignore[arg-type]


def steady(asked: Asked) -> AbstractContextManager[Asked]:
    """For an answer that takes several questions, so that all of them see the same rows."""
    return asked.snapshot() if is_table(asked) else nullcontext(asked)  # type: ignore[union-attr, return-value]
