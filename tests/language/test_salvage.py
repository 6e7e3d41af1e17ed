import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from texts import read

import tcand_logic as tc


@pytest.mark.parametrize(
    ("text", "attributes", "fds"),
    [
        ("**a** -> b", "a b", "a -> b"),
        ("§ a -> b", "a b", "a -> b"),
        ("f1 = a -> b", "a b", "a -> b"),
        ("f1 = K -> L", "K L", "K -> L"),
        ("Exercise 3\nK -> L", "K L", "K -> L"),
        ("i) K -> L ii) L -> M", "K L M", "K -> L; L -> M"),
        ("{K} -> {L} {L} -> {M}", "K L M", "K -> L; L -> M"),
        ("Take R(K, L, M, N) with the FDs KL -> M, M -> K. Find all keys.", "K L M N", "K, L -> M; M -> K"),
        ("So here: K L -> M N, N -> K holds too.", "K L M N", "K, L -> M, N; N -> K"),
        ("R(K, L, M, N, O, P)\nK->L M->N O->P", "K L M N O P", "K -> L; M -> N; O -> P"),
        ("Relation: K L M N\nK -> L\nL -> M", "K L M N", "K -> L; L -> M"),
        ("Schema: (K, L, M)\nK -> L", "K L M", "K -> L"),
        ("K -> L -> M", "K L M", "K -> L; L -> M"),
        ("A relation R(A, B, C) has A -> B. What is the closure of AC?", "A B C", "A -> B"),
        ("In Loan(nr, day, fee), we know that nr -> day, fee. Why?", "nr day fee", "nr -> day, fee"),
        ("关系 R（K，L，M），已知 K → L，L → M。求键。", "K L M", "K -> L; L -> M"),
    ],
)
def test_the_last_resort_shows_lines_to_paste(text, attributes, fds):
    with pytest.raises(tc.ParseError) as caught:
        tc.parse(text)
    lines = str(caught.value).partition("paste it:\n")[2]
    assert read(lines) == (fds, []) and tc.parse(lines).attributes == tuple(attributes.split())


@pytest.mark.parametrize(
    "text",
    [
        "So here K -> L, M, N -> K holds too.",
        "R(K, L, M, N, O)\nK -> L M N -> O",
        "R(K, L, M, N, O)\nK O -> L M -> N",
        "Over K L M N:\nK -> L",
        "Names in use: nr day fee\nnr -> day!",
        "Take R(K, L, M). K determines L, and L -> M.",
        "Take R(K, L, M) with K or L -> M.",
        "Take R(K, L, M) with K & L -> M.",
        "Take R(K, L, M) with ¬K -> M.",
        "Take R(K, L, M) with K -> L. Does K -> M hold?",
        "Take R(K, L, M) with K -> L. Show that K -> M.",
        "Take R(K, L, M) with any 2 of K, L, M -> M.",
        "Take R(K, L) and S(L, M) with K -> L.",
        "In Loan(nr, day, fee), we know that nr -> day, fees.",
        "Loan No -> fee!",
        "K -> L, 3!",
        "K -> L!\nrounds: 2",
        "x, any 2 of: a, b, c -> d",
        "any 2 of (a, b, c) -> d",
    ],
)
def test_nothing_is_offered_that_could_be_another_problem(text):
    with pytest.raises(tc.ParseError) as caught:
        tc.parse(text)
    assert "paste it" not in str(caught.value)


@settings(max_examples=150)
@given(st.data())
def test_what_is_offered_is_what_was_written(data):
    """FDs are written with each kind of separator, under a title that stops the grammar."""
    sides = st.lists(st.sampled_from("KLMNPQ"), min_size=1, max_size=2, unique=True).map(sorted)
    fds = data.draw(st.lists(st.tuples(sides, sides), min_size=1, max_size=4))
    within = data.draw(st.sampled_from(["", " ", ", "]))
    between = data.draw(st.sampled_from([" ", ", ", "; ", " and ", "\n"]))
    header = data.draw(st.sampled_from(["R(K, L, M, N, P, Q, Z)", "Relation: K L M N P Q Z", "Over K L M N P Q Z"]))
    text = f"Task 2:\n{header}\n" + between.join("->".join(map(within.join, fd)) for fd in fds)
    with pytest.raises(tc.ParseError) as caught:
        tc.parse(text)
    if lines := str(caught.value).partition("paste it:\n")[2]:
        assert tc.parse(lines) == tc.Problem(fds, attributes=list("KLMNPQZ"))
    else:
        assert header.startswith("Over") or between in (" ", ", ")
