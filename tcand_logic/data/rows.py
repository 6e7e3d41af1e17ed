"""What the search asks of rows, wherever they are, and the answers for rows that Python holds."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from ..core.run import Run

Row = Sequence[Hashable]
"""Two rows from the same fetch have equal cells exactly where their source says so."""

Columns = Sequence[int]
Pair = tuple[Row, Row]

MOST_GROUPS_FETCHED, MOST_ROWS_PER_GROUP = 60, 4
_SAMPLE_CELLS = 300_000
_GLANCE_ROWS = 2000


class Ranked(int):
    """A cell that Python might compare otherwise than its source does. It compares by the rank that it has there."""

    text: str

    @classmethod
    def of(cls, rank: int, text: object) -> "Ranked":
        cell = cls(rank)
        cell.text = str(text)
        return cell

    def __str__(self) -> str:
        return self.text


class Clashes(NamedTuple):
    """Rows *clash* if they agree on a key and differ on its target."""

    groups: int
    """How many values of the key have rows that clash."""
    rows: Sequence[Row]
    """Some rows of some of those groups."""


class Rows(ABC):
    """Each question may take long, and raises OutOfTime if the run ends first."""

    width: int
    all_in_sample = False

    @property
    def sample_size(self) -> int:
        return max(500, _SAMPLE_CELLS // self.width)

    @abstractmethod
    def sample(self, run: Run) -> Sequence[Row]: ...

    @abstractmethod
    def clashes(self, key: Columns, target: Columns, run: Run) -> Clashes:
        """Over all rows. The target is not empty, and shares no column with the key."""

    @abstractmethod
    def count(self, run: Run) -> int: ...

    @abstractmethod
    def duplicates(self, run: Run) -> int:
        """How many rows repeat an earlier one."""

    @abstractmethod
    def with_missing(self, columns: Columns, run: Run) -> list[int]: ...

    def refresh(self) -> None:  # noqa: B027
        """Forget what is known of rows that others may have changed."""


class HeldRows(Rows):
    all_in_sample = True

    def __init__(self, rows: list[tuple[str, ...]], width: int):
        self._rows, self.width = rows, width
        self._distinct = list(dict.fromkeys(rows))

    def sample(self, run: Run) -> Sequence[Row]:
        return self._distinct

    def clashes(self, key: Columns, target: Columns, run: Run) -> Clashes:
        key_of = cells(key)
        pairs = {key_of(pair[0]): pair for pair in clashing_pairs(self._distinct, key, target)}
        return Clashes(len(pairs), [row for pair in list(pairs.values())[:MOST_GROUPS_FETCHED] for row in pair])

    def count(self, run: Run) -> int:
        return len(self._rows)

    def duplicates(self, run: Run) -> int:
        return len(self._rows) - len(self._distinct)

    def with_missing(self, columns: Columns, run: Run) -> list[int]:
        return [column for column in columns if "" in map(itemgetter(column), self._distinct)]


def cells(columns: Columns) -> Callable[[Row], Hashable]:
    return itemgetter(*columns) if columns else lambda _: ()


def clashing_pairs(rows: Sequence[Row], key: Columns, target: Columns) -> Iterator[Pair]:
    """Each row with the last before it that has the same key, if they clash. Neighbours tend to be most alike."""
    if len(set(map(cells(key), rows[:_GLANCE_ROWS]))) == len(rows):  # Several times quicker, for each of many keys.
        return
    latest: dict[Hashable, Row] = {}
    target_of = cells(target)
    for value, row in zip(map(cells(key), rows), rows, strict=True):
        if value in latest and target_of(latest[value]) != target_of(row):
            yield latest[value], row
        latest[value] = row
