import json
import warnings
from fractions import Fraction
from itertools import pairwise

import oracle
import pytest
from questions import COSTS, ROUNDED, as_reported, exact_price, is_same, reached, repriced, subsets, with_parity_rule

import tcand_logic as tc
from tcand_logic.engine.conditioned import frontier

EXAMPLE = "A -> x, y; B -> z; C -> w; target: x, y, z, w; avoid: x, y, z, w"


def relaxed(problem):
    return problem.replace(reach=problem.reach or 0)


def true_curve(problem, is_key=None):
    is_key = is_key or (lambda key: oracle.is_key(relaxed(problem), key))
    points = {(exact_price(problem, key), reached(problem, key)) for key in subsets(problem.candidates) if is_key(key)}
    curve = []
    for cost, count in sorted(points, key=lambda point: (point[0], -point[1])):
        if not curve or count > curve[-1][1]:
            curve.append((cost, count))
    return curve


def check_claims(problem, found, curve, budget):
    """What must hold however the search ended. Gives the points found, and those that should have been."""
    within = [point for point in curve if budget is None or point[0] <= budget]
    points = [(exact_price(problem, step.key), reached(problem, step.key)) for step in found]
    assert all(one[0] < other[0] and one[1] < other[1] for one, other in pairwise(points))
    for step, (cost, count) in zip(found, points, strict=True):
        assert is_same(step.cost, as_reported(problem, cost)) and step.reached == count
        assert tc.explain(relaxed(problem), step.key).is_key and (budget is None or cost <= budget)
        assert step.lower_bound <= as_reported(problem, min(least for least, most in curve if most >= count))
        assert (cost, count) in within or not step.optimal
    if budget is not None and found and found[-1].optimal:
        assert points[-1] == within[-1]
    return points, within


def check(problem, seed, is_key=None, is_rounded=False):
    if not (curve := true_curve(problem, is_key)):
        with pytest.raises(tc.NoKeyError):
            tc.tradeoff(problem)
        return
    budget = [None, curve[len(curve) // 2][0], curve[-1][0] * Fraction(2, 3)][seed % 3]
    found = tc.tradeoff(problem, budget, threads=1)
    points, within = check_claims(problem, found, curve, budget)
    assert found.complete
    if not is_rounded:
        assert points == within and all(step.optimal for step in found)


def test_the_curve_is_that_of_brute_force(seeds=range(45)):
    for seed in seeds:
        check((oracle.conditioned_problem if seed % 2 else oracle.random_problem)(seed), seed)


@pytest.mark.parametrize("kind", COSTS)
def test_decimal_costs(kind, seeds=range(6)):
    for seed in seeds:
        check(repriced(oracle.structured_problem(seed), kind, seed), seed, is_rounded=kind in ROUNDED)


def test_a_users_own_rules(seeds=range(4)):
    for seed in seeds:
        problem, is_key = with_parity_rule(relaxed(oracle.random_problem(seed, most=5)), seed)
        check(problem, seed, is_key)


def test_what_it_says_when_time_runs_out_is_true(clock, seeds=range(18)):
    clock.tick, unproved = 1, 0
    for seed in seeds:
        problem, budget = oracle.structured_problem(seed), [None, 2, 5][seed % 3]
        with warnings.catch_warnings(record=True, action="always") as notices:
            found = tc.tradeoff(problem, budget, time_limit=20 * (seed % 18), threads=1)
        points, within = check_claims(problem, found, true_curve(problem), budget)
        assert found.complete != bool(notices) and (points == within or not found.complete)
        unproved += not all(step.optimal for step in found)
    assert unproved > 2


def test_the_budgets_own_step_is_proved_before_any_other(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(frontier.Frontier, "_sweep", interrupt)
    problem = tc.Problem([(f"s{at}", f"t{at}") for at in range(8)], target=[f"t{at}" for at in range(8)])
    with pytest.raises(KeyboardInterrupt) as caught:
        tc.tradeoff(problem, 5, time_limit=60)
    found = caught.value.tradeoff
    assert (found[-1].cost, found[-1].reached, found[-1].optimal, found.complete) == (5, 5, True, False)


def test_a_solve_that_decides_nothing_leaves_a_greedy_curve_that_is_not_called_optimal(monkeypatch):
    monkeypatch.setattr(frontier, "search", lambda *_: None)
    with pytest.warns(tc.IncompleteNotice):
        found = tc.tradeoff(tc.parse(EXAMPLE + "; at most 1 of: A, B"))
    assert [(step.key, step.optimal) for step in found] == [((), True), (("A",), False), (("A", "C"), False)]


def test_a_budget_of_one():
    reports = []
    found = tc.tradeoff(tc.parse(EXAMPLE), budget=1, progress=lambda *counts: reports.append(counts))
    assert [(step.key, step.cost, step.reached) for step in found] == [((), 0, 0), (("A",), 1, 2)]
    assert reports == sorted(reports) and reports[-1] == (5, 5)


def test_the_command(tcand, saved, tmp_path):
    path, picture = saved(EXAMPLE + "; cost: A = 0.1, B = 0.2"), tmp_path / "curve.svg"
    assert tcand("tradeoff", path, "--budget", "0.3", "--plot", picture).out.splitlines() == [
        "cost  reached  optimal  key",
        " 0.0   0 of 4  proved   {}",
        " 0.1   2 of 4  proved   A",
        " 0.3   3 of 4  proved   A, B",
    ]
    assert "budget 0.3" in picture.read_text()
    last = json.loads(tcand("tradeoff", path, "--json", "--condition", "never: x").out)["steps"][-1]
    assert last == {"key": ["B", "C"], "cost": 1.2, "reached": 2, "optimal": True, "lower_bound": 1.2}
    assert tcand("tradeoff", path, "--reach", 4, "--budget", 1)[:2] == (1, "note: no key is within the budget\n")
    assert tcand("tradeoff", path, "--budget", "-1").status == 2
