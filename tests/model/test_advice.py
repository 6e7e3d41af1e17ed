"""Each refusal says what to write, and the lines that it shows are run here."""

import pickle

import networkx as nx
import numpy as np
import pytest

import tcand_logic as tc


def refusal(call, *arguments, **keywords):
    with pytest.raises(tc.InputError) as caught:
        call(*arguments, **keywords)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    return str(caught.value)


def after_following_the_advice(call, **variables):
    scope = {"tc": tc, "nx": nx, "np": np, **variables}
    exec(refusal(eval, call, scope).split("\n")[-1].strip(), scope)
    return eval(call, scope)


@pytest.mark.parametrize(
    "arguments", ["graph.edges", "graph.edges(data=True)", "graph.adj", "graph.edges, attributes=graph.nodes"]
)
def test_the_line_that_relabels_a_graph_works(arguments):
    problem = after_following_the_advice(f"tc.Problem({arguments})", graph=nx.DiGraph([(10, 11), (11, 12)]))
    assert tc.solve(problem).key == ("10",) and problem.attributes == ("10", "11", "12")


@pytest.mark.parametrize(
    "fds",
    [
        [(10, 11), (11, 12)],
        [([10], {11}), ("11", range(12, 13))],
        {10: [11], (11,): 12},
        {10: {11: {}}, 11: {12: {}}},
        list(zip(np.arange(10, 12), np.arange(11, 13), strict=True)),
    ],
)
def test_the_line_that_relabels_fds_works(fds):
    assert after_following_the_advice("tc.Problem(fds)", fds=fds) == tc.Problem([("10", "11"), ("11", "12")])


def test_the_line_that_relabels_attributes_works():
    problem = after_following_the_advice("tc.Problem(attributes=attributes)", attributes=range(2))
    assert problem.attributes == ("0", "1")


@pytest.mark.parametrize(("cost", "key"), [(None, ("s1",)), ({1: 3}, ("s2", "s3"))])
def test_the_line_that_relabels_sets_works(cost, key):
    sets = {1: [1, 2], 2: {1}, 3: (2,)}
    assert tc.solve(after_following_the_advice("tc.families.set_cover(sets, cost)", sets=sets, cost=cost)).key == key


@pytest.mark.parametrize("question", [{"target": 1}, {"avoid": [1]}, {"cost": {1: 2}}])
def test_a_number_in_the_question_is_shown_as_a_string(question):
    assert refusal(tc.Problem, [("0", "1")], **question).endswith("write '1'")


@pytest.mark.parametrize("name", [None, float("nan"), True])
def test_what_is_no_label_is_not_told_to_become_one(name):
    assert "str(" not in refusal(tc.Problem, [([name], "b")])
