import asyncio
import os
import signal
import subprocess
import sys
import time
from ast import literal_eval

import pytest
from oracle import needs_posix, python
from verifying import PROBLEM, eventually, is_gone, only_row, stopping_with

import tcand_logic as tc
from tcand_logic.verification.functions import OwnFunction, Seed
from tcand_logic.verification.workers import Workers


def starts_children_and_hangs(folder):
    def heuristic(problem):
        sleeper = [sys.executable, "-S", "-c", "import time; time.sleep(600)"]
        in_its_own_session = subprocess.Popen(sleeper, start_new_session=True).pid
        orphan = os.popen("sleep 600 >/dev/null & echo $!").read()
        (folder / "pids").write_text(f"{os.getpid()} {in_its_own_session} {orphan}")
        time.sleep(600)

    return heuristic


@needs_posix
def test_a_hang_or_a_crash_costs_only_its_own_run(tmp_path):
    heuristics = [starts_children_and_hangs(tmp_path), lambda _: os.kill(os.getpid(), signal.SIGKILL), lambda _: "a"]
    hung, crashed, fine = tc.verify(PROBLEM, heuristics, heuristic_time_limit=0.5).rows
    assert (hung.ok, hung.unfinished, hung.key, hung.seconds) == (True, True, None, 0.5)
    assert (crashed.broke_down, crashed.faults) == (True, ("crashed: its process was killed by SIGKILL",))
    assert fine.ratio == 1
    assert eventually(lambda: all(map(is_gone, (tmp_path / "pids").read_text().split())))


@needs_posix
def test_a_crash_is_seen_even_if_a_child_holds_the_pipe():
    row = only_row(PROBLEM, lambda _: os._exit(3) if os.fork() else time.sleep(600), heuristic_time_limit=60)
    assert row.faults == ("crashed: its process exited with status 3",)


def test_a_worker_serves_one_sweep_and_keeps_a_functions_state(capfd):
    calls = []

    def counts(problem):
        print("chatter")
        calls.append(tc.solve(problem, method="clingo"))
        raise ValueError(len(calls), os.getpid())

    batch = tc.verify_many([PROBLEM] * 3, counts, heuristic_time_limit=60)
    counted = [literal_eval(report.rows[0].error.partition(": ")[2]) for report in batch.reports]
    assert [count for count, _ in counted] == [1, 2, 3] and not calls
    assert is_gone(counted[0][1]) and capfd.readouterr() == ("", "chatter\n" * 3)


def test_loading_and_seeding_are_no_part_of_a_runs_time():
    class SlowToLoad:
        def __reduce__(self):
            return eval, ("__import__('time').sleep(0.4) or (lambda _: 'a')", {})

        def __call__(self, problem): ...

    assert only_row(PROBLEM, SlowToLoad(), heuristic_time_limit=0.05, repeats=1).key == ("a",)


@needs_posix
@pytest.mark.parametrize(
    "leftover",
    [
        "threading.Thread(target=time.sleep, args=[600]).start()",
        "os.system('sleep 600 >/dev/null 2>&1 &')",
        "subprocess.Popen(['sleep', '600'], start_new_session=True)",
        "os.chdir('..')",
    ],
)
def test_a_worker_that_a_run_left_something_in_is_not_used_again(leftover):
    def untidy(problem, seed):
        exec(f"import os, subprocess, threading, time; {leftover}")
        return str(os.getpid())

    with Workers() as workers:
        row = workers.run(OwnFunction(untidy), PROBLEM, Seed(0, is_imposed=False), 60)
        assert is_gone(*row.key)


@needs_posix
@pytest.mark.parametrize("limit", [None, 60])
def test_one_bad_run_fails_one_row(limit):
    def forks(problem):
        if not (child := os.fork()):
            sys.exit(3)
        return "a" if os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 3 else "d"

    heuristics = [forks, stopping_with(asyncio.CancelledError), lambda _: ["b", "c"]]
    heuristics += [stopping_with(KeyboardInterrupt)] if limit else []
    rows = tc.verify(PROBLEM, heuristics, heuristic_time_limit=limit).rows
    expected = [("a",), "CancelledError: ", ("b", "c"), "KeyboardInterrupt: "]
    assert [row.key or row.error for row in rows] == expected[: len(heuristics)]


def test_a_table_goes_to_a_worker(saved):
    table = tc.data.load(saved("id,x\n1,p\n2,p\n", "rows.csv"))
    assert only_row(table, lambda table: table.attributes[: table.rows], heuristic_time_limit=60).ratio == 2


@needs_posix
@pytest.mark.parametrize("heuristic", ["keeps_the_gil", "tc.Command(['sh', '-c', KILL % os.getpid()])"])
def test_nothing_outlives_a_host_that_is_killed(heuristic, saved, tmp_path):
    script = f"""
import ctypes, os, tcand_logic as tc

KILL = "sleep 0.2; sleep 600 & echo $$ $PPID $! > {tmp_path}/pids; kill -KILL %d; wait"

def keeps_the_gil(problem):
    ctypes.PyDLL(None).system((KILL % os.getppid()).encode())

tc.verify(tc.parse("a -> b"), {heuristic}, heuristic_time_limit=600)
"""
    assert python(saved(script, "script.py")).returncode == -signal.SIGKILL
    assert eventually(lambda: all(map(is_gone, (tmp_path / "pids").read_text().split())))
