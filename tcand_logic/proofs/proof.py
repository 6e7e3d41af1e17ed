"""A proof as users hold it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

from ..model.display import tagged
from ..model.prices import Cost

Step = str | tuple[tuple[int, Fraction], ...]


class Rows(Protocol):
    def _as_text(self) -> str: ...

    def _as_html(self) -> str: ...


Sentence = tuple[str, Rows | None]
"""With the two rows that show it, if it is about a table."""


@dataclass(frozen=True)
class Proof:
    """`str()` gives the argument in words. docs/proofs.md describes `cuts` and `steps`."""

    key: tuple[str, ...]
    cost: Cost
    cuts: tuple[tuple[str, ...], ...]
    steps: tuple[Step, ...]
    rows: tuple[tuple[Mapping[str, str], Mapping[str, str]], ...]
    """For a table: for each cut, two rows that differ on the target and on no other candidate."""
    _sentences: tuple[Sentence, ...]
    unit: Fraction = Fraction(1)
    """Every cost is a whole multiple of it."""

    def to_dict(self) -> dict[str, Any]:
        steps = [step if isinstance(step, str) else [[cut, str(weight)] for cut, weight in step] for step in self.steps]
        unit = {} if self.unit == 1 else {"unit": str(self.unit)}
        rows = {"rows": list(map(list, self.rows))} if self.rows else {}
        return {"format": 1, "key": list(self.key), "cuts": list(map(list, self.cuts)), "steps": steps, **unit, **rows}

    def to_json(self) -> str:
        return json.dumps(self.to_dict())

    def __repr__(self) -> str:
        return f"<Proof: cost {self.cost}, cuts {len(self.cuts):,}, steps {len(self.steps):,}>"

    def __str__(self) -> str:
        return "\n".join(f"{text}\n{rows._as_text()}" if rows else text for text, rows in self._sentences)

    def _repr_html_(self) -> str:
        parts = (tagged("p", [text]) + (rows._as_html() if rows else "") for text, rows in self._sentences)
        return f'<div style="white-space:pre-wrap">{"".join(parts)}</div>'
