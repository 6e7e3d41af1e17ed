import pickle

import pytest
from oracle import ROOT

import tcand_logic as tc

PROBLEM = tc.Problem([(["a", "b"], ["c"]), (["c"], ["d"])], target=["c", "d"])


def test_the_worked_example_of_the_docstring():
    assert tc.solve(PROBLEM).key == ("c",)
    assert tc.solve(PROBLEM, avoid=["c"]).key == ("a", "b")
    assert tc.solve(PROBLEM, avoid=["c"], rounds=1).key == ("a", "b", "d")


def test_a_problem_is_a_value():
    assert len({PROBLEM, pickle.loads(pickle.dumps(PROBLEM)), PROBLEM.replace()}) == 1
    assert PROBLEM.replace(rounds=1) != PROBLEM == PROBLEM.replace(rounds=1).replace(rounds=None)
    with pytest.raises(AttributeError):
        PROBLEM.target = ()
    with pytest.raises(TypeError):
        PROBLEM.cost["a"] = 2


def test_an_empty_problem_has_the_empty_key():
    for method in tc.METHODS:
        assert tc.solve(tc.Problem(), method=method).key == ()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": ["cc"]}, "unknown attribute cc; did you mean c"),
        ({"among": [1]}, "must be a string"),
        ({"given": 3}, "list of names"),
        ({"cost": {"a": -1}}, "cost of a is negative"),
        ({"cost": {"a": 2**31}}, "less than 2"),
        ({"cost": [1]}, "must map names"),
        ({"rounds": -1}, "rounds must be"),
        ({"rounds": True}, "rounds must be"),
        ({"method": "clingoo"}, "did you mean clingo"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"threads": 0}, "threads"),
        ({"seed": "x"}, "seed"),
        ({"lp": "cplex"}, "unknown LP solver"),
    ],
)
def test_bad_arguments_name_their_cause(options, message):
    with pytest.raises(tc.InputError, match=message):
        tc.solve(PROBLEM, **options)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: tc.solve_many(PROBLEM), "write [problem]"),
        (lambda: tc.solve(PROBLEM, time_limit=10**400), "write None"),
        (lambda: tc.parse("data/orders.fd"), "write load('data/orders.fd')"),
        (lambda: tc.parse(ROOT), "write load(path)"),
        (lambda: tc.solve(PROBLEM, target="b, c"), "write ['b', 'c']"),
    ],
)
def test_a_near_miss_is_told_what_to_write(call, advice):
    with pytest.raises(tc.InputError) as caught:
        call()
    assert advice in str(caught.value)


def test_the_question_goes_by_keyword():
    assert tc.closure(PROBLEM, "a", given="b", rounds=1) == ("a", "b", "c")
    assert tc.implies(PROBLEM, "a", "d", given="b") and not tc.implies(PROBLEM, "a", "d", given="b", rounds=1)
    assert tc.explain(PROBLEM, "a", given="b", rounds=1).unreachable == ("d",)
    assert list(tc.keys(PROBLEM, target="d", avoid="d", cost={"c": 3})) == [("a", "b"), ("c",)]


def test_other_fds_keep_the_attributes_and_the_question():
    question = "; avoid: b; given: c; cost: a = 3; rounds: 2"
    problem = tc.parse("a -> b; b -> c; among: a, b" + question)
    assert problem.replace(fds=[("a", "d")]) == tc.parse("attributes: a, b, c, d; a -> d; among: a, b" + question)
    assert PROBLEM.replace(fds=PROBLEM.fds[1:], rounds=1) == tc.parse("R(a, b, c, d); c -> d; target: c, d; rounds: 1")
    assert PROBLEM.replace(fds=[("d", "e")]).candidates == tuple("abcde")
