from hypothesis import example, given
from hypothesis import strategies as st

from tcand_logic.language.parsing import parsed
from tcand_logic.language.plain import read_plain_lines
from tcand_logic.language.source import Source

NAME = st.sampled_from(["a", "F", "fd", "1", "iv", "a.b", "x-1", "é", "any", "cost", '"a, b"', '"#"', '"->"', "AB"])
PIECE = st.sampled_from([" ", "#", " # $x$ ", "$", ",", ".", ")", '"', "\\", "-", ">", ":", "=", ";", "\t", "\n"])
LIST = st.builds(str.join, st.sampled_from([",", ", ", " , "]), st.lists(NAME, min_size=1, max_size=3))
LINE = st.one_of(
    st.tuples(LIST, st.sampled_from(["->", " -> ", " <-> "]), LIST),
    st.tuples(st.sampled_from(["attributes: ", "target:", " among: ", "avoid: ", "given: ", "# "]), LIST),
    st.tuples(st.sampled_from(["require: ", "never:", "never together: ", "at most 1 of: ", "exactly 02 of:"]), LIST),
    st.tuples(st.just("cost: "), NAME, st.sampled_from(["=2", " = 07", "=0.50", " = 1, b = 3"])),
    st.tuples(st.sampled_from(["rounds: ", "reach:"]), st.just("3")),
).map("".join)


@example("a -> any", " # of: x", 0)
@example('"x" -> b', r"\u{41}", 1)
@given(st.lists(LINE, min_size=1, max_size=3).map("\n".join), PIECE, st.integers(0, 40))
def test_plain_lines_mean_what_the_grammar_says(text, piece, place):
    assert read_plain_lines(text) == parsed(Source.of(text))
    for changed in text[:place] + piece + text[place:], text + piece:
        if (statements := read_plain_lines(changed)) is not None:
            assert statements == parsed(Source.of(changed))
