"""Large text files that DuckDB may scan where they lie."""

import codecs
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...model.errors import InputError
from ..holding.files import Watch
from ..holding.places import Places
from ..limits import MAX_ROW_BYTES
from .body import LAST_LINES_JUDGED, lines_in_footer
from .layout import Heading
from .text_file import TextFile

_CHUNK_BYTES = 2**19
_QUOTE, _RETURN, _NEWLINE = b'"\r\n'


def can_be_scanned(file: TextFile, heading: Heading) -> bool:
    """Whether DuckDB reads the file just as Python does, or else fails. All others go through Python once."""
    width, options = len(heading.names), heading.options
    has_plain_cells = len(file.separator.encode()) == 1 and not (file.padded or file.backslashes or file.spaced_quotes)
    header_is_one_line = heading.end <= 1 and not any("\n" in each or "\r" in each for each in heading.names)
    is_utf8 = codecs.lookup(file.encoding).name == "utf-8"
    if width == 1 or options.last_line or not (has_plain_cells and header_is_one_line and is_utf8):
        return False
    return (options.as_is or not _has_footer(file, width)) and _is_regular(file, width)


def chunks(path: Path) -> Iterator[bytes]:
    """Whole lines."""
    with open(path, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk + file.readline(MAX_ROW_BYTES)


def _has_footer(file: TextFile, width: int) -> bool:
    with open(file.path, "rb") as raw:
        raw.seek(max(0, file.path.stat().st_size - _CHUNK_BYTES))
        tail = raw.read().decode(errors="replace").splitlines(keepends=True)[1:][-LAST_LINES_JUDGED:]
    try:
        return len(tail) < 3 or bool(lines_in_footer(list(file.lines(tail)), width))
    except InputError:  # The tail may start inside a cell.
        return True


def _is_regular(file: TextFile, width: int) -> bool:
    """Whether each quote opens or closes a whole cell, or is doubled within one; and no row is all empty cells."""
    import numpy as np

    separator = file.separator.encode()
    is_edge = np.zeros(256, np.bool_)
    is_edge[[_QUOTE, _RETURN, _NEWLINE, *separator]] = True
    empty_row = re.compile(rb'(?:"")?(?:%s(?:"")?){%d,}[\r\n]' % (re.escape(separator), width - 1))
    open_quotes = 0
    for number, chunk in enumerate(chunks(file.path)):
        text = np.frombuffer(b"\n" + (chunk if number else chunk.removeprefix(codecs.BOM_UTF8)) + b"\n", np.uint8)
        quotes = np.flatnonzero(text == _QUOTE)
        opening, closing = quotes[open_quotes::2], quotes[1 - open_quotes :: 2]
        if not (is_edge[text[opening - 1]].all() and is_edge[text[closing + 1]].all()):
            return False
        open_quotes = (open_quotes + len(quotes)) % 2
        starts = np.flatnonzero((text[:-2] == _NEWLINE) | ((text[:-2] == _RETURN) & (text[1:-1] != _NEWLINE))) + 1
        first_cell_is_empty = (text[starts] == separator[0]) | (is_edge[text[starts]] & is_edge[text[starts + 1]])
        if any(empty_row.match(text.data, start) for start in starts[first_cell_is_empty].tolist()) or b"\0" in chunk:
            return False
    return not open_quotes


class ScannedPlaces(Places):
    """DuckDB does not say which line a row is on, so the lines are counted when somebody asks.

    In a regular file, a row starts on each line that is not empty and has an even number of quotes before it.
    """

    def __init__(self, path: Path, header_lines: int, watch: Watch):
        super().__init__("line")
        self._path, self._header_lines, self._watch = path.absolute(), header_lines, watch

    def of(self, positions: Sequence[int]) -> list[int]:
        import numpy as np

        wanted, found = np.asarray(positions, np.int64), np.zeros(len(positions), np.int64)
        lines = rows = quotes_before = 0
        previous = b"\n"
        with self._watch.unchanged(), open(self._path, "rb") as file:
            if file.read(len(codecs.BOM_UTF8)) != codecs.BOM_UTF8:
                file.seek(0)
            while (wanted >= rows).any() and (chunk := file.read(_CHUNK_BYTES)):
                text, previous = np.frombuffer(previous + chunk, np.uint8), chunk[-1:]
                # Each of these indexes the last byte of a line, so the next line starts one further on.
                ends = np.flatnonzero((text[:-1] == _NEWLINE) | (text[:-1] == _RETURN))
                ends = ends[(text[ends] == _NEWLINE) | (text[ends + 1] != _NEWLINE)]
                quotes = np.flatnonzero(text[:-1] == _QUOTE)
                numbers = lines + 1 + np.arange(len(ends))
                is_outside_quotes = (quotes_before + np.searchsorted(quotes, ends)) % 2 == 0
                is_filled = (text[ends + 1] != _NEWLINE) & (text[ends + 1] != _RETURN)
                numbers = numbers[is_outside_quotes & is_filled & (numbers > self._header_lines)]
                here = (rows <= wanted) & (wanted < rows + len(numbers))
                found[here] = numbers[wanted[here] - rows]
                lines, rows, quotes_before = lines + len(ends), rows + len(numbers), quotes_before + len(quotes)
        return list(map(int, found))
