"""`keys`, `backbone` and `explain` under conditions and decimal costs, against brute force."""

import json
import math
import warnings
from itertools import islice

import oracle
import pytest
from questions import (
    COSTS,
    as_reported,
    cheapest_of,
    exact_price,
    is_same,
    minimal_among,
    reached,
    repriced,
    subsets,
    with_parity_rule,
)

import tcand_logic as tc
from tcand_logic.solvers.listing import Lister


def check_keys_and_backbone(problem, expected):
    if not expected:
        for question in tc.keys, tc.backbone:
            with pytest.raises(tc.NoKeyError):
                question(problem)
        return
    listing = tc.keys(problem)
    keys, (best, cheapest) = list(listing), cheapest_of(problem, expected)
    assert sorted(keys) == sorted(expected) and listing.complete
    assert keys == sorted(keys, key=lambda key: exact_price(problem, key))
    assert all(is_same(listing.cost_of(key), as_reported(problem, exact_price(problem, key))) for key in keys)
    assert sorted(tc.keys(problem, minimum=True)) == sorted(cheapest)
    found, sets = tc.backbone(problem, threads=1), list(map(set, cheapest))
    assert (set(found.always), set(found.sometimes)) == (set.intersection(*sets), set.union(*sets))
    assert found.complete and is_same(found.cost, as_reported(problem, best))


def test_keys_and_backbone(seeds=range(60)):
    for problem in map(oracle.conditioned_problem, seeds):
        check_keys_and_backbone(problem, oracle.minimal_keys(problem))


def test_auto_lists_the_keys_where_clingo_stalls(monkeypatch, seeds=range(100, 120)):
    monkeypatch.setattr(Lister, "cheapest", lambda *_: ([], False))
    for problem in map(oracle.conditioned_problem, seeds):
        check_keys_and_backbone(problem, oracle.minimal_keys(problem))


@pytest.mark.parametrize("kind", COSTS)
def test_costs_are_exact_and_in_the_users_units(kind, seeds=range(8)):
    for seed in seeds:
        problem = repriced((oracle.conditioned_problem if seed % 2 else oracle.structured_problem)(seed), kind, seed)
        check_keys_and_backbone(problem, oracle.minimal_keys(problem))
        if not seed % 2 and oracle.minimal_keys(problem):
            whole = problem.replace(cost=None)
            best, unit = cheapest_of(problem, oracle.minimal_keys(problem))[0], COSTS[kind][-1]
            assert tc.relax(problem, model="cuts").lower_bound <= as_reported(problem, best)
            scaled = tc.relax(problem.replace(cost={...: unit}))
            assert scaled.value == pytest.approx(tc.relax(whole).value * float(unit), rel=1e-4)


def test_a_users_own_rules(seeds=range(8)):
    for seed in seeds:
        problem, is_key = with_parity_rule(oracle.random_problem(seed, most=6), seed)
        check_keys_and_backbone(problem, minimal_among(problem, is_key))


def test_two_attributes_that_can_only_go_together():
    both_or_neither = tc.Asp(':- key("x"), not key("y"). :- key("y"), not key("x").')
    problem = tc.parse("attributes: a, b, x, y; a -> b; target: b; cost: x = 0, y = 0, b = 2")
    assert list(tc.keys(problem, conditions=both_or_neither)) == [("a",), ("b",)]
    explanation = tc.explain(problem, ["a", "x", "y"], conditions=both_or_neither)
    assert explanation.is_key and explanation.redundant == ("x", "y") and "x, y can go together" in str(explanation)
    assert tc.explain(problem, ["a", "x", "y"], conditions=tc.Asp(':- not key("x").')).redundant == ("y",)
    assert tc.explain(problem, ["a", "x"], conditions=both_or_neither).broken == ("the rules in <asp>",)


def test_a_billion_near_ties_are_listed_lazily():
    pairs = tc.parse("\n".join(f"a{at} <-> b{at}" for at in range(30)) + "\nc -> d")
    assert len(set(islice(tc.keys(pairs, cost={"c": math.e, ...: math.pi}), 3))) == 3


def test_what_is_said_when_time_runs_out_is_true(clock):
    clock.tick, unfinished = 1, 0
    for at, (problem, best) in enumerate(oracle.solvable(map(oracle.conditioned_problem, range(30)))):
        cheapest = list(map(set, cheapest_of(problem, oracle.minimal_keys(problem))[1]))
        with warnings.catch_warnings(action="ignore", category=tc.IncompleteNotice):
            found, listing = tc.backbone(problem, time_limit=3 * at, threads=1), tc.keys(problem, time_limit=3 * at)
            keys = set(listing)
        assert set(found.always) <= set.intersection(*cheapest) <= {*found.always, *found.undecided}
        assert set(found.sometimes) <= set.union(*cheapest) <= {*found.sometimes, *found.undecided}
        assert found.cost in (None, best)
        assert keys == set(oracle.minimal_keys(problem)) or not listing.complete
        unfinished += not (found.complete or listing.complete)
    assert unfinished > 2


def test_explanations(seeds=range(60)):
    for problem in map(oracle.conditioned_problem, seeds):
        minimal = oracle.minimal_keys(problem)
        for key in [*subsets(problem.candidates)[::29], *minimal[:1], problem.candidates]:
            explanation = tc.explain(problem, key)
            assert explanation.is_key == oracle.is_key(problem, key) and explanation.reached == reached(problem, key)
            assert explanation.broken == tuple(
                f"`{each}`" for each in problem.conditions if not oracle.meets(problem, key, each)
            )
            if explanation.is_key:
                assert tuple(name for name in key if name not in explanation.redundant) in minimal
                needed = {name for name in key if explanation.needed_for[name] or name in explanation.required_by}
                assert needed == {name for name in key if not oracle.is_key(problem, set(key) - {name})}


def test_an_explanation_names_the_conditions():
    problem = tc.parse("a -> x; b -> y; c -> z; target: x, y, z; reach: 1; require: c; never: y")
    assert str(tc.explain(problem, ["b", "c"])).split("\n") == [
        "b, c is no key.",
        "It breaks `never: y`.",
        "It reaches 2 of 3 targets, and must reach 1.",
        "Out of reach: x",
        "",
        "Round 1",
        "  b -> y  (line 1)",
        "  c -> z  (line 1)",
        "",
        "c is needed for `require: c`.",
        "b is redundant.",
    ]


def test_the_command_shows_costs_only_if_they_differ(tcand, saved):
    path = saved("a, b -> c; target: c; cost: a = 0.1, b = 0.2, c = 0.31")
    assert tcand("keys", path).out == "a, b  # cost 0.3\nc  # cost 0.31\n"
    assert json.loads(tcand("keys", path, "--json").out) == {"keys": [["a", "b"], ["c"]], "costs": [0.3, 0.31]}
    assert tcand("keys", saved("a, b -> c; target: c; cost: * = 2")).out == "c\na, b\n"


def test_a_table_with_decimal_costs(saved):
    table = tc.data.load(saved("a,b,c\n1,1,1\n1,2,2\n2,1,3\n", "t.csv")).replace(cost={"a": 0.1, "b": 0.2, "c": 0.31})
    assert list(tc.keys(table)) == [("a", "b"), ("c",)]
    assert tc.backbone(table) == tc.Backbone(("a", "b"), ("a", "b"), 0.3)
    assert tc.check_proof(table, tc.prove(table)) == 0.3
