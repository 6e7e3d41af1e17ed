import sys

import pytest
from oracle import ROOT, needs_posix, optimum, random_problem, solvable
from verifying import PROBLEM, eventually, is_gone, only_row

import tcand_logic as tc
from tcand_logic.verification.command import numbered

pytestmark = needs_posix


def shell(script):
    return tc.Command(["sh", "-c", script])


def test_a_command_reads_numbered_fds_and_then_the_question():
    problem = tc.parse('attributes: z, "y -> x", w; z, w -> "y -> x"; -> w; avoid: w; cost: z = 3; rounds: 2')
    assert (
        numbered(problem) == "attributes: 1, 2, 3\n1, 3 -> 2\n-> 3\ntarget: 1, 2, 3\navoid: 3\ncost: 1 = 3\nrounds: 2\n"
    )
    for problem, best in solvable(map(random_problem, range(40))):
        assert optimum(tc.parse(numbered(problem))) == best


def test_the_example_gives_a_key_for_every_kind_of_question():
    problems = [problem for problem, _ in solvable(map(random_problem, range(16)))]
    example = tc.Command([sys.executable, "-S", ROOT / "examples" / "greedy_command.py"])
    assert tc.verify_many(problems, example).ok


def test_a_command_gets_its_seed_and_may_part_numbers_in_any_way():
    command = shell(r'printf " $TCAND_SEED,\t4\n"')
    assert [row.key for row in tc.verify(PROBLEM, command, repeats=2, seed=1).rows] == [("a", "d"), ("b", "d")]
    assert only_row(PROBLEM, command, seed=3).key == ("c", "d")


@pytest.mark.parametrize(
    ("command", "fault"),
    [
        (tc.Command("./no-such-program -x"), "could not be started: [Errno 2] No such file"),
        (shell("echo 1; echo no luck >&2; exit 3"), "exited with status 3; its standard error ends: no luck"),
        (shell("kill -KILL $$"), "was killed by SIGKILL"),
        (tc.Command("echo $HOME"), "printed '$HOME', which is not an attribute's number (1 to 4)"),
        (shell("echo 0"), "printed '0'"),
        (shell("echo 5"), "printed '5'"),
        (shell(r"printf '\377'"), "printed '\ufffd'"),
        (shell("yes 1"), "printed far more than any key"),
        (shell("true"), "misses a, b, c, d"),
    ],
)
def test_a_command_that_goes_wrong_gets_a_clear_verdict(command, fault):
    (found,) = only_row(PROBLEM, command).faults
    assert found.startswith(fault)


def test_only_the_end_of_standard_error_is_kept():
    row = only_row(PROBLEM, shell("yes | head -c 1000000 >&2; echo done >&2; echo 1"))
    assert row.ok and row.stderr.endswith("y\ndone\n") and len(row.stderr) == 2000


def test_at_its_limit_a_command_may_still_print():
    row = only_row(PROBLEM, shell("trap 'echo 1; exit' TERM; sleep 600 & wait"), heuristic_time_limit=0.3)
    assert (row.ratio, row.unfinished) == (1, False) and "time was up" in row.notes[0]


@pytest.mark.parametrize("opening", ["echo 1", "trap '' TERM; echo 1", "trap 'exit 0' TERM"])
def test_a_command_that_gives_no_answer_at_its_limit_is_stopped_with_its_children(opening):
    row = only_row(PROBLEM, shell(f"{opening}; sleep 600 & echo $$ $! >&2; wait"), heuristic_time_limit=0.3)
    assert (row.ok, row.unfinished, row.key) == (True, True, None)
    assert row.stderr and eventually(lambda: all(map(is_gone, row.stderr.split())))


def test_what_a_command_leaves_running_is_ended():
    row = only_row(PROBLEM, shell("sleep 600 & echo $! >&2; echo 1"))
    assert row.ratio == 1 and eventually(lambda: is_gone(row.stderr))


def test_a_command_is_skipped_on_a_table(saved):
    assert "needs FDs" in only_row(tc.data.load(saved("id,x\n1,p\n", "rows.csv")), shell("echo 1")).skipped


@pytest.mark.parametrize("words", [[], "", "a 'b", [1], None])
def test_what_is_no_command_is_refused(words):
    with pytest.raises(tc.InputError, match="command"):
        tc.Command(words)


def test_on_windows_quotes_are_no_part_of_a_word_and_backslashes_are(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("os.name", "nt")
        words = tc.Command(r""""C:\Program Files\a.exe" O'Brien\b --out="c d" """).words
    assert words == (r"C:\Program Files\a.exe", r"O'Brien\b", "--out=c d")
