"""Each notice is followed both ways: as the slip that it suspects, and with quotes, as a name."""

import re

import pytest
from texts import read

import tcand_logic as tc


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("id -> name# primary key\nname -> city", "id -> name\nname -> city"),
        ("id -> name#pk\nname -> city", "id -> name\nname -> city"),
        ("id -> o.name# as typed", "id -> o.name"),
        ("o.id c.id -> total", "o.id, c.id -> total"),
        ("o.id day -> total", "o.id, day -> total"),
        ("order_id line_no -> total", "order_id, line_no -> total"),
        ("orderId lineNo -> total", "orderId, lineNo -> total"),
        ("Sup# Part# -> total", "Sup#, Part# -> total"),
        ("o.idc.id -> total\no.id -> c.id", "o.id, c.id -> total\no.id -> c.id"),
        ("zip.country -> city\nzip -> country", "zip, country -> city\nzip -> country"),
        ('heater -> "is warm"\nheater, "is warm" -> false', 'heater -> "is warm"\nnever together: heater, "is warm"'),
        ("heater -> warm\nwarm -> False", "heater -> warm\nnever: warm"),
        ("true -> warm", "-> warm"),
    ],
)
def test_following_the_notice_gives_what_was_meant(text, meant):
    fds, (notice,) = read(text)
    line, name, advice, quoted = re.fullmatch(r"<text>:(\d): (.*) is read .*\n(.*)\n.*(\".*\").*", notice).groups()
    assert read(text.replace(name, quoted)) == (fds, [])
    if names := re.search("write (.*) with commas|before the #: (.*)", advice):
        followed = text.replace(name, names[1] or names[2])
    else:
        followed = text.replace(text.split("\n")[int(line) - 1], advice.split(": ", 1)[1])
    assert read(followed)[1] == [] and tc.parse(followed) == tc.parse(meant)


@pytest.mark.parametrize(
    "text",
    [
        "Part# -> Part, Order#Line",
        "Order# Suffix -> total",
        "St. Louis -> trip.km, trip",
        "attributes: answer, false\nanswer -> false",
        "false -> answer, true",
    ],
)
def test_ordinary_names_get_no_notice(text):
    assert read(text)[1] == []


def test_a_cost_that_has_slipped_out_of_its_list_gets_a_notice():
    text = "attributes: x, y\ncost: x = 3\n"
    _, (notice,) = read(text + "  y = 2")
    assert dict(tc.parse(text + notice.partition("write ")[2]).cost) == {"x": 3, "y": 2}
