"""Parquet files, and parts that make one table."""

import struct
from datetime import datetime

import duckdb
import pandas
import pyarrow
import pyarrow.parquet
import pytest

import tcand_logic as tc


def test_parquet_keeps_its_names(tmp_path):
    pyarrow.parquet.write_table(pyarrow.table({"t": [{"a": [1], "b": 1}] * 2, "T": [1, 2], "": [3, 3]}), tmp_path / "t")
    table = tc.data.load(tmp_path / "t")
    assert (table.attributes, tc.solve(table).key) == (("t", "T", "column_3"), ("T",))


def test_parts_are_matched_by_name_and_named_in_the_verdict(tcand, tmp_path):
    (folder := tmp_path / "t").mkdir()
    parts = {"a": {"id": [1, 2], "v": [7, 8]}, "b": {"id": [], "v": []}, "c": {"v": [7, 8, 9], "id": [2, 3, 2]}}
    for name, columns in parts.items():
        pyarrow.parquet.write_table(pyarrow.table(columns), folder / f"{name}.parquet")
    assert "a.parquet row 2; c.parquet rows 1, 3" in tcand("unique", folder, "--key", "id").out
    table = tc.data.load(folder)
    assert table.unique("id").offenders[0].places == (2, 3, 5)
    assert table.offending_rows("id").to_csv().split()[::3] == [
        "group,source_row,id,v,source_part,row_in_part",
        "1,5,2,9,c.parquet,3",
    ]


def test_a_range_index_is_read_only_where_it_fits(tmp_path):
    frame = pandas.DataFrame({"year": [1, 2, 1, 2], "v": [5, 6, 7, 8]}, index=pandas.RangeIndex(1, 5, name="id"))
    frame.to_parquet(tmp_path / "split", partition_cols=["year"])
    pyarrow.parquet.write_table(pyarrow.table(frame)[1:], tmp_path / "cut")
    for name in "split", "cut":
        table = tc.data.load(tmp_path / name)
        assert "id" not in table.attributes and "index id is left out" in table.notes[-1]
    (tmp_path / "own").mkdir()
    frame[:2].to_parquet(tmp_path / "own" / "0")
    frame[2:].to_parquet(tmp_path / "own" / "1", index=True)
    assert tc.data.load(tmp_path / "own").unique("id").holds


def with_int96(path, **columns):
    options = {
        "use_deprecated_int96_timestamps": True,
        "store_schema": False,
        "compression": None,
        "use_dictionary": False,
    }
    pyarrow.parquet.write_table(pyarrow.table(columns), path, **options)
    return path


def int96(days_from_1970, nanoseconds):
    return struct.pack("<qi", nanoseconds, 2_440_588 + days_from_1970)


def test_int96_keeps_far_dates_and_nanoseconds(tmp_path):
    far, fine = [datetime(9999, 12, 31), datetime(1, 1, 1)], pyarrow.array([1, 2], "timestamp[ns]")
    nested = [[{"n": 1, "at": each}, None] for each in far]
    table = tc.data.load(with_int96(tmp_path / "t", k=[1, 1], nested=nested, fine=fine, far=far))
    one, other = table.offending_rows("k").rows
    assert (one["far"], other["far"]) == ("9999-12-31 00:00:00", "0001-01-01 00:00:00")
    assert one["fine"] == "1970-01-01 00:00:00.000000001" and "9999-12-31" in one["nested"]


def test_int96_that_no_type_holds_is_refused(tmp_path):
    path = with_int96(tmp_path / "t", k=[1, 2], at=pyarrow.array([1, 2], "timestamp[ns]"))
    path.write_bytes(path.read_bytes().replace(int96(0, 2), int96(2_000_000, 0)))
    assert tc.data.load(path).unique("k").holds
    with pytest.raises(tc.InputError, match="at cannot be compared: its INT96 timestamps have both"):
        tc.data.load(path).unique("at")


def test_int96_with_the_negative_time_of_day_that_arrow_once_wrote(tmp_path):
    path = with_int96(tmp_path / "t", at=pyarrow.array([7, 7], "timestamp[ns]"))
    path.write_bytes(path.read_bytes().replace(int96(0, 7), int96(-1, -(10**9))))
    assert tc.data.load(path).unique("at").offenders[0].values == ("1969-12-30 23:59:59",)


@pytest.mark.parametrize("shape", ["{}", "[{}]"])
def test_a_month_is_not_thirty_days(tmp_path, shape):
    terms = ", ".join(f"({shape.format(f'INTERVAL {term}')})" for term in ("1 MONTH", "30 DAY", "720 HOUR"))
    duckdb.sql(f"FROM (VALUES {terms}) t(term)").write_parquet(str(tmp_path / "t"))
    assert tc.data.load(tmp_path / "t").unique("term").holds
