"""An explanation as users hold it."""

from dataclasses import asdict, dataclass
from typing import Any

from . import drawing
from .derivation import Derivation


@dataclass(frozen=True)
class Explanation(Derivation):
    """`str()` gives it as text, and a notebook draws it."""

    def to_dict(self) -> dict[str, Any]:
        fields = {"is_key": self.is_key, **asdict(self)}
        if self.reach is None and not (self.broken or self.required_by):
            del fields["reach"], fields["broken"], fields["required_by"]
        return fields

    def to_dot(self) -> str:
        return drawing.dot(self)

    def to_mermaid(self) -> str:
        return drawing.mermaid(self)

    def to_svg(self) -> str:
        return drawing.picture(self)

    def __str__(self) -> str:
        return drawing.text(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return drawing.html(self)
