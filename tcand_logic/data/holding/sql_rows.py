"""Rows in a SQL engine. Grouping runs there, and only a sample and clashing rows come back."""

from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ...core.run import Run
from .rows import Columns, Damage, Ranked, Row, Rows

_MOST_GROUPS_FETCHED, _MOST_ROWS_PER_GROUP = 60, 4


class SqlRows(Rows):
    """`source` is a FROM item whose columns are c0, c1, ..., so that no user's name stands in a query built here."""

    source: str
    plain: Collection[int] = ()
    """The columns whose values Python compares just as the engine does."""
    plain_as_text: Collection[int] = ()
    """Those in which equal values, and no others, have the same text."""
    labels: Mapping[int, Sequence[object]] = {}
    """For columns that hold a number in place of each value: the values."""
    missing_too: Mapping[int, str] = {}
    """For columns in which more than NULL is missing: a SQL list of those values."""
    text_type = "TEXT"

    def __init__(self, width: int):
        self.width = width
        self._count: int | None = None
        self._duplicates: int | None = None
        self._sample: Sequence[Row] | None = None
        self._has_missing: dict[int, bool] = {}

    @abstractmethod
    def query(self, sql: str, run: Run) -> Sequence[Sequence[Any]]: ...

    def repeating(self, columns: Columns) -> str:
        """A FROM item with at least the rows that agree with another on these columns."""
        return self.source

    def same(self, one: str, other: str) -> str:
        """A condition that holds where GROUP BY takes two values for one."""
        return f"{one} IS NOT DISTINCT FROM {other}"

    def sample(self, run: Run) -> Sequence[Row]:
        if self._sample is None:
            sample = self.first(self.sample_size, run)
            self.all_in_sample = len(sample) < self.sample_size
            self._sample = sample
        return self._sample

    def first(self, count: int, run: Run) -> Sequence[Row]:
        return self._fetch(f"SELECT * FROM {self.source} t LIMIT {count}", run)

    def some_clashing(self, key: Columns, target: Columns, run: Run) -> Sequence[Row]:
        if key and len(target) > len(key) and self._is_unique(key, run):
            return []
        broken = f"{self._broken_groups(key, target)} LIMIT {_MOST_GROUPS_FETCHED}"
        return self._some_clashing_in(self._rows_of(broken, key), key, target, run)

    def _some_clashing_in(self, select: str, key: Columns, target: Columns, run: Run) -> list[Row]:
        numbered = f"SELECT g.*, {_windows(key, target)} FROM ({select}) g"
        few = f"variant_size < group_size AND repeat_no = 1 AND variant_no <= {_MOST_ROWS_PER_GROUP}"
        most = _MOST_GROUPS_FETCHED * _MOST_ROWS_PER_GROUP
        return self._fetch(
            f"SELECT * FROM ({numbered}) n WHERE {few} ORDER BY {_names([*key, *target])} LIMIT {most}", run
        )

    def clashing(self, key: Columns, target: Columns, most: int | None, run: Run) -> Sequence[Row]:
        numbered = f"SELECT g.*, {_windows(key, target)} FROM {self.repeating(key)} g"
        broken = f"SELECT * FROM ({numbered}) n WHERE variant_size < group_size"
        if most is None:
            return self._fetch(broken, run)
        # No variant keeps more rows than the others have together, and they come in turn. So half are exceptions.
        order = ", ".join([*(f"c{column}" for column in key), "repeat_no"])
        return self._fetch(f"{broken} AND repeat_no <= group_size - variant_size ORDER BY {order} LIMIT {most}", run)

    def damage(self, key: Columns, target: Columns, run: Run) -> Damage:
        query = f"SELECT count(*), sum(exceptions) FROM ({self._broken_groups(key, target)}) b"
        ((groups, exceptions),) = self.query(query, run)
        return Damage(int(groups), int(exceptions or 0))

    def _broken_groups(self, key: Columns, target: Columns) -> str:
        leading, grouped = (f"{_names(key)}, ", f"GROUP BY {_names(key)} ") if key else ("", "")
        variants = f"SELECT {leading}count(*) n FROM {self.repeating(key)} t GROUP BY {_names([*key, *target])}"
        return f"SELECT {leading}sum(n) - max(n) exceptions FROM ({variants}) v {grouped}HAVING count(*) > 1"

    def _rows_of(self, groups: str, key: Columns) -> str:
        matches = " AND ".join(self.same(f"t.c{column}", f"b.c{column}") for column in key) or "1 = 1"
        return f"SELECT t.* FROM {self.source} t JOIN ({groups}) b ON {matches}"

    def _is_unique(self, key: Columns, run: Run) -> bool:
        """One pass, which also counts the rows and finds the key's missing values."""
        groups = f"SELECT {_names(key)}, count(*) n FROM {self.source} t GROUP BY {_names(key)}"
        ((rows, values, *gaps),) = self.query(f"SELECT sum(n), count(*), {self._gaps(key)} FROM ({groups}) g", run)
        self._count = int(rows or 0)
        self._has_missing.update(zip(key, map(bool, gaps), strict=True))
        if self._count == values:
            self._duplicates = 0
        return bool(self._count == values)

    def _gaps(self, columns: Columns) -> str:
        def is_missing(column: int) -> str:
            return f"c{column} IS NULL" + (f" OR c{column} IN {more}" if (more := self.missing_too.get(column)) else "")

        return ", ".join(f"count(CASE WHEN {is_missing(column)} THEN 1 END)" for column in columns)

    def _fetch(self, select: str, run: Run) -> list[Row]:
        ranked = [
            column for column in range(self.width) if column not in self.plain and column not in self.plain_as_text
        ]
        values = [f"c{at}" if at in self.plain else f"CAST(c{at} AS {self.text_type})" for at in range(self.width)]
        ranks = [f"dense_rank() OVER (ORDER BY c{column})" for column in ranked]
        fetched = self.query(f"SELECT {', '.join(values + ranks)} FROM ({select}) f", run)
        rows: list[Any] = [list(row[: self.width]) for row in fetched] if ranked or self.labels else list(fetched)
        for at, column in enumerate(ranked, self.width):
            for row, whole in zip(rows, fetched, strict=True):
                row[column] = Ranked.of(whole[at], row[column])
        for column, labels in self.labels.items():
            for row in rows:
                row[column] = None if row[column] is None else Ranked.of(row[column], labels[row[column]])
        return rows

    def count(self, run: Run) -> int:
        if self._count is None:
            self._count = int(self.query(f"SELECT count(*) FROM {self.source} t", run)[0][0])
        return self._count

    def duplicates(self, run: Run) -> int:
        if self._duplicates is None:
            groups = f"SELECT count(*) n FROM {self._possible_duplicates()} t GROUP BY {_names(range(self.width))}"
            self._duplicates = int(self.query(f"SELECT sum(n - 1) FROM ({groups}) g", run)[0][0] or 0)
        return self._duplicates

    def _possible_duplicates(self) -> str:
        return self.source

    def with_missing(self, columns: Columns, run: Run) -> list[int]:
        if unknown := [column for column in columns if column not in self._has_missing]:
            ((self._count, *gaps),) = self.query(f"SELECT count(*), {self._gaps(unknown)} FROM {self.source} t", run)
            self._has_missing.update(zip(unknown, map(bool, gaps), strict=True))
        return [column for column in columns if self._has_missing[column]]


def _windows(key: Columns, target: Columns) -> str:
    """A *group* agrees on the key, and a *variant* on the target too."""
    group, variant = f"PARTITION BY {_names(key)}" if key else "", f"PARTITION BY {_names([*key, *target])}"
    return (
        f"count(*) OVER ({group}) group_size, dense_rank() OVER ({group} ORDER BY {_names(target)}) variant_no, "
        f"count(*) OVER ({variant}) variant_size, row_number() OVER ({variant}) repeat_no"
    )


def _names(columns: Columns) -> str:
    return ", ".join(f"c{column}" for column in columns)
