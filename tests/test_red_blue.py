"""The reductions between one round of inference and Red-Blue Set Cover, and the approximations through them."""

import math
from itertools import combinations
from random import Random

import pytest
from oracle import optimum, random_problem, solvable

import tcand_logic as tc
from tcand_logic import red_blue
from tcand_logic.red_blue import RedBlue


def cheapest_cover(instance):
    choices = (
        cover for size in range(len(instance.sets) + 1) for cover in combinations(range(len(instance.sets)), size)
    )
    return min(instance.cost(cover) for cover in choices if covers(instance, cover))


def covers(instance, cover):
    return {each for at in cover for each in instance.sets[at]}.issuperset(instance.blue)


def test_the_reduction_to_red_blue_keeps_the_optimum():
    for problem, best in solvable(random_problem(seed, most=5, rounds=1) for seed in range(120)):
        instance = red_blue.from_problem(problem)
        assert optimum(red_blue.to_problem(instance)) == best
        assert len(instance.sets) > 10 or cheapest_cover(instance) == best


@pytest.mark.parametrize("algorithm", ["low-degree", "partial-lp"])
def test_the_reduction_from_red_blue_and_both_approximations(algorithm):
    for seed in range(60):
        random = Random(seed)
        sets = tuple((*random.sample("pqrstuvw", random.randint(0, 4)), *random.sample("WXYZ", 2)) for _ in range(7))
        red = {name: random.choice([1, 1 + seed % 5]) for name in "pqrstuvw"}
        instance = RedBlue(red, tuple(sorted({blue for each in sets for blue in each[-2:]})), sets)
        best, cover = cheapest_cover(instance), red_blue.approximate(instance, algorithm)
        assert tc.solve(red_blue.to_problem(instance)).cost == best
        assert covers(instance, cover) and best <= instance.cost(cover) <= 2 * math.sqrt(7 * 25 / 12) * best


def test_a_target_needs_its_own_red_blue_set():
    assert red_blue.from_problem(tc.parse("a, b -> t; target: t; rounds: 1")).sets == (
        ("t", "t'"),
        ("a", "b", "t'"),
    )


def test_blues_must_be_barred_from_the_key():
    problem = red_blue.to_problem(RedBlue({"p": 1, "q": 1}, ("X",), (("p", "q", "X"),)))
    assert (optimum(problem), optimum(problem.replace(among=None))) == (2, 1)


def test_decimal_costs_add_up_exactly():
    problem = tc.parse("a, b -> c; target: c; cost: a = 0.1, b = 0.2, c = 0.31; rounds: 1")
    instance = tc.red_blue.from_problem(problem)
    assert instance.cost(tc.red_blue.approximate(instance)) == 0.3 == tc.solve(tc.red_blue.to_problem(instance)).cost
