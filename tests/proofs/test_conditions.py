"""Proofs under conditions, and with decimal costs."""

import json
from contextlib import suppress

import oracle
import pytest
from questions import COSTS, ROUNDED, as_reported, cheapest_of, is_same, repriced, subsets

import tcand_logic as tc


def test_every_optimum_under_the_languages_conditions_has_a_proof(seeds=range(160)):
    closed_by_a_condition = 0
    for problem, best in oracle.solvable(map(oracle.conditioned_problem, seeds)):
        proof = tc.prove(problem)
        assert tc.check_proof(problem, json.loads(proof.to_json())) == proof.cost == best
        assert oracle.is_key(problem, proof.key)
        closed_by_a_condition += "that breaks" in str(proof)
    assert closed_by_a_condition > 1


def test_a_proof_of_another_problem_or_key_passes_only_if_it_is_true(seeds=range(40)):
    refused = 0
    for problem, _ in oracle.solvable(map(oracle.conditioned_problem, seeds)):
        variants = [problem, problem.replace(conditions=None), problem.replace(reach=None)]
        variants += [oracle.with_random_conditions(problem, 1), repriced(problem, "cents", 1)]
        optima = {
            each: keys and cheapest_of(each, keys)[0] for each in variants for keys in [oracle.minimal_keys(each)]
        }
        proofs = [tc.prove(each).to_dict() for each, best in optima.items() if best != []]
        proofs += [proofs[0] | {"key": list(key)} for key in subsets(problem.candidates)[::23]]
        for other, best in optima.items():
            for proof in proofs:
                try:
                    shown = tc.check_proof(other, proof)
                except tc.InputError:
                    refused += 1
                else:
                    assert oracle.is_key(other, proof["key"]) and shown == as_reported(other, best)
    assert refused > 100


@pytest.mark.parametrize("kind", COSTS)
def test_costs_are_in_the_users_units(kind, seeds=range(16)):
    proved = 0
    for seed in seeds:
        problem = repriced((oracle.random_problem if seed % 2 else oracle.structured_problem)(seed), kind, seed)
        if keys := oracle.minimal_keys(problem):
            with suppress(*[tc.LimitError] if kind in ROUNDED else []):
                proof, best = tc.prove(problem), as_reported(problem, cheapest_of(problem, keys)[0])
                assert is_same(proof.cost, best) and is_same(tc.check_proof(problem, json.loads(proof.to_json())), best)
                proved += 1
    assert proved > 4


def test_a_unit_that_is_too_large_proves_nothing():
    problem = tc.parse("a <-> b; cost: a = 0.5, b = 0.25")
    proof = {"format": 1, "key": ["a"], "cuts": [["a", "b"]], "steps": [[[0, "0.25"]]]}
    for unit in {}, {"unit": "0.5"}, {"unit": "0.25"}, {"unit": 0}, {"unit": []}:
        with pytest.raises(tc.InputError, match=r"unit|reaches only"):
            tc.check_proof(problem, proof | unit)


def test_the_words_have_decimals_and_conditions():
    text = str(tc.prove(tc.parse("a, b -> c; target: c; cost: a = 0.1, b = 0.2, c = 0.31; at most 1 of: a, b")))
    assert "c is a key, and costs 0.31." in text and "It meets `at most 1 of: a, b`." in text
    assert "With a, b: that breaks `at most 1 of: a, b`." in text or "With b, a: that breaks" in text


def test_a_users_own_rules_bind_the_key_and_never_the_bound():
    problem = tc.parse("a <-> b").replace(conditions=tc.Asp(':- key("a").', "mine.lp"))
    proof = tc.prove(problem)
    assert proof.key == ("b",)
    with pytest.raises(tc.InputError, match=r"its key breaks the rules in mine\.lp"):
        tc.check_proof(problem, proof.to_dict() | {"key": ["a"]})
    with pytest.raises(tc.NotApplicableError, match=r"cannot argue from the rules in mine\.lp"):
        tc.prove(problem.replace(cost={"b": 2}))
