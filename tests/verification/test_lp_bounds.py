import csv
import json
import math
import sys
from dataclasses import replace

import pytest
from verifying import PROBLEM

import tcand_logic as tc
from tcand_logic.engine import methods
from tcand_logic.verification import lp_bounds


def test_both_lp_bounds_are_shown():
    report = tc.verify(tc.families.integrality_gap(5, 2), "lp-cuts")
    assert (report.lp_bound, report.cut_bound) == pytest.approx((1.25, 5))
    assert "layered LP: 1.25; the optimum is 4 times that" in str(report) and "on cuts: 5, which is the" in str(report)
    line = next(csv.DictReader(report.to_csv().splitlines()))
    assert json.loads(report.to_json())["cut_bound"] == float(line["cut_bound"]) == report.cut_bound


@pytest.mark.parametrize(
    ("model", "value", "complaint"),
    [("cuts", 6, "the LP on cuts proved"), ("layers", 6, "the layered LP proved"), ("cuts", 1, "the LPs disagree")],
)
def test_lps_that_disagree_fail_loudly(monkeypatch, model, value, complaint):
    def wrong(problem, **options):
        found = tc.relax(problem, **options)
        return replace(found, value=value, lower_bound=value) if options["model"] == model else found

    monkeypatch.setattr(lp_bounds, "relax", wrong)
    with pytest.raises(tc.SolverError, match=complaint):
        tc.verify(tc.families.integrality_gap(5, 2), [])


@pytest.fixture
def asked(monkeypatch):
    """The solver and the time limit of each LP."""
    calls = []

    def relax(problem, **options):
        calls.append((options["lp"], options["time_limit"]))
        return tc.relax(problem, **options)

    monkeypatch.setattr(lp_bounds, "relax", relax)
    return calls


def test_an_lp_that_nobody_asked_about_gets_less_time(asked):
    tc.verify(PROBLEM, key="a", time_limit=100)
    tc.verify(PROBLEM, "lp-random", time_limit=100)
    assert [limit for _, limit in asked] == [10, 10, 100, 10]


def test_the_lps_get_all_the_time_while_the_optimum_is_open(asked, monkeypatch):
    for method in "clingo", "auto":
        monkeypatch.setitem(methods._imported, method, lambda *_: None)
    tc.verify(tc.parse("any 2 of: a, b, c"), [], time_limit=100)
    assert [limit for _, limit in asked] == [100, 100]


def test_the_pure_python_lp_serves_the_roundings_and_both_bounds(asked, monkeypatch):
    problem = tc.families.generate("set-cover", 12).replace(rounds=1)
    by_highs = tc.verify(problem, [], lp="highs")
    monkeypatch.setitem(sys.modules, "highspy", None)
    monkeypatch.setattr("tcand_logic.paper.lp.solver._AUTO_PYTHON_ROWS", -1)  # So that "auto" would need HiGHS.
    report = tc.verify(problem, ["lp", "lp-random", "lp-cuts"], lp="python", time_limit=100)
    assert all(row.valid for row in report.rows) and report.rows[0].guarantee_held
    assert (report.lp_bound, report.cut_bound) == pytest.approx((by_highs.lp_bound, by_highs.cut_bound))
    assert asked[2:] == [("python", 100)] * 2


def test_a_nil_value_is_noted_even_where_a_target_is_forced(tcand, saved):
    ring = "; ".join(f"x{at} <-> x{(at + 1) % 20}" for at in range(20))
    problem = tc.parse(f"{ring}; lonely -> y")
    note = "apart from the attributes that every key holds, the layered LP's value is nil"
    report = tc.verify(problem, "lp")
    assert report.lp_bound == pytest.approx(1) and note in report.notes[0] and note in report.rows[0].notes[0]
    out = tcand("relax", saved(tc.dumps(problem))).out
    assert out.startswith("LP value 1 ") and note in out
    whole = tc.verify(tc.parse(ring), [])
    assert not whole.notes and "layered LP: nil" in str(whole) and whole.integrality_gap == math.inf


def test_the_lps_may_differ_by_their_precision_and_no_more():
    layers = lp_bounds.LpBound(1000.0)
    lp_bounds.check_order(layers, lp_bounds.LpBound(999.999, is_final=True))
    lp_bounds.check_order(layers, lp_bounds.LpBound(1.0, is_final=False))
    with pytest.raises(tc.SolverError, match="the LPs disagree"):
        lp_bounds.check_order(layers, lp_bounds.LpBound(999.9, is_final=True))
