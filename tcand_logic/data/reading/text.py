"""CSV and its kin. Python reads a small file, and says what any file means; DuckDB scans a large one in place."""

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec, module_from_spec
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ...language.encodings import detect_encoding
from ...model.errors import InputError, LimitError
from ..holding import storing
from ..holding.embedded import EmbeddedRows, Watch
from ..holding.rows import Rows
from ..limits import MAX_CELL_SIZE, MAX_ROW_BYTES
from ..options import SPACES, Options
from . import layout
from .source import Source

Result = TypeVar("Result")

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_DECLARED = re.compile(r'"?sep=(.)"?[\r\n]', re.I)
_ESCAPE = re.compile(r"\\(.)")
_CHUNK_BYTES = 2**19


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

    def lines(self, text: Iterable[str], above: int = 0) -> Iterator[layout.Line]:
        """A quote in a comment means nothing, among so many lines `above` the table."""
        text = iter(text)
        text = chain(
            [line.replace('"', "") if line.startswith("#") else line for line in islice(text, max(0, above))], text
        )
        if spaced := self.separator == SPACES:
            text = (line.strip(" \r\n") + "\n" for line in text)
        if self.backslashes:
            text = (_ESCAPE.sub(lambda found: '""' if found[1] == '"' else found[0], line) for line in text)
        reader = _PARSER.reader(
            text, delimiter=" " if spaced else self.separator, strict=True, skipinitialspace=self.padded or spaced
        )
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
    heading: layout.Heading
    fit: float
    """The share of the first rows that are as wide as the header."""
    has_rows: bool = False
    has_numbers: bool = False


def read_text(source: Source) -> tuple[list[str], Rows]:
    path, name, options, notes = source.path, source.name, source.options, source.notes
    watch, size = Watch(name, [path]), path.stat().st_size
    with watch.unchanged():
        file, heading, *_ = _best_reading(TextFile(path, name, encoding_of(path, name, options.encoding)), options)
        names, missing = layout.describe(heading, name, notes), source.missing_texts
        if file.separator == SPACES and options.separator is None:
            notes.append("spaces are taken to separate the cells; see --separator")
        if len(names) == 1 and options.separator is None:
            notes.append("this is read as one column; if it has several, see --separator and --header")

        def with_rows(use: Callable[[Iterator[Sequence[str]]], Result]) -> Result:
            whole = file
            if size > storing.MAX_HELD_BYTES and options.encoding is None and file.encoding == "utf-8":
                whole = file._replace(encoding=_encoding_throughout(path, name))
            return _with_rows(whole, heading, options, notes, use)

        if size <= storing.MAX_HELD_BYTES or not _can_be_scanned(file, heading, options):
            return names, with_rows(lambda rows: storing.stored(rows, len(names), size, name, missing))
    embedded = EmbeddedRows(name, len(names))
    embedded.scan_text(embedded.scratch.alias(path), file.separator, heading.line, missing)
    embedded.watch = watch
    embedded.repair = lambda run: with_rows(lambda rows: storing.hand_over(rows, embedded, missing, run))
    return names, embedded


def encoding_of(path: Path, name: str, named: str | None) -> str:
    with open(path, "rb") as raw:
        start = raw.read(storing.MAX_HELD_BYTES + 1)
    return detect_encoding(start, named, name, whole=len(start) <= storing.MAX_HELD_BYTES, is_table=True)


def has_columns(source: Source) -> bool:
    """Whether the file starts like a table of several columns."""
    try:
        reading = _best_reading(TextFile(source.path, source.name, source.likely_encoding), Options())
    except InputError as error:
        return "--separator" in str(error)
    return len(reading.heading.names) > 1 and reading.fit > 1 / 2 and reading.has_rows


def _with_rows(
    file: TextFile,
    heading: layout.Heading,
    options: Options,
    notes: list[str],
    use: Callable[[Iterator[Sequence[str]]], Result],
) -> Result:
    try:
        with file.opened() as text:
            return use(
                map(itemgetter(1), layout.body(file.lines(text, heading.line), heading, options, file.name, notes))
            )
    except _StrayQuote:
        if file.backslashes:
            raise
    return _with_rows(file._replace(backslashes=True), heading, options, notes, use)


def _best_reading(file: TextFile, options: Options) -> _Reading:
    with file.opened() as text:
        first = list(islice(text, layout.LINES_SAMPLED + max(options.header or 0, options.first_line or 0)))
        while first and first[-layout.LINES_SAMPLED :][0].startswith("#") and len(first) < layout.MOST_LINES_ABOVE:
            if not (more := list(islice(text, layout.LINES_SAMPLED // 2))):
                break
            first += more
    if any("\0" in line for line in first):
        raise InputError(f"{file.name}: this is a binary file, not text")
    separator = options.separator
    if declared := _DECLARED.match(first[0] if first else ""):  # As Excel reads it.
        separator, first[0] = separator or declared[1], "\n"
    if separator is not None:
        return _reading(file._replace(separator=separator), first, options)
    readings = [_reading(file._replace(separator=each), first, options) for each in _SEPARATORS]

    def rank(reading: _Reading) -> tuple[bool, float, int]:
        return len(reading.heading.names) > 1, reading.fit, -reading.heading.titles

    best = max(readings, key=rank)
    if len(best.heading.names) == 1:
        spaced = _reading(file._replace(separator=SPACES), first, options)
        # Names such as "Ada Lovelace" alone are one column.
        is_evident = spaced.has_numbers or all('" "' in line or "  " in line.strip() for line in first if line.strip())
        return spaced if spaced.fit == 1 and len(spaced.heading.names) > 1 and spaced.has_rows and is_evident else best
    rivals = [each for each in readings if rank(each) == rank(best)]
    if len(rivals) == 1 or best.fit < 1:
        return best
    if tabbed := [each for each in rivals if each.file.separator == "\t"]:  # Nobody types a tab into each row's text.
        return tabbed[0]
    kinds = " or by ".join(_SEPARATORS[each.file.separator] for each in rivals)
    raise InputError(f"{file.name}: its cells could be separated by {kinds}; choose one with --separator")


def _reading(file: TextFile, first: list[str], options: Options) -> _Reading:
    lines: list[layout.Line] = []
    intact = True
    comments = next((at for at, line in enumerate(first) if line.strip() and not line.startswith("#")), 0)
    try:
        lines.extend(file.lines(first, comments - 1))
    except InputError as error:
        intact = isinstance(error, _OpenQuote)  # The sample may end inside a cell.
        if isinstance(error, _StrayQuote) and not file.backslashes and any('\\"' in line for line in first):
            return _reading(file._replace(backslashes=True), first, options)
        if not any(cells for _, cells in lines):
            return _Reading(file, layout.Heading([""], 0), -1)
    # Elsewhere, a cell too many in each row is more likely a decimal comma.
    may_name_rows = file.separator != "," or "".join(first[comments : comments + 1]).startswith('"')
    heading = layout.find_heading(lines, options, file.name, may_name_rows)
    if not file.padded and heading.names[1:] and all(each.startswith(" ") for each in heading.names[1:]):
        return _reading(file._replace(padded=True), first, options)
    rows = [line for line in lines if line[0] > heading.line and not layout.is_empty(line[1])]
    widths = [len(cells) for _, cells in rows[: len(rows) - layout.footer_in(rows, len(heading.names))]]
    fit = (1 + widths.count(len(heading.names))) / (1 + len(widths)) / (2 - intact)
    return _Reading(file, heading, fit, bool(rows), file.separator == SPACES and layout.has_numbers(lines, heading))


def _can_be_scanned(file: TextFile, heading: layout.Heading, options: Options) -> bool:
    """Whether DuckDB reads the file just as Python does, or else fails. All others go through Python once."""
    width, separator = len(heading.names), file.separator
    is_plain = width > 1 and len(separator.encode()) == 1 and not (file.padded or file.backslashes)
    one_line_header = heading.line <= 1 and not any("\n" in each or "\r" in each for each in heading.names)
    if not (is_plain and one_line_header and codecs.lookup(file.encoding).name == "utf-8") or options.last_line:
        return False
    return (options.as_is or not _has_footer(file, width)) and _is_regular(file, width)


def _has_footer(file: TextFile, width: int) -> bool:
    with open(file.path, "rb") as raw:
        raw.seek(max(0, file.path.stat().st_size - _CHUNK_BYTES))
        tail = raw.read().decode(errors="replace").splitlines(keepends=True)[1:][-2 * layout.MOST_LINES_BELOW :]
    try:
        return len(tail) < 3 or bool(layout.footer_in(list(file.lines(tail)), width))
    except InputError:  # The tail may start inside a cell.
        return True


def _chunks(path: Path) -> Iterator[bytes]:
    """Whole lines."""
    with open(path, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk + file.readline(MAX_ROW_BYTES)


def _is_regular(file: TextFile, width: int) -> bool:
    """Whether each quote opens or closes a whole cell, or is doubled within one; and no row is all empty cells."""
    import numpy as np

    edge = np.zeros(256, np.bool_)
    edge[list(b'"\r\n' + file.separator.encode())] = True
    empty_row = re.compile(rb'(?:"")?(?:%s(?:"")?){%d}[\r\n]' % (re.escape(file.separator.encode()), width - 1))
    in_quotes = 0
    for number, chunk in enumerate(_chunks(file.path)):
        text = np.frombuffer(b"\n" + (chunk if number else chunk.removeprefix(codecs.BOM_UTF8)) + b"\n", np.uint8)
        quotes, starts = np.flatnonzero(text == ord('"')), np.flatnonzero(text[:-2] == ord("\n")) + 1
        if not (edge[text[quotes[in_quotes::2] - 1]].all() and edge[text[quotes[1 - in_quotes :: 2] + 1]].all()):
            return False
        in_quotes ^= len(quotes) & 1
        suspects = starts[edge[text[starts]] & edge[text[starts + 1]] | (text[starts] == ord(file.separator))]
        if any(empty_row.match(text.data, start) for start in suspects.tolist()) or b"\0" in chunk:
            return False
    return not in_quotes


def _encoding_throughout(path: Path, name: str) -> str:
    """For a file that starts as UTF-8."""
    try:
        all(chunk.decode() for chunk in _chunks(path))
    except UnicodeError:
        return detect_encoding(path.read_bytes(), None, name, is_table=True)
    return "utf-8"
