"""The edge of a solver: stand-ins that lie, raise and stall, under a stand-in clock. Nothing here is timed."""

import gc
import os
import shutil
import threading
from types import SimpleNamespace
from unittest.mock import Mock

import clingo
import highspy
import pytest
from oracle import SHARED, hard_problem, is_key, needs_posix, needs_shared, python, ring_problem

import tcand_logic as tc
from tcand_logic.core import memory
from tcand_logic.core.errors import SolverDied
from tcand_logic.core.run import OutOfTime, Run
from tcand_logic.engine import methods
from tcand_logic.solvers import asp, highs, ip, smt, supervisor

SMALL = tc.parse("attributes: a, b, c\na -> b\nb -> c\navoid: c")
COVER = tc.families.generate("vertex-cover", 200)
SOLVERS = ["auto", "clingo", "z3", "ip"]
PATIENCE = 20  # seconds that a stalling stand-in waits, so that a broken test fails instead of hanging


def our_threads():
    return [thread.name for thread in threading.enumerate() if thread.name.startswith("tcand")]


def stand_in_for_highs(monkeypatch, **replaced):
    monkeypatch.setattr(highspy, "Highs", type("StandIn", (highspy.Highs,), replaced))


@pytest.mark.parametrize(
    "lie",
    [
        lambda run: run.settle([1]),
        lambda run: run.settle([0, 2]),
        lambda run: run.settle([0, 0]),
        lambda run: run.offer([0], "liar") or run.prove(2, "liar"),
    ],
    ids=["no key", "barred", "counted twice", "bound above the cost"],
)
def test_a_lie_fails_the_final_check(monkeypatch, lie):
    monkeypatch.setitem(methods._imported, "clingo", lambda _, run: lie(run))
    with pytest.raises(tc.SolverError, match="failed its check"):
        tc.solve(SMALL, method="clingo")


def test_highs_stopped_early_proves_its_bound_and_not_its_incumbent(monkeypatch, clock):
    def run(self, real=highspy.Highs.run):
        status = real(self)
        clock.now += 10
        return status

    stand_in_for_highs(
        monkeypatch,
        run=run,
        getModelStatus=lambda _: highspy.HighsModelStatus.kTimeLimit,
        getInfo=lambda _: SimpleNamespace(objective_function_value=4.0, mip_dual_bound=2.2),
    )
    solution = tc.solve(tc.parse("a <-> b; c <-> d; e <-> f; g <-> h"), method="ip", time_limit=5)
    assert (solution.cost, solution.lower_bound, solution.optimal) == (4, 3, False)


def test_highs_runs_with_no_gap_and_one_thread(monkeypatch):
    seen = []

    def run(self, real=highspy.Highs.run):
        seen.append([self.getOptionValue(option)[1] for option in ("mip_rel_gap", "threads")])
        return real(self)

    stand_in_for_highs(monkeypatch, run=run)
    assert tc.solve(SMALL, method="ip").optimal and seen == [[0, 1]]


def test_a_bound_that_is_a_unit_too_high_proves_nothing(monkeypatch):
    """The stand-in calls the second best optimal, as HiGHS may at these costs, until that key is excluded."""
    problem = tc.parse("a -> t; b -> t; target: t; avoid: t; cost: a = 143165305, b = 143165304")

    def run(self, real=highspy.Highs.run, calls=[]):  # noqa: B006
        calls.append(1)
        if len(calls) == 1:
            self.changeColBounds(1, 0, 0)
        return real(self)

    stand_in_for_highs(monkeypatch, run=run)
    solution = tc.solve(problem, method="ip")
    assert (solution.key, solution.optimal) == (("b",), True)


@needs_shared
def test_the_reference_case_of_large_costs():
    assert tc.solve(tc.load(SHARED / "faults" / "large-costs.fd"), method="ip").lower_bound == 143165304


def test_a_stalled_highs_is_cancelled_at_the_deadline(monkeypatch, clock):
    cancelled = threading.Event()

    def set_option(self, option, value, real=highspy.Highs.setOptionValue):
        if (option, value) == ("time_limit", 0):
            cancelled.set()
        return real(self, option, value)

    def run(self, real=highspy.Highs.run):
        clock.now += 5.01
        cancelled.wait(PATIENCE)
        set_option(self, "time_limit", 1e-9)
        return real(self)

    stand_in_for_highs(monkeypatch, setOptionValue=set_option, run=run)
    solution = tc.solve(SMALL, method="ip", time_limit=5)
    assert cancelled.is_set() and is_key(SMALL, solution.key) and not our_threads()


@pytest.mark.parametrize("status", ["kSolveError", "kInfeasible", "kTimeLimit", "kSolutionLimit", "kNotset"])
def test_a_failing_highs_is_an_error_and_is_not_tried_again(monkeypatch, status):
    run = Mock(return_value=highspy.HighsStatus.kOk)
    stand_in_for_highs(monkeypatch, run=run, getModelStatus=lambda _: getattr(highspy.HighsModelStatus, status))
    with pytest.raises(tc.SolverError, match=status[1:]):
        tc.solve(SMALL, method="ip")
    assert run.call_count == 1


def test_a_solver_that_gives_up_unasked_is_an_error(monkeypatch):
    monkeypatch.setattr(asp, "optimize", lambda *_, **__: None)
    with pytest.raises(tc.SolverError, match="stopped without an answer"):
        tc.solve(hard_problem(), threads=2)
    assert not our_threads()


@pytest.mark.parametrize("threads", [1, 2])
def test_what_a_solver_raises_becomes_our_error(monkeypatch, threads):
    monkeypatch.setattr(clingo.Control, "ground", Mock(side_effect=RuntimeError("broken")))
    with pytest.raises(tc.SolverError, match="broken"):
        tc.solve(hard_problem(), threads=threads)
    assert not our_threads()


def test_an_error_inside_a_callback_does_not_reach_the_solver(monkeypatch):
    monkeypatch.setattr(Run, "prove", Mock(side_effect=ValueError("broken")))
    with pytest.raises(tc.SolverError, match="broken"):
        tc.solve(hard_problem(), method="clingo")


def test_a_solver_out_of_memory_leaves_the_best_key(monkeypatch):
    monkeypatch.setattr(clingo.Control, "solve", Mock(side_effect=MemoryError))
    solution = tc.solve(COVER)
    assert is_key(COVER, solution.key) and not solution.optimal and "memory ran out" in solution.notes[0]


@pytest.mark.parametrize("method", ["auto", "heuristic"])
def test_work_ends_at_the_deadline(clock, method):
    clock.tick = 0.0005
    assert not tc.solve(hard_problem(), method=method, time_limit=1, threads=1).optimal
    assert 1 <= clock.now < 1.3


def test_a_solver_that_cannot_be_stopped_is_left_behind(monkeypatch):
    monkeypatch.setattr(supervisor, "_SECONDS_TO_STOP", 0.01)
    run, release = Run(()), threading.Event()
    run.allow(0)
    with pytest.raises(OutOfTime):
        supervisor.supervise(lambda _: release.wait(PATIENCE), run)
    (thread,) = (each for each in threading.enumerate() if each.name == supervisor.THREAD_NAME)
    release.set()
    thread.join()
    assert not thread.daemon


@pytest.fixture
def in_processes(monkeypatch):
    """Every model counts as large."""
    for module, name in (asp, "_SLOW_TERMS"), (asp, "_SLOW_GROUND_TERMS"), (smt, "SLOW_TERMS"), (highs, "SLOW_TERMS"):
        monkeypatch.setattr(module, name, 0.1)
    monkeypatch.setattr(ip, "_SLOW_LAYERED_TERMS", 0.1)


@pytest.mark.parametrize("method", [*SOLVERS, "lp"])
def test_a_solver_in_a_process_gives_the_same_answer(request, method):
    problem = ring_problem(4, 40).replace(rounds=2)
    expected = tc.solve(problem, method=method, lp="highs")
    request.getfixturevalue("in_processes")
    solution = tc.solve(problem, method=method, lp="highs")
    assert (solution.cost, solution.lower_bound) == (expected.cost, expected.lower_bound)


def test_a_solver_whose_process_dies_leaves_the_best_key(monkeypatch, in_processes):
    monkeypatch.setattr(supervisor, "_WORKER", f"import os; os.write(1, {supervisor.READY}); os._exit(127)")
    solution = tc.solve(COVER, method="clingo")
    assert is_key(COVER, solution.key) and "ended with status 127" in solution.notes[0]


class Evaluated:
    """A job that a worker can unpickle: an expression, with the module `os` at hand."""

    def __init__(self, expression):
        self.code = f"(lambda os: lambda session: {expression})(__import__('os'))"

    def __reduce__(self):
        return eval, (self.code,)


@pytest.mark.parametrize(
    ("death", "message"),
    [
        ("os._exit(3)", "ended with status 3"),
        pytest.param("os.kill(os.getpid(), 9)", "was ended by signal SIGKILL", marks=needs_posix),
    ],
)
def test_the_death_of_a_process_is_described(death, message):
    with pytest.raises(SolverDied, match=f"^a solver's process {message}$"):
        supervisor.supervise(Evaluated(death), Run(()), load=2)


def test_a_job_finds_nobody_waiting_on_standard_input():
    """On Windows, loading NumPy would hang otherwise. The pipe, on which a thread does wait, is elsewhere by then."""
    assert supervisor.supervise(Evaluated("os.path.samestat(os.fstat(0), os.stat(os.devnull))"), Run(()), load=2)


@pytest.mark.parametrize("executable", ["no such program", shutil.which("true") or ""])
def test_a_solver_stays_on_a_thread_if_no_worker_starts(monkeypatch, in_processes, executable):
    monkeypatch.setattr("sys.executable", executable)
    solution = tc.solve(SMALL, method="clingo")
    assert (solution.key, solution.optimal, solution.notes) == (("a",), True, ())


@needs_posix
def test_a_worker_that_dies_does_not_kill_a_host_with_the_default_sigpipe():
    script = """if True:
        import signal, tcand_logic as tc
        from tcand_logic.solvers import supervisor
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        supervisor._WORKER = f"import os; os.close(0); os.write(1, {supervisor.READY})"
        print(tc.solve(tc.families.random_fds(3000, 7500, seed=1), rounds=190, method="clingo").optimal)
    """
    assert python("-c", script).stdout == "False\n"


def test_a_solve_on_a_daemon_thread_lets_python_exit():
    script = f"""if True:
        import os, threading, time, tcand_logic as tc
        problem = tc.load("-")
        threading.Thread(target=tc.solve, args=(problem,), kwargs={{"method": "clingo"}}, daemon=True).start()
        while not any(each.name.startswith("tcand") for each in threading.enumerate()):
            time.sleep(0.01)
        threading.Thread(target=lambda: (time.sleep({PATIENCE}), os._exit(1)), daemon=True).start()
    """
    finished = python("-c", script, stdin=tc.dumps(hard_problem()))
    assert (finished.returncode, finished.stderr) == (0, "")


@needs_posix
def test_a_large_model_leaves_no_process_and_no_thread():
    script = """if True:
        import os, threading, tcand_logic as tc
        tc.solve(tc.families.random_fds(3000, 7500, seed=1), rounds=190, method="clingo", time_limit=1)
        try:
            os.wait()
        except ChildProcessError:
            print(threading.active_count())
    """
    assert python("-c", script).stdout == "1\n"


@pytest.mark.parametrize("method", [*SOLVERS, "lp"])
def test_no_thread_of_ours_outlives_a_solve(method):
    for problem in COVER.replace(target=COVER.target[:60]), hard_problem():
        tc.solve(problem, method=method, time_limit=0.4, threads=2, lp="highs")
        assert not our_threads()


@pytest.mark.skipif(not os.path.exists("/proc/self/limits"), reason="limits on address space are Linux's")
@pytest.mark.parametrize("method", ["clingo", "z3"])
def test_the_command_answers_when_memory_runs_out(saved, method):
    problem = tc.families.random_fds(3000, 7500, seed=1).replace(rounds=190)
    script = (
        "import resource, tcand_logic.cli as cli; resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29)); cli.run()"
    )
    result = python("-c", script, "solve", saved(tc.dumps(problem)), "--method", method, "--threads", 1)
    assert result.returncode == 0 and "memory ran out" in result.stdout, result.stderr


@pytest.mark.parametrize("method", [*SOLVERS, "heuristic"])
def test_an_error_in_progress_belongs_to_the_caller(method):
    script = f"""if True:
        import threading, tcand_logic as tc
        calls = iter([1, 0])  # The second call comes from within a solver.
        progress = lambda *_: 1 / next(calls)
        try:
            tc.solve(tc.families.generate("vertex-cover", 200), method="{method}", progress=progress)
        except ZeroDivisionError:
            print(threading.active_count())
    """
    result = python("-c", script)
    assert (result.returncode, result.stdout) == (0, "1\n"), result.stderr


@pytest.mark.parametrize("method", tc.METHODS)
def test_progress_ends_with_the_answer(method):
    calls = []
    solution = tc.solve(
        SMALL, rounds=1 if method == "red-blue" else None, method=method, progress=lambda *each: calls.append(each)
    )
    assert calls[-1] == (solution.cost, solution.lower_bound)


def test_an_unfinished_list_of_keys_lets_python_exit():
    result = python("-c", "import tcand_logic as tc; it = tc.keys(tc.families.generate('vertex-cover', 40)); next(it)")
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("enabled", [True, False])
def test_the_collector_is_left_as_it_was(enabled):
    try:
        (gc.enable if enabled else gc.disable)()
        tc.solve(tc.parse(tc.dumps(COVER)), rounds=2)
        assert gc.isenabled() == enabled
    finally:
        gc.enable()


def test_two_threads_cannot_leave_the_collector_off(monkeypatch):
    """The first pause ends just as the second has seen that the collector is off."""
    first = memory.collector_paused()
    first.__enter__()

    def look_and_be_overtaken():
        enabled = gc.isenabled()
        first.__exit__(None, None, None)
        return enabled

    monkeypatch.setattr(
        memory, "gc", SimpleNamespace(isenabled=look_and_be_overtaken, enable=gc.enable, disable=gc.disable)
    )
    with memory.collector_paused():
        pass
    left_on = gc.isenabled()
    gc.enable()
    assert left_on
