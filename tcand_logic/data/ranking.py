"""The likeliest keys of a table, as `grain` gives them."""

from dataclasses import asdict, dataclass
from typing import Any

from ..model.display import html_table
from ..model.names import counted, joined


@dataclass(frozen=True)
class RankedKey:
    key: tuple[str, ...]
    exceptions: int
    """The fewest rows that must go for it to hold."""
    reason: str
    """Why it ranks where it does."""


@dataclass(frozen=True)
class Grain(RankedKey):
    rows: int
    alternatives: tuple[RankedKey, ...]
    notes: tuple[str, ...]
    declared: tuple[str, ...] = ()
    """The key that the table's database declares, if any."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def _exceptions_of(self, each: RankedKey) -> str:
        if not each.exceptions:
            return "no exceptions"
        percent = 100 * each.exceptions / self.rows
        share = "under 0.01" if percent < 0.01 else f"{percent:.2g}"
        return f"{counted(each.exceptions, 'exception')}, {share}% of the rows"

    def __str__(self) -> str:
        lines = []
        for each in self, *self.alternatives:
            label = "one row per" if each is self else "or per"
            lines += [f"{label}: {joined(each.key) or '{}'} ({self._exceptions_of(each)})", f"  {each.reason}"]
        return "\n".join([*lines, *(f"note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        rows = [
            [joined(each.key) or "{}", self._exceptions_of(each), each.reason] for each in (self, *self.alternatives)
        ]
        return html_table(["one row per", "exceptions", "why it ranks here"], rows, below=self.notes)
