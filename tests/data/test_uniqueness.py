"""The test of a primary key never passes on rows that were left out, or fails on rows that are not there."""

import json
from random import Random

import duckdb
import openpyxl
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

import tcand_logic as tc
from tcand_logic.data.holding import storing


def test_unique_guards_a_pipeline(tcand, saved, tmp_path):
    file, out = saved("# export\nid,v\n1,=a\n2,b\n\n2,b\n,c\nNA,d\n", "t.csv"), tmp_path / "out.csv"
    status, said, _ = tcand("unique", file, "--key", "id", "--clashes", out)
    assert status == 1 and "lines 4, 6" in said and "--missing" in said
    assert out.read_text().split() == ["group,source_line,id,v", "1,4,2,b", "1,6,2,b", "2,7,,c", "3,8,NA,d"]
    answer = json.loads(tcand("unique", file, "--key", "id", "--missing", "?", "--json").out)
    assert (answer["holds"], answer["repeated"], answer["missing"]) == (False, 1, 1)
    assert tcand("unique", file, "--key", "id", "--last-line", 4, "--clashes", out).status == 0
    assert out.read_text().split() == ["group,source_line,id,v"]
    for bad in [file, "--key", "idd"], [file, "--key", "{}"], [file], [saved("a -> b"), "--key", "a"]:
        assert tcand("unique", *bad).status == 2
    for command in "explain", "verify":
        said = " ".join(tcand(command, file, "--key", "id").out.split())
        assert "issing values in id" in said and "`unique`" in said


REMARKS = [
    "Note: reset password",
    "Source: own count",
    "the parcel came very late again",
    "Total",
    "# later",
    "* see below",
    "(3 rows)",
    "© 2020",
]


def planted_table(seed):
    """Its first, middle and last rows may get a repeated id, missing values and a cell that reads like a remark."""
    random = Random(seed)
    names = random.sample(["id", "comment", "owner", "amount"][: 1 + seed % 4], 1 + seed % 4)
    size = random.choice([6, 7, 12, 100])
    records = [
        {"id": 100 + at, "comment": random.choice(["fine", "Box open"]), "owner": f"o{at % 3}", "amount": 5 + at % 9}
        for at in range(size)
    ]
    for record in records[0], records[size // 2], records[-2], records[-1]:
        record["id"] = random.choice([record["id"], 101, None])
        record["comment"] = random.choice([*REMARKS, None])
        if random.random() < 0.4:
            record["owner"] = record["amount"] = None
    return names, [tuple(record[name] for name in names) for record in records]


def write_with(writer, path, names, rows):
    kinds = {"id": "int64", "amount": "int64"}
    columns = zip(names, zip(*rows, strict=True), strict=True)
    arrow = pyarrow.table({name: pyarrow.array(cells, kinds.get(name, "string")) for name, cells in columns})
    if writer == "pandas":
        arrow.to_pandas(types_mapper=pandas.ArrowDtype).to_csv(path, index=False)
    elif writer == "polars":
        polars.from_arrow(arrow).write_csv(path)
    elif writer == "duckdb":
        duckdb.from_arrow(arrow).write_csv(str(path))
    else:
        book = openpyxl.Workbook()
        for row in names, *rows:
            book.active.append(row)
        book.save(path)


@pytest.mark.parametrize("writer", ["pandas", "polars", "duckdb", "openpyxl"])
def test_unique_gives_the_planted_counts(tmp_path, monkeypatch, writer):
    for seed in range(60):
        monkeypatch.setattr(storing, "MAX_HELD_BYTES", 16 if seed in (1, 39) else 10**6)
        names, written = planted_table(seed)
        write_with(writer, path := tmp_path / f"{seed}", names, written)
        for as_is in False, True:
            marks_empty_rows = writer == "pandas" and len(names) == 1
            rows = written if as_is or marks_empty_rows else list(filter(any, written))
            ids = [row[names.index("id")] for row in rows]
            whole = list(filter(None, ids))
            table = tc.data.load(path, as_is=as_is)
            found, lenient = table.unique("id"), table.unique("id", allow_missing=True)
            planted = len(ids), len(ids) - len(set(ids)), ids.count(None), len(written) - len(rows)
            assert (found.rows, found.repeated, found.missing, found.skipped) == planted, (seed, as_is)
            assert (lenient.repeated, lenient.holds) == (len(whole) - len(set(whole)), len(whole) == len(set(whole)))


def test_missing_values_may_be_allowed(tcand, saved, tmp_path):
    file, out = saved("email,n\na,1\n,2\n,2\nNA,3\nb,1\n", "t.csv"), tmp_path / "out.csv"
    status, said, _ = tcand("unique", file, "--key", "email", "--allow-missing", "--clashes", out)
    assert status == 0 and "3 rows with a missing value, allowed" in said and "NA counts as missing" in said
    assert out.read_text().split() == ["group,source_line,email,n"]
    status, said, _ = tcand("unique", file, "--key", "n", "--allow-missing")
    assert status == 1 and said.startswith("n is not unique in 5 rows.")


@pytest.mark.parametrize(
    ("content", "options", "skipped", "note"),
    [
        ("Towns\n\nid,v\n1,2\n2,3\n", [], 2, "line 1 and 1 more are above the header"),
        ("id,v\n,[m]\n1,2\n2,3\n", [], 1, "line 2 is above the first row"),
        ('id,v\n0,"a\nb"\n1,2\n2,3\n', ["--first-line", 4], 2, "line 2 and 1 more are above the first row"),
        ("x\n1,2\n2,3\n", ["--header", 0, "--first-line", 2], 1, "line 1 is above the first row"),
        ("id,v\n1,2\n# later\n2,3\n", [], 1, "line 3 is read as a comment"),
        ("id,v\n1,2\n,\n2,3\n\n", [], 2, "line 3 and 1 more are empty"),
        ("id,v\n1,2\n\n2,3\n", ["--as-is"], 1, "line 3 is empty"),
        ('id,v\n1,2\n2,3\n\n"Source: us,\nand them"', [], 3, "line 4 and 2 more are read as notes"),
        ('id,v\n1,2\n2,3\n2,4\n"never closed\n', ["--last-line", 3], 2, "line 4 and 1 more are below the last row"),
        ('// export\n{"id": 1}\n\n{"id": 2}\n\n', [], 3, "line 1 and 2 more are empty, or a comment"),
    ],
)
def test_what_was_skipped_is_part_of_the_verdict(tcand, saved, content, options, skipped, note):
    command = "unique", saved(content, "t.csv"), "--key", "column_1" if "--header" in options else "id", *options
    said = tcand(*command).out
    assert "of 2 rows" in said and f"skipped:  {skipped} line" in said and note in said
    assert json.loads(tcand(*command, "--json").out)["skipped"] == skipped
