"""Options that change the question, and those that make the command fit for CI."""

import io
import json
import warnings

import pytest

import tcand_logic as tc
from tcand_logic.cli.inputs import load_problem
from tcand_logic.cli.parsing import parser_for

PRICED = "a -> x, y; b -> x; c -> y\ntarget: x, y\navoid: x, y\ncost: a = 0.31, b = 0.1, c = 0.2, * = 7\n"
DOUBTFUL = "id -> name# the key\nname -> city"


@pytest.fixture
def asked(saved, capsys):
    """The problem that some options make of a text, and what was said of it."""

    def ask(text, *options):
        argv = ["export", str(saved(text)), "--format", "asp", *map(str, options)]
        return load_problem(parser_for(argv).parse_args(argv)), capsys.readouterr().err

    return ask


def test_a_plus_adds_to_the_files_list(asked):
    problem, err = asked(PRICED, "--avoid", "+b", "--avoid", "+c", "--target", "+a", "--cost", "+b=9")
    assert problem == tc.parse(PRICED.replace("0.1", "9") + "avoid: b, c; target: a") and not err
    assert "* = 7" in tc.dumps(problem)
    assert asked('"+b" -> b; avoid: b', "--avoid", "+b")[0].avoid == ("+b",)
    with pytest.raises(tc.InputError, match="cannot be added"):
        asked(PRICED, "--cost", "+*=2")


def test_a_list_that_replaces_the_files_says_so(asked):
    problem, err = asked(PRICED, "--avoid", "b", "--cost", "b=9,*=0.5", "--given", "c", "--target", "y,x")
    assert (problem.avoid, problem.cost["a"], problem.cost["b"]) == (("b",), 0.5, 9)
    assert [line.split()[1] for line in err.splitlines()] == ["--avoid", "--cost"]
    assert not asked("a -> b", "--cost", "a=2", "--target", "b")[1]


def test_conditions_add_to_the_files(asked, saved):
    rules = saved('\ufeff:- key("a").', "own.lp")
    problem, _ = asked(PRICED + "never: c", "--condition", "require: b; never: a", "--reach", 1, "--asp", rules)
    own = tc.Asp(':- key("a").', str(rules))
    assert (problem.conditions, problem.reach) == ((tc.Never("c"), tc.Choose("b", at_least=1), tc.Never("a"), own), 1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--condition", "never: aa"], "--condition: unknown attribute aa"),
        (["--condition", "never: a; a -> b"], "expected a condition"),
        (["--condition", "avoid: a"], "expected a condition"),
        (["--condition", "# never: a"], "expected a condition"),
        (["--condition", "reach: 1", "--reach", 2], "two different values"),
        (["--cost", "a=1,5"], "decimal comma"),
        (["--at-most", "0,3"], "decimal comma"),
    ],
)
def test_an_option_that_cannot_be_read(tcand, saved, options, cause):
    status, out, err = tcand("solve", saved(PRICED), *options)
    assert (status, out) == (2, "") and cause in err


def test_a_table_refuses_conditions(tcand, saved):
    status, _, err = tcand("solve", saved("a,b\n1,2\n", "t.csv"), "--condition", "never: a")
    assert status == 2 and "cannot honour" in err


@pytest.mark.parametrize(("most", "answer"), [("0.3", "yes"), ("0.29999999999999999999", "no")])
def test_costs_are_in_the_users_units(tcand, saved, most, answer):
    found = json.loads(tcand("solve", saved(PRICED), "--at-most", most, "--json").out)
    assert (found["answer"], found["at_most"], found["cost"]) == (answer, 0.3, 0.3) and "rounding" not in found


def test_rounded_costs_are_shown_as_such(tcand, saved):
    file = saved("a -> b\ncost: a = 0.6931471805599453, b = 1.0986122886681098")
    assert "0.6931471805599453 (optimal but for the rounding" in tcand("solve", file).out
    assert json.loads(tcand("solve", file, "--json").out)["rounding"] > 0


def test_no_key_and_no_key_in_time_differ(tcand, saved, monkeypatch):
    status, out, err = tcand("solve", saved(PRICED), "--condition", "never: x", "--json")
    assert (status, json.loads(out)["key"], json.loads(out)["conflict"]) == (1, None, ["never: x"]) and "no key" in err

    def undecided(*_, **__):
        raise tc.UndecidedError(0.2)

    monkeypatch.setattr("tcand_logic.cli.commands.solve.solve", undecided)
    status, out, err = tcand("solve", saved(PRICED), "--at-most", 0.2, "--json")
    assert (status, json.loads(out)) == (3, {"key": None, "undecided": True, "lower_bound": 0.2}) and "no proof" in err
    assert tcand("solve", saved(PRICED), "--at-most", 0.1) == (0, "answer: no: no key costs 0.1 or less\n", "")


@pytest.mark.parametrize(
    ("content", "name", "notice"),
    [
        (DOUBTFUL, "a.fd", "read as one name"),
        ("target = {a, b}\na -> b", "a.csv", "write target:"),
        ("réf -> prix".encode("cp1252"), "a.txt", "Windows-1252"),
        ("a,a\n1,2\n", "a.csv", "repeated"),
    ],
)
def test_strict_makes_a_notice_an_error(tcand, saved, content, name, notice):
    assert tcand("solve", saved(content, name)).status == 0
    with warnings.catch_warnings(action="ignore"):
        status, out, err = tcand("solve", saved(content, name), "--strict")
    assert (status, out) == (2, "") and notice in err


def test_strict_passes_a_clean_file_and_checks_a_second_one(tcand, saved):
    assert tcand("solve", saved(PRICED), "--strict", "--avoid", "b").status == 0
    assert tcand("cover", saved(PRICED), "--compare", saved(DOUBTFUL, "other.fd"), "--strict").status == 2


def test_a_raised_warning_is_no_internal_error(tcand, saved):
    with warnings.catch_warnings(action="error"):
        status, _, err = tcand("solve", saved(DOUBTFUL))
    assert status == 2 and "read as one name" in err and "internal" not in err


def test_implies_as_a_check(tcand, saved):
    file = saved("a -> b\nnever: b")
    statuses = [tcand("implies", file, fd, *check).status for fd in ("a -> b", "b -> a") for check in ([], ["--check"])]
    assert statuses == [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("other", "status", "only_in"),
    [("a -> b, c; b -> c; never: c", 0, []), ("a -> b, c", 1, []), ("R(a, b, c, new); a -> b; b -> c", 1, [["new"]])],
)
def test_comparing_as_a_check(tcand, saved, other, status, only_in):
    command = ["cover", saved("a -> b; b -> c"), "--compare", saved(other, "other.fd")]
    checked = tcand(*command, "--check", "--json")
    assert [each["attributes"] for each in json.loads(checked.out).get("only_in", [])] == only_in
    assert (checked.status, tcand(*command).status, "has new" in tcand(*command).out) == (status, 0, bool(only_in))


@pytest.mark.parametrize(("line", "is_refused"), [(b"ab -> c\n", True), (b"ab,c\n", False)])
def test_fds_from_a_pipe_are_refused_at_the_limit_and_rows_are_not(tcand, monkeypatch, line, is_refused):
    for module in "cli.inputs", "language.source":
        monkeypatch.setattr(f"tcand_logic.{module}.MAX_FILE_BYTES", 2**15)
    monkeypatch.setattr("tcand_logic.data.reading.local_file._COPIED_AT_ONCE", 2**14)
    pipe = io.BytesIO(line * 2**14)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(pipe))
    status, _, err = tcand("solve", "-")
    assert (status == 2, "limit" in err, pipe.tell() < 2**16) == (is_refused,) * 3
