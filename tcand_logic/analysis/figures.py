"""What all plots share. Only they need matplotlib."""

import io
import os
from typing import TYPE_CHECKING

from ..model.errors import InputError
from ..model.names import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DPI = 120


def new_figure() -> "Figure":
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError("plots need matplotlib: install it, or this package's `plot` extra") from None

    class Picture(Figure):
        """A notebook draws a plain figure only after pyplot has been used."""

        def _repr_png_(self) -> bytes:
            self.savefig(picture := io.BytesIO(), format="png", dpi=_DPI)
            return picture.getvalue()

    return Picture(layout="constrained")


def save(figure: "Figure", path: str | os.PathLike[str]) -> None:
    try:
        figure.savefig(path, dpi=_DPI)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write the plot: {printable(str(error))}") from None
