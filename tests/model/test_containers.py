import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tcand_logic as tc
from tcand_logic.model.containers import sets_in


def test_a_mapping_goes_from_left_sides_to_right_sides():
    problem = tc.Problem({("shop", "day"): ["sales"], "shop": "town"})
    assert problem.fds == ((("shop", "day"), ("sales",)), (("shop",), ("town",)))


ARCS = [("a", "b"), ("b", "c"), ("a", "d")]


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_arcs_are_read_as_arcs(kind):
    graph = kind(ARCS)
    nx.set_edge_attributes(graph, "c", "label")
    views = [graph.edges, graph.edges(), graph.in_edges, graph.edges(data=True), graph.edges(data="label")]
    others = [graph.adj, graph.subgraph("abcd").adj, graph.adjacency(), nx.to_dict_of_dicts(graph)]
    for fds in views + others:
        assert sorted((lhs[0], head) for lhs, rhs in tc.Problem(fds).fds for head in rhs) == sorted(ARCS)


@pytest.mark.parametrize(
    ("fds", "cause"),
    [
        (nx.Graph(ARCS).edges, "no direction"),
        (nx.MultiGraph(ARCS).edges(), "no direction"),
        (nx.line_graph(nx.DiGraph(ARCS)), "pass graph.edges"),
        (nx.DiGraph(ARCS).nodes, "pass graph.edges"),
        (nx.DiGraph(ARCS).nodes(data=True), "pass graph.edges"),
        (dict(nx.DiGraph(ARCS).edges), "arc with its data"),
        (nx.DiGraph(ARCS).edges.items(), "arc with its data"),
        ({("a", "b"): {"weight": 2}}, "arc with its data"),
        (nx.to_pandas_adjacency(nx.DiGraph(ARCS)).to_dict("index"), "flags"),
        ({"a": {"b": np.int64(0), "c": np.int64(1)}}, "flags"),
        ([({"a": True, "b": False}, "c")], "flags"),
        (pd.DataFrame(columns=pd.MultiIndex.from_tuples(ARCS)), "frame"),
        ({"lhs": ["a", "b"], "rhs": ["b", "c"]}, "zip"),
        (tc.FD(("a", "b"), ("c", "d")), "one FD"),
    ],
)
def test_a_container_that_could_be_misread_is_refused(fds, cause):
    with pytest.raises(tc.InputError, match=cause):
        tc.Problem(fds)


@pytest.mark.parametrize(
    "flags",
    [
        [1, 0, 1],
        np.array([True, False, True]),
        pd.Series({"a": 1, "b": 0, "c": 1}),
        pd.Series({"a": True, "b": False, "c": True}),
        {"a": np.True_, "b": np.False_, "c": np.True_},
        {"a": 1, "b": 0, "c": 1},
        {"a": 0.5, "b": 0.0, "c": 2},
    ],
)
@pytest.mark.filterwarnings("error")
def test_flags_do_not_pass_for_names_and_the_advice_lists_those_that_are_set(flags):
    for problem_of in lambda side: tc.Problem([("x", side)]), lambda side: tc.parse("a -> b, c").replace(avoid=side):
        with pytest.raises((tc.InputError, tc.ReadingNotice)) as caught:
            problem_of(flags)
        advice = str(caught.value)
        assert eval(advice[advice.rindex("[name") :], {"flags": flags, "names": "abc"}) == ["a", "c"]


@pytest.mark.filterwarnings("error")
def test_a_mapping_to_positions_or_to_costs_stands_for_its_names():
    assert tc.Problem(attributes={"a": 0, "b": 1, "c": 2}, among={"a": 2, "b": 1}).among == ("a", "b")


@pytest.mark.parametrize("sets", [[["a", "b"], ["b"]], [("s0", ["a", "b"]), ("s1", {"b"})]])
def test_the_line_that_names_a_list_of_sets_works(sets):
    with pytest.raises(tc.InputError) as caught:
        sets_in(sets)
    exec(str(caught.value).split("\n")[-1].strip(), scope := {"sets": sets})
    assert tc.solve(tc.families.set_cover(scope["sets"])).key == ("s0",)
