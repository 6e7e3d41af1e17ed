"""grammar/fd.lark, and the statements that parsing.py makes of it."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lark import Lark
from oracle import ROOT
from texts import TRICKY, fds_in, read

import tcand_logic as tc
from tcand_logic.language.parsing import split_at_arrow


def test_every_statement():
    problem = tc.parse("""
        # A comment.
        attributes: id, Part#, "Zip Code",
                    city  # continued
        attributes: country
        id <-> Part#
        "Zip Code", country -> city
        -> country
        target: city
        target: id
        among: id, Part#, city
        avoid: Part#
        given: country
        cost: id = 4, "Zip Code" = 0
        rounds: 2
    """)
    assert problem == tc.Problem(
        [("id", "Part#"), ("Part#", "id"), (["Zip Code", "country"], "city"), ([], "country")],
        attributes=["id", "Part#", "Zip Code", "city", "country"],
        target=["id", "city"],
        among=["id", "Part#", "city"],
        avoid="Part#",
        given="country",
        cost={"id": 4, "Zip Code": 0},
        rounds=2,
    )


def test_the_grammar_has_no_conflicts(caplog):
    with caplog.at_level("WARNING", logger="lark"):
        Lark((ROOT / "grammar" / "fd.lark").read_text("utf-8"), parser="lalr", lexer="basic", debug=True)
    assert "conflict" not in caplog.text


ONE_WAY = [
    *"-> --> ---> –> —> −> => ==> →\ufe0f".split(),
    *"→⟶⇒⟹↦⟼⇾➔➙➜➝➞➡⭢🡒🡢🡪\uf0ae\uf0e0\uf0e8",
    *r"\to \rightarrow \Rightarrow \longrightarrow \Longrightarrow \textrightarrow \implies \mapsto".split(),
    "- >",
]
BOTH_WAYS = [
    *"<-> <--> <---> <–> <—> <−> <=> <==> ↔ ⟷ ⇔ ⟺ ↔\ufe0f".split(),
    *r"\iff \leftrightarrow \Leftrightarrow \longleftrightarrow \Longleftrightarrow".split(),
]


@pytest.mark.parametrize("arrow", ONE_WAY + BOTH_WAYS)
def test_arrows(arrow):
    meant = "Left -> Right; Right -> Left" if arrow in BOTH_WAYS else "Left -> Right"
    assert fds_in(f"Left{arrow}Right") == fds_in(f"Left {arrow} Right") == meant
    assert split_at_arrow(f'"->" {arrow} b') == ('"->" ', " b", arrow in BOTH_WAYS)


@pytest.mark.parametrize("colon", [":", " \t:"])
@pytest.mark.parametrize("case", [str.lower, str.capitalize, str.upper])
def test_keywords_are_read_in_any_case(case, colon):
    settings = {"attributes": "a, b, c, d", "any 1 of": "a, b", "target": "a", "among": "b, c", "avoid": "c"}
    settings |= {"given": "d", "cost": "b = 3", "rounds": "2"}
    text = "\n".join(f"{case(keyword)}{colon} {value}" for keyword, value in settings.items())
    question = {"target": "a", "among": ["b", "c"], "avoid": "c", "given": "d", "cost": {"b": 3}, "rounds": 2}
    assert tc.parse(text) == tc.Problem([("a", "b"), ("b", "a")], attributes=list("abcd"), **question)


@pytest.mark.parametrize(
    "text",
    [
        "R(A,B,C,D)\nAB->C\nC->D",
        "R(ABCD)\nAB -> C; C -> D;",
        "R = ABCD, F = {AB → C, C → D}",
        "R = {A, B, C, D}\nF = {\n  AB → C,\n  C → D\n}.",
        "Relation R (A B C D) F = {AB → C; C → D}",
        "R(A, B, C, D)\nF = AB -> C, C -> D.",
        "Attributes: A, B, C, D\nFunctional dependencies:\n(a) AB -> C\n(b) C -> D",
        "{A, B -> C\n C -> D}",
        "{A, B -> C,\n C -> D}",
        "F: {A, B} -> {C}, {C} -> {D}",
        "(A, B) -> (C)\n[C] -> [D]",
        "1. A B -> C,\n2. C -> D.",
        "• A, B -> C\n- C -> D",
        "i) A, B -> C\nii. C -> D",
        "Rule 1: A, B -> C\n- rule-2: {C} -> {D}",
        "1: A, B -> C, R2: C -> D",
        "[A, B -> C,\n C -> D]",
        "F = [[A B] -> [C], [C] -> [D]]",
        "FD1: A, B -> C; fd 2: C -> D",
        '“A”, „B“ -> ‘C’\n"C" -> D',
        "$A, B → C$\n$C → D$",
        r"$R(A,B,C,D)$" "\n" r"$\mathcal{F} = \{AB \to C,\ C \to D\}$",
        "\\begin{itemize}\n\\item $\\text{A}, B \\to C$\n\\item C$\\to$D\n\\end{itemize}",
        "\\[ A, B \\to C \\\\ C \\to D \\]",
        "\ufeffA,\u00a0B -> C\rC\u202f->\tD\r\n",
    ],
)
def test_spellings_of_one_exercise(text):
    assert tc.parse(text) == tc.Problem([(["A", "B"], "C"), ("C", "D")])


PIECES = [
    "target:",
    "attributes:",
    "cost:",
    "rounds:",
    "never:",
    "at most 1 of:",
    "*=",
    "=",
    "R(",
    "AB",
    " -> ",
    "<->",
    "∅",
    "“",
    "1. ",
    "\\text{",
    "# TABLES\n",
    "# COLUMN\n",
    "Table :\nColumns :",
    '{"determinant":',
]


@given(st.text() | st.lists(TRICKY | st.sampled_from(PIECES), max_size=14).map("".join), st.booleans())
def test_any_text_is_a_problem_or_a_parse_error(text, letters):
    with suppress(tc.ParseError):
        problem = tc.parse(text, letters=letters)
        assert tc.parse(tc.dumps(problem)) == problem


@pytest.mark.parametrize(
    "piece",
    ["{", "(", " ", "\n", "a ", "a,", "a-", '"', "“", "$", "$a", "\\", "\u0301\u0316", "a->b,", "[", "1"],
)
def test_long_runs_neither_recurse_nor_stall(piece):
    with suppress(tc.ParseError):
        assert tc.parse("a -> b\n" + piece * 20_000).fds[0] == (("a",), ("b",))


@pytest.mark.parametrize("bullet", [*"•◦▪▫●○■□‣⁃∙·➢➤►▶❖✓✔\uf0a7\uf0b7\uf0d8\uf0fc-–—*+", "12.", "(iv)", "FD3)"])
def test_bullets_are_passed_over(bullet):
    assert read(f"{bullet} left -> right") == ("left -> right", [])


@pytest.mark.parametrize("prime", "'’′")
def test_a_prime_may_end_a_name_but_not_start_one(prime):
    assert tc.parse(f"x{prime} -> y").attributes == (f"x{prime}", "y")
    with pytest.raises(tc.ParseError):
        tc.parse(f"y -> {prime}x")


def test_braces_may_be_written_in_latex():
    assert fds_in(r"\lbrace a, b \rbrace \to \{c\}") == "a, b -> c"


def test_an_fd_with_no_left_side_knows_its_line():
    problem = tc.parse("a -> b\n{} -> c\n-> d")
    assert sorted(step.line for step in tc.explain(problem, ["a"]).steps) == [1, 2, 3]
