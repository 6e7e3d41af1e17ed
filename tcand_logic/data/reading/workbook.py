"""A sheet of a workbook: xlsx, xls, xlsb or ods. Cells compare as text, so 7 and "7" are equal."""

import datetime
import io
import zipfile
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.memory import collector_paused
from ...model.errors import InputError, LimitError, TcandError
from ...model.names import counted, listed, printable, spelled, suggestion
from ..holding.held import HeldRows
from ..holding.places import Line, Places
from ..holding.rows import Rows
from ..limits import MAX_WHOLE_BYTES, check_cells_left_off, check_width
from .body import Body, Lines
from .column_names import names_in
from .layout import MOST_LINES_ABOVE, find_heading
from .ods_xml import CONTENT, exact_ods, merges_in_ods
from .sheet_xml import UNCALCULATED, Merge, Squeeze, exact_sheet, last_written_row, member_of
from .source import ZIP_SIGNATURE, Source

Grid = list[list[str]]

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_MEMBERS = {"[Content_Types].xml", "xl/workbook.xml", CONTENT}
_DATES = (datetime.date, datetime.time, datetime.timedelta)


def is_workbook(source: Source) -> bool:
    if source.start.startswith(ZIP_SIGNATURE):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(source.path) as archive:
            return not _MEMBERS.isdisjoint(archive.namelist())
    return source.start.startswith(_XLS_SIGNATURE)


def read_workbook(source: Source) -> tuple[list[str], Rows]:
    name, options, notes = source.name, source.options, source.notes
    with collector_paused():
        title, grid, merges, numbers = _chosen_sheet(source.path, name, options.sheet, notes)
    while grid and not any(grid[-1]):
        grid.pop()
    merges = [] if options.as_is else merges
    _fill(grid, merges, across=False)  # A title that is merged across the table stays one cell.
    grid = _without_margins(grid, merges)
    check_width(len(grid[0]) if grid else 0, name)
    lines = list(zip(numbers, grid, strict=False))
    heading = find_heading(lines[: MOST_LINES_ABOVE + (options.header or 0)], options, name)
    last, places = max(lines[-1][0], last_written_row(source.path, title)), Places("row")
    if options.as_is:
        check_cells_left_off((last - len(lines)) * len(grid[0]), name)
    body = Body(heading, Lines(lambda: _with_empty_rows(lines, last), lambda: last), name)
    taken = [number for number, _ in body.rows(places, notes)]
    grid.append([""] * len(grid[0]))  # It stands for any empty rows at the end.
    kept = [bisect_left(numbers, number, hi=len(lines)) for number in taken]
    within = [merge for merge in merges if kept and kept[0] <= merge[0][0] <= kept[-1]]
    _fill(grid, within, across=True)
    if within:
        notes.append(f"in {counted(len(within), 'merged range')}, the value is copied to every cell; see --as-is")
    *rows, written = _without_margins([*(grid[at] for at in kept), list(heading.names)], [])
    names = names_in(replace(heading, names=written), name, notes)
    held = list(map(tuple, places.recording(zip(taken, rows, strict=True))))
    return names, HeldRows(held, len(names), source.missing_texts, places)


def _with_empty_rows(lines: Sequence[Line], last: int) -> Iterator[Line]:
    """Long runs of them were squeezed out, and those at the end were not read."""
    empty, following = [""] * len(lines[0][1]), 1
    for line in lines:
        yield from ((number, empty) for number in range(following, line[0]))
        yield line
        following = line[0] + 1
    yield from ((number, empty) for number in range(following, last + 1))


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


def _chosen_sheet(
    path: Path, name: str, wanted: str | None, notes: list[str]
) -> tuple[str, Grid, list[Merge], Sequence[int]]:
    """Its title, its cells, its merged ranges, and the number of each row."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    try:
        book, squeezes = _opened(path, name, styled=True)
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
            unstyled, _ = _opened(path, name, styled=False)
            _keep_apart(grid, dates, unstyled.get_sheet_by_name(chosen).to_python(False))
        merges = _merges(sheets[chosen], path, notes)
        numbers: Sequence[int] = range(1, len(grid) + 1)
        if squeezes:
            with zipfile.ZipFile(path) as archive:
                squeeze = squeezes.get(member_of(chosen, archive))
            if squeeze:
                merges, numbers = _moved(merges, squeeze), [row + 1 for row in squeeze.rows.kept]
    except (TcandError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A damaged workbook raises whatever trips over it first, even a panic.
        raise InputError(printable(f"{name} cannot be read as an xlsx, xls or ods workbook: {error}")) from None
    if formula := next((cell for row in grid for cell in row if cell.startswith(UNCALCULATED)), None):
        cell = f"{spelled(chosen)}!{formula.removeprefix(UNCALCULATED)}"
        raise InputError(
            f"{name}: the formula in {cell} has no value stored; open the file in a spreadsheet and save it"
        )
    if others := [title for title in values if title != chosen]:
        notes.append(f"the largest sheet, {spelled(chosen)}, is read, and not {listed(others)}; see --sheet")
    return chosen, grid, merges, numbers


def _merges(sheet: Any, path: Path, notes: list[str]) -> list[Merge]:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if CONTENT in archive.namelist():
                return merges_in_ods(archive.read(CONTENT), sheet.name)
    if (merges := sheet.merged_cell_ranges) is None:
        notes.append("any merged cells of an xlsb are not filled in; to have that done, save it as xlsx")
    return merges or []


def _moved(merges: list[Merge], squeeze: Squeeze) -> list[Merge]:
    spans = [(squeeze.rows.span(start[0], end[0]), squeeze.columns.span(start[1], end[1])) for start, end in merges]
    return [((top, left), (bottom, right)) for (top, bottom), (left, right) in spans]


def _keep_apart(grid: Grid, dates: list[tuple[int, int]], numbers: list[list[Any]]) -> None:
    """Different numbers that are formatted as dates can show alike. Those get their number as well."""
    behind = defaultdict(set)
    for at, column in dates:
        behind[grid[at][column]].add(numbers[at][column])
    for at, column in dates:
        if len(behind[grid[at][column]]) > 1:
            grid[at][column] += f" ({_text(numbers[at][column])})"


def _opened(path: Path, name: str, styled: bool) -> tuple[Any, dict[str, Squeeze]]:
    """The workbook, and how each sparse sheet was squeezed, by the name of its XML."""
    from python_calamine import CalamineWorkbook

    squeezes: dict[str, Squeeze] = {}
    if not zipfile.is_zipfile(path):
        with open(path, "rb") as file:
            return CalamineWorkbook.from_filelike(file), squeezes
    with zipfile.ZipFile(path) as archive, zipfile.ZipFile(exact := io.BytesIO(), "w") as copy:
        if sum(member.file_size for member in archive.infolist()) > MAX_WHOLE_BYTES:
            raise LimitError(f"{name} unpacks to more than the limit of {MAX_WHOLE_BYTES >> 20} MiB")
        for member in dict.fromkeys(archive.namelist()):
            content = archive.read(member)
            if "worksheets/" in member and member.endswith(".xml"):
                content, squeeze = exact_sheet(content, name, styled)
                if squeeze:
                    squeezes[Path(member).name] = squeeze
            elif member == CONTENT:
                content = exact_ods(content, name)
            copy.writestr(member, content)
    return CalamineWorkbook.from_filelike(io.BytesIO(exact.getvalue())), squeezes


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).removesuffix(" 00:00:00") if isinstance(value, datetime.datetime) else str(value)
