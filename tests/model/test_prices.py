import math
import pickle
from decimal import Decimal
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from oracle import minimal_keys, random_problem

import tcand_logic as tc

PAIR_OR_ONE = tc.Problem([(["a", "b"], "t"), ("c", "t")], target="t", avoid="t")


@pytest.mark.parametrize("kind", [float, Decimal, Fraction, np.float64, np.float32])
def test_decimals_are_exact(kind):
    seen = []
    problem = PAIR_OR_ONE.replace(cost={"a": kind("0.1"), "b": kind("0.2"), "c": kind("0.31")})
    solution = tc.solve(problem, progress=lambda *both: seen.append(both))
    assert (solution.key, solution.cost, solution.lower_bound, solution.optimal) == (("a", "b"), 0.3, 0.3, True)
    assert seen[-1] == (0.3, 0.3) and not solution.notes and problem.cost["c"] == 0.31
    assert tc.solve(problem, at_most=0.3).cost == 0.3 and tc.solve(problem, at_most=0.299).lower_bound > 0.299
    assert pickle.loads(pickle.dumps(problem)) == problem == problem.replace(cost=dict(problem.cost))


@pytest.mark.parametrize("each", [3.0, Decimal("3.00"), np.int64(3), 3 * 2**40])
def test_whole_costs_give_an_int(each):
    solution = tc.solve(PAIR_OR_ONE, cost={"*": each})
    assert (solution.cost, solution.optimal) == (each, True)
    assert type(solution.cost) is type(solution.lower_bound) is int


def test_thirds_stay_exact():
    problem = PAIR_OR_ONE.replace(cost={"a": Fraction(1, 3), "b": Fraction(2, 3), "c": 1.01})
    assert problem.cost["a"] == Fraction(1, 3) and tc.solve(problem).cost == 1 and tc.solve(problem).optimal


@pytest.mark.parametrize("draw", [math.log2, lambda rows: rows * 7919 + 1])
def test_rounded_costs_keep_a_true_bound_and_say_so(draw):
    rounded = 0
    for seed in range(60):
        problem, random = random_problem(seed), Random(seed)
        cost = {name: draw(random.randint(10**5, 10**7)) for name in problem.attributes}
        if keys := minimal_keys(problem):
            best = min(sum(Fraction(str(cost[name])) for name in key) for key in keys)
            solution = tc.solve(problem, cost=cost)
            assert solution.lower_bound <= float(best) <= solution.cost
            assert solution.cost - solution.lower_bound <= solution.rounding + 1e-9 < 1e-5 * best + 1e-8
            assert solution.optimal == (solution.rounding == 0)
            assert not solution.rounding or "rounded" in solution.notes[0]
            rounded += solution.rounding > 0
    assert rounded > 10


def test_a_star_is_the_default_unless_it_is_a_name():
    problem = PAIR_OR_ONE.replace(cost={"*": 2.5, "a": 1})
    assert dict(problem.replace(cost=problem.cost).replace(fds=[("new", "t")]).cost) == (
        {"a": 1} | dict.fromkeys(["b", "t", "c", "new"], 2.5)
    )
    assert dict(tc.Problem([("*", "b")], cost={"*": 5}).cost) == {"*": 5, "b": 1}


@pytest.mark.parametrize(
    ("cost", "cause"),
    [
        (math.nan, "NaN"),
        (Decimal("sNaN"), "NaN"),
        (np.inf, "infinite.*avoid"),
        (-math.inf, "logarithm of 0"),
        (-0.5, "negative"),
        (-1, "negative"),
        ("2", "must be a number"),
        (True, "must be a number"),
        (Decimal("1e999999999"), "digits"),
        (2**31, "too far apart"),
    ],
)
def test_a_cost_that_cannot_be_used_names_the_cause(cost, cause):
    with pytest.raises(tc.InputError, match=cause):
        PAIR_OR_ONE.replace(cost={"a": cost})


def test_an_infinite_budget_is_told_to_be_left_out():
    with pytest.raises(tc.InputError, match="at_most is infinite; for no limit"):
        tc.solve(PAIR_OR_ONE, at_most=math.inf)
