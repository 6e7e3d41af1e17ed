"""The XML of an xlsx's sheets, before calamine sees it.

calamine makes room for every cell between the first and the last, and ends the process if it cannot. It also reads an
error as an empty cell, and every number as a float. So each sheet is rewritten first.
"""

import re
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from xml.etree import ElementTree

from ...model.errors import LimitError
from ..limits import MAX_SHEET_CELLS, MAX_SPARSE_SHEET_CELLS, SPARSE
from .stored_numbers import LONG_NUMBER, text_if_rounded

Merge = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of a merged range's first cell, and of its last."""

UNCALCULATED = "\ue000uncalculated "
"""Stands before the address of a formula that has no stored value, in place of that value."""

_ERROR = re.compile(rb' t="e"(?=[^<>]*+><(?:\w+:)?[fv][ >])')
_CELL_WITH_LONG_NUMBER = re.compile(
    rb"(<(?:\w+:)?c)(\s[^<>]*+)?(>\s*+(?:<(?:\w+:)?f\b[^<]*+(?:</[\w:]+>\s*+)?)?<(?:\w+:)?v>)\s*+(%s)\s*+(?=<)"
    % LONG_NUMBER
)
_TYPE = re.compile(rb"""\st\s*=\s*["'](\w+)["']""")
_NO_VALUE = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')
_STYLE = re.compile(rb' s="\d+"(?=[^<>]*+><(?:\w+:)?[fv][ >])')
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')
_ROW_NUMBER = re.compile(rb'row(?: [^<>]*?)? r="(\d+)"')
_ROW_OR_CELL = re.compile(
    rb"<(?:\w+:)?row(?P<row>\s[^<>]*)?>|<(?P<tag>(?:\w+:)?c)(?P<cell>\s[^<>]*?)?(?:/>|>(?P<value>.*?)</(?P=tag)>)", re.S
)
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_UNFORMATTED_EMPTY_ROW = re.compile(rb'<row r="(\d{1,7})" ?(?:/>|>(?:<c r="\w+"(?: t="\w+")? ?(?:/>|></c>))*+</row>)')
_SMALL_SHEET = 1_000_000  # cells
_LONGEST_GAP_KEPT = 10


class Axis:
    """The rows or the columns of a sheet, from 0, with each long run of empty ones shortened to one."""

    def __init__(self, used: Iterable[int]):
        self.kept: list[int] = []
        for each in sorted(set(used)):
            start = self.kept[-1] + 1 if self.kept else 0
            self.kept += range(start if each - start <= _LONGEST_GAP_KEPT else each - 1, each + 1)

    def span(self, first: int, last: int) -> tuple[int, int]:
        """Where a range of the original now lies."""
        return bisect_left(self.kept, first), bisect_right(self.kept, last) - 1


class Squeeze(NamedTuple):
    rows: Axis
    columns: Axis


def exact_sheet(xml: bytes, name: str, styled: bool) -> tuple[bytes, Squeeze | None]:
    """Errors and long numbers become text. Without styles, dates read as the numbers that they are stored as."""
    xml = _CELL_WITH_LONG_NUMBER.sub(_long_number_as_text, _ERROR.sub(b' t="str"', xml))
    if b"<f" in xml:
        xml = _NO_VALUE.sub(rb'<c r="\1" t="str"><v>' + UNCALCULATED.encode() + rb"\1</v></c>", xml)
    if not styled:
        xml = _STYLE.sub(b"", xml)
    return (xml, None) if _is_plainly_dense(xml) else _squeezed(xml, name)


def _long_number_as_text(cell: re.Match[bytes]) -> bytes:
    tag, attributes, up_to_value, number = cell.groups(b"")
    is_number = _TYPE.findall(attributes) in ([], [b"n"])
    if is_number and (text := text_if_rounded(number)):
        return b'%s%s t="str"%s%s' % (tag, _TYPE.sub(b"", attributes), up_to_value, text)
    return cell[0]


def _is_plainly_dense(xml: bytes) -> bool:
    """A quick look that settles most sheets. It only knows addresses as spreadsheets write them."""
    if not (rows := max(map(int, _ROW_NUMBER.findall(xml)), default=0)):
        return False
    far_column = max(map(_column_number, set(_FAR_COLUMN.findall(xml))), default=0)
    if rows * max(far_column, 26) <= _SMALL_SHEET:
        return True
    values = (xml.count(b"v>") + xml.count(b"is>")) // 2
    return rows * max(far_column, 1) <= min(2 * values, MAX_SHEET_CELLS)


def _squeezed(xml: bytes, name: str) -> tuple[bytes, Squeeze]:
    """A stray cell far from the table then takes no more room than one beside it."""
    cells = list(_cells_with_values(xml))
    rows, columns = Axis(row for row, *_ in cells), Axis(column for _, column, *_ in cells)
    if cells:
        check_extent(rows.kept[-1] + 1, columns.kept[-1] + 1, name)
        check_sparseness(len(rows.kept) * len(columns.kept), len(cells), name)
    parts, done = [], 0
    for row, column, start, end in cells:
        address = f"{_letters(bisect_left(columns.kept, column) + 1)}{bisect_left(rows.kept, row) + 1}"
        tag, _, attributes = _ADDRESS.sub(b"", xml[start:end]).replace(b"\n", b" ").partition(b" ")
        parts += [xml[done:start], b'%s r="%s" %s' % (tag, address.encode(), attributes)]
        done = end
    return b"".join([*parts, xml[done:]]), Squeeze(rows, columns)


def _cells_with_values(xml: bytes) -> Iterator[tuple[int, int, int, int]]:
    """The row and column of each, and the span of its tag's name and attributes. One with no address comes next."""
    row = column = -1
    for found in _ROW_OR_CELL.finditer(xml):
        address = _ADDRESS.search(found["row"] or found["cell"] or b"")
        if found["tag"] is None:
            row, column = int(address[2]) - 1 if address else row + 1, -1
            continue
        own_row = int(address[2]) - 1 if address else row
        column = _column_number(address[1]) - 1 if address else column + 1
        if found["value"]:
            yield own_row, column, found.start(), found.start("value") - 1


def check_extent(rows: int, columns: int, name: str) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        corner = f"{_letters(columns)}{rows}"
        raise LimitError(f"{name}: a sheet reaches to cell {corner}, past the limit of {MAX_SHEET_CELLS:,} cells")


def check_sparseness(cells: int, values: int, name: str) -> None:
    if cells > max(MAX_SPARSE_SHEET_CELLS, SPARSE * values):
        raise LimitError(
            f"{name}: a sheet spreads {values:,} values over {cells:,} cells, and the limit for so empty a sheet is "
            f"{MAX_SPARSE_SHEET_CELLS:,}; delete any stray cells far from the table"
        )


def last_written_row(path: Path, title: str) -> int:
    """The number of the last row that a program wrote with no values, or 0. One that only has a format is none."""
    if not zipfile.is_zipfile(path):
        return 0
    with zipfile.ZipFile(path) as archive:
        try:
            xml = archive.read(f"xl/worksheets/{member_of(title, archive)}")
        except KeyError:  # It is no xlsx.
            return 0
    last_value = max(0, xml.rfind(b"</v>"), xml.rfind(b"</is>"))
    return max(map(int, _UNFORMATTED_EMPTY_ROW.findall(xml, last_value)), default=0)


def member_of(title: str, archive: zipfile.ZipFile) -> str:
    """The file name of a sheet's XML."""
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheet = next(each for each in sheets if each.get("name") == title)
    link = next(value for attribute, value in sheet.items() if attribute.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    return PurePosixPath(next(each.attrib["Target"] for each in links if each.get("Id") == link)).name


def _column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)
