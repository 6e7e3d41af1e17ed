"""All the rows that break a key."""

import csv
import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from ..model.display import MOST_SHOWN, and_more, html_table, inert
from ..model.names import counted, joined


@dataclass(frozen=True)
class Clashes:
    key: tuple[str, ...]
    columns: tuple[str, ...]
    groups: tuple[tuple[Mapping[str, str], ...], ...]
    """The rows of a group agree on the key, and do not all agree on the target. Each cell is text."""

    @property
    def rows(self) -> list[Mapping[str, str]]:
        return [row for group in self.groups for row in group]

    def to_csv(self) -> str:
        """The first column numbers the groups. A cell that a spreadsheet would run gets an apostrophe before it."""
        text = io.StringIO()
        csv.writer(text).writerows(map(inert, line) for line in [self._header, *self._lines()])
        return text.getvalue()

    @property
    def _added_columns(self) -> list[str]:
        return ["group"]

    @property
    def _header(self) -> list[str]:
        labels = []
        for label in self._added_columns:
            while label in self.columns:
                label += "_"
            labels.append(label)
        return [*labels, *self.columns]

    def _lines(self) -> Iterator[list[str]]:
        return ([str(number), *row.values()] for number, group in enumerate(self.groups, 1) for row in group)

    def __str__(self) -> str:
        rows, groups = counted(len(self.rows), "row"), counted(len(self.groups), "group")
        return f"{rows} in {groups} clash on {joined(self.key) or '{}'}"

    def _repr_html_(self) -> str:
        return html_table(self._header, islice(self._lines(), MOST_SHOWN), [str(self)], and_more(len(self.rows)))
