"""CSV and its kin. Python reads a small file, and says what any file means; DuckDB scans a large one in place."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec, module_from_spec
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..core.memory import collector_paused
from ..language.encodings import detect_encoding
from ..model.errors import InputError, LimitError
from . import grid
from .embedded import EmbeddedRows, Scratch
from .limits import MAX_CELL_SIZE, MAX_ROW_BYTES
from .rows import HeldRows, Rows

Result = TypeVar("Result")

MAX_HELD_BYTES = 2**23

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_DECLARED = re.compile(r'"?sep=(.)"?[\r\n]', re.I)
_ESCAPE = re.compile(r"\\(.)")
_LINES_SAMPLED = 200
_CHUNK_BYTES = 2**22


def _own_parser() -> Any:
    """The size limit of `csv` belongs to the whole process. A second copy of its C module has a limit of its own."""
    spec = find_spec("_csv")
    assert spec and spec.loader
    parser = module_from_spec(spec)
    spec.loader.exec_module(parser)
    parser.field_size_limit(MAX_CELL_SIZE)
    return parser


_PARSER = _own_parser()


class _OpenQuote(InputError):
    pass


class _StrayQuote(InputError):
    pass


class TextFile(NamedTuple):
    path: Path
    name: str
    encoding: str
    separator: str = ","
    padded: bool = False
    """Whether a space follows each separator."""
    backslashes: bool = False
    """Whether a quote within a cell is written with a backslash, instead of twice."""

    @contextmanager
    def opened(self) -> Iterator[Iterator[str]]:
        with open(self.path, encoding=self.encoding, newline="") as file:
            try:
                yield self._checked(file)
            except UnicodeError as error:
                raise InputError(f"{self.name}: not valid {self.encoding} text ({error}); see --encoding") from None

    def _checked(self, file: io.TextIOBase) -> Iterator[str]:
        line = file.readline(MAX_ROW_BYTES + 1).removeprefix("\ufeff")
        while line and line != "\x1a":  # Old DOS programs end a file with Ctrl-Z.
            if len(line) > MAX_ROW_BYTES:
                raise LimitError(f"{self.name}: a line is longer than the limit of {MAX_ROW_BYTES >> 20} MiB")
            yield line
            line = file.readline(MAX_ROW_BYTES + 1)

    def lines(self, text: Iterable[str]) -> Iterator[grid.Line]:
        if self.backslashes:
            text = (_ESCAPE.sub(lambda found: '""' if found[1] == '"' else found[0], line) for line in text)
        reader = _PARSER.reader(text, delimiter=self.separator, strict=True, skipinitialspace=self.padded)
        number = 1
        try:
            for cells in reader:
                yield number, cells
                number = reader.line_num + 1
        except _PARSER.Error as error:
            place = f"{self.name}: line {number:,}"
            if "limit" in str(error):
                raise LimitError(f"{place} has a cell of over {MAX_CELL_SIZE:,} characters, or an open quote") from None
            if "end of data" in str(error):
                raise _OpenQuote(f"{place} has a quote that is never closed") from None
            raise _StrayQuote(
                f'{place} has text after a closing quote\nWithin a quoted cell, write "" for one.'
            ) from None


class _Reading(NamedTuple):
    file: TextFile
    heading: grid.Heading
    fit: float
    """The share of the first rows that are as wide as the header."""


def read_text(
    path: Path, name: str, encoding: str | None, separator: str | None, header: int | None, notes: list[str]
) -> tuple[list[str], Rows]:
    small = path.stat().st_size <= MAX_HELD_BYTES
    with open(path, "rb") as raw:
        start = raw.read(MAX_HELD_BYTES + 1)
    file = TextFile(path, name, detect_encoding(start, encoding, name, whole=small))
    file, heading, _ = _best_reading(file, separator, header)
    names = grid.describe(heading, name, notes)
    if small:
        with collector_paused():
            return names, _with_rows(file, heading, notes, lambda rows: HeldRows(list(rows), len(names)))
    return names, _scanned(file, heading, encoding is None, notes)


def _with_rows(
    file: TextFile, heading: grid.Heading, notes: list[str], use: Callable[[Iterator[tuple[str, ...]]], Result]
) -> Result:
    try:
        with file.opened() as text:
            return use(grid.body(file.lines(text), heading, file.name, notes))
    except _StrayQuote:
        if file.backslashes:
            raise
    return _with_rows(file._replace(backslashes=True), heading, notes, use)


def _best_reading(file: TextFile, separator: str | None, header: int | None) -> _Reading:
    with file.opened() as text:
        first = list(islice(text, _LINES_SAMPLED + (header or 0)))
    if any("\0" in line for line in first):
        raise InputError(f"{file.name}: this is a binary file, not text")
    if declared := _DECLARED.match(first[0] if first else ""):  # As Excel reads it.
        separator, first[0] = separator or declared[1], "\n"
    if separator is not None:
        return _reading(file._replace(separator=separator), first, header)
    readings = [_reading(file._replace(separator=each), first, header) for each in _SEPARATORS]

    def rank(reading: _Reading) -> tuple[bool, float, int]:
        return len(reading.heading.names) > 1, reading.fit, -reading.heading.titles

    best = max(readings, key=rank)
    rivals = [each for each in readings if rank(each) == rank(best)]
    if len(best.heading.names) == 1 or len(rivals) == 1 or best.fit < 1:
        return best
    if tabbed := [each for each in rivals if each.file.separator == "\t"]:  # Nobody types a tab into each row's text.
        return tabbed[0]
    kinds = " or by ".join(_SEPARATORS[each.file.separator] for each in rivals)
    raise InputError(f"{file.name}: its cells could be separated by {kinds}; choose one with --separator")


def _reading(file: TextFile, first: list[str], header: int | None) -> _Reading:
    lines: list[grid.Line] = []
    intact = True
    try:
        lines.extend(file.lines(first))
    except InputError as error:
        intact = isinstance(error, _OpenQuote)  # The sample may end inside a cell.
        if isinstance(error, _StrayQuote) and not file.backslashes and any('\\"' in line for line in first):
            return _reading(file._replace(backslashes=True), first, header)
        if not any(cells for _, cells in lines):
            return _Reading(file, grid.Heading([""], 0), -1)
    heading = grid.find_heading(lines, header, file.name)
    if not file.padded and heading.names[1:] and all(each.startswith(" ") for each in heading.names[1:]):
        return _reading(file._replace(padded=True), first, header)
    widths = [len(cells) for number, cells in lines if number > heading.line and not grid.is_empty(cells)]
    return _Reading(file, heading, (1 + widths.count(len(heading.names))) / (1 + len(widths)) / (2 - intact))


def _scanned(file: TextFile, heading: grid.Heading, guessed_encoding: bool, notes: list[str]) -> Rows:
    scratch, width = Scratch(), len(heading.names)
    rows = EmbeddedRows(file.name, scratch)

    clean = scratch.folder / "clean"

    def write(body: Iterator[tuple[str, ...]]) -> None:
        with open(clean, "w", encoding="utf-8", newline="") as out:
            csv.writer(out, quoting=csv.QUOTE_ALL).writerows(chain([range(width)], body))

    def rewrite() -> None:
        """Whatever DuckDB might read otherwise than Python does goes through Python once."""
        source = file
        if guessed_encoding and file.encoding == "utf-8" and not _is_utf8(file.path):
            source = file._replace(encoding=detect_encoding(file.path.read_bytes(), None, file.name))
        _with_rows(source, heading, notes, write)
        rows.read_text(clean, width, ",", 1)

    one_line_header = heading.line <= 1 and not any("\n" in each or "\r" in each for each in heading.names)
    simple = codecs.lookup(file.encoding).name == "utf-8" and one_line_header and width > 1 and not file.padded
    if simple and not file.backslashes and not _has_empty_rows(file, width):
        rows.read_text(scratch.alias(file.path), width, file.separator, heading.line)
        rows.repair = rewrite
    else:
        rewrite()
    return rows


def _chunks(path: Path) -> Iterator[bytes]:
    """Whole lines."""
    with open(path, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk + file.readline(MAX_ROW_BYTES)


def _has_empty_rows(file: TextFile, width: int) -> bool:
    bare, quoted = (file.separator.join([cell] * width).encode() for cell in ("", '""'))
    return any(bare in chunk or quoted in chunk for chunk in _chunks(file.path))


def _is_utf8(path: Path) -> bool:
    try:
        return all(chunk.decode() for chunk in _chunks(path))
    except UnicodeError:
        return False
