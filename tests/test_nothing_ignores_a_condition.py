"""Every public function that takes a problem honours each kind of condition, refuses it, or is not about keys."""

import inspect
import re
from functools import partial

import pyarrow
import pytest
import z3

import tcand_logic as tc
from tcand_logic.model.problem import question_of

PLAIN = tc.parse("a -> x, y, s; b -> x, y; c -> x; target: x, y; among: a, b, c; cost: a = 2, b = 3, c = 1; rounds: 1")
# Each changes the one cheapest key, which is a.
CHANGES = {
    "at most": ({"conditions": tc.Choose("a", at_most=0)}, "b"),
    "require": ({"conditions": tc.Choose("b", at_least=1)}, "b"),
    "never": ({"conditions": tc.Never("s")}, "b"),
    "never together": ({"conditions": tc.NeverTogether(["s", "x"])}, "b"),
    "reach": ({"reach": 1}, "c"),
    "asp": ({"conditions": tc.Asp(':- follows("s").')}, "b"),
    "smt": ({"conditions": tc.Smt(lambda key, follows: z3.Not(follows["s"]))}, "b"),
}
OWN_RULES = {"asp", "smt"}


def rejects_the_plain_proof(problem, key):
    try:
        tc.check_proof(problem, tc.prove(PLAIN))
    except tc.InputError:
        return True
    return False


def is_judged_rightly(report, problem, key):
    if report.error:  # A batch holds its refusals.
        raise tc.NotApplicableError(report.error)
    return report.ok and report.optimum == problem.cost[key]


def stays_on_a_table(problem, key):
    table = tc.data.load(pyarrow.table({name: [1, 2] for name in problem.attributes}))
    return table.replace(conditions=problem.conditions, reach=problem.reach).question != table.question


HONOUR = {
    "solve": lambda problem, key: tc.solve(problem).key == (key,),
    "solve_many": lambda problem, key: tc.solve_many([problem])[0].key == (key,),
    "keys": lambda problem, key: list(tc.keys(problem, minimum=True)) == [(key,)],
    "backbone": lambda problem, key: tc.backbone(problem).sometimes == (key,),
    "tradeoff": lambda problem, key: tc.tradeoff(problem)[0 if problem.reach else -1].key == (key,),
    "explain": lambda problem, key: tc.explain(problem, key).is_key and tc.explain(problem, "a").is_key == (key == "c"),
    "prove": lambda problem, key: tc.prove(problem).key == (key,),
    "check_proof": rejects_the_plain_proof,
    "minimal_cover": lambda problem, key: tc.solve(tc.minimal_cover(problem)).key == (key,),
    "dumps": lambda problem, key: tc.parse(tc.dumps(problem)) == problem,
    "export": lambda problem, key: all(
        tc.export(problem, each) != tc.export(PLAIN, each) for each in ("asp", "smt2", "lp")
    ),
    "verify": lambda problem, key: is_judged_rightly(tc.verify(problem, lambda _: [key]), problem, key),
    "verify_many": lambda problem, key: is_judged_rightly(
        tc.verify_many([problem], lambda _: [key]).reports[0], problem, key
    ),
    "counterexample": lambda problem, key: tc.counterexample(lambda _: ["a"], problems=[problem]) is not None,
    "data.Table.replace": stays_on_a_table,
    "Problem.replace": lambda problem, key: tc.solve(problem.replace(rounds=None)).key == (key,),
    "Problem.with_fds": lambda problem, key: tc.solve(problem.with_fds([("a", "a")])).key == (key,),
    "Problem.without_fds": lambda problem, key: tc.solve(problem.without_fds([])).key == (key,),
    "relax": lambda problem, key: tc.relax(problem).lower_bound == problem.cost[key],
    "red_blue.from_problem": lambda problem, key: (
        tc.solve(tc.red_blue.to_problem(tc.red_blue.from_problem(problem))).key == (key,)
    ),
}
MAY_REFUSE = {
    **dict.fromkeys(["relax", "red_blue.from_problem", "data.Table.replace"], CHANGES.keys()),
    **dict.fromkeys(["prove", "dumps", "export"], OWN_RULES),
}
NOT_ABOUT_KEYS = {
    "closure": lambda problem: tc.closure(problem, "a"),
    "implies": lambda problem: tc.implies(problem, "a", "s"),
    "equivalent": lambda problem: tc.equivalent(problem, problem),
    "parameters": tc.parameters,
    # These are about the whole relation, whatever the question.
    "prime_attributes": tc.prime_attributes,
    "normal_form": tc.normal_form,
    "decompose": tc.decompose,
    "check_decomposition": lambda problem: tc.check_decomposition(problem, [problem.attributes]),
}


def public(module=tc, prefix=""):
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.ismodule(thing):
            yield from public(thing, f"{prefix}{name}.")
        elif inspect.isclass(thing):
            methods = inspect.getmembers(thing, inspect.isfunction)
            yield from (
                (f"{prefix}{name}.{each}", method) for each, method in methods if each == "__call__" or each[0] != "_"
            )
        elif callable(thing):
            yield prefix + name, thing


def takes_a_problem(name, function):
    annotations = [str(each.annotation) for each in inspect.signature(function).parameters.values()]
    return name.startswith("Problem.") or any(
        re.search(r"\b(Problem|Question|Condition)s?\b", each) for each in annotations
    )


def test_no_function_is_forgotten():
    assert {name for name, function in public() if takes_a_problem(name, function)} == {*HONOUR, *NOT_ABOUT_KEYS}


@pytest.mark.parametrize("name", HONOUR)
def test_it_honours_each_condition_or_refuses_it(name):
    for kind, (change, key) in CHANGES.items():
        try:
            assert HONOUR[name](PLAIN.replace(**change), key), kind
        except tc.NotApplicableError:
            assert kind in MAY_REFUSE.get(name, ()), kind


@pytest.mark.parametrize("name", NOT_ABOUT_KEYS)
def test_what_is_not_about_keys_works_as_without_conditions(name):
    for change, _ in CHANGES.values():
        assert NOT_ABOUT_KEYS[name](PLAIN.replace(**change)) == NOT_ABOUT_KEYS[name](PLAIN)


@pytest.mark.parametrize("function", [tc.solve, tc.keys, tc.backbone, tc.tradeoff, partial(tc.explain, key="a")])
def test_a_call_takes_the_whole_question_and_no_other_keyword(function):
    function(PLAIN, **question_of(PLAIN))
    with pytest.raises(TypeError, match="unexpected keyword argument 'taget'"):
        function(PLAIN, taget="x")
