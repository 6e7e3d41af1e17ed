"""What the search asks of rows, wherever they are."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import compress
from operator import itemgetter
from typing import Any, NamedTuple

from ...core.run import Run
from ...model.errors import InputError
from .places import Places

Row = Sequence[Hashable]
"""Two rows from the same fetch have equal cells exactly where their source says so."""

Columns = Sequence[int]
Pair = tuple[Row, Row]
Writer = Callable[[Any], str]
"""Gives the text of a value that is held in another form."""

MISSING_TEXTS = ("", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "\\N", "NaN", "nan", "None")
"""How text files write a missing value. They still compare as written."""

_SAMPLE_CELLS = 300_000
_GLANCE_ROWS = 2000
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")


class Ranked(int):
    """A cell that Python might compare otherwise than its source does. It compares by the rank that it has there."""

    text: str

    @classmethod
    def of(cls, rank: int, value: object) -> "Ranked":
        cell = cls(rank)
        cell.text = as_text(value)
        return cell

    def __str__(self) -> str:
        return self.text


class Damage(NamedTuple):
    """Rows *clash* if they agree on a key and differ on its target."""

    groups: int
    """How many values of the key have rows that clash."""
    exceptions: int
    """The fewest rows that must go, so that none of the rest clash."""


class BadValue(NamedTuple):
    """A value of a key that several rows have, or of which a part is missing."""

    cells: tuple[str, ...]
    rows: int
    is_missing: bool
    positions: Sequence[int]
    """Of its first few rows, where rows have an order."""


class KeyCheck(NamedTuple):
    rows: int
    repeated: int
    missing: int
    bad_values: int
    incomplete_values: int
    """How many of the bad values have a part missing."""
    first: list[BadValue]
    """The first few that are whole, and the first few of which a part is missing."""

    def of_whole_values(self) -> "KeyCheck":
        """As if no two rows that lack a value were compared. They still count as `missing`."""
        return self._replace(
            repeated=self.repeated - (self.missing - self.incomplete_values),
            bad_values=self.bad_values - self.incomplete_values,
            incomplete_values=0,
            first=[each for each in self.first if not each.is_missing],
        )


class GroupedRow(NamedTuple):
    group: int
    """The same for the rows that agree on a key."""
    position: int
    cells: Sequence[str]


Groups = Generator[GroupedRow, None, None]
"""Rows, one group after another. Where rows have an order, groups come in that of their first rows."""


class Rows(ABC):
    """Each question may take long, and raises OutOfTime if the run ends first.

    Where there is a target, it is not empty, and shares no column with the key.
    """

    width: int
    all_in_sample = False
    incomparable: Mapping[int, str] = {}
    """Why the values of some columns cannot be compared exactly. Those columns read as one constant."""

    title = ""
    """The name of the table or file, if it has one."""
    declared_key: tuple[int, ...] = ()
    """In a database: the primary key, or else the shortest unique constraint."""
    places: Places | None = None
    """None where rows have no order, as in a database."""
    needs: object = None
    """Whatever must stay alive for their file to exist."""

    def snapshot(self) -> AbstractContextManager["Rows"]:
        """The rows as they are now, for one thread. Rows that cannot change unnoticed are their own snapshot."""
        return nullcontext(self)

    def prepare(self, run: Run, many_passes: bool = False) -> None:  # noqa: B027
        """Called before any other question."""

    @property
    def sample_size(self) -> int:
        return max(500, _SAMPLE_CELLS // self.width)

    @abstractmethod
    def sample(self, run: Run) -> Sequence[Row]:
        """The first rows. Repeats may be left out."""

    @abstractmethod
    def first(self, count: int, run: Run) -> Sequence[Row]:
        """The first rows, with any repeats."""

    @abstractmethod
    def some_clashing(self, key: Columns, target: Columns, run: Run) -> Sequence[Row]:
        """A few rows that clash, or none if no two rows do."""

    @abstractmethod
    def clashing(self, key: Columns, target: Columns, most: int, run: Run) -> Sequence[Row]:
        """The rows of each group that clashes; or just the `most` of them, with at least a third as many exceptions."""

    @abstractmethod
    def clashing_rows(self, key: Columns, target: Columns, run: Run) -> Groups:
        """All of them, as text."""

    @abstractmethod
    def damage(self, key: Columns, target: Columns, run: Run) -> Damage: ...

    @abstractmethod
    def count(self, run: Run) -> int: ...

    @abstractmethod
    def duplicates(self, run: Run) -> int:
        """How many rows repeat an earlier one."""

    @abstractmethod
    def with_missing(self, columns: Columns, run: Run) -> list[int]: ...

    @abstractmethod
    def check_key(self, key: Columns, few: int, run: Run) -> KeyCheck:
        """As a primary key. Unlike in a clash, exact copies count."""

    @abstractmethod
    def bad_rows(self, key: Columns, allow_missing: bool, run: Run) -> Groups:
        """Those of each bad value of the key; with `allow_missing`, only of the whole ones."""


def data_changed(name: str) -> InputError:
    return InputError(f"the data changed while {name} was being read; load it again, or work on a copy")


def as_text(cell: object) -> str:
    r"""A byte that is not UTF-8, which SQLite allows, is shown like `\xe9`."""
    text = "" if cell is None else str(cell)
    return text if text.isascii() else _STRAY_BYTE.sub(lambda found: f"\\x{ord(found[0]) & 0xFF:x}", text)


def cells(columns: Columns) -> Callable[[Row], Hashable]:
    return itemgetter(*columns) if columns else lambda _: ()


def clashing_pairs(rows: Sequence[Row], key: Columns, target: Columns) -> Iterator[Pair]:
    """Each row with the last before it that has the same key, if they clash. Neighbours tend to be most alike."""
    if len(rows) <= _GLANCE_ROWS and len(set(map(cells(key), rows))) == len(rows):  # Quicker, for each of many keys.
        return
    latest: dict[Hashable, Row] = {}
    target_of = cells(target)
    for value, row in zip(map(cells(key), rows), rows, strict=True):
        if value in latest and target_of(latest[value]) != target_of(row):
            yield latest[value], row
        latest[value] = row


def clashing_groups(rows: Sequence[Row], key: Columns, target: Columns) -> list[list[Row]]:
    groups: dict[Hashable, list[Row]] = {}
    values = list(map(cells(key), rows))
    repeated = {value for value, count in Counter(values).items() if count > 1}
    for value, row in compress(zip(values, rows, strict=True), map(repeated.__contains__, values)):
        groups.setdefault(value, []).append(row)
    target_of = cells(target)
    return [group for group in groups.values() if len(set(map(target_of, group))) > 1]
