"""The test of a primary key: no value twice, and none missing."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from ..model.display import html_table
from ..model.names import counted, joined, spelled
from .clashes import Clashes
from .showing import lined_up, shown


@dataclass(frozen=True)
class Offender:
    """A value of the key that several rows have, or of which a part is missing."""

    values: tuple[str, ...]
    """As text, for each column of the key."""
    rows: int
    is_missing: bool
    places: tuple[int, ...]
    """The numbers of its first few rows in the source. A database has no such numbers."""


@dataclass(frozen=True)
class Uniqueness:
    """It is true if the test is passed."""

    key: tuple[str, ...]
    rows: int
    repeated: int
    """How many rows would have to go for the key's values to differ, exact copies included."""
    missing: int
    """How many rows lack a value in the key."""
    offending_values: int
    offenders: tuple[Offender, ...]
    """The first few of those values."""
    place: str | None
    """What an offender's `places` count: "line", "row" or "record"."""

    @property
    def holds(self) -> bool:
        return not (self.repeated or self.missing)

    def __bool__(self) -> bool:
        return self.holds

    def to_dict(self) -> dict[str, Any]:
        return {"holds": self.holds, **asdict(self)}

    def _verdict(self) -> list[str]:
        subject, rows = joined(self.key), counted(self.rows, "row")
        if self.holds:
            return [f"{subject} can be the primary key of {rows}: no value is repeated, and none is missing."]
        lines = [f"{subject} cannot be the primary key of {rows}."]
        if self.repeated:
            lines.append(f"repeated: {counted(self.repeated, 'row')} with the same value as an earlier row")
        if self.missing:
            lines.append(f"missing:  {counted(self.missing, 'row')} with a missing value")
        return lines

    def _table(self) -> list[list[str]]:
        table = [[*map(spelled, self.key), "how often"]]
        table += [[*map(shown, each.values), f"{each.rows:,}"] for each in self.offenders]
        if self.place:
            table[0].append("where")
            for line, each in zip(table[1:], self.offenders, strict=True):
                unit = self.place if each.rows == 1 else f"{self.place}s"
                more = ", ..." if each.rows > len(each.places) else ""
                line.append(f"{unit} {', '.join(map(str, each.places))}{more}")
        return table

    def _remarks(self) -> list[str]:
        unseen = self.offending_values - len(self.offenders)
        remarks = [f"and {counted(unseen, 'more value')}"] if unseen else []
        if spelled_out := next((each for each in self.offenders if each.is_missing and all(each.values)), None):
            cells = ", ".join(map(shown, spelled_out.values))
            remarks.append(f"{cells} counts as missing; in a text file or a workbook, --missing changes that")
        return remarks

    def __str__(self) -> str:
        if self.holds:
            return self._verdict()[0]
        return "\n".join([*self._verdict(), "", lined_up(self._table()), *self._remarks()])

    def _repr_html_(self) -> str:
        header, *rows = [[]] if self.holds else self._table()
        return html_table(header, rows, self._verdict(), self._remarks())


@dataclass(frozen=True)
class OffendingRows(Clashes):
    """The rows of a group have the same value of the key, which is repeated or has a part missing."""

    place: str | None
    places: tuple[int, ...]
    """The number of each of `rows` in the source, if it has such. `place` says what they count."""

    @property
    def _added_columns(self) -> list[str]:
        return ["group", f"source_{self.place}"] if self.place else ["group"]

    def _lines(self) -> Iterator[list[str]]:
        if not self.place:
            return super()._lines()
        pairs = zip(super()._lines(), self.places, strict=True)
        return ([group, str(place), *cells] for (group, *cells), place in pairs)

    def __str__(self) -> str:
        return f"{joined(self.key)} is repeated or missing in {counted(len(self.rows), 'row')}"
