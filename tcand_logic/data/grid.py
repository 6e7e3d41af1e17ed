"""From the cells of a text file or a sheet to a header and rows."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from ..model.errors import InputError
from ..model.names import counted, listed, normalized
from .limits import check_width

Line = tuple[int, Sequence[str]]
"""A row's cells, after the number of the line on which it starts."""

MOST_TITLE_LINES = 12
_NUMERIC = re.compile(r"[\d\s.,:/+%-]*")


class Heading(NamedTuple):
    names: list[str]
    line: int
    """Rows start after this line."""
    titles: int = 0


def is_empty(cells: Sequence[str]) -> bool:
    return not any(cells) or (len(cells) == 1 and cells[0].strip() in ("", "```", "```csv"))  # A chat fences a table.


def find_heading(lines: Sequence[Line], header: int | None, name: str) -> Heading:
    """In the first lines of a table. `header` is the number of the header's line, or 0 if there is none."""
    filled = [line for line in lines if not is_empty(line[1])]
    if not filled:
        raise InputError(f"{name} is empty")
    if header == 0:
        return Heading([""] * len(filled[0][1]), 0)
    if header is not None:
        if header not in dict(filled):
            raise InputError(f"{name}: no row starts on line {header}, so it cannot be the header")
        return Heading(list(dict(filled)[header]), header)
    titles = next((at for at in range(1, min(len(filled), MOST_TITLE_LINES + 1)) if _follows_titles(filled, at)), 0)
    return Heading(list(filled[titles][1]), filled[titles][0], titles)


def _follows_titles(lines: Sequence[Line], at: int) -> bool:
    """Whether this line looks like a header, and those above it do not."""
    number, cells = lines[at]
    names, above = [cell for cell in cells if cell], [sum(map(bool, cells)) for _, cells in lines[:at]]
    if len(names) < 2 or at + 1 == len(lines) or len(lines[at + 1][1]) < len(names):
        return False
    set_apart = number > lines[at - 1][0] + 1
    if (
        max(above) > 1
    ):  # Such as "Exported, 2 May". It could be a header, so an empty line must part it from a wider one.
        return set_apart and max(above) < len(names) and _are_names(cells) and _are_sparse(lines[:at], len(cells))
    if all(len(title) == 1 for _, title in lines[:at]):  # It has no separator, so it is no part of the table.
        return sum(len(row) > 1 for _, row in lines[at:]) > 0.5 * len(lines[at:])
    # Spreadsheets pad a title with empty cells, but so is a header with one name.
    return (
        all(title[0] for _, title in lines[:at])
        and _are_names(cells)
        and (set_apart or len(names) > 2 or " " in lines[0][1][0].strip())
    )


def _are_sparse(lines: Sequence[Line], width: int) -> bool:
    return all(len(cells) < width or 2 * sum(map(bool, cells)) <= width for _, cells in lines)


def _are_names(cells: Sequence[str]) -> bool:
    names = [cell for cell in cells if cell]
    return 2 * len(names) > len(cells) and not any(map(_NUMERIC.fullmatch, names))


def describe(heading: Heading, name: str, notes: list[str]) -> list[str]:
    """The names of the columns."""
    if heading.titles:
        notes.append(f"line {heading.line} is taken for the header, and what is above it for a title; see --header")
    return distinct_names([" ".join(each.split()) for each in heading.names], name, notes if heading.line else [])


def distinct_names(written: Sequence[str], name: str, notes: list[str]) -> list[str]:
    check_width(len(written), name)
    if not written:
        raise InputError(f"{name} has no columns")
    wanted = list(map(normalized, written))
    names: dict[str, None] = {}
    taken, made = set(wanted), []
    for position, each in enumerate(wanted, 1):
        if not each or each in names:
            options = (
                (f"{each}_{number}" for number in count(2))
                if each
                else (f"column_{position}" + "_" * more for more in count())
            )
            each = next(option for option in options if option not in taken)
            taken.add(each)
            made.append(each)
        names[each] = None
    if made:
        notes.append(f"columns whose names are empty or repeated are called {listed(made)}")
    return list(names)


def body(lines: Iterable[Line], heading: Heading, name: str, notes: list[str]) -> Iterator[tuple[str, ...]]:
    """The rows below the header. No cell that holds anything is left out."""
    width, empty = len(heading.names), 0
    for number, cells in lines:
        if number <= heading.line:
            continue
        if len(cells) == width > 1 and any(cells):
            yield tuple(cells)
        elif is_empty(cells):
            empty += 1
        elif len(cells) >= width and not any(cells[width:]):
            yield tuple(cells[:width])
        else:
            raise InputError(
                f"{name}: line {number:,} has {counted(len(cells), 'cell')}, but the header has {width}\n"
                "Put a cell that holds the separator in double quotes, or say how to read the file with "
                "--separator or --header."
            )
    if empty:
        notes.append(f"{counted(empty, 'empty row')} left out")
