"""What `dumps` writes is read back, and the files of each released format still open."""

import math
import warnings
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import ROOT, conditioned_problem, random_problem
from texts import TRICKY

import tcand_logic as tc


def test_round_trip_of_every_part_of_the_question():
    for problem in [tc.Problem(), *map(random_problem, range(100)), *map(conditioned_problem, range(200))]:
        assert tc.parse(tc.dumps(problem)) == problem


def test_round_trip_of_any_bounds():
    for names in [], ["a"], ["a", "b"]:
        bounds = [(least, most) for least in range(4) for most in (None, *range(least, 4))]
        for condition in tc.Never(names), *(tc.Choose(names, at_least=least, at_most=most) for least, most in bounds):
            problem = tc.Problem([("a", "b")], conditions=condition)
            assert tc.parse(tc.dumps(problem)) == problem, condition


@pytest.mark.parametrize("cost", [0.1, 1e-30, 3e9, math.log(7), Fraction(2, 3), Fraction(1, 2**200), Decimal("1.10")])
def test_round_trip_of_any_costs(cost):
    for costs in {"*": cost, "a": 0}, {...: cost, "*": 0}:
        problem = tc.Problem([("a", "*")], cost=costs)
        assert tc.parse(tc.dumps(problem)) == problem


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        ({"conditions": tc.Asp(':- key("a").')}, "holds no ASP or Z3"),
        ({"conditions": tc.Smt(lambda key, follows: key["a"])}, "holds no ASP or Z3"),
        ({"cost": {"a": 1 + Fraction(1, 3**5000)}}, "cannot be written"),
    ],
)
def test_what_a_file_cannot_hold_is_refused(question, cause):
    with pytest.raises(tc.InputError, match=cause):
        tc.dumps(tc.Problem([("a", "b")], **question))


NAMES = st.text(st.characters(), max_size=6) | st.lists(TRICKY, max_size=5).map("".join)


@given(st.lists(st.tuples(st.lists(NAMES, max_size=3), st.lists(NAMES, max_size=2)), min_size=1, max_size=4))
def test_round_trip_of_any_names(fds):
    problem = tc.Problem(fds)
    problem = problem.replace(target=problem.attributes[1:], cost=dict.fromkeys(problem.attributes[:2], 3))
    problem = problem.replace(conditions=[tc.Never(problem.target), tc.Choose(problem.attributes, at_most=1)])
    text = tc.dumps(problem)
    with warnings.catch_warnings(action="error"):
        assert tc.parse(text) == problem
    assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize("name", ["1-typed.fd", "1-written.fd"])
def test_files_of_released_formats_still_open(name):
    quote, path = 'say "hi"', "C:\\temp"
    both_ways = [("Order No", "Part#"), ("Part#", "Order No")]
    assert tc.load(ROOT / "tests" / "formats" / name) == tc.Problem(
        [(["A", "B"], "Order No"), *both_ways, (["Part#", "größe"], quote), ([], path)],
        attributes=["A", "B", "Order No", "Part#", quote, path, "\x1b", "größe"],
        target=[quote, path],
        among=["A", "B", "Part#", "größe"],
        avoid="A",
        given="\x1b",
        cost={"Part#": 4, "größe": 0},
        rounds=2,
    )


@pytest.mark.parametrize("name", ["2-typed.fd", "2-written.fd"])
def test_files_of_format_2_still_open(name):
    equation = [
        (["price", "Unit Count"], "total"),
        (["price", "total"], "Unit Count"),
        (["Unit Count", "total"], "price"),
    ]
    code = [("s1", ["s2", "s3"]), ("s2", ["s1", "s3"]), ("s3", ["s1", "s2"])]
    with warnings.catch_warnings(action="ignore", category=tc.ReadingNotice):
        problem = tc.load(ROOT / "tests" / "formats" / name)
    assert problem == tc.Problem(
        [*equation, *code, ([], "s1"), (["any 2 of x", "y or z"], "s1")], target=["total", "s3"], rounds=2
    )


@pytest.mark.parametrize("name", ["4-typed.fd", "4-written.fd"])
def test_files_of_format_4_still_open(name):
    assert tc.load(ROOT / "tests" / "formats" / name) == tc.Problem(
        [("email", "id"), ("phone", "id"), ("id", ["Full Name", "never", "reach"]), ("*", "id")],
        target=["Full Name", "id", "reach"],
        cost={"email": 0.1, "phone": 12.5, "*": Fraction(1, 3), "id": 2, ...: 2.5},
        reach=2,
        conditions=[
            tc.Choose(["email", "phone"], at_most=1),
            tc.Choose(["email", "phone", "*"], at_least=1),
            tc.Choose(["id", "reach"], at_least=1, at_most=1),
            tc.Choose("email", at_least=1),
            tc.Never("*"),
            tc.NeverTogether(["phone", "never"]),
        ],
    )
