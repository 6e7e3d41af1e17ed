"""Why some columns are a key of a table, or are none."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING

from ..core.bits import members
from ..model.errors import NotApplicableError
from ..model.names import joined, listed, spelled
from ..model.problem import unpack
from ..model.relation import Names
from .drawing import spare_attributes
from .renderable import Explanation

if TYPE_CHECKING:
    from ..data import Evidence, Table


@dataclass(frozen=True)
class RowExplanation(Explanation):
    """It has rows in place of `steps`."""

    evidence: Mapping[str, "Evidence"]
    """For each column of the key that is needed, two rows that only it tells apart."""
    broken_by: "Evidence | None"
    """Two rows that show why it is no key."""

    def __str__(self) -> str:
        parts = [f"{joined(self.key) or 'The empty set'} is {'a' if self.is_key else 'no'} key of these rows."]
        if self.barred:
            parts.append(f"Not allowed in a key: {joined(self.barred)}")
        if self.broken_by:
            parts.append(f"It does not determine {listed(self.unreachable)}.\n{self.broken_by}")
        parts += [f"{spelled(name)} is needed.\n{evidence}" for name, evidence in self.evidence.items()]
        return "\n\n".join([*parts, *spare_attributes(self)])

    def to_dot(self) -> str:
        raise NotApplicableError("a table's explanation is rows, and has no drawing")

    to_mermaid = to_dot

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"


def explain_rows(table: "Table", key: Names) -> RowExplanation:
    relation, question = unpack(table.question)
    chosen, names = relation.mask(key), relation.attributes
    unreachable = table._undetermined(chosen, question.target)
    reached = question.target & ~unreachable
    lost = {each: table._undetermined(chosen ^ 1 << each, reached) for each in members(chosen)}
    kept = chosen
    for each in reversed(members(chosen)):
        if not lost[each] and not table._undetermined(kept ^ 1 << each, reached):
            kept ^= 1 << each
    return RowExplanation(
        key=relation.names(chosen),
        target=table.question.target,
        given=table.question.given,
        steps=(),
        needed_for={names[each]: relation.names(mask) for each, mask in lost.items()},
        unreachable=relation.names(unreachable),
        barred=relation.names(chosen & ~question.candidates),
        redundant=relation.names(chosen ^ kept),
        evidence={
            names[each]: table._evidence(chosen ^ 1 << each, mask, 1 << each) for each, mask in lost.items() if mask
        },
        broken_by=table._evidence(chosen, unreachable) if unreachable else None,
    )
