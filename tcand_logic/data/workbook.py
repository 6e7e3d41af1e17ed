"""A sheet of an xlsx workbook. Cells compare as text, so 7 and "7" are equal."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..model.errors import InputError, LimitError, TcandError
from ..model.names import listed, printable, spelled, suggestion
from . import grid
from .limits import MAX_WORKBOOK_BYTES, check_width
from .rows import HeldRows, Rows

_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')


def read_workbook(
    path: Path, name: str, sheet: str | None, header: int | None, notes: list[str]
) -> tuple[list[str], Rows]:
    sheets = _sheets(path, name, sheet)
    chosen = max(sheets, key=lambda title: sum(len(cells) for _, cells in sheets[title]))
    if others := [title for title in sheets if title != chosen and any(cells for _, cells in sheets[title])]:
        notes.append(f"the largest sheet, {spelled(chosen)}, is read, and not {listed(others)}; see --sheet")
    lines = sheets[chosen]
    filled = [cells for _, cells in lines if cells]
    indent = min((next(at for at, cell in enumerate(cells) if cell) for cells in filled), default=0)
    width = max(map(len, filled), default=0)
    check_width(width - indent, name)
    lines = [(number, [*cells, *[""] * (width - len(cells))][indent:]) for number, cells in lines]
    heading = grid.find_heading(lines[: 200 + (header or 0)], header, name)
    names = grid.describe(heading, name, notes)
    return names, HeldRows(list(grid.body(lines, heading, name, notes)), len(names))


def _sheets(path: Path, name: str, wanted: str | None) -> dict[str, list[grid.Line]]:
    import openpyxl

    try:
        with open(path, "rb") as file, warnings.catch_warnings(action="ignore"):
            archive = zipfile.ZipFile(file)
            if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise LimitError(f"{name} unpacks to more than the limit of {MAX_WORKBOOK_BYTES >> 20} MiB")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {each.title: each for each in book.worksheets}
            if wanted is not None and wanted not in sheets:
                raise InputError(f"{name} has no sheet {spelled(wanted)}{suggestion(wanted, sheets)}")
            titles = [wanted] if wanted is not None else [t for t in sheets if sheets[t].sheet_state == "visible"]
            for title in titles:
                if formula := _UNCALCULATED.search(archive.read(sheets[title]._worksheet_path)):
                    cell = f"{spelled(title)}!{formula[1].decode()}"
                    raise InputError(f"{name}: the formula in {cell} has no value; open and save it in a spreadsheet")
            return {title: list(_lines(sheets[title])) for title in titles} or {"": []}
    except (TcandError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook raises whatever the first thing to trip over it does.
        raise InputError(printable(f"{name} cannot be read as an xlsx workbook: {error}")) from None


def _lines(sheet: Any) -> Iterator[grid.Line]:
    """Without the empty cells that end a row, or the empty rows that end the sheet: formatting alone makes those."""
    sheet.reset_dimensions()  # Some programs state the wrong size.
    empty: list[grid.Line] = []
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = list(map(_text, values))
        while cells and not cells[-1]:
            cells.pop()
        empty.append((number, cells))
        if cells:
            yield from empty
            empty.clear()


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)
