"""Where the table is among the lines of a text file or a sheet. One reading serves files of every size.

Each decision leaves a note, which names the option that overrules it.
"""

import re
import unicodedata
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, filterfalse, islice, pairwise, zip_longest
from typing import NamedTuple

from ...model.errors import InputError
from ...model.names import counted, listed, normalized
from ..holding.rows import MISSING_TEXTS
from ..limits import check_width
from ..options import Options

Line = tuple[int, Sequence[str]]
"""A row's cells, after the number of the line on which it starts."""

LINES_SAMPLED = 200
MOST_LINES_ABOVE, MOST_LINES_BELOW = 1000, 40

_CELLS_COMPARED = 5000

_NUMBER = re.compile(r"[-+−(]?[$€£]?[.,]?\d[\d\s.,:/+%)-]*+(?:[eE][-+]?\d+)?")
_YEAR = re.compile(r"(?:1[5-9]|20)\d\d(?:[-/]\d\d?){0,2}")
_NO_VALUE = {*MISSING_TEXTS, "-", "--", "?", ".", "..", "...", "inf", "-inf", "Inf", "Infinity"}
_COMMENT = ("#", "//", "%", "!")
_UNIT = re.compile(r"[(\[].*[)\]]")
_REMARK = re.compile(
    r"(?i)(?:data )?(?:sources?|notes?|quelle|fuente|fonte|footnotes?)\s*:|©|\(\d+ rows?( affected)?\)$"
)
_TOTAL = re.compile(r"(?i)(?:grand |overall )?(?:totals?|sum|summe|(?:ins)?gesamt|totale|totaal|итого|合计|合計):?")


class Heading(NamedTuple):
    names: list[str]
    line: int
    """Rows start after this line."""
    titles: int = 0
    notes: tuple[str, ...] = ()
    is_named: bool = True
    first_rows: Sequence[Sequence[str]] = ()


def is_empty(cells: Sequence[str]) -> bool:
    return not any(cells) or (len(cells) == 1 and cells[0].strip() in ("", "```", "```csv"))  # A chat fences a table.


def find_heading(lines: Sequence[Line], options: Options, name: str, may_name_rows: bool = False) -> Heading:
    """In the first lines of a table."""
    filled = [line for line in lines if not is_empty(line[1])]
    if not filled:
        raise InputError(f"{name} is empty")
    if options.header == 0:
        start = (options.first_line or 1) - 1
        return Heading([""] * len(next((cells for at, cells in filled if at > start), [""])), start, is_named=False)
    numbers = [number for number, _ in filled]
    if options.header is not None and options.header not in numbers:
        raise InputError(f"{name}: no row starts on line {options.header}, so it cannot be the header")
    is_free = options.header is None and not options.as_is
    at = _lines_above_the_header(filled) if is_free else numbers.index(options.header or numbers[0])
    heading = Heading(list(filled[at][1]), numbers[at], at)
    if is_free and at:
        heading = _noted(
            heading, f"line {heading.line} is taken for the header, and what is above it for a title; see --header"
        )
    if is_free and options.first_line is None:
        heading = _with_second_row(heading, filled[at + 1 : at + LINES_SAMPLED])
    heading = heading._replace(line=max(heading.line, (options.first_line or 0) - 1))
    rows = [cells for number, cells in filled if number > heading.line][:LINES_SAMPLED]
    if may_name_rows and not options.as_is and _has_row_names(heading.names, rows):
        note = "each row has one cell more than the header, which is taken for its name, as R writes it; see --as-is"
        heading = _noted(heading._replace(names=["", *heading.names]), note)
    if options.header is None and _looks_like_data(heading.names, rows):
        heading = _noted(heading, f"the header, line {numbers[at]}, looks like data; --header 0 reads it so")
    return heading._replace(first_rows=rows)


def _spelled_twice(rows: Sequence[Sequence[str]]) -> tuple[str, str] | None:
    """Two values of a column that differ only in case, spacing, a full stop or the form of a letter."""
    for column in zip(*rows, strict=False):
        plain: dict[str, str] = {}
        for value in dict.fromkeys(column):
            key = unicodedata.normalize("NFKC", value).casefold().strip().removesuffix(".")
            if len(key) > 2 and plain.setdefault(key, value) != value:
                return plain[key], value
    return None


def _noted(heading: Heading, note: str) -> Heading:
    return heading._replace(notes=(*heading.notes, note))


def _lines_above_the_header(lines: Sequence[Line]) -> int:
    width = Counter(
        len(cells) for _, cells in lines[-LINES_SAMPLED // 2 :] if not cells[0].startswith("#")
    ).most_common(1)
    comments = next((at for at, (_, cells) in enumerate(lines) if not cells[0].startswith(_COMMENT)), 0)
    if comments:
        # The last comment may be the header, as in "#id,name".
        last, rest = lines[comments - 1][1], [cells for _, cells in lines[comments : comments + LINES_SAMPLED]]
        fits = width[0][0] == len(last) and (sum(map(bool, last)) > 1 or (len(last) == 1 and comments == 1))
        comments -= fits and not _is_words_over_numbers(rest[0], rest[1:])
    rest_of_lines = lines[comments:]
    widest = 0
    for at in range(1, min(len(rest_of_lines) - 1, MOST_LINES_BELOW)):
        widest = max(widest, _filled(rest_of_lines[at - 1][1]))
        if _follows_titles(rest_of_lines, at, widest):
            return comments + at
    return comments


def _follows_titles(lines: Sequence[Line], at: int, widest: int) -> bool:
    """Whether this line looks like a header, and those above it, of which none fills more cells, do not."""
    (number, cells), above = lines[at], [cells for _, cells in lines[:at]]
    rows = [row for _, row in lines[at + 1 : at + LINES_SAMPLED]]
    if _filled(cells) <= max(widest, 1) or 2 * sum(len(row) >= _filled(cells) for row in rows[:3]) < len(rows[:3]):
        return False
    if all(len(title) == 1 for title in above):  # It has no separator, so it is no part of the table.
        return 2 * sum(len(row) > 1 for row in [cells, *rows]) > 1 + len(rows)
    if not _are_names(cells):
        return False
    set_apart, stands_out = number > lines[at - 1][0] + 1, _is_words_over_numbers(cells, rows)
    if widest > 1:  # Such as "Exported, 2 May". That could be a header, so it takes more to pass over it.
        is_narrow = all(len(each) + 1 < len(cells) or each[0].endswith(":") for each in above if _filled(each) > 1)
        return (set_apart and (stands_out or _are_sparse(above, len(cells)))) or (
            stands_out and (is_narrow or at > 1) and _are_sparse(above, len(cells))
        )
    # Spreadsheets pad a title with empty cells, but so is a header with one name.
    is_title = all(title[0] for title in above) and (_filled(cells) > 2 or " " in above[0][0].strip())
    return set_apart or stands_out or is_title


def _with_second_row(heading: Heading, lines: Sequence[Line]) -> Heading:
    """Words below the header and above the numbers: either the names, under a row of groups, or their units."""
    if len(lines) < 2 or len(lines[0][1]) != len(heading.names):
        return heading
    (number, second), rows, first = lines[0], [cells for _, cells in lines[1:]], heading.names
    numeric = _numeric_columns(rows)
    has_gaps = len(set(first) - {""}) < len(first) - (not first[0])
    names_them = _are_names(second) and (
        _filled(second) > len(set(first) - {""}) or all(map(any, zip(first, second, strict=True)))
    )
    if (
        has_gaps
        and names_them
        and (
            _is_words_over_numbers(second, rows)
            or (not numeric and _is_alone(second, rows) and _filled(first) > 1 and all(second))
        )
    ):
        groups = [next(filter(None, first[at::-1]), "") for at in range(len(first))]
        names = [
            f"{group} {own}" if own and second.count(own) > 1 else own or group
            for group, own in zip(groups, second, strict=True)
        ]
        note = f"line {number} is taken for the header, and line {heading.line} for its groups; see --header"
        return _noted(heading._replace(names=names, line=number), note)
    words = [second[at] for at in numeric if second[at].strip() not in _NO_VALUE]
    others = [cell for at, cell in enumerate(second) if at not in numeric and cell and cell != first[at]]
    are_units = (
        all(map(_UNIT.fullmatch, words + others)) or not others or (len(set(words)) > 1 and _is_alone(second, rows))
    )
    has_no_units = set(second) <= {"", "-"} and bool(numeric)
    if (words or has_no_units) and are_units and not any(map(_is_number, words)) and _is_alone(second, rows):
        return _noted(
            heading._replace(line=number), f"line {number} is taken for units, and left out; see --first-line"
        )
    return heading


def _filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def _are_years(cells: Sequence[str]) -> bool:
    steps = list(pairwise(cells))
    return all(map(_YEAR.fullmatch, cells)) and (all(a < b for a, b in steps) or all(a > b for a, b in steps))


def _are_sparse(lines: Sequence[Sequence[str]], width: int) -> bool:
    return all(len(cells) < width or 2 * _filled(cells) <= width for cells in lines)


def _are_names(cells: Sequence[str]) -> bool:
    numbers = list(filter(_is_number, cells))
    return 2 * _filled(cells) > len(cells) and len(numbers) != 1 and _are_years(numbers)


def _numeric_columns(rows: Sequence[Sequence[str]]) -> list[int]:
    """Those in which at most a tenth of the values are no numbers. Notes below the table do not count."""
    full = [row for row in rows[:MOST_LINES_BELOW] if _filled(row) > 1 or len(row) == 1]

    def is_numeric(cells: Sequence[str]) -> bool:
        values = set(map(str.strip, cells)) - _NO_VALUE
        return bool(values) and next(islice(filterfalse(_is_number, values), len(values) // 10, None), None) is None

    columns = islice(zip_longest(*full, fillvalue=""), len(rows[0]) if rows else 0)
    return [at for at, cells in enumerate(columns) if is_numeric(cells)]


def has_numbers(lines: Sequence[Line], heading: Heading) -> bool:
    return bool(_numeric_columns([cells for number, cells in lines if number > heading.line and not is_empty(cells)]))


def _is_words_over_numbers(cells: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """Or years over other numbers."""
    numeric = [at for at in _numeric_columns(rows) if at < len(cells) and cells[at].strip() not in _NO_VALUE]
    years = [at for at in numeric if _is_number(cells[at])]
    are_years = len(years) > 1 and _are_years([cells[at] for at in years]) and not _YEAR.fullmatch(rows[0][years[0]])
    return bool(numeric) and (not years or are_years)


def _is_alone(cells: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """Whether none of the cells comes again in its column."""
    return not any(cell and cell == other for row in rows for cell, other in zip(cells, row, strict=False))


def _has_row_names(names: list[str], rows: Sequence[Sequence[str]]) -> bool:
    are_longer = all(len(row) == len(names) + 1 for row in rows) and any(row[-1] for row in rows)
    return are_longer and len({row[0] for row in rows}) == len(rows)


def _looks_like_data(names: list[str], rows: Sequence[Sequence[str]]) -> bool:
    numbers = sum(map(_is_number, names))
    if numbers and not _is_words_over_numbers(names, rows):
        return all(_is_number(names[at]) or names[at] in _NO_VALUE for at in _numeric_columns(rows) if at < len(names))
    return not _is_alone(names, rows)


def describe(heading: Heading, name: str, notes: list[str]) -> list[str]:
    """The names of the columns."""
    notes += heading.notes
    if twins := _spelled_twice(heading.first_rows[: _CELLS_COMPARED // len(heading.names)]):
        notes.append(f"{twins[0]!r:.40} and {twins[1]!r:.40} count as different values, since cells compare as written")
    return distinct_names([" ".join(each.split()) for each in heading.names], name, notes if heading.is_named else [])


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


def footer_in(tail: Sequence[Line], width: int) -> int:
    """How many of the last lines are notes or a total. The first line given is always a row."""
    lines = [(number, cells) for number, cells in tail if not is_empty(cells)]
    end = len(lines)
    for at in reversed(range(1, len(lines) if width > 1 else 0)):
        number, cells = lines[at]
        text, set_apart = next(filter(None, cells)).strip(), number > lines[at - 1][0] + 1
        is_sparse = _filled(cells) == 1 or (set_apart and 2 * _filled(cells) <= width)
        is_remark = bool(_REMARK.match(text)) or (text.startswith(("#", "*")) and (is_sparse or len(cells) != width))
        if not (is_sparse or is_remark or (len(cells) != width and not any(map(_is_number, cells)))):
            break
        rows = [row for _, row in lines[:at]]
        is_usual = sum(_filled(row) <= _filled(cells) for row in rows) > len(rows) / 2
        is_prose = text.count(" ") >= (1 if set_apart else 4) or (set_apart and text.endswith(":"))
        if is_remark or (is_prose and is_sparse and not is_usual):
            end = at
    rows = [cells for _, cells in lines[:end]]
    if len(rows) > 2 and width > 1:
        at, label = next((at, cell) for at, cell in enumerate(rows[-1]) if cell)
        rest = [cell for cell in rows[-1][at + 1 :] if cell.strip() not in _NO_VALUE]
        is_total = _TOTAL.fullmatch(label.strip()) and all(map(_is_number, rest))
        end -= bool(is_total) and _is_alone([*[""] * at, label], rows[:-1])
    return sum(number >= lines[end][0] for number, _ in tail) if end < len(lines) else 0


def body(lines: Iterable[Line], heading: Heading, options: Options, name: str, notes: list[str]) -> Iterator[Line]:
    """The rows below the header, each as wide as it is."""
    width, empty, short = len(heading.names), 0, list[int]()
    for line in _above_the_footer(lines, heading, options, notes):
        number, cells = line
        if len(cells) == width > 1 and any(cells):
            yield line
        elif is_empty(cells):
            empty += 1
        elif len(cells) >= width and not any(cells[width:]):
            yield number, cells[:width]
        elif len(cells) < width and not options.as_is:
            short.append(number)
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
        notes.append(
            f"cells left off in {counted(len(short), 'row')}, first on line {short[0]:,}, count as missing; see --as-is"
        )


def _above_the_footer(lines: Iterable[Line], heading: Heading, options: Options, notes: list[str]) -> Iterator[Line]:
    tail: deque[Line] = deque()
    for line in lines:
        if options.last_line is not None and line[0] > options.last_line:
            break
        if line[0] > heading.line:
            tail.append(line)
            if len(tail) > 2 * MOST_LINES_BELOW:
                yield tail.popleft()
    last = list(tail)
    if options.last_line is None and not options.as_is and (footer := footer_in(last, len(heading.names))):
        notes.append(
            f"from line {last[-footer][0]:,} on, all is taken for notes or a total, and left out; see --last-line"
        )
        del last[-footer:]
        while is_empty(last[-1][1]):
            last.pop()
    yield from last
