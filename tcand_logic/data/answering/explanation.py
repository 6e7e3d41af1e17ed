"""Why some columns are a key of a table, or are none."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...analysis.drawing import spare_attributes
from ...analysis.renderable import Explanation
from ...core.bits import members
from ...model.display import tagged
from ...model.errors import NotApplicableError
from ...model.names import counted, joined, listed, spelled
from ...model.relation import Names
from ..evidence import Evidence
from .subject import RowSubject, about_duplicates, about_missing


@dataclass(frozen=True)
class RowExplanation(Explanation):
    """It has rows in place of `steps`."""

    evidence: Mapping[str, Evidence]
    """For each column of the key that is needed, two rows that only it tells apart."""
    broken_by: Evidence | None
    """Two rows that show why it is no key."""
    exceptions: int | None = None
    """The fewest rows that must go for it to hold."""
    duplicate_rows: int | None = None
    with_missing: tuple[str, ...] = ()
    """The columns of the key that have missing values."""

    def _parts(self) -> list[tuple[str, Evidence | None]]:
        verdict = f"{joined(self.key) or 'The empty set'} is {'a' if self.is_key else 'no'} key of these rows"
        if self.exceptions:
            verdict += f"{', but for' if self.is_key else ': it has'} {counted(self.exceptions, 'exception')}"
        parts: list[tuple[str, Evidence | None]] = [(f"{verdict}.", None)]
        if self.duplicate_rows:
            parts.append((_as_sentence(about_duplicates(self.duplicate_rows)), None))
        if self.with_missing:
            parts.append((_as_sentence(about_missing(self.with_missing)), None))
        if self.barred:
            parts.append((f"Not allowed in a key: {joined(self.barred)}", None))
        if self.broken_by:
            parts.append((f"It does not determine {listed(self.unreachable)}.", self.broken_by))
        parts += [(f"{spelled(name)} is needed.", evidence) for name, evidence in self.evidence.items()]
        return parts + [(sentence, None) for sentence in spare_attributes(self)]

    def __str__(self) -> str:
        return "\n\n".join(f"{sentence}\n{rows}" if rows else sentence for sentence, rows in self._parts())

    def to_dot(self) -> str:
        raise NotApplicableError("an explanation from a table shows rows, and cannot be drawn")

    to_mermaid = to_svg = to_dot

    def _repr_html_(self) -> str:
        return "".join(
            tagged("p", [sentence]) + (rows._repr_html_() if rows else "") for sentence, rows in self._parts()
        )


def _as_sentence(note: str) -> str:
    return f"{note[0].upper()}{note[1:]}."


def explain_rows(subject: RowSubject, key: Names) -> RowExplanation:
    relation, question = subject.relation, subject.instance
    chosen, names = relation.mask(key), relation.attributes
    unreachable = subject.missed_by(chosen, question.target)
    reached = question.target & ~unreachable
    lost = {each: subject.missed_by(chosen ^ 1 << each, reached) for each in members(chosen)}
    kept = chosen
    for each in reversed(members(chosen)):
        if not lost[each] and not subject.missed_by(kept ^ 1 << each, reached):
            kept ^= 1 << each
    broken_by = subject.evidence(chosen, unreachable) if unreachable else None
    return RowExplanation(
        key=relation.names(chosen),
        target=subject.question.target,
        given=subject.question.given,
        steps=(),
        needed_for={names[each]: relation.names(mask) for each, mask in lost.items()},
        unreachable=relation.names(unreachable),
        barred=relation.names(chosen & ~question.candidates),
        redundant=relation.names(chosen ^ kept),
        evidence={
            names[each]: subject.evidence(chosen ^ 1 << each, mask, 1 << each) for each, mask in lost.items() if mask
        },
        broken_by=broken_by,
        exceptions=broken_by.exceptions if broken_by else subject.exceptions(chosen) if subject.allowed else 0,
        duplicate_rows=subject.duplicates(),
        with_missing=subject.with_missing(chosen),
    )
