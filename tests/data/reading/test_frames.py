"""pandas, Polars, Arrow and Dask frames."""

from decimal import Decimal

import dask
import dask.dataframe
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

import tcand_logic as tc


def test_frames_keep_values_apart_that_only_look_alike():
    mixed = pandas.DataFrame([[1, None], ["1", float("nan")]], columns=[0, 0], dtype=object)
    assert list(tc.keys(tc.data.load(mixed))) == [("0",)]
    fine = pyarrow.table({"t": pyarrow.array([1, 2], pyarrow.timestamp("ns", "UTC")), "nan": [float("nan")] * 2})
    for frame in fine, polars.from_arrow(fine), polars.from_arrow(fine).lazy():
        assert list(tc.keys(tc.data.load(frame))) == [("t",)]
    with pytest.raises(tc.InputError, match="no columns"):
        tc.data.load(pandas.DataFrame())
    zeros = pandas.DataFrame({"v": pandas.array([0.0, -0.0], "float64[pyarrow]"), "id": [1, 2]})
    money = pandas.DataFrame({"v": [Decimal("1.0"), Decimal("1.00")], "id": [1, 2]})
    with dask.config.set({"scheduler": "sync", "dataframe.convert-string": False}):
        for frame in zeros, money, dask.dataframe.from_pandas(money, npartitions=2):
            assert not tc.implies(tc.data.load(frame), "v", "id")


def test_a_column_that_cannot_be_compared_matters_only_if_it_is_needed():
    for frame in (
        pandas.DataFrame({"a": [[1], [2]], "b": [1, 2]}),
        polars.DataFrame({"a": [object(), object()], "b": [1, 2]}),
    ):
        table = tc.data.load(frame)
        assert tc.solve(table, target="b", avoid="a").key == ("b",) and tc.implies(table, "b", "b")
        with pytest.raises(tc.InputError, match="column a cannot be compared"):
            tc.solve(table)


def test_an_index_is_columns_unless_it_is_a_row_number(tmp_path):
    frame = pandas.DataFrame({"shop": ["a", "a", "b"], "week": [1, 2, 1], "sold": [5, 5, 5]})
    cases = [
        (frame.groupby(["shop", "week"]).sum(), ("shop", "week", "sold")),
        (frame.set_index("shop"), ("shop", "week", "sold")),
        (frame.rename_axis("id"), ("id", "shop", "week", "sold")),
        (frame.set_axis(list("xyz")), ("index", "shop", "week", "sold")),
        (frame.iloc[[2, 0, 1]], ("shop", "week", "sold")),
    ]
    for number, (indexed, columns) in enumerate(cases):
        indexed.to_parquet(tmp_path / f"{number}")
        sources = [indexed, tmp_path / f"{number}", pyarrow.table(indexed)]
        for source in sources + ([dask.dataframe.from_pandas(indexed, npartitions=2)] if number else []):
            table = tc.data.load(source)
            assert sorted(table.attributes) == sorted(columns)
            assert tc.solve(table).cost == (1 if len(columns) == 4 else 2)
