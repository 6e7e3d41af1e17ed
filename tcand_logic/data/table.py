"""`Table`: rows, and a question about their columns."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from numbers import Integral, Real
from typing import Self, Unpack

from ..analysis.renderable import Explanation
from ..core.bits import mask_of, members
from ..model.display import html_table
from ..model.errors import InputError, NotApplicableError
from ..model.names import counted
from ..model.problem import KEEP, Problem, Question, amended, refuse_conditions, unpack
from ..model.relation import Names
from .answering.explanation import explain_rows
from .answering.subject import RowSubject
from .clashes import Clashes
from .holding.rows import Rows, as_text
from .listing import Listing
from .uniqueness import OffendingRows, Uniqueness, uniqueness

_ROWS_SHOWN = 8
_OFFENDERS_SHOWN = 5


class Table:
    """Made by `load` and `connect`. The question has the parts that a `Problem`'s has, but for `rounds`,
    `conditions` and `reach`, which it refuses.

    Several threads may ask one table at once. Each question sees the rows as they were at one moment.
    """

    def __init__(self, rows: Rows, question: Problem, notes: Sequence[str], allowed: int | float = 0):
        refuse_conditions(question, "a table")
        self._rows, self._notes = rows, notes
        self.question = question
        """The columns and the question about them, with no FDs."""
        self.allowed = allowed
        """What `allowing` set."""

    def replace(self, **changes: Unpack[Question]) -> Self:
        """A new question about the same rows, as in `Problem.replace`."""
        if changes.pop("rounds", None) not in (KEEP, None):
            raise NotApplicableError("a round limit counts steps through FDs, so it does not apply to a table")
        return type(self)(self._rows, amended(self.question, **changes), self._notes, self.allowed)

    def allowing(self, exceptions: int | float) -> Self:
        """The same table, on which a key may have so many exceptions. A float below 1 is a share of the rows.

        A key's *exceptions* are the fewest rows that must go, so that no two of the rest agree on it and differ on
        the target.
        """
        is_number = isinstance(exceptions, Real) and not isinstance(exceptions, bool)
        if not (is_number and 0 <= exceptions < (math.inf if isinstance(exceptions, Integral) else 1)):
            raise InputError(f"allowing takes a whole number of rows, or a share below 1, not {exceptions!r:.40}")
        allowed = int(exceptions) if isinstance(exceptions, Integral) else float(exceptions)
        return type(self)(self._rows, self.question, self._notes, allowed)

    @contextmanager
    def snapshot(self) -> Iterator[Self]:
        """A table that stays as it is now, for several questions in one thread. In a database, it is a transaction."""
        with self._rows.snapshot() as rows:
            yield type(self)(rows, self.question, self._notes, self.allowed)

    @property
    def attributes(self) -> tuple[str, ...]:
        return self.question.attributes

    @property
    def notes(self) -> tuple[str, ...]:
        """What was decided in reading it, such as a title passed over or a column renamed."""
        return tuple(self._notes)

    @property
    def rows(self) -> int:
        with self._subject().opened(0) as (rows, run):
            return rows.count(run)

    @property
    def duplicate_rows(self) -> int:
        """How many rows repeat an earlier one."""
        with self._subject().opened(-1) as (rows, run):
            return rows.duplicates(run)

    @property
    def with_missing(self) -> tuple[str, ...]:
        """The columns that have missing values. To choose a primary key, `avoid` them."""
        with self._subject().opened(0) as (rows, run):
            comparable = [column for column in range(rows.width) if column not in rows.incomparable]
            return tuple(self.attributes[column] for column in rows.with_missing(comparable, run))

    def clashes(self, key: Names) -> Clashes:
        """Every row that agrees with another on the key, and differs from it on the target."""
        with listing_of_clashes(self, key) as listing:
            return Clashes(listing.key, listing.columns, listing.grouped())

    def unique(self, key: Names, *, allow_missing: bool = False) -> Uniqueness:
        """Test the columns as a database tests a primary key. The question and `allowing` play no part.

        With `allow_missing`, test them as SQL's UNIQUE: a row that lacks a value is not compared.
        """
        columns, names = _key_columns(self, key)
        with self._subject().opened(mask_of(columns)) as (rows, run):
            check = rows.check_key(columns, _OFFENDERS_SHOWN, run)
        return uniqueness(names, check, rows.places, bool(allow_missing))

    def offending_rows(self, key: Names, *, allow_missing: bool = False) -> OffendingRows:
        """Every row that fails `unique`, where that gives only the first."""
        with listing_of_offenders(self, key, allow_missing) as listing:
            rows = list(listing.rows)
        places = tuple(row.place for row in rows if row.place)
        parts = tuple(row.part for row in rows if row.part)
        groups = listing._replace(rows=rows).grouped()
        return OffendingRows(listing.key, listing.columns, groups, listing.place, places, parts, bool(allow_missing))

    def _subject(self) -> RowSubject:
        return RowSubject(self._rows, self.question, self.allowed)

    def _explain(self, key: Names) -> Explanation:
        return explain_rows(self._subject(), key)

    def __repr__(self) -> str:
        return f"<Table: {counted(len(self.attributes), 'column')}, {counted(len(self.question.target), 'target')}>"

    def _repr_html_(self) -> str:
        with self._subject().opened(0) as (rows, run):
            first = [list(map(as_text, row)) for row in rows.first(_ROWS_SHOWN + 1, run)]
        more = [f"The first {_ROWS_SHOWN} rows are shown."] if len(first) > _ROWS_SHOWN else []
        return html_table(self.attributes, first[:_ROWS_SHOWN], below=[*more, *self.notes])


def _key_columns(table: Table, key: Names) -> tuple[list[int], tuple[str, ...]]:
    relation, _ = unpack(table.question)
    if not (mask := relation.mask(key)):
        raise InputError("a primary key needs at least one column")
    return members(mask), relation.names(mask)


@contextmanager
def listing_of_clashes(table: Table, key: Names) -> Iterator[Listing]:
    relation, question = unpack(table.question)
    known = relation.mask(key) | question.given
    target = members(question.target & ~known)
    with (
        table._subject().opened(known | question.target) as (rows, run),
        closing(rows.clashing_rows(members(known), target, run)) as found,
    ):
        yield Listing.of(relation.names(known), table.attributes, rows, found if target else (), with_places=False)


@contextmanager
def listing_of_offenders(table: Table, key: Names, allow_missing: bool) -> Iterator[Listing]:
    columns, names = _key_columns(table, key)
    with (
        table._subject().opened(mask_of(columns)) as (rows, run),
        closing(rows.bad_rows(columns, allow_missing, run)) as found,
    ):
        yield Listing.of(names, table.attributes, rows, found, with_places=True)
