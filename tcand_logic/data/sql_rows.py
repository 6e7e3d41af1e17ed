"""Rows in a SQL engine. Grouping runs there, and only a sample and clashing rows come back."""

from abc import abstractmethod
from collections.abc import Collection, Sequence
from typing import Any

from ..core.run import Run
from .rows import MOST_GROUPS_FETCHED, MOST_ROWS_PER_GROUP, Clashes, Columns, Ranked, Row, Rows


class SqlRows(Rows):
    """`source` is a FROM item whose columns are c0, c1, ..., so that no user's name stands in a query built here."""

    source: str
    plain: Collection[int]
    """The columns whose values Python compares just as the engine does."""
    same = "IS NOT DISTINCT FROM"
    text_type = "TEXT"

    def __init__(self, width: int):
        self.width = width
        self._forget()

    @abstractmethod
    def query(self, sql: str, run: Run) -> Sequence[Sequence[Any]]: ...

    def repeating(self, columns: Columns) -> str:
        """A FROM item with at least the rows that agree with another on these columns."""
        return self.source

    def _forget(self) -> None:
        self._count: int | None = None
        self._duplicates: int | None = None
        self._sample: Sequence[Row] | None = None
        self._has_missing: dict[int, bool] = {}

    def sample(self, run: Run) -> Sequence[Row]:
        if self._sample is None:
            self._sample = self._fetch(f"SELECT * FROM {self.source} t LIMIT {self.sample_size}", run)
            self.all_in_sample = len(self._sample) < self.sample_size
        return self._sample

    def clashes(self, key: Columns, target: Columns, run: Run) -> Clashes:
        if key and len(target) > len(key) and self._is_unique(key, run):
            return Clashes(0, [])
        both, source = _names([*key, *target]), self.repeating(key)
        distinct = f"(SELECT DISTINCT {both} FROM {source} t) d"
        grouped = f"GROUP BY {_names(key)} " if key else ""
        broken = f"SELECT {_names(key)}{', ' * bool(key)}count(*) n FROM {distinct} {grouped}HAVING count(*) > 1"
        ((groups,),) = self.query(f"SELECT count(*) FROM ({broken}) b", run)
        if not groups:
            return Clashes(0, [])
        matches = " AND ".join(f"t.c{column} {self.same} b.c{column}" for column in key) or "1 = 1"
        in_groups = f"SELECT t.* FROM {source} t JOIN ({broken} LIMIT {MOST_GROUPS_FETCHED}) b ON {matches}"
        partition = f"PARTITION BY {_names(key)} " if key else ""
        numbered = (
            f"SELECT g.*, row_number() OVER (PARTITION BY {both}) repeat_no, "
            f"dense_rank() OVER ({partition}ORDER BY {_names(target)}) variant_no FROM ({in_groups}) g"
        )
        few = f"SELECT * FROM ({numbered}) n WHERE repeat_no = 1 AND variant_no <= {MOST_ROWS_PER_GROUP}"
        return Clashes(groups, self._fetch(few, run))

    def _is_unique(self, key: Columns, run: Run) -> bool:
        """One pass, which also counts the rows and finds the key's missing values."""
        present = ", ".join(f"count(c{column})" for column in key)
        groups = f"SELECT {_names(key)}, count(*) n FROM {self.source} t GROUP BY {_names(key)}"
        ((rows, values, *counts),) = self.query(f"SELECT sum(n), count(*), {present} FROM ({groups}) g", run)
        self._count = int(rows or 0)
        self._has_missing.update({column: count < values for column, count in zip(key, counts, strict=True)})
        if self._count == values:
            self._duplicates = 0
        return bool(self._count == values)

    def _fetch(self, select: str, run: Run) -> list[Row]:
        ranked = [column for column in range(self.width) if column not in self.plain]
        values = [f"c{at}" if at in self.plain else f"CAST(c{at} AS {self.text_type})" for at in range(self.width)]
        ranks = [f"dense_rank() OVER (ORDER BY c{column})" for column in ranked]
        fetched = self.query(f"SELECT {', '.join(values + ranks)} FROM ({select}) f", run)
        rows: list[Any] = [list(row[: self.width]) for row in fetched] if ranked else list(fetched)
        for at, column in enumerate(ranked, self.width):
            for row, whole in zip(rows, fetched, strict=True):
                row[column] = Ranked.of(whole[at], "" if row[column] is None else row[column])
        return rows

    def count(self, run: Run) -> int:
        if self._count is None:
            self._count = int(self.query(f"SELECT count(*) FROM {self.source} t", run)[0][0])
        return self._count

    def duplicates(self, run: Run) -> int:
        if self._duplicates is None:
            every = range(self.width)
            groups = f"SELECT count(*) n FROM {self.repeating(every)} t GROUP BY {_names(every)}"
            self._duplicates = int(self.query(f"SELECT sum(n - 1) FROM ({groups}) g", run)[0][0] or 0)
        return self._duplicates

    def with_missing(self, columns: Columns, run: Run) -> list[int]:
        if unknown := [column for column in columns if column not in self._has_missing]:
            present = ", ".join(f"count(c{column})" for column in unknown)
            ((self._count, *counts),) = self.query(f"SELECT count(*), {present} FROM {self.source} t", run)
            self._has_missing.update({each: count < self._count for each, count in zip(unknown, counts, strict=True)})
        return [column for column in columns if self._has_missing[column]]


def _names(columns: Columns) -> str:
    return ", ".join(f"c{column}" for column in columns)
