"""The XML of an ods, before calamine sees it, and the merged cells that calamine does not report."""

import re
from itertools import product
from xml.parsers import expat

from .sheet_xml import Merge, check_extent, check_sparseness
from .stored_numbers import LONG_NUMBER, text_if_rounded

CONTENT = "content.xml"

_ROWS_REPEATED = re.compile(rb"""number-rows-repeated=["'](\d+)""")
_COLUMNS_REPEATED = re.compile(rb"""number-columns-repeated=["'](\d+)""")
_CELL_WITH_LONG_NUMBER = re.compile(
    rb"""(<table:(?:covered-)?table-cell(?=\s)[^<]*?\soffice:)value=["'](%s)["']""" % LONG_NUMBER
)
_FINER_THAN_MICROSECONDS = re.compile(rb"""office:(?:date|time)-value=(?=["'][^"'.]*+\.\d{6}0*+[1-9])""")
_CELLS = ("table:table-cell", "table:covered-table-cell")


def exact_ods(xml: bytes, name: str) -> bytes:
    """What calamine would round becomes text. It goes by the attribute that holds a value, not by the cell's type."""
    _check_size(xml, name)
    xml = _FINER_THAN_MICROSECONDS.sub(b"office:string-value=", xml)
    return _CELL_WITH_LONG_NUMBER.sub(_as_text, xml)


def _as_text(cell: re.Match[bytes]) -> bytes:
    text = text_if_rounded(cell[2])
    return b'%sstring-value="%s"' % (cell[1], text) if text else cell[0]


def _check_size(xml: bytes, name: str) -> None:
    """In an ods, a row or a cell may stand for any number of copies."""
    for sheet in xml.split(b"<table:table ")[1:]:
        row_number = rows = columns = written = 0
        for row in sheet.split(b"<table:table-row")[1:]:
            row_number += sum(map(int, _ROWS_REPEATED.findall(row))) or 1
            if (last_value := row.rfind(b"office:value-type")) >= 0:
                used = row[: row.index(b">", last_value)]
                cells = used.count(b"<table:table-cell") + used.count(b"<table:covered-table-cell")
                copies = sum(int(count) - 1 for count in _COLUMNS_REPEATED.findall(used))
                rows, columns, written = row_number, max(columns, cells + copies), written + cells
        check_extent(rows, columns, name)
        check_sparseness(rows * columns, written, name)


def merges_in_ods(xml: bytes, title: str) -> list[Merge]:
    """Those of one sheet that have a value to copy."""
    if b"-spanned" not in xml:
        return []
    sheet, parser = _MergeFinder(title), expat.ParserCreate()
    parser.StartElementHandler = sheet.enter
    parser.Parse(xml, True)
    return sheet.merges


class _MergeFinder:
    """Cells have no addresses, so it counts them."""

    def __init__(self, title: str):
        self.merges: list[Merge] = []
        self._title, self._is_within = title, False
        self._rows = self._columns = range(0)

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        def number(what: str) -> int:
            return int(attributes.get(f"table:number-{what}", 1))

        if tag == "table:table":
            self._is_within, self._rows = attributes.get("table:name") == self._title, range(0)
        elif tag == "table:table-row":
            self._rows, self._columns = _following(self._rows, number("rows-repeated")), range(0)
        elif tag in _CELLS and self._is_within:
            self._columns = _following(self._columns, number("columns-repeated"))
            height, width = number("rows-spanned"), number("columns-spanned")
            if max(height, width) > 1 and "office:value-type" in attributes:
                corners = product(self._rows, self._columns)
                self.merges += [((top, left), (top + height - 1, left + width - 1)) for top, left in corners]


def _following(previous: range, count: int) -> range:
    return range(previous.stop, previous.stop + count)
