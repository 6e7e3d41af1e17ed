"""The sheets of a workbook."""

import io
import zipfile

import openpyxl
import pytest

import tcand_logic as tc

LONG_NUMBERS = [
    ("12345678901234567", "12345678901234567"),
    ("12345678901234567.0", "12345678901234567"),
    ("-1.2345678901234567E+16", "-12345678901234567"),
    ("1.2345678901234568E+16", "12345678901234568"),
    ("1234567890123456.71", "1234567890123456.71"),
    ("0.10000000000000001", "0.1"),
]


def rewritten(book, path, old, new):
    book.save(packed := io.BytesIO())
    with zipfile.ZipFile(packed) as archive, zipfile.ZipFile(path, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, archive.read(name).replace(old, new))
    return path


def ods(path, **sheets):
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    tables = "".join(f'<table:table table:name="{name}">{"".join(rows)}</table:table>' for name, rows in sheets.items())
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", kind)
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{tables}</office:spreadsheet>")
    return path


def ods_row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def ods_text(text, **numbers):
    counts = "".join(f' table:number-{what.replace("_", "-")}="{count}"' for what, count in numbers.items())
    return f'<table:table-cell office:value-type="string"{counts}><text:p>{text}</text:p></table:table-cell>'


def cells_of(table):
    """Each row has the same value in the column `k`."""
    return [list(row.values()) for row in table.offending_rows("k").rows]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["See the next sheet"])
    sheet = book.create_sheet("Data")
    for row in [None, "Towns"], [], [None, "id", "n"], [None, 7, 1], [None, "7", 2.0], [None, "007", 2]:
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    table = tc.data.load(tmp_path / "t.xlsx")
    assert (table.attributes, tc.solve(table).cost, len(table.notes)) == (("id", "n"), 2, 2)
    with pytest.raises(tc.InputError, match="did you mean Data"):
        tc.data.load(tmp_path / "t.xlsx", sheet="data")
    sheet.append([None, 8, "=1+1"])
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(tc.InputError, match="Data!C7 has no value"):
        tc.data.load(tmp_path / "t.xlsx")


def test_a_workbook_keeps_its_values_apart_and_fills_merged_cells(tmp_path):
    sheet = (book := openpyxl.Workbook()).active
    days = [20240101, 20240102, -1, -2, 59, 60, 45000.000000001, 45000.000000002, "#N/A", "#DIV/0!", 111, 112]
    for row in ["A title"], ["group", "day", "id"], *([None, day, at] for at, day in enumerate(days)):
        sheet.append(row)
        sheet.cell(sheet.max_row, 2).number_format = "yyyy-mm-dd" if row[-1] not in (10, 11) else "General"
    sheet["A3"] = "all"
    for cells in "A1:C1", "A3:A14":
        sheet.merge_cells(cells)
    table = tc.data.load(rewritten(book, tmp_path / "t", b"<v>11", b"<v>123456789012345678"))
    assert (list(tc.keys(table)), table.rows, table.with_missing) == ([("day",), ("id",)], 12, ("day",))
    assert tc.data.load(tmp_path / "t", header=2, as_is=True).with_missing == ("group", "day")
    sheet["XFD1000000"] = 1
    book.save(tmp_path / "t")
    with pytest.raises(tc.LimitError, match="XFD1000000"):
        tc.data.load(tmp_path / "t")


@pytest.mark.parametrize("opening", ['<c r="B2">', '<c t="n" s="0" r="B2">', "<c>", '<c r="B2"><f>A1+1</f>'])
def test_a_long_number_in_an_xlsx_is_read_as_it_is_stored(tmp_path, opening):
    book = openpyxl.Workbook()
    for row in ["k", "n"], [1, 7], [1, 8]:
        book.active.append(row)
    for stored, text in LONG_NUMBERS:
        path = rewritten(book, tmp_path / "t", b'<c r="B2" t="n"><v>7', f"{opening}<v>{stored}".encode())
        assert cells_of(tc.data.load(path)) == [["1", text], ["1", "8"]]


@pytest.mark.parametrize(
    "attributes", ['office:value-type="float" office:value="{}"', "office:value='{}' office:value-type='currency'"]
)
def test_a_long_number_in_an_ods_is_read_as_it_is_stored(tmp_path, attributes):
    cell = f"<table:table-cell {attributes}><text:p>1.23E+16</text:p></table:table-cell>"
    rows = [ods_row(ods_text(1), cell.format(stored)) for stored, _ in LONG_NUMBERS]
    table = tc.data.load(ods(tmp_path / "t", s=[ods_row(ods_text("k"), ods_text("n")), *rows]))
    assert cells_of(table) == [["1", text] for _, text in LONG_NUMBERS]


def test_merged_cells_of_an_ods_are_filled_in(tmp_path):
    gap, covered = "<table:table-cell/>", '<table:covered-table-cell table:number-columns-repeated="{}"/>'.format
    rows = [
        ods_row(gap, times=2),
        ods_row(gap, *map(ods_text, "kabc")),
        ods_row(gap, ods_text(1, columns_repeated=2), ods_text(2, columns_spanned=2), covered(1), times=2),
        ods_row(
            gap, ods_text(1), ods_text(3, rows_spanned=2, columns_spanned=2), covered(1), ods_text(4, rows_spanned=2)
        ),
        ods_row(gap, ods_text(1), covered(3)),
        ods_row(gap, ods_text(1), gap, ods_text(5), ods_text(6)),
    ]
    path = ods(tmp_path / "t", other=[ods_row(ods_text("x", rows_spanned=9, columns_spanned=9))], s=rows)
    table = tc.data.load(path)
    assert list(map(",".join, cells_of(table))) == ["1,1,2,2", "1,1,2,2", "1,3,3,4", "1,3,3,4", "1,,5,6"]
    assert "in 4 merged ranges" in table.notes[-1]
    assert tc.data.load(path, header=3, as_is=True).with_missing == ("a", "b", "c")


def test_times_in_an_ods_keep_their_nanoseconds(tmp_path):
    cell = '<table:table-cell office:value-type="date" office:date-value="2020-01-01T00:00:00.00000000{}"/>'.format
    rows = [ods_row(ods_text("at")), ods_row(cell(1)), ods_row(cell(2))]
    assert tc.data.load(ods(tmp_path / "t", s=rows)).unique("at").holds
