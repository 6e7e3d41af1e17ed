import pytest

import tcand_logic as tc


@pytest.mark.parametrize("heading", ["notguessed", "Not guessed"])
def test_a_relation_file_of_autoguess(heading):
    text = f"#c\nconnection relations\na, b,c #\nc,k => d\nz\nknown\nk\ntarget\nd\na\n{heading}\nd\nweights\nc 5\nend"
    same = "attributes: a, b, c, k, d, z; any 2 of: a, b, c; c, k -> d; given: k,z; target: a,d; avoid: d; cost: c=5"
    assert tc.parse(text) == tc.parse(same)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("algebraic relations\nx*y + z\nend", "algebraic relations cannot"),
        ("connection relations\na, b", "cut short"),
        ("connection relations\na b, c\nend", "comma"),
        ("connection relations\na => b, c\nend", "one name after"),
        ("connection relations\na, b\nweights\na much\nend", "must be a number"),
        ("connection relations\na, b\nweights\nc 1\nend", "unknown attribute c"),
        ("connection relations\na, b\nend\nc, d", "follow end"),
    ],
)
def test_relations_that_cannot_be_read(text, cause):
    with pytest.raises(tc.InputError, match=cause):
        tc.parse(text)
