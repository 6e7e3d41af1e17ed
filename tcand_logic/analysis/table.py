"""What the solver needs of a table. `data.Table` offers it, so the solver knows nothing of where rows come from."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Protocol, Self, Unpack

from ..model.problem import Problem, Question
from ..model.relation import Names
from ..model.subject import Subject

if TYPE_CHECKING:
    from .renderable import Explanation


class Table(Protocol):
    """Rows, and a question about their columns. It can stand wherever the public functions take a `Problem`."""

    question: Problem
    """The columns and the question about them, with no FDs."""
    allowed: int | float
    """The exceptions that a key may have, as a number or a share of the rows."""

    def replace(self, **question: Unpack[Question]) -> Self:
        """A new question about the same rows, as in `Problem.replace`. It refuses what rows cannot honour."""

    def snapshot(self) -> AbstractContextManager[Self]:
        """The table as it is now, for several questions that must see the same rows."""

    def _subject(self) -> Subject:
        """What decides the question."""

    def _explain(self, key: Names) -> "Explanation":
        """Why the columns are a key, or are none, with rows in place of steps."""


class Evidence(Protocol):
    """Two rows that agree on some columns, and differ on the target."""

    @property
    def rows(self) -> tuple[Mapping[str, str], Mapping[str, str]]: ...

    @property
    def differ_on(self) -> tuple[str, ...]: ...
