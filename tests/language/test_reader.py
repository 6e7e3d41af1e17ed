import json
import warnings

import pytest
from oracle import SHARED, needs_shared

import tcand_logic as tc
from tcand_logic.language.option_values import read_costs, read_names


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("a -> b\nb c", (2, 4), "expected an arrow"),
        ("a -> b\nb ->", (2, 5), "expected a name"),
        ("a -> b,", (1, 8), "nothing follows this comma"),
        ("a -> b -> c", (1, 8), "one arrow"),
        ("p -> q, r, s -> t", (1, 9), "semicolons"),
        ("a ↠ b", (1, 3), "multivalued"),
        ('a -> "b', (1, 6), "never closed"),
        ('"a\\"b" -> c', (1, 6), 'doubled, as in "a""b"'),
        ("F = {a -> b", (1, 12), "closing }"),
        ("a -> kg/m", (1, 8), "double quotes"),
        ("a -> b\ntarge: b", (2, 6), "did you mean target"),
        ("dc:title -> b", (1, 3), "unknown statement"),
        ("attributes: room, seat\n\nroom -> Seat", (3, 9), "did you mean seat"),
        ("R(A, B)\nAX -> B", (2, 1), "unknown attribute AX"),
        ("left -> right\navoid: rihgt", (2, 8), "neither declared nor in any FD"),
        ("ab -> c\nc -> d", (1, 1), "2 letters"),
        ("ABC -> DE\nAB -> FG", (1, 1), "3 letters"),
        ("emp day -> shift\nday -> rate", (1, 1), "one name or several"),
        ("R(a, b)\nS(c)", (2, 1), "second relation"),
        ("a -> b\ncost: a = -3", (2, 11), "negative"),
        ("a -> b\ncost: a = 2147483647", (2, 7), "2^31"),
        ("a -> b\ncost: a = 2, a = 3", (2, 7), "already costs 2"),
        ("a -> b\nrounds: 1\nrounds: 2", (3, 1), "already set"),
        ("a -> b\nrounds:", (2, 8), "expected a number"),
        ("x" * 5000 + " -> b", (1, 1), "at most 4,096 characters"),
        ("# TABLES\nd\t1\n# COLUMN\n1.u\t1\n# RESULTS\n1->7", (6, 1), "no column has the number 7"),
        ("a -> b\nb -> {({c})}", (2, 9), "nested too deeply"),
        ("{({})} -> c", (1, 1), "nested too deeply"),
        ("left -> right\nrounds: 1\navoid: rihgt", (3, 8), "neither declared nor in any FD"),
        ("", (1, 1), "no attributes or FDs"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors_have_a_place_and_a_cause(text, place, cause):
    with pytest.raises(tc.ParseError) as caught:
        tc.parse(text)
    assert (caught.value.line, caught.value.column) == place
    assert cause in str(caught.value)


@needs_shared
def test_the_reference_texts():
    for case in json.loads((SHARED / "typed-more.json").read_text("utf-8")):
        if "error" in case:
            with pytest.raises(tc.ParseError) as caught:
                tc.parse(case["text"])
            assert caught.value.line == case["line"], case["why"]
            continue
        with warnings.catch_warnings(record=True, action="always") as notices:
            solution = tc.solve(tc.parse(case["text"]))
        assert (solution.cost, len(notices)) == (case["cost"], "notice" in case), case["why"]
        assert set(solution.key) == set(case.get("key", solution.key)), case["why"]


def test_costs_may_add_up_to_just_below_the_limit_however_often_they_are_stated():
    assert tc.parse(f"a -> b\ncost: a = {2**31 - 2}\ncost: a = {2**31 - 2}").cost["a"] == 2**31 - 2


def test_costs_typed_on_their_own():
    problem = tc.parse("a -> b")
    assert read_costs("a=2, b = 5, a=2", problem, "--cost") == {"a": 2, "b": 5}
    for text, cause in ("a=2, a=3", "a already costs 2"), ("a=2; a -> b", "one list of costs"), ("c=1", "unknown"):
        with pytest.raises(tc.InputError, match=f"--cost: .*{cause}"):
            read_costs(text, problem, "--cost")


def test_names_typed_on_their_own():
    problem = tc.Problem([("a, b", "t.c"), ("K", "L")])
    for text, names in ("a, b", ["a, b"]), ("L, K", ["L", "K"]), ("KL", ["K", "L"]), ("c, K", ["t.c", "K"]), ("", []):
        assert read_names(text, problem, "--target") == names
    for text, cause in ("K; K -> L", "one list of names"), ("M", "unknown"):
        with pytest.raises(tc.InputError, match=f"--target: .*{cause}"):
            read_names(text, problem, "--target")


@pytest.mark.filterwarnings("error")
def test_asking_for_letters_leaves_no_doubt_about_names():
    assert tc.parse("a -> b\nA -> c\nKL -> MN\nx_y -> X_y", letters=True).attributes[:5] == tuple("abAcK")
