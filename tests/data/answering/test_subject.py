"""A table stands where a problem does."""

import csv
import json
import math
from fractions import Fraction
from itertools import combinations
from random import Random

import pandas
import pytest
from oracle import ROOT, SHARED, needs_shared

import tcand_logic as tc

ORDERS = ROOT / "examples" / "orders.csv"


@needs_shared
def test_the_reference_tables():
    for case in json.loads((SHARED / "tables" / "expected.json").read_text()):
        table = tc.data.load(SHARED / "tables" / f"{case['table']}.csv")
        found = table.rows, len(table.attributes), table.duplicate_rows, tc.solve(table).lower_bound
        assert found == (case["rows"], case["columns"], case["duplicate_rows"], case["cost"])
        if case.get("minimal_keys", math.inf) < 1000:  # More take too long.
            assert len(set(tc.keys(table))) == case["minimal_keys"]
        for each in case["determinants"]:
            try:
                assert tc.solve(table, target=each["column"], avoid=each["column"]).lower_bound == each["cost"]
            except tc.NoKeyError:
                assert each["cost"] is None


def test_verify_judges_a_key_by_the_rows():
    table = tc.data.load(pandas.DataFrame({"a": [1, 1, 2], "b": [1, 2, 1], "c": [1, 2, 3]}))
    wide, broken = tc.verify(table, key=["a", "b"]), tc.verify(table, key="a")
    assert (wide.ok, wide.optimum, wide.rows[0].ratio, wide.rows[0].minimal) == (True, 1, 2, True)
    assert (broken.ok, broken.rows[0].missed) == (False, ("b", "c"))
    assert [row.method for row in tc.verify(table).rows] == ["auto"]


@pytest.mark.parametrize(
    "call", [lambda rows: tc.solve(rows, rounds=2), lambda rows: tc.solve(rows, method="z3"), tc.minimal_cover]
)
def test_what_needs_fds_says_so(call):
    with pytest.raises(tc.NotApplicableError, match="FDs"):
        call(tc.data.load(pandas.DataFrame({"a": [1]})))


def test_the_commands_take_a_table(tcand):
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


def test_the_commands_allow_exceptions(tcand, saved, tmp_path):
    file, out = saved("id,cell\n1,=1+1\n2,b\n1,-5\n3,c\n3,c\n", "t.csv"), tmp_path / "out.csv"
    for allow in "1", "20%":
        answer = json.loads(tcand("solve", file, "--avoid", "cell", "--allow", allow, "--json").out)
        assert (answer["key"], answer["exceptions"], answer["optimal"]) == (["id"], 1, True)
    assert tcand("solve", file, "--avoid", "cell", "--allow", "19%").status == 1
    assert all(tcand("solve", file, f"--allow={bad}").status == 2 for bad in ("-1", "100%", "1.5", "x"))
    assert "1 duplicate row" in tcand("explain", file, "--key", "id", "--clashes", out).out
    assert list(csv.reader(out.read_text().splitlines())) == [
        ["group", "id", "cell"],
        ["1", "1", "'=1+1"],
        ["1", "1", "-5"],
    ]
    assert "overwrite" in tcand("explain", file, "--key", "id", "--clashes", file).err
    assert "1 duplicate row" in tcand("verify", file, "--key", "cell").out
    assert json.loads(tcand("grain", file, "--json").out).keys() >= {"key", "exceptions", "rows", "alternatives"}


@pytest.mark.parametrize(
    "question",
    [
        {"conditions": [tc.Never("city")]},
        {"conditions": [tc.Choose(["order", "line"], at_most=1)]},
        {"conditions": [tc.Asp(':- key("line").')]},
        {"reach": 0},
    ],
)
def test_conditions_are_refused_and_never_ignored(question):
    table = tc.data.load(ORDERS)
    with pytest.raises(tc.NotApplicableError, match="a table cannot honour conditions"):
        table.replace(**question)
    with pytest.raises(tc.NotApplicableError, match="a table cannot honour conditions"):
        tc.solve(table, **question)
    assert tc.solve(table.replace(conditions=[], reach=None)).key == ("order", "line")


@pytest.mark.parametrize("kind", ["tenths", "logarithms"])
def test_costs_and_bounds_are_in_the_users_units(table, kind):
    for seed in range(6):
        random, told = Random(seed), []
        rows = {tuple(random.randrange(3) for _ in "abcde") for _ in range(9)}
        amounts = [random.randrange(1, 30) for _ in "abcde"]
        stated = [each / 10 if kind == "tenths" else math.log2(each) for each in amounts]
        least = min(
            float(sum(Fraction(repr(stated[at])) for at in key))
            for size in range(6)
            for key in combinations(range(5), size)
            if len({tuple(row[at] for at in key) for row in rows}) == len(rows)
        )
        priced = table("abcde", *rows).replace(cost=dict(zip("abcde", stated, strict=True)))
        solution = tc.solve(priced, progress=lambda cost, bound, told=told: told.append(bound))
        assert solution.cost == least and max(told) <= least and "in these" in solution.notes[0]
        if kind == "tenths":
            assert solution.optimal and solution.lower_bound == least
            assert tc.solve(priced, at_most=round(least - 0.05, 2)).lower_bound > least - 0.05
        else:
            assert solution.lower_bound + solution.rounding == pytest.approx(least, abs=1e-12)
            assert solution.optimal == (not solution.rounding) and "rounded" in solution.notes[-1]
