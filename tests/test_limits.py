"""Time limits, Ctrl-C, and inputs at and beyond the stated limits. Speed itself is left to the benchmarks."""

import json
import os
import signal
import subprocess
import sys
import threading

import pytest
from instances import shared_state
from oracle import hard_problem, is_key, needs_posix, python

import tcand_logic as tc
from tcand_logic.engine import plan, portfolio, subsolvers
from tcand_logic.language.source import MAX_FILE_BYTES


def chain(length):
    return tc.Problem([(f"x{at}", f"x{at + 1}") for at in range(length - 1)])


@pytest.mark.parametrize("method", ["auto", "clingo", "z3", "ip", "lp", "lp-random", "lp-cuts", "heuristic"])
def test_a_time_limit_leaves_a_key_and_a_bound(method):
    problem = hard_problem()
    solution = tc.solve(problem, method=method, time_limit=0.3)
    assert is_key(problem, solution.key)
    assert 0 < solution.lower_bound < solution.cost and not solution.optimal


@needs_posix
@pytest.mark.parametrize("method", ["auto", "clingo", "z3", "ip", "heuristic"])
def test_ctrl_c_carries_the_best_solution(method):
    problem, timer = hard_problem(), threading.Timer(0.6, os.kill, (os.getpid(), signal.SIGINT))
    tc.solve(chain(3), method=method)  # Imports the solver, so that the signal lands in the search.
    timer.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        tc.solve(problem, method=method, time_limit=60)
    assert is_key(problem, caught.value.solution.key) and not caught.value.solution.optimal


@needs_posix
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143)])
def test_the_command_shows_progress_and_prints_its_key_when_it_is_stopped(saved, name, status):
    problem = hard_problem()
    screen, terminal = os.openpty()
    hint_at_once = "from tcand_logic import cli; cli.terminal._SECONDS_BEFORE_A_HINT = 0; cli.run()"
    command = [sys.executable, "-c", hint_at_once, "solve", saved(tc.dumps(problem)), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"lower bound" not in shown or not shown.endswith(b")"):
            shown += os.read(screen, 1000)
        process.send_signal(getattr(signal, name))
        answer = json.loads(process.stdout.read())
    os.close(screen)
    assert process.returncode == status
    assert is_key(problem, answer["key"]) and b"Ctrl-C keeps the best key" in shown


def test_the_library_leaves_sigterm_alone():
    handlers = []
    tc.solve(hard_problem(), time_limit=0.1, progress=lambda *_: handlers.append(signal.getsignal(signal.SIGTERM)))
    assert set(handlers) == {signal.getsignal(signal.SIGTERM)}


def test_a_long_chain_needs_no_recursion():
    problem = chain(20_000)
    assert tc.solve(problem).key == ("x0",)
    assert tc.solve(problem, target="x19999", avoid="x19999").cost == 1
    assert tc.solve(problem, method="greedy").key == ("x0",)
    assert len(tc.explain(problem, "x0").steps) == 19_999


@pytest.mark.parametrize("method", ["clingo", "z3", "ip", "lp", "auto"])
def test_a_huge_layered_model_is_refused(method):
    with pytest.raises(tc.LimitError, match="layered model would have"):
        tc.solve(chain(5000), rounds=2000, method=method)


def test_a_key_for_no_limit_is_tried_first():
    solution = tc.solve(tc.families.random_fds(3000, 7500, seed=1), rounds=30)
    assert (solution.cost, solution.optimal, solution.proved_by) == (230, True, "presolve")


def test_what_one_pass_settles_is_proved_however_short_the_time():
    two_chains = tc.Problem([(f"x{at}", f"x{at + 2}") for at in range(2000)])
    assert tc.solve(two_chains, time_limit=0).lower_bound == 2


def test_a_round_limit_that_does_not_bind_needs_no_layers():
    assert tc.solve(chain(5000), rounds=10**12).key == ("x0",)
    far = [f"x{at}" for at in range(3000, 4900)]
    solution = tc.solve(chain(5000), rounds=2000, target=far, among=far)
    assert (solution.cost, solution.optimal) == (1, True)


def test_the_heuristic_answers_beyond_the_layered_limit():
    problem = chain(2500).replace(rounds=2000, among=[f"x{at}" for at in range(0, 2500, 100)])
    assert tc.solve(problem, method="heuristic").cost == 2


def test_an_oversized_file_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.fd", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(tc.LimitError, match="128 MiB"):
        tc.load(tmp_path / "huge.fd")


def test_a_wide_fd_that_is_too_large_to_unroll_is_left_to_the_floor(monkeypatch):
    monkeypatch.setattr("tcand_logic.engine.plan.MAX_LAYERED_TERMS", 5000)
    monkeypatch.setattr("tcand_logic.core.layers.MAX_LAYERED_TERMS", 5000)
    wide = [f"left{at}" for at in range(80)], [f"right{at}" for at in range(80)]
    problem = tc.Problem([wide, *chain(200).fds], rounds=3)
    assert [row.subsolver for row in plan.for_a_proof(shared_state(problem)).rows()] == [subsolvers.PLAIN_CLINGO]
    assert tc.solve(problem, threads=1).lower_bound == 80 + 50


def test_a_large_problem_whose_target_is_given():
    """A solver may come first with a key that is not empty."""
    names = [f"x{at}" for at in range(35)]
    shared = shared_state(chain(600).replace(rounds=2, target=names, given=names))
    shared.run.offer([599], "")
    portfolio.approximate(shared.instance, shared.run)
    assert shared.run.key == [] and shared.run.solved


def test_the_heuristic_gives_a_key_where_the_layers_are_too_large_for_a_proof(monkeypatch):
    for module in "engine.plan", "core.layers":
        monkeypatch.setattr(f"tcand_logic.{module}.MAX_LAYERED_TERMS", 1000)
    problem = chain(600).replace(rounds=59)
    assert is_key(problem, tc.solve(problem, method="heuristic").key)
    with pytest.raises(tc.LimitError, match="layered model"):
        tc.solve(problem)
    assert tc.solve(problem, rounds=599).optimal


def test_no_search_pairs_the_sides_of_a_wide_fd_under_a_round_limit():
    wide = [f"left{at}" for at in range(800)], [f"right{at}" for at in range(800)]
    rows = plan.for_a_proof(shared_state(tc.Problem([wide], rounds=1))).rows()
    assert [row.subsolver for row in rows] == [subsolvers.PLAIN_CLINGO]


@needs_posix
def test_ctrl_c_during_the_import_of_numpy_keeps_the_best_key():
    script = """if True:
        import os, signal, sys, time, tcand_logic as tc

        class Signalling:
            def find_spec(self, name, *_):
                if name == "numpy":
                    sys.meta_path.remove(self)
                    try:
                        os.kill(os.getpid(), signal.SIGINT)
                        time.sleep(0.2)
                    except KeyboardInterrupt:
                        raise ImportError("as its C code does") from None

        sys.meta_path.insert(0, Signalling())
        try:
            tc.solve(tc.families.random_fds(600, 1500, seed=1), rounds=3, method="heuristic", time_limit=20)
        except tc.Interrupted as interrupt:
            print(len(interrupt.solution.key) > 0)"""
    result = python("-c", script)
    assert result.stdout == "True\n", result.stderr
