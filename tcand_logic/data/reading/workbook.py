"""A sheet of a workbook: xlsx, xls, xlsb or ods. Cells compare as text, so 7 and "7" are equal."""

import datetime
import io
import re
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from ...core.memory import collector_paused
from ...model.errors import InputError, LimitError, TcandError
from ...model.names import counted, listed, printable, spelled, suggestion
from ..holding.held import HeldRows
from ..holding.rows import Rows
from ..limits import MAX_SHEET_CELLS, MAX_WHOLE_BYTES, check_width
from . import layout
from .source import Source

Grid = list[list[str]]
Merge = tuple[tuple[int, int], tuple[int, int]]

ZIP_SIGNATURE = b"PK\x03\x04"

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_MEMBERS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
# calamine reads an error as an empty cell, and every number as a float. So such cells of an xlsx become text first.
_ERROR = re.compile(rb' t="e"(?=[^<>]*+><(?:\w+:)?[fv][ >])')
_LONG_NUMBER = re.compile(rb'(<(?:\w+:)?c r="\w+"(?: s="\d+")?)(?: t="n")?((?: s="\d+")?><(?:\w+:)?v>-?\d{16,}<)')
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')
_NO_VALUE = "\ue000uncalculated "
_FAR_CELL = re.compile(rb' r="([A-Z]{2,3})\d+"[^>]*[^/]>')
_STYLE = re.compile(rb' s="\d+"(?=[^<>]*+><(?:\w+:)?[fv][ >])')
_DATES = (datetime.date, datetime.time, datetime.timedelta)


def is_workbook(source: Source) -> bool:
    if source.start.startswith(ZIP_SIGNATURE) and zipfile.is_zipfile(source.path):
        with zipfile.ZipFile(source.path) as archive:
            return not _MEMBERS.isdisjoint(archive.namelist())
    return source.start.startswith(_XLS_SIGNATURE)


def read_workbook(source: Source) -> tuple[list[str], Rows]:
    path, name, options, notes = source.path, source.name, source.options, source.notes
    with collector_paused():
        grid, merges = _chosen_sheet(path, name, options.sheet, notes)
    while grid and not any(grid[-1]):
        grid.pop()
    merges = [] if options.as_is else merges
    _fill(grid, merges, across=False)  # A title that is merged across the table stays one cell.
    grid = _without_margins(grid, merges)
    check_width(len(grid[0]) if grid else 0, name)
    lines = list(enumerate(grid, 1))
    heading = layout.find_heading(lines[: layout.MOST_LINES_ABOVE + (options.header or 0)], options, name)
    kept = [number - 1 for number, _ in layout.body(lines, heading, options, name, notes)]
    within = [merge for merge in merges if kept and kept[0] <= merge[0][0] <= kept[-1]]
    _fill(grid, within, across=True)
    if within:
        notes.append(f"each cell of {counted(len(within), 'merged range')} gets the range's value; see --as-is")
    *rows, names = _without_margins([*(grid[at] for at in kept), heading.names], [])
    described = layout.describe(heading._replace(names=names), name, notes)
    return described, HeldRows(list(map(tuple, rows)), len(names), source.missing_texts)


def _fill(grid: Grid, merges: list[Merge], across: bool) -> None:
    for (top, left), (bottom, right) in merges:
        for row in grid[top : bottom + 1]:
            for at in range(max(0, left), min(len(row), (right if across else left) + 1)):
                row[at] = row[at] or grid[top][max(0, left)]


def _without_margins(grid: Grid, merges: list[Merge]) -> Grid:
    """Without the empty columns on either side. The merges move along."""
    used = [at for at in range(len(grid[0]) if grid else 0) if any(row[at] for row in grid)]
    if not used or len(used) == len(grid[0]):
        return grid
    merges[:] = [((top, left - used[0]), (bottom, right - used[0])) for (top, left), (bottom, right) in merges]
    return [row[used[0] : used[-1] + 1] for row in grid]


def _chosen_sheet(path: Path, name: str, wanted: str | None, notes: list[str]) -> tuple[Grid, list[Merge]]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    try:
        book = _opened(path, name, styled=True)
        about = {each.name: each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet}
        if wanted is not None and wanted not in about:
            raise InputError(f"{name} has no sheet {spelled(wanted)}{suggestion(wanted, about)}")
        titles = [wanted] if wanted is not None else [t for t in about if about[t].visible == SheetVisibleEnum.Visible]
        sheets = {title: book.get_sheet_by_name(title) for title in titles}
        values = {title: sheet.to_python(skip_empty_area=False) for title, sheet in sheets.items() if sheet.end}
        if not values:
            raise InputError(f"{name} is empty")
        chosen = max(values, key=lambda title: sum(len(row) - row.count("") for row in values[title]))
        grid = [list(map(_text, row)) for row in values[chosen]]
        dates = [
            (at, column)
            for at, row in enumerate(values[chosen])
            for column, cell in enumerate(row)
            if isinstance(cell, _DATES)
        ]
        if dates and zipfile.is_zipfile(path):
            _keep_apart(grid, dates, _opened(path, name, styled=False).get_sheet_by_name(chosen).to_python(False))
        merges = sheets[chosen].merged_cell_ranges or []
    except (TcandError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A damaged workbook raises whatever trips over it first, even a panic.
        raise InputError(printable(f"{name} cannot be read as an xlsx, xls or ods workbook: {error}")) from None
    if formula := next((cell for row in grid for cell in row if cell.startswith(_NO_VALUE)), None):
        cell = f"{spelled(chosen)}!{formula.removeprefix(_NO_VALUE)}"
        raise InputError(f"{name}: the formula in {cell} has no value; open and save it in a spreadsheet")
    if others := [title for title in values if title != chosen]:
        notes.append(f"the largest sheet, {spelled(chosen)}, is read, and not {listed(others)}; see --sheet")
    return grid, merges


def _keep_apart(grid: Grid, dates: list[tuple[int, int]], numbers: list[list[Any]]) -> None:
    """Different numbers that are formatted as dates can show alike. Those get their number as well."""
    behind = defaultdict(set)
    for at, column in dates:
        behind[grid[at][column]].add(numbers[at][column])
    for at, column in dates:
        if len(behind[grid[at][column]]) > 1:
            grid[at][column] += f" ({_text(numbers[at][column])})"


def _opened(path: Path, name: str, styled: bool) -> Any:
    from python_calamine import CalamineWorkbook

    if not zipfile.is_zipfile(path):
        with open(path, "rb") as file:
            return CalamineWorkbook.from_filelike(file)
    with zipfile.ZipFile(path) as archive, zipfile.ZipFile(exact := io.BytesIO(), "w") as copy:
        if sum(member.file_size for member in archive.infolist()) > MAX_WHOLE_BYTES:
            raise LimitError(f"{name} unpacks to more than the limit of {MAX_WHOLE_BYTES >> 20} MiB")
        for member in dict.fromkeys(archive.namelist()):
            content = archive.read(member)
            is_sheet = "worksheets/" in member and member.endswith(".xml")
            copy.writestr(member, _exact_sheet(content, name, styled) if is_sheet else content)
    return CalamineWorkbook.from_filelike(io.BytesIO(exact.getvalue()))


def _exact_sheet(xml: bytes, name: str, styled: bool) -> bytes:
    _check_extent(xml, name)
    xml = _LONG_NUMBER.sub(rb'\1 t="str"\2', _ERROR.sub(b' t="str"', xml))
    if b"<f" in xml:
        xml = _UNCALCULATED.sub(rb'<c r="\1" t="str"><v>' + _NO_VALUE.encode() + rb"\1</v></c>", xml)
    return xml if styled else _STYLE.sub(b"", xml)


def _check_extent(xml: bytes, name: str) -> None:
    """calamine makes room for every cell between the first and the last, and ends the process if it cannot."""
    last_value = max(xml.rfind(b"v>"), xml.rfind(b"is>"))
    row = re.match(rb' r="[A-Z]*(\d+)', xml[xml.rfind(b' r="', 0, max(0, last_value)) :][:20])
    letters = max(set(_FAR_CELL.findall(xml)), key=lambda each: (len(each), each), default=b"Z")
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    if row and int(row[1]) * columns > MAX_SHEET_CELLS:
        raise LimitError(
            f"{name}: a sheet reaches to {letters.decode()}{int(row[1])}, past the limit of {MAX_SHEET_CELLS:,} cells"
        )


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).removesuffix(" 00:00:00") if isinstance(value, datetime.datetime) else str(value)
