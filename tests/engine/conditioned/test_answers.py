"""Every method that takes conditions, against brute force."""

from functools import cache
from types import SimpleNamespace

import pytest
from oracle import (
    conditioned_problem,
    hard_problem,
    is_key,
    is_minimal,
    medium_problem,
    optimum,
    with_random_conditions,
)

import tcand_logic as tc
from tcand_logic.engine.conditioned import plan, portfolio


@cache
def cases():
    return [(problem, optimum(problem)) for problem in map(conditioned_problem, range(400))]


def check(problem, best, is_exact=True, **options):
    if best is None:
        with pytest.raises(tc.NoKeyError if is_exact else (tc.NoKeyError, tc.UndecidedError)):
            tc.solve(problem, **options)
        return
    solution = tc.solve(problem, **options)
    assert solution.lower_bound <= best <= solution.cost and is_minimal(problem, solution.key), tc.dumps(problem)
    assert solution.optimal or not is_exact, tc.dumps(problem)


@pytest.mark.parametrize("method", ["auto", "clingo", "z3", "ip", "heuristic"])
def test_each_method_matches_brute_force(method):
    assert 100 < sum(best is None for _, best in cases()) < 250
    # Every fourth has long derivations, which the layers of `ip` take seconds to refute.
    for problem, best in cases()[{"z3": slice(0, None, 3), "ip": slice(1, None, 2)}.get(method, slice(None))]:
        check(problem, best, method != "heuristic", method=method)


@pytest.mark.parametrize("threads", [1, 2, 8])
@pytest.mark.parametrize("are_light", [True, False])
def test_auto_with_the_direct_search_at_zero(monkeypatch, are_light, threads):
    monkeypatch.setattr(portfolio, "search_directly", lambda *_: None)
    monkeypatch.setattr(plan, "_are_light", lambda _: are_light)
    for problem, best in cases()[threads % 4 :: 4] + cases()[::12]:
        check(problem, best, threads=threads)


def test_auto_agrees_with_clingo_beyond_brute_force():
    proved = 0
    for seed in range(60):
        problem = with_random_conditions(medium_problem(seed), seed)
        try:
            best = tc.solve(problem, method="clingo").cost
        except tc.NoKeyError:
            best = None
        check(problem, best, threads=1 + seed % 2)
        proved += best is not None
    assert proved > 15


@pytest.mark.parametrize("method", ["auto", "clingo", "ip"])
def test_at_most_decides_and_still_gives_a_key(method):
    for problem, best in [each for each in cases()[1::6] if each[1]]:
        no, yes = (tc.solve(problem, method=method, at_most=best + more) for more in (-1, 0))
        assert no.lower_bound == best == yes.cost and is_key(problem, no.key) and is_key(problem, yes.key)


def test_under_reach_alone_there_is_a_key_however_short_the_time():
    problem = hard_problem().replace(reach=500)
    assert is_key(problem, tc.solve(problem, time_limit=0).key)


def test_with_no_key_in_time_nothing_is_claimed():
    problem = hard_problem()
    with pytest.raises(tc.UndecidedError) as caught:
        tc.solve(problem, conditions=tc.Choose(problem.attributes, at_most=150), time_limit=0)
    assert caught.value.lower_bound <= 150


def test_a_round_limit_that_cannot_bind_builds_no_layers():
    problem, best = next(each for each in cases() if each[0].reach and each[0].rounds is None and each[1])
    check(problem.replace(rounds=10**9), best)


def test_layers_that_are_too_large_are_refused_unless_something_else_ends_the_search(monkeypatch):
    for module in "engine.conditioned.plan", "core.layers":
        monkeypatch.setattr(f"tcand_logic.{module}.MAX_LAYERED_TERMS", 1000)
    problem = tc.Problem([(f"x{at}", f"x{at + 1}") for at in range(60)], rounds=20, reach=50)
    monkeypatch.setattr(plan, "_PATIENCE", 5)
    with pytest.raises(tc.LimitError, match="layered model"):
        tc.solve(problem)
    assert tc.solve(problem, method="heuristic").cost == 3


def test_each_of_many_problems_gets_the_conditions_of_an_iterator():
    problem = tc.parse("a -> b; b -> c; target: b, c; cost: b = 2")
    assert [each.key for each in tc.solve_many([problem] * 2, conditions=iter([tc.Never("a")]))] == [("b",)] * 2


def test_the_heuristic_does_not_spend_its_effort_waiting_for_the_relaxation():
    cover = tc.families.generate("set-cover", 200)
    key = tc.solve(cover, method="heuristic").key
    problem = cover.replace(conditions=tc.Choose(key, at_most=len(key) // 2))
    assert is_key(problem, tc.solve(problem, method="heuristic").key)


def test_a_relaxation_that_is_hard_does_not_hold_up_the_others_for_ever():
    relaxation = SimpleNamespace(cost=399, bound=0, is_done=False, turns=39)
    shared = SimpleNamespace(first_link=relaxation, run=SimpleNamespace(cost=399, bound=0))
    assert plan._the_relaxation_may_do(10, shared)
    relaxation.turns = 40
    assert not plan._the_relaxation_may_do(10, shared)
