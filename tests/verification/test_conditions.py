"""Verifying under conditions and decimal costs, against brute force."""

import json
import math
import sys
from itertools import combinations

import pytest
from oracle import ROOT, conditioned_problem, is_key, minimal_keys, needs_posix, optimum
from verifying import PROBLEM, in_one_line, only_row

import tcand_logic as tc
from examples.rules import drop_determined
from tcand_logic.verification.command import numbered
from tcand_logic.verification.findings import Row
from tcand_logic.verification.judging import checked

CONDITIONED = [conditioned_problem(seed) for seed in range(40)]


def subsets(names):
    return [each for size in range(len(names) + 1) for each in combinations(names, size)]


def test_every_verdict_on_a_key_agrees_with_brute_force():
    for problem in CONDITIONED:
        minimal = set(map(frozenset, minimal_keys(problem)))
        for names in subsets(problem.candidates[:6]):
            row = checked(problem, Row("", names))
            assert row.valid == row.ok == is_key(problem, names), (tc.dumps(problem), names)
            assert bool(row.minimal) == (frozenset(names) in minimal)
            alone = problem.replace(target=[], reach=None)
            broken = [str(each) for each in problem.conditions if not is_key(alone.replace(conditions=each), names)]
            assert [each for each in row.broken if not each.startswith("reach")] == broken


def test_the_optimum_honours_conditions_and_so_does_the_cache(tmp_path):
    problems = CONDITIONED[:16]
    tc.verify_many([each.replace(conditions=None, reach=None) for each in problems], [], cache=tmp_path)
    for _ in range(2):
        batch = tc.verify_many(problems, ["auto", "lp"], cache=tmp_path)
        assert [report.optimum for report in batch.reports] == list(map(optimum, problems))
    solved = [report for report in batch.reports if not report.error]
    assert 0 < len(solved) < len(problems)
    assert all(each.ok and each.rows[1].skipped and each.lp_bound is each.cut_bound is None for each in solved)


def test_a_cached_key_that_is_still_valid_does_not_pass_for_the_optimum_under_reach(tmp_path):
    problem = tc.parse("a -> x; b -> y")
    assert [tc.verify(problem.replace(reach=reach), [], cache=tmp_path).optimum for reach in (None, 2)] == [2, 1]


def test_a_broken_condition_is_named():
    problem = tc.parse("a -> x; b -> y; c -> z; target: x, y, z; reach: 2; at most 1 of: a, b")
    report = tc.verify(problem, {"both": lambda _: ["a", "b"], "few": lambda _: "a", "fine": lambda _: ["a", "c"]})
    faults = [row.faults for row in report.rows]
    assert faults == [("breaks `at most 1 of: a, b`",), ("misses y, z", "breaks `reach: 2`"), ()]
    assert "both: breaks `at most 1 of: a, b`" in str(report) and "breaks `reach: 2`" in report.to_csv()


def test_broken_rules_are_named_by_their_file():
    problem = tc.parse("a -> x; target: x").replace(conditions=tc.Asp(':- key("a").', source="mine.lp"))
    assert tc.verify(problem, key="a").rows[0].faults == ("breaks `mine.lp`",)


def test_a_heuristic_is_judged_even_if_the_referees_find_no_key_in_time(monkeypatch, tmp_path):
    def undecided(*_):
        raise tc.UndecidedError(1)

    monkeypatch.setattr("tcand_logic.engine.conditioned.answers.solve", undecided)
    problem = PROBLEM.replace(conditions=tc.Choose("a", at_most=0))
    report = tc.verify(problem, ["auto", undecided], cache=tmp_path)
    assert (report.best_key, report.optimum, report.unfinished) == (None, None, 2)
    assert "no key was found in time; none costs less than 1" in str(report)
    report = tc.verify(problem, key=["b", "c"], cache=tmp_path)
    assert (report.best_key, report.optimum, report.rows[0].ratio_range) == (("b", "c"), None, (1, 2))


@pytest.mark.parametrize("part", ["conditions", "reach"])
def test_a_heuristic_that_ignores_a_condition_has_a_small_counterexample(part):
    def careless(problem):
        return tc.solve(problem, **{part: None}).key

    problem = tc.counterexample(careless, vary=part)
    key = careless(problem)
    assert not is_key(problem, key) or len(key) > optimum(problem)
    assert len(problem.attributes) == 1 and len(problem.conditions) + (problem.reach is not None) == 1
    assert tc.counterexample(tc.solve, vary=[part, "rounds", "cost"], tries=30) is None


def test_shrinking_keeps_the_conditions_that_the_failure_needs():
    problem = tc.parse("a -> b, s; c -> b; d -> e; target: b; avoid: b; never: s, e; at most 2 of: a, c, d")
    found = tc.counterexample(lambda each: [*each.candidates[:1]], ratio=9, problems=[problem])
    assert [type(each) for each in found.conditions] == [tc.Never] and len(found.attributes) < 4
    with pytest.raises(tc.NotApplicableError, match="cannot honour"):
        tc.counterexample("lp", problems=[problem])


@needs_posix
def test_a_command_is_told_of_every_condition():
    for problem in CONDITIONED:
        assert optimum(tc.parse(numbered(problem))) == optimum(problem)
    example = tc.Command([sys.executable, "-S", ROOT / "examples" / "greedy_command.py"])
    assert only_row(PROBLEM.replace(reach=1, cost={"d": 0.25}), example).key == ("d",)
    assert "cannot honour `never:`" in only_row(tc.parse("a -> c; b -> c; target: a; never: b"), example).stderr


@pytest.mark.parametrize(
    ("rule", "referee"),
    [
        (tc.Asp(':- key("b"), not key("c"). :- key("c"), not key("b").'), "clingo"),
        (tc.Smt(lambda key, follows: key["b"] == key["c"]), "z3"),
    ],
)
def test_under_own_rules_a_key_from_which_no_one_attribute_can_go_need_not_be_minimal(rule, referee, tmp_path):
    problem = tc.parse("a -> x; b, c -> y; target: x").replace(conditions=rule)
    heuristics = [lambda _: "a", lambda _: ["a", "b", "c"], lambda _: ["a", "b"], tc.Command("true")]
    report = tc.verify(problem, heuristics, cache=tmp_path)
    assert (report.optimum, report.proved_by) == (1, (referee,)) and not any(tmp_path.iterdir())
    assert [row.minimal for row in report.rows] == [True, False, None, None]
    assert report.rows[2].broken == (str(rule),) and "holds no ASP" in report.rows[3].skipped
    assert tc.verify(problem.replace(target="b"), key=["b", "c"]).rows[0].minimal
    found = tc.counterexample(lambda _: ["a", "b"], ratio=9, problems=[problem.replace(target=[])])
    assert (found.conditions, found.fds) == ((rule,), ())


def test_faulty_own_rules_are_refused_or_stopped():
    with pytest.raises(tc.InputError, match="typo"):
        tc.verify(PROBLEM.replace(conditions=tc.Asp(':- key("typo").')), key="a")
    endless = PROBLEM.replace(conditions=tc.Asp("n(0). n(X + 1) :- n(X)."))
    (row,) = tc.verify(endless, key="a", time_limit=0.1).rows
    assert (row.valid, row.unfinished) == (None, True)


def test_costs_and_bounds_are_in_the_users_units(tmp_path):
    problem = PROBLEM.replace(cost={"a": 0.9, "b": 0.1, "c": 0.2})
    for _ in range(2):
        report = tc.verify(problem, ["lp", lambda _: "a"], cache=tmp_path)
        assert (report.optimum, report.rows[1].cost, report.rows[1].ratio) == (0.3, 0.9, 3)
        assert report.lp_bound <= report.cut_bound == pytest.approx(0.3)
    assert json.loads(report.to_json())["optimum"] == 0.3 and "\n,0.3,0.3,0.3," in report.to_csv()
    assert report.rows[0].unpruned_cost == tc.solve(problem, method="lp").unpruned_cost
    tiny = tc.verify(tc.parse("a -> b; cost: * = 0.00000001"), key="a")
    assert tiny.integrality_gap == pytest.approx(1) and "nil" not in str(tiny)


def test_rounded_costs_give_ratios_but_no_optimum():
    problem = PROBLEM.replace(cost={name: math.log(rows) for name, rows in zip("abcd", (10, 7, 11, 5), strict=True)})
    report = tc.verify(problem, ["clingo", drop_determined], max_ratio=2)
    assert report.ok and not report.unfinished and report.optimum is None and report.proved_by == ("clingo",)
    assert report.lower_bound < math.log(10) == report.upper_bound and 0 < report.rounding < 1e-6
    assert [each.mean_ratio for each in report.summary] == [1, pytest.approx(math.log(77) / math.log(10))]
    assert "proved within" in in_one_line(report)
    assert tc.counterexample(tc.solve, problems=[problem]) is None
