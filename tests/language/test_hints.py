"""Each hint is followed, and must then give the problem that was meant."""

import re

import pytest

import tcand_logic as tc

pytestmark = pytest.mark.filterwarnings("error")


def refusal(text):
    with pytest.raises(tc.ParseError) as caught:
        tc.parse(text)
    return caught.value


def followed(text, cause):
    """For the hints that say just what to do to which line."""
    lines = text.split("\n")
    if found := re.search(r"Write line (\d+) as:\n  (.*)", cause):
        lines[int(found[1]) - 1] = found[2]
    elif found := re.search(r"[Ee]nd line (\d+) with", cause):
        lines[int(found[1]) - 1] += ","
    elif found := re.search(r"Line (\d+) ends in a comma.*Delete", cause):
        lines[int(found[1]) - 1] = lines[int(found[1]) - 1].removesuffix(",")
    else:
        at = int(re.search(r"Join line (\d+)", cause)[1]) - 1
        lines[at - 1] += lines.pop(at)
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("sugar[e] -> sugar[c]", '"sugar[e]" -> "sugar[c]"'),
        ("gene=1, drug=0 -> growth=1", '"gene=1", "drug=0" -> "growth=1"'),
        ("trip . km, trip . rate -> trip", '"trip . km", "trip . rate" -> trip'),
        ("NAD+, x[1,2] <-> kg/m  # why", '"NAD+", "x[1,2]" <-> "kg/m"'),
        ("age>18 -> adult", '"age>18" -> adult'),
        ("dc:title -> b", '"dc:title" -> b'),
        ('"x[1]" -> b\nnever: x[1]', '"x[1]" -> b\nnever: "x[1]"'),
        ('"x[1]" -> b\ncost: x[1] = 2.5', '"x[1]" -> b\ncost: "x[1]" = 2.5'),
        ("a -> b, c\n     d\nd -> e", "a -> b, c, d; d -> e"),
        ("a -> b, c\nd", "a -> b, c, d"),
        ("x -> y\na, b\n  c -> d", "x -> y; a, b, c -> d"),
        ("a, b\nc -> d", "a, b, c -> d"),
        ("attributes: a,\n  b\n\n  c,\n  d\na -> c", "attributes: a, b, c, d; a -> c"),
        ("x -> y\na, b\n  -> c", "x -> y; a, b -> c"),
        ("a -> b,\ntarget: b", "a -> b; target: b"),
        ("target: b,\na -> b", "target: b; a -> b"),
        ("a -> b, c\ncost: a, b = 5, c = 0.5", "a -> b, c; cost: a = 5, b = 5, c = 0.5"),
        ("a -> b\ncost: {a, b} = 5", "a -> b; cost: a = 5, b = 5"),
        ("a -> b\ncost: a = 3\n      b = 2", "a -> b; cost: a = 3, b = 2"),
        ("a -> b\ncost: a = 3; b = 2.5", "a -> b; cost: a = 3, b = 2.5"),
        ("a -> b\nnever together a, b", "a -> b; never together: a, b"),
        ("at most 1 of a, b\na -> b", "a -> b; at most 1 of: a, b"),
        ("a -> b\nrequire(a)", "a -> b; require: a"),
        ("at least 2 of: a, b, c -> d", "any 2 of: a, b, c -> d"),
        ("Step one: left -> right", "left -> right"),
        ("attributes: id, name# all of them\nid -> name", "id -> name"),
        ("attributes: id, name\nid -> name# key", "id -> name"),
        ("a -> b\ntarget: b# the goal", "a -> b; target: b"),
        ("a -> b\nrounds: 2# two", "a -> b; rounds: 2"),
    ],
)
def test_the_edit_that_a_hint_spells_out(text, meant):
    assert tc.parse(followed(text, refusal(text).cause)) == tc.parse(meant)


@pytest.mark.parametrize(
    ("text", "line", "hint", "edit", "meant"),
    [
        ("a -> b\ntarget = b", 2, "instead of the equals sign: target:", (" =", ":"), "a -> b; target: b"),
        ("reach = 1\na -> b", 1, "expected a colon", (" =", ":"), "a -> b; reach: 1"),
        ("target = a, b\na -> b", 1, "expected a colon", (" =", ":"), "a -> b"),
        ("loan & day -> fee", 1, "Separate names with a comma", (" &", ","), "loan, day -> fee"),
        ("a -> b -- why", 1, "A comment starts with #", ("--", "#"), "a -> b"),
        ("\x1b[1ma\x1b[0m -> b", 1, "colour codes", ("\x1b...", ""), "a -> b"),
        ("a <- b", 1, "swap the sides", ("(a) <- (b)", r"\2 -> \1"), "b -> a"),
        ("a > b", 1, "Write the arrow as ->", (">", "->"), "a -> b"),
        ("a -&gt; b", 1, "HTML", ("&gt;", ">"), "a -> b"),
        ("a -> b\nb -/-> a", 2, "Only FDs that hold", ("\n.*", ""), "a -> b"),
        ("fee (eur) -> b", 1, "parentheses", (r"(.*\))", r'"\1"'), '"fee (eur)" -> b'),
        ("a -> b (partial)", 1, "parentheses", (r"\(", "# ("), "a -> b"),
        ("no -> day and fee\nfee -> tax", 1, "Write day, fee with commas", (" and", ","), "no -> day, fee; fee -> tax"),
        ("a -> b\nb c", 2, "An FD looks like", ("b c", "b -> c"), "a -> b; b -> c"),
        ("a -> b\n, c", 2, "Move this comma", ("\n,", ",\n"), "a -> b, c"),
        ("a ->\n  b", 1, "on the line of its arrow", ("\n", ""), "a -> b"),
        ("['a -> b', 'b -> c']", 1, "Remove those around each FD", ("'", ""), "a -> b; b -> c"),
        ("a -> b\ncost: a: 5", 2, "as in a = 2", ("a:", "a ="), "a -> b; cost: a = 5"),
        ("a -> b\nnever: a -> b", 2, "After never: there is no arrow", ("a -> b$", "b"), "a -> b; never: b"),
        ("a -> b\nb -> ⊥", 2, "never together:", ("b -> ⊥", "never together: b"), "a -> b; never together: b"),
        ("R(a)\na -> false", 2, "never together:", ("a -> false", "never together: a"), "R(a); never together: a"),
        ("a -> b\n<<<<<<< x\nb -> c\n=======\nb -> d\n>>>>>>> y", 2, "merge", ("(?s)<+ x|=.*", ""), "a -> b; b -> c"),
    ],
)
def test_the_edit_that_a_hint_describes(text, line, hint, edit, meant):
    error = refusal(text)
    assert error.line == line and hint in error.cause
    assert ("double quotes" in error.cause) == (hint == "parentheses")
    assert tc.parse(re.sub(*edit, text)) == tc.parse(meant)


@pytest.mark.parametrize(
    "text", ["a -> b\ncreate table t (\n  id int)", "ALTER TABLE t ADD PRIMARY KEY (id)", "CREATE INDEX i ON t (id)"]
)
def test_sql_is_sent_to_its_command(text):
    assert "tcand sql" in refusal(text).cause


@pytest.mark.parametrize(
    ("text", "wrong_hint"),
    [
        ("attributes: Part#, day\nday -> Part# nmber", "comment"),
        ("attributes: reach, day\nreach => day\nday -> typo", "colon"),
        ("attributes: day,\n  target price\nday -> typo", "colon"),
        ("attributes: day\n# target = day\nday -> typo", "colon"),
        ("attributes: day\n# so; day = 2\nday -> typo", "cost"),
        ("target: b; a -> ?", "no arrow"),
        ("a -> b\ncost: a 5\n-> c", "Join"),
    ],
)
def test_what_only_looks_like_a_slip_gets_no_hint(text, wrong_hint):
    assert wrong_hint not in refusal(text).cause
