import csv
import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest
from oracle import needs_posix, optimum
from verifying import BAD, GOOD, PROBLEM, crashes_on_bad, eventually, is_gone, stopping_with

import tcand_logic as tc
from examples.rules import drop_determined
from tcand_logic.cli.terminal import Status
from tcand_logic.verification.batch import sweep
from tcand_logic.verification.settings import Settings


def test_a_bad_file_loses_no_other_report(saved):
    files = [
        saved("a ? b", "bad.fd"),
        saved(tc.dumps(PROBLEM), "good.fd"),
        saved("a -> b; among: b", "none.fd"),
    ]
    batch = tc.verify_many([*files, tc.parse("a -> b")], [drop_determined])
    assert [report.ok for report in batch.reports] == [False, True, False, True] and not batch.ok
    (summary,) = batch.summary
    assert (summary.share_optimal, summary.mean_ratio, summary.worst_ratio) == (0.5, 1.5, 2)
    assert summary.worst_instance == str(files[1])


@pytest.fixture(params=["processes", "dask"])
def executor(request):
    if request.param == "processes":
        with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
            yield pool
    else:
        from distributed import Client, LocalCluster

        cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
        with cluster, Client(cluster) as client:
            yield client.get_executor()


def test_sweeps_run_on_any_executor(executor):
    problems = [tc.families.generate("tight", 8, seed=seed) for seed in range(6)]
    optima, without_key = list(map(optimum, problems)), PROBLEM.replace(among="d")
    *solutions, error = tc.solve_many([*problems, without_key], executor, method="clingo", return_errors=True)
    assert [solution.cost for solution in solutions] == optima and error.unreachable == ("a", "b", "c")
    with pytest.raises(tc.NoKeyError):
        tc.solve_many([without_key], executor)
    batch = tc.verify_many(problems, [drop_determined, lambda p: p.candidates], executor=executor)
    assert batch.ok and [report.optimum for report in batch.reports] == optima
    batch = tc.verify_many([GOOD, BAD], [crashes_on_bad, "auto"], executor=executor, heuristic_time_limit=60)
    assert [[row.ok for row in report.rows] for report in batch.reports] == [[True, True], [False, True]]


def test_an_executor_that_a_crash_has_broken_loses_no_result():
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        batches = [tc.verify_many(problems, crashes_on_bad, executor=pool) for problems in ([BAD, GOOD], [GOOD])]
    assert [report.ok for batch in batches for report in batch.reports] == [False, True, True]
    assert "problem 0: crashes_on_bad: crashed: its process exited with status 139" in str(batches[0])


def test_progress_names_the_problem_in_hand():
    status, shown, counts = Status(""), [], []

    def watch(*state):
        status.of_batch(*state)
        shown.append(status.text.partition("] ")[2])

    sweep({"one\x1b": GOOD, "x" * 99 + "two": GOOD}, {}, None, Settings(), None, watch, {})
    assert shown == ["0/2 one\\u{1b}", "1/2 ..." + "x" * 28 + "two", "2/2"]
    tc.verify_many([GOOD, BAD], [], progress=lambda *count: counts.append(count))
    assert counts == [(1, 2), (2, 2)]


def test_ctrl_c_gives_what_has_finished_in_every_form():
    def impatient(problem):
        return stopping_with(KeyboardInterrupt)() if problem == BAD else "good"

    with pytest.raises(KeyboardInterrupt) as stop:
        tc.verify_many({"p": GOOD, "q": BAD, "r": GOOD}, ["auto", impatient])
    batch = stop.value.batch
    assert ([len(report.rows) for report in batch.reports], batch.interrupted, batch.ok) == (
        [2, 1, 0],
        ("q", "r"),
        False,
    )
    assert str(batch).endswith("2 of 3 problems not finished: q, r\nINTERRUPTED") and "q, r" in batch._repr_html_()
    assert json.loads(batch.to_json())["interrupted"] == ["q", "r"]
    lines = [(line["problem"], line["unfinished"]) for line in csv.DictReader(batch.to_csv().splitlines())]
    assert lines == [("p", "False"), ("p", "False"), ("q", "False"), ("q", "True"), ("r", "True")]
    assert "interrupted, with 2 not finished" in batch.plot().get_suptitle()


def test_ctrl_c_on_an_executor_keeps_what_finished_out_of_turn():
    released, returned = threading.Event(), []

    class Recording(ThreadPoolExecutor):
        def submit(self, job):
            future = super().submit(job)
            future.add_done_callback(returned.append)
            return future

    def interrupt(*_):
        assert eventually(lambda: len(returned) == 2)
        raise KeyboardInterrupt

    def slow_on_bad(problem):
        return problem.attributes if problem == GOOD or released.wait(60) else ()

    with Recording(2) as threads:
        with pytest.raises(KeyboardInterrupt) as stop:
            tc.verify_many([BAD, GOOD, GOOD], slow_on_bad, executor=threads, progress=interrupt)
        released.set()
    assert stop.value.batch.interrupted == ("problem 0",)


MOODY = """
import os, pathlib, time

def rule(problem, seed=None):
    if "crash" in problem.attributes:
        os._exit(139)
    if "hang" in problem.attributes:
        pathlib.Path(__file__).with_name(problem.attributes[1]).write_text(str(os.getpid()))
        time.sleep(600)
    return problem.attributes[: 1 + seed]
"""


@needs_posix
def test_the_command_survives_a_crash_and_reports_at_ctrl_c(saved, tmp_path):
    fds = ["hang -> other", "crash -> other", "good -> other", "hang -> another"]
    files, rule = [saved(text, f"{at}.fd") for at, text in enumerate(fds)], saved(MOODY, "moody.py")
    options = ["--heuristic", f"{rule}:rule", "--jobs", "2", "--repeats", "1", "--seed", "1", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "tcand_logic", "verify", *files, *options],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores it.
    ) as command:
        pids = [tmp_path / "other", tmp_path / "another"]
        are_both_stuck = eventually(lambda: all(pid.exists() and pid.read_text() for pid in pids))
        command.send_signal(signal.SIGINT)
        out, err = command.communicate(timeout=60)
    assert are_both_stuck and (command.returncode, err) == (130, b"")
    hung, crashed, good, _ = json.loads(out)["reports"]
    assert hung["interrupted"] and "status 139" in crashed["rows"][0]["error"] and good["rows"][0]["ratio"] == 2
    assert eventually(lambda: all(is_gone(pid.read_text()) for pid in pids))


def test_only_a_job_whose_worker_died_is_done_again_elsewhere():
    class KilledWorker(Exception):
        pass

    class LosesTheFirst(ThreadPoolExecutor):
        def submit(self, job):
            return super().submit(stopping_with(KilledWorker) if job.args[0] is GOOD else job)

    def tells_where(_):
        raise ValueError(os.getpid() == here)

    here = os.getpid()
    with LosesTheFirst(1) as threads:
        batch = tc.verify_many([GOOD, BAD], tells_where, executor=threads)
    assert [report.rows[0].error for report in batch.reports] == ["ValueError: False", "ValueError: True"]
