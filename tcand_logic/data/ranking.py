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

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        def described(each: RankedKey) -> str:
            exceptions = counted(each.exceptions, "exception") if each.exceptions else "no exceptions"
            return f"{joined(each.key) or '{}'} ({exceptions})"

        lines = [f"one row per: {described(self)}", f"  {self.reason}"]
        lines += [line for each in self.alternatives for line in (f"or per: {described(each)}", f"  {each.reason}")]
        return "\n".join([*lines, *(f"note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        rows = [[joined(each.key) or "{}", f"{each.exceptions:,}", each.reason] for each in (self, *self.alternatives)]
        return html_table(["one row per", "exceptions", "why it ranks here"], rows, below=self.notes)
