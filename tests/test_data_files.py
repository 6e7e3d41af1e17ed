"""Tables in files as people save them."""

import csv
import gzip
import json
import os

import openpyxl
import pytest
from oracle import ROOT, python

import tcand_logic as tc
from tcand_logic.data import text

ORDERS = ROOT / "examples" / "orders.csv"
CLEAN = "código,town,n\n007,Köln,1\n7,Köln,2\n8,Bonn,2\n"


@pytest.fixture(params=["held", "scanned"], autouse=True)
def reader(request, monkeypatch):
    if request.param == "scanned":
        monkeypatch.setattr(text, "MAX_HELD_BYTES", 16)


@pytest.mark.filterwarnings("ignore::tcand_logic.EncodingNotice")
@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", ", ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,\n")),
        CLEAN.replace("\n", "\r\n", 2),
        *(title + CLEAN for title in ("Towns\n", "Towns,,\n", "Towns, 2024\n\n", "\n\n", "# a\n# b\n")),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", ";").replace("2", "2,5"),
        CLEAN.replace("Bonn", '"Bo\nnn, ""x"""'),
        CLEAN.replace("1\n", "1,\n"),
        CLEAN.rstrip(),
        gzip.compress(CLEAN.encode(), mtime=0),
    ],
)
def test_a_variant_gives_the_clean_answer(saved, content):
    table = tc.data.load(saved(content, "t.csv"))
    assert (table.attributes, list(tc.keys(table)), table.rows) == (
        ("código", "town", "n"),
        [("código",), ("town", "n")],
        3,
    )


def test_what_shows_only_late(saved, monkeypatch):
    monkeypatch.setattr(text, "MAX_HELD_BYTES", min(text.MAX_HELD_BYTES, 20_000))
    start = "a,b\n" + "".join(f"1,{at}\n" for at in range(5000))
    with pytest.warns(tc.EncodingNotice):
        table = tc.data.load(saved(f"{start}1,é\n1,è\n".encode("cp1252")))
        assert (tc.solve(table).key, table.duplicate_rows) == (("b",), 0)
    assert tc.solve(tc.data.load(saved(start + '1,"\\"a\\",b"\n'))).key == ("b",)


def test_names_and_headers(saved):
    table = tc.data.load(saved("a,,a,a_2\n1,2,3,4\n,,,\n"))
    assert table.attributes == ("a", "column_2", "a_3", "a_2") and "1 empty row left out" in table.notes
    assert tc.data.load(saved("1,2\n3,4\n"), header=0).rows == 2
    assert tc.data.load(saved("x,y\na,b\n1,2\n"), header=2).attributes == ("a", "b")
    assert tc.data.load(saved("name\nAda\nBo\n")).attributes == ("name",)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b,c\n1,2,3\n4,5\n6,7,8\n", "line 3 has 2 cells, but the header has 3"),
        ("a,b\n1,2\n" * 200 + "4,5,6\n", "line 401 has 3 cells"),
        ("a,b;c\n1,2;3\n4,5;6\n", "commas or by semicolons"),
        ('a,b\n1,2\n3,"4\n5,6\n7,8\n9,0\n', "line 3 has a quote that is never closed"),
        ('a,b\n1,2\n3,"4"x"\n', "line 3"),
        ("", "is empty"),
        (",".join(["a"] * 2001) + "\n", "limit is 2,000"),
        ("a,b\n1," + "x" * 2**22, "limit of 2 MiB"),
        (b"\x1f\x8b\x08broken", "t.csv: "),
        (b"PK\x03\x04broken", "xlsx"),
        (b"PAR1\x15broken", "cannot be read"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_a_bad_file_gets_one_message(tcand, saved, content, cause):
    status, out, err = tcand("solve", saved(content, "t.csv"))
    assert (status, out) == (2, "") and cause in err and err.count("tcand:") == 1


def test_a_long_cell_leaves_the_hosts_csv_module_alone(saved):
    assert tc.data.load(saved("a,b\n1," + "x" * 200_000)).rows == 1
    assert csv.field_size_limit() == 131072


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such names")
def test_a_path_is_no_pattern(saved):
    saved("a,b\n1,1\n1,1\n1,1\n1,1\n", "t1.csv")
    assert tc.data.load(saved(CLEAN, "t[1]*'.csv")).rows == 3


def test_fds_are_read_as_fds_whatever_their_name(tcand, saved):
    metanome = "# TABLES\nd\t1\n# COLUMN\n1.u\t1\n1.w\t2\n# RESULTS\n1->2\n"
    for content in "a,b->c\na,c->d\n", "R(a,b)\n", "attributes: a,b\ntarget: a,b\n", metanome:
        assert json.loads(tcand("solve", saved(content, "t.csv"), "--json").out).keys().isdisjoint({"rows"})
    assert "t.csv:2:3: expected an arrow" in tcand("solve", saved("a,b->c\nb ? c\n", "t.csv")).err
    assert "rows" in json.loads(tcand("solve", saved("a,b\nx->y,1\n", "t.csv"), "--json").out)
    assert "tcand sql" in tcand("solve", saved("-- a, b\nCREATE TABLE t (a INT, b INT);\n", "t.sql")).err
    assert "rows" in json.loads(tcand("solve", saved(CLEAN, "t.txt"), "--json").out)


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


def test_the_commands(tcand):
    assert "add --avoid city" in tcand("solve", ORDERS, "--target", "city", "--among", "city,coupon").out
    assert "missing values in coupon" in tcand("solve", ORDERS, "--avoid", "line,sku").out
    assert "missing values in coupon" in tcand("keys", ORDERS).err
    assert "coupon" not in tcand("keys", ORDERS, "--no-missing").out
    assert "Dresden  01069" in tcand("implies", ORDERS, "city -> zip").out
    assert tcand("closure", ORDERS, "zip").out == "zip, city\n"
    assert "line is needed" in tcand("solve", ORDERS, "--explain").out
    for command in ["keys"], ["closure", "zip"], ["implies", "zip", "city"], ["explain"]:
        assert json.loads(tcand(command[0], ORDERS, *command[1:], "--json").out)["rows"] == 8
    status, _, err = tcand("solve", ORDERS, "--target", "sku", "--among", "zip")
    assert status == 1 and "2 such groups" in err


def test_standard_input_needs_no_engine():
    script = "import sys; from tcand_logic.cli.main import main; main(['keys', '-']); print('duckdb' in sys.modules)"
    assert python("-c", script, stdin="a,b\n1,1\n1,2\n").stdout == "b\nFalse\n"
