"""The rows below a header. Comments, empty lines, and notes or a total at the end are skipped, each with a note."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, dropwhile, islice, takewhile

from ...model.errors import InputError
from ...model.names import counted
from ..holding.places import Line
from ..limits import check_cells_left_off
from .layout import COMMENT_MARKS, Heading
from .looks import Cells, comes_again, filled, has_value, is_empty, is_number

LAST_LINES_JUDGED = 80

_REMARK = re.compile(
    r"(?i)(?:data )?(?:sources?|notes?|quelle|fuente|fonte|footnotes?)\s*:|©|\(\d+ rows?( affected)?\)$"
)
_TOTAL = re.compile(r"(?i)(?:grand |overall )?(?:totals?|sum|summe|(?:ins)?gesamt|totale|totaal|итого|合计|合計):?")


def rows_below(heading: Heading, lines: Iterable[Line], name: str, notes: list[str]) -> Iterator[Line]:
    """Each is as wide as the header."""
    width, options = len(heading.names), heading.options
    lines = dropwhile(lambda line: line[0] <= heading.end, lines)
    if (last_line := options.last_line) is not None:
        lines = takewhile(lambda line: line[0] <= last_line, lines)
    batches = _batches_without_comments(iter(lines), heading, notes)
    if last_line is None and not options.as_is:
        batches = _without_the_footer(batches, width, notes)
    empty = short = first_short = cells_left_off = 0
    for line in chain.from_iterable(batches):
        number, cells = line
        if len(cells) == width > 1 and any(cells):
            yield line
        elif is_empty(cells) and not _is_one_missing_value(cells, heading):
            empty += 1
        elif len(cells) >= width and not any(cells[width:]):
            yield number, cells[:width]
        elif len(cells) < width and not options.as_is:
            short, first_short = short + 1, first_short or number
            cells_left_off += width - len(cells)
            check_cells_left_off(cells_left_off, name)
            yield number, [*cells, *[""] * (width - len(cells))]
        else:
            raise InputError(
                f"{name}: line {number:,} has {counted(len(cells), 'cell')}, but the header has {width}\n"
                "Put a cell that holds the separator in double quotes, or say how to read the file with "
                "--separator, --header or --last-line."
            )
    if empty:
        notes.append(f"{counted(empty, 'empty row')} left out")
    if short:
        rows = f"{counted(short, 'row')}, first on line {first_short:,}"
        notes.append(f"the last cells are absent in {rows}, and count as missing values; see --as-is")


def _is_one_missing_value(cells: Cells, heading: Heading) -> bool:
    """In a text file of one column, writers put two quotes where the line would else be empty."""
    return heading.separator is not None and len(heading.names) == 1 and list(cells) == [""]


def _batches_without_comments(lines: Iterator[Line], heading: Heading, notes: list[str]) -> Iterator[list[Line]]:
    comments = list[int]()
    while batch := list(islice(lines, LAST_LINES_JUDGED)):
        marked = [line for line in batch if line[1] and line[1][0].startswith(COMMENT_MARKS)]
        if found := [number for number, cells in marked if heading.is_comment(cells)]:
            comments += found
            batch = [line for line in batch if line[0] not in found]
        yield batch
    if comments:
        skipped = counted(len(comments), "comment")
        notes.append(f"{skipped} among the rows left out, first on line {comments[0]:,}; see --as-is")


def _without_the_footer(batches: Iterator[list[Line]], width: int, notes: list[str]) -> Iterator[list[Line]]:
    last: list[Line] = []
    for batch in batches:
        last += batch
        yield last[:-LAST_LINES_JUDGED]
        last = last[-LAST_LINES_JUDGED:]
    if footer := lines_in_footer(last, width):
        start = last[-footer][0]
        notes.append(f"the lines from {start:,} on look like notes or a total, and are left out; see --last-line")
        del last[-footer:]
        while is_empty(last[-1][1]):
            last.pop()
    yield last


def lines_in_footer(last_lines: Sequence[Line], width: int) -> int:
    """How many of them are notes or a total. The first that is not empty is always a row."""
    if width == 1:
        return 0
    lines = [line for line in last_lines if not is_empty(line[1])]
    end = _where_notes_start(lines, width)
    if _ends_with_a_total([cells for _, cells in lines[:end]]):
        end -= 1
    if end == len(lines):
        return 0
    return sum(number >= lines[end][0] for number, _ in last_lines)


def _where_notes_start(lines: list[Line], width: int) -> int:
    """Going up from the end, for as long as lines are unlike rows: the highest one that is plainly a note."""
    start = len(lines)
    for at in reversed(range(1, len(lines))):
        (number, cells), rows = lines[at], [row for _, row in lines[:at]]
        is_set_apart = number > lines[at - 1][0] + 1
        is_sparse = filled(cells) == 1 or (is_set_apart and 2 * filled(cells) <= width)
        is_of_another_width = len(cells) != width
        text = next(filter(None, cells)).strip()
        is_a_footnote = text.startswith(("#", "*")) and (is_sparse or is_of_another_width)
        if is_a_footnote or _REMARK.match(text):
            start = at
        elif is_sparse:
            if _is_prose(text, is_set_apart) and not _is_usual(cells, rows):
                start = at
            if is_set_apart and _is_a_stray_cell(cells, rows):
                start = at
        elif not is_of_another_width or any(map(is_number, cells)):
            break
    return start


def _is_prose(text: str, is_set_apart: bool) -> bool:
    if is_set_apart:
        return " " in text or text.endswith(":")
    return text.count(" ") >= 4


def _is_usual(cells: Cells, rows: list[Cells]) -> bool:
    """Whether most rows fill no more cells."""
    return 2 * sum(filled(row) <= filled(cells) for row in rows) > len(rows)


def _is_a_stray_cell(cells: Cells, rows: list[Cells]) -> bool:
    """One cell, to the right of all that the rows fill."""
    column = next(at for at, cell in enumerate(cells) if cell)
    return filled(cells) == 1 and not any(any(row[max(0, column - 1) :]) for row in rows)


def _ends_with_a_total(rows: list[Cells]) -> bool:
    """A word such as "Total", which no other row has there, and then only numbers."""
    if len(rows) < 3:
        return False
    *others, last = rows
    at = next(at for at, cell in enumerate(last) if cell)
    are_numbers = all(map(is_number, filter(has_value, last[at + 1 :])))
    return bool(_TOTAL.fullmatch(last[at].strip())) and are_numbers and not comes_again(last[: at + 1], others)
