"""Conditions and costs, in files and in the values of options."""

from fractions import Fraction

import pytest
from pygments.token import Keyword, Number
from texts import read

import tcand_logic as tc
from tcand_logic.language.highlighting import FdLexer
from tcand_logic.language.option_values import read_conditions
from tcand_logic.language.writing import question_lines

FDS = "left -> mid, right\n"
STATEMENTS = {
    "at most 1 of: left, mid": tc.Choose(["left", "mid"], at_most=1),
    "at least 1 of: left, mid": tc.Choose(["left", "mid"], at_least=1),
    "exactly 1 of: left, mid": tc.Choose(["left", "mid"], at_least=1, at_most=1),
    "require: left, mid": tc.Choose(["left", "mid"], at_least=2),
    "never: left, mid": tc.Never(["left", "mid"]),
    "never together: left, mid": tc.NeverTogether(["left", "mid"]),
}


@pytest.mark.parametrize(("statement", "condition"), STATEMENTS.items())
def test_a_condition_is_read_alike_everywhere(statement, condition):
    keyword, names = statement.split(":")
    by_the_grammar = f"{keyword.upper().replace(' ', '  ')} : {{{names}}}."
    for text in statement, by_the_grammar:
        assert tc.parse(FDS + text).conditions == (condition,)
        assert read_conditions(text, tc.parse(FDS), "--condition") == {"conditions": [condition]}
    assert next(FdLexer().get_tokens(statement)) == (Keyword, f"{keyword}:")


@pytest.mark.parametrize("statement", STATEMENTS)
@pytest.mark.parametrize("header", ["", "attributes: left, mid, right\n"])
def test_a_misspelt_name_is_no_new_attribute(statement, header):
    with pytest.raises(tc.ParseError, match="did you mean left"):
        tc.parse(header + FDS + statement.replace("left", "lefft"))


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("at most 1 of: mid, mid", "mid stands twice"),
        ("never together: mid, mid", "mid stands twice"),
        ("never together: {}", "at least one name"),
        ("Never:\nmid -> right", "expected a name"),
        ("at most one of: mid", "after at most must be a whole number"),
        ("at most 1: mid", "at most 1 of:"),
        ("reach: 90%", "is no share"),
        ("reach: 1\nreach: 2", "reach is already set to 1"),
        ("cost: * = 1.5, * = 2", r"\* already costs 1.5"),
    ],
)
def test_a_statement_that_cannot_be_read(statement, cause):
    with pytest.raises(tc.ParseError, match=cause):
        tc.parse(FDS + statement)


@pytest.mark.parametrize("word", ["never", "require", "reach", "never together", "exactly 1 of"])
def test_the_new_keywords_are_still_names_and_headers(word):
    assert tc.parse(f'attributes: "{word}", x\n{word} -> x').fds == (((word,), ("x",)),)
    fds, (notice,) = read(f"{word} := {{x, y}}\nx -> y")
    assert fds == "x -> y" and f"write {word}:" in notice


@pytest.mark.parametrize(
    ("typed", "cost"),
    [("2.", 2), ("3.0", 3), (".5", 0.5), ("12.50.", 12.5), ("1e-3", 0.001), ("1.5E+2", 150), ("1 / 3", Fraction(1, 3))],
)
def test_costs(typed, cost):
    assert dict(tc.parse(f"x -> y\ncost: x = {typed}").cost) == {"x": cost, "y": 1}
    assert dict(tc.parse(f"x -> y\ncost: x = 1, * = {typed}").cost) == {"x": 1, "y": cost}


def test_decimal_costs_add_up_exactly():
    solution = tc.solve(tc.parse("x <-> y, z\ncost: x = 0.31, y = 0.1, z = 0.2"))
    assert (solution.key, solution.cost) == (("y", "z"), 0.3)
    assert tc.parse("connection relations\nx, y\nweights\nx 1.5\nend").cost["x"] == 1.5
    assert (Number.Float, "0.31") in FdLexer().get_tokens("cost: x = 0.31")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("NaN", "cannot be NaN"),
        ("inf", "cannot be infinite"),
        ("∞", "cannot be infinite"),
        ("-0.5", "cannot be negative"),
        ("-.5", "cannot be negative"),
        ("-inf", "cannot be negative"),
        ("1,5", "decimal comma(?s:.*)Write 1.5."),
        ("1,5 # each", "Write 1.5."),
        ("1.234,50, y = 2", "Write 1234.50."),
        ("12,000", "Write 12.000 or 12000."),
        ("$2.50", "no unit"),
        ("1/0", "not 0"),
        ("1e999999999", "exponent is too large"),
        ("1e999", "100 digits"),
    ],
)
def test_what_is_no_cost_is_refused_with_its_cause(typed, cause):
    with pytest.raises(tc.ParseError, match=cause) as caught:
        tc.parse(f"x -> y\ncost: x = {typed}")
    assert caught.value.line == 2


def test_a_comma_between_digits_still_separates_the_costs_of_numbered_attributes():
    assert dict(tc.parse("1 -> 5\ncost: 1 = 2,5 = 3").cost) == {"1": 2, "5": 3}


def test_lines_for_programs_leave_nothing_to_a_default():
    problem = tc.parse("x -> y\ncost: x = 1, * = 0.5\nnever: y")
    assert question_lines(problem, str.upper, for_programs=True) == ["target: X, Y", "cost: Y = 0.5", "never: Y"]
