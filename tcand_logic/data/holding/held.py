"""Rows of text that Python holds."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import chain, islice
from operator import itemgetter

from ...core.run import Run
from .rows import Columns, Damage, Row, Rows, cells, clashing_groups, clashing_pairs

_PAIRS_SHOWN = 100


class HeldRows(Rows):
    all_in_sample = True

    def __init__(self, rows: list[tuple[str, ...]], width: int, missing: Collection[str]):
        self._rows, self.width, self._missing = rows, width, frozenset(missing)
        self._distinct = list(dict.fromkeys(rows))

    def sample(self, run: Run) -> Sequence[Row]:
        return self._distinct

    def first(self, count: int, run: Run) -> Sequence[Row]:
        return self._rows[:count]

    def some_clashing(self, key: Columns, target: Columns, run: Run) -> Sequence[Row]:
        return list(chain.from_iterable(islice(clashing_pairs(self._distinct, key, target), _PAIRS_SHOWN)))

    def clashing(self, key: Columns, target: Columns, most: int | None, run: Run) -> Sequence[Row]:
        return list(chain.from_iterable(clashing_groups(self._rows, key, target)))

    def damage(self, key: Columns, target: Columns, run: Run) -> Damage:
        return damage_in(self._rows, key, target)

    def count(self, run: Run) -> int:
        return len(self._rows)

    def duplicates(self, run: Run) -> int:
        return len(self._rows) - len(self._distinct)

    def with_missing(self, columns: Columns, run: Run) -> list[int]:
        return [column for column in columns if not self._missing.isdisjoint(map(itemgetter(column), self._distinct))]


def damage_in(rows: Sequence[Row], key: Columns, target: Columns) -> Damage:
    groups = clashing_groups(rows, key, target)
    return Damage(len(groups), sum(len(group) - max(Counter(map(cells(target), group)).values()) for group in groups))
