"""Cuts for keys that may have exceptions.

More columns never make more exceptions. So a set with too many shows that on its clashing rows alone. Columns join it
for as long as those rows still have too many, and the columns that are left out are a cut.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..holding.rows import Columns, Row, cells

Codes = NDArray[np.int64]

_MOST_ROWS_IN_ONE_NUMBER = 2_000_000  # Its cube stays below 2^63.


class _Clashing(NamedTuple):
    rows: Codes
    groups: Codes
    exceptions: int


class CodedRows:
    """Some rows, with a number for each value."""

    def __init__(self, rows: Sequence[Row], target: Columns):
        self._columns = [_coded(column, len(rows)) for column in zip(*rows, strict=True)]
        self._variants = _coded(map(cells(target), rows), len(rows))
        self._variety = [int(column.max()) + 1 for column in self._columns]

    def cuts(self, key: Columns, others: Columns, allowance: int) -> list[list[int]]:
        """Cuts among the `others`: none, if the key has no more exceptions here than are allowed."""
        count = len(self._variants)
        if not count:
            return []
        nothing = np.zeros(count, np.int64)
        clashing = self._split(_Clashing(np.arange(count), nothing, 0), nothing)
        for column in sorted(key, key=self._variety.__getitem__, reverse=True):
            if clashing.exceptions > allowance:
                clashing = self._split(clashing, self._columns[column])
        if clashing.exceptions <= allowance:
            return []
        first = self._cut(clashing, sorted(others, key=self._variety.__getitem__), allowance)
        # Trying the first cut's columns first leads to quite another.
        second = self._cut(
            clashing, sorted(others, key=lambda each: (each not in first, self._variety[each])), allowance
        )
        return [first, second]

    def _cut(self, clashing: _Clashing, order: list[int], allowance: int) -> list[int]:
        cut = []
        for column in order:
            if (finer := self._split(clashing, self._columns[column])).exceptions > allowance:
                clashing = finer
            else:
                cut.append(column)
        return cut

    def _split(self, clashing: _Clashing, column: Codes) -> _Clashing:
        """The rows that still clash once they must agree on this column too."""
        count = len(self._variants)
        groups, variants = clashing.groups * count + column[clashing.rows], self._variants[clashing.rows]
        order = (
            np.argsort(groups * count + variants)
            if count <= _MOST_ROWS_IN_ONE_NUMBER
            else np.lexsort((variants, groups))
        )
        groups, variants = groups[order], variants[order]
        opens_group = np.concatenate(([True], groups[1:] != groups[:-1]))
        starts = np.flatnonzero(opens_group | np.concatenate(([True], variants[1:] != variants[:-1])))
        sizes, firsts = np.diff(starts, append=len(order)), np.flatnonzero(opens_group[starts])
        exceptions = np.add.reduceat(sizes, firsts) - np.maximum.reduceat(sizes, firsts)
        numbers = np.cumsum(opens_group) - 1
        kept = np.flatnonzero(exceptions[numbers])
        return _Clashing(clashing.rows[order[kept]], numbers[kept], int(exceptions.sum()))


def _coded(values: Iterable[Hashable], count: int) -> Codes:
    numbers: dict[Hashable, int] = {}
    return np.fromiter((numbers.setdefault(value, len(numbers)) for value in values), np.int64, count)
