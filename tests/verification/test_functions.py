import json
import random
import time
from concurrent.futures import ThreadPoolExecutor

import numpy
import pytest
from verifying import PROBLEM, by_seed, only_row, stopping_with

import tcand_logic as tc


def test_a_heuristic_that_raises_loses_no_other_row():
    report = tc.verify(PROBLEM, [lambda _: 1 / 0, lambda _: None, "auto"], key=["a", "d"])
    assert [row.ok for row in report.rows] == [False, False, True, True] and not report.ok
    assert "ZeroDivisionError" in report.rows[0].error and report.rows[3].minimal is False


@pytest.mark.parametrize("limit", [None, 60])
def test_a_heuristic_that_raises_is_shown_where(limit):
    def careless(problem):
        return json.loads(problem.attributes[0])

    row = only_row(PROBLEM, careless, heuristic_time_limit=limit)
    line = careless.__code__.co_firstlineno + 1
    assert row.raised_at.startswith(f"test_functions.py:{line}, in careless") and row.raised_at in row.faults[0]


def test_a_stand_in_key_is_not_scored_even_through_a_users_function():
    row = only_row(PROBLEM, lambda problem: tc.solve(problem, method="lp", time_limit=0))
    assert (row.unfinished, row.key, row.ratio, row.ok) == (True, None, None, True)


def draws(problem, seed=None):
    raise ValueError(seed, random.random(), numpy.random.random())


@pytest.mark.parametrize("limit", [None, 60])
def test_a_seed_reaches_the_parameter_and_both_global_generators(limit):
    rows = tc.verify(PROBLEM, [draws], repeats=2, seed=7, heuristic_time_limit=limit).rows
    for row, seed in zip(rows, [7, 8], strict=True):
        expected = (seed, random.Random(seed).random(), numpy.random.RandomState(seed).random())
        assert (row.seed, row.error) == (seed, f"ValueError: {expected}")


def test_without_repeats_nothing_is_seeded():
    one, two = (only_row(PROBLEM, draws, seed=7) for _ in range(2))
    assert one.seed is None and one.error.startswith("ValueError: (None, ") and one.error != two.error


def test_the_callers_own_draws_are_left_as_they_were():
    random.seed(1), numpy.random.seed(1)
    assert only_row(PROBLEM, lambda _: "a", repeats=1, seed=-5).ok
    assert (random.random(), numpy.random.random()) == (random.Random(1).random(), numpy.random.RandomState(1).random())


def test_threads_do_not_spoil_each_others_seeds():
    def dawdles(problem):
        time.sleep(0.02)
        raise ValueError(random.random())

    with ThreadPoolExecutor(4) as threads:
        batch = tc.verify_many([PROBLEM] * 4, [dawdles], repeats=2, executor=threads)
    assert len({tuple(row.error for row in report.rows) for report in batch.reports}) == 1


def test_a_function_may_decline_a_problem():
    row = only_row(PROBLEM, stopping_with(tc.NotApplicableError("only trees")))
    assert (row.ok, row.skipped) == (True, "only trees")


@pytest.mark.parametrize(("yes", "no"), [(True, False), (1, 0), (0.9, 0.1), (numpy.True_, numpy.False_)])
def test_a_mapping_that_leaves_a_name_out_is_not_taken_for_its_keys(yes, no):
    answer = {"b": yes, "c": no}
    assert "if chosen" in only_row(PROBLEM, lambda _: answer).error
    assert not tc.verify_many([PROBLEM], key=answer).ok
    assert only_row(PROBLEM, lambda _: dict.fromkeys(answer)).ok


def test_a_function_that_needs_a_seed_gets_one_without_repeats():
    assert only_row(PROBLEM, by_seed, seed=1).key == ("a",)
    assert tc.counterexample(lambda problem, seed: tc.solve(problem, seed=seed), tries=5) is None
    with pytest.warns(UserWarning, match="missing 1 required .* how it is called"):
        tc.counterexample(lambda problem, alpha: problem.candidates)
