"""Two rows that show why some columns are not enough."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..model.display import html_table, tagged
from ..model.names import counted, listed, spelled
from .showing import lined_up, shown

_MOST_DIFFERING, _MOST_AGREEING = 3, 8


@dataclass(frozen=True)
class Evidence:
    rows: tuple[Mapping[str, str], Mapping[str, str]]
    """Each cell as text. A missing value is empty."""
    agree_on: tuple[str, ...]
    differ_on: tuple[str, ...]
    groups: int
    """How many values of `agree_on` have rows that differ on the target."""
    exceptions: int | None = None
    """The fewest rows that must go, so that none of the rest do."""

    def _sentence(self) -> str:
        agree = f"agree on {listed(self.agree_on, _MOST_AGREEING)} and " if self.agree_on else ""
        groups = f" ({counted(self.groups, 'such group')})" if self.agree_on else ""
        return f"These rows {agree}differ on {listed(self.differ_on, _MOST_DIFFERING)}{groups}:"

    def _table(self) -> list[list[str]]:
        names = [*self.agree_on[:_MOST_AGREEING], *self.differ_on[:_MOST_DIFFERING]]
        return [list(map(spelled, names)), *([shown(row[name]) for name in names] for row in self.rows)]

    def _as_text(self) -> str:
        """The rows alone."""
        return lined_up(self._table())

    def _as_html(self) -> str:
        header, *rows = self._table()
        return html_table(header, rows)

    def __str__(self) -> str:
        return f"{self._sentence()}\n{self._as_text()}"

    def _repr_html_(self) -> str:
        return tagged("p", [self._sentence()]) + self._as_html()
