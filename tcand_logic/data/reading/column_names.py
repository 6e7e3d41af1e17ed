"""A name of its own for each column."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import count

from ...model.errors import InputError
from ...model.names import listed, normalized
from ..limits import check_width
from .layout import Heading
from .looks import Cells

_CELLS_COMPARED = 5000


def names_in(heading: Heading, name: str, notes: list[str]) -> list[str]:
    """This also passes on the heading's notes."""
    notes += heading.notes
    if twins := _spelled_twice(heading.rows[: _CELLS_COMPARED // len(heading.names)]):
        notes.append(f"{twins[0]!r:.40} and {twins[1]!r:.40} count as different values, since cells compare as written")
    written = [" ".join(each.split()) for each in heading.names]
    return distinct_names(written, name, [] if heading.options.header == 0 else notes)


def _spelled_twice(rows: Sequence[Cells]) -> tuple[str, str] | None:
    """Two values of a column that differ only in case, spacing, a full stop or the form of a letter."""
    for column in zip(*rows, strict=False):
        plain: dict[str, str] = {}
        for value in dict.fromkeys(column):
            key = unicodedata.normalize("NFKC", value).casefold().strip().removesuffix(".")
            if len(key) > 2 and plain.setdefault(key, value) != value:
                return plain[key], value
    return None


def distinct_names(written: Sequence[str], name: str, notes: list[str]) -> list[str]:
    check_width(len(written), name)
    if not written:
        raise InputError(f"{name} has no columns")
    wanted = list(map(normalized, written))
    names: dict[str, None] = {}
    taken, made = set(wanted), []
    for position, each in enumerate(wanted, 1):
        if not each or each in names:
            each = next(option for option in _substitutes(each, position) if option not in taken)
            taken.add(each)
            made.append(each)
        names[each] = None
    if made:
        notes.append(f"columns whose names are empty or repeated are called {listed(made)}")
    return list(names)


def _substitutes(name: str, position: int) -> Iterator[str]:
    if name:
        return (f"{name}_{number}" for number in count(2))
    return (f"column_{position}" + "_" * more for more in count())
