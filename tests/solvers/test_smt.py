"""Z3's answers, and when they are not to be trusted."""

import re
import threading
from random import Random

import pytest
import z3
from instances import instance_of, ladder
from oracle import ROOT, is_key, ring_problem
from shapes import Truth

import tcand_logic as tc
from tcand_logic.core.run import Run
from tcand_logic.solvers import smt

PAIRS = tc.parse("a <-> b; c <-> d; rounds: 1")


@pytest.mark.parametrize("question", ["optimize", "decide"])
def test_an_answer_that_comes_after_an_interrupt_proves_nothing(monkeypatch, question):
    """The stand-ins give a wrong answer once they are interrupted, as Z3 may."""
    instance, interrupted = instance_of(PAIRS), threading.Event()
    run = Run(instance.cost)

    def check_when_interrupted(solver, real):
        run.cancelled = True
        assert interrupted.wait(20)
        solver.add([z3.Bool(f"x{each}", solver.ctx) for each in range(4)])
        return real(solver)

    monkeypatch.setattr(z3.Context, "interrupt", lambda _: interrupted.set())
    for kind in z3.Optimize, z3.Solver:
        monkeypatch.setattr(kind, "check", lambda solver, real=kind.check: check_when_interrupted(solver, real))
    if question == "optimize":
        smt.optimize(instance, smt.RC2, run, float("inf"))
    else:
        smt.decide(instance, 2, run, float("inf"))
    assert (run.key, run.bound) == (None, 0)


@pytest.mark.parametrize("engine", [smt.RC2, smt.MAXRES], ids=["rc2", "maxres"])
def test_out_of_steps_it_proves_what_it_has_refuted(engine):
    problem = ring_problem(3, 90).replace(rounds=3)
    instance, best, bounds = instance_of(problem), tc.solve(problem).cost, []
    for steps in (2**power for power in range(13, 23)):
        smt.optimize(instance, engine, run := Run(instance.cost), steps)
        bounds.append(run.bound)
        if run.key is not None:
            break
    assert max(bounds) == best == run.cost and any(0 < each < best for each in bounds)


@pytest.mark.parametrize("engine", [smt.RC2, smt.MAXRES], ids=["rc2", "maxres"])
def test_each_engine_proves_the_true_optimum_under_many_costs(engine):
    """The RC2 of an old Z3 is wrong on about one in four of these."""
    names = [f"a{at}" for at in range(9)]
    for random in map(Random, range(20)):
        fds = [(random.sample(names, random.randint(1, 3)), random.choice(names)) for _ in range(20)]
        cost = {name: random.randint(1, 100) for name in names}
        instance = instance_of(tc.Problem(fds, attributes=names, cost=cost, rounds=2))
        smt.optimize(instance, engine, run := Run(instance.cost), float("inf"))
        assert run.bound == run.cost == Truth(instance).cheapest()[0]


@pytest.mark.parametrize(("version", "engine"), [((4, 16, 0, 0), None), ((5, 1, 0, 0), None), ((5, 3, 0, 0), "rc2")])
def test_an_old_z3_is_never_asked_for_rc2(monkeypatch, version, engine):
    seen, instance = {}, instance_of(PAIRS)
    monkeypatch.setattr(z3, "get_version", lambda: version)
    monkeypatch.setattr(z3.Optimize, "set", lambda _, **settings: seen.update(settings))
    smt.optimize(instance, smt.RC2, run := Run(instance.cost), float("inf"))
    assert (seen.get("maxsat_engine"), run.bound) == (engine, 2)


def test_the_requirements_keep_out_an_unsound_z3_and_solvers_with_another_api():
    ranges = re.findall(
        r'"(clingo|highspy|z3-solver)>=(\d+)\.(\d+),<(\d+)"', (ROOT / "pyproject.toml").read_text("utf-8")
    )
    lowest = {name: (int(major), int(minor)) for name, major, minor, limit in ranges if int(limit) == int(major) + 1}
    assert len(lowest) == 3 and lowest["z3-solver"] >= smt._FIRST_WITH_A_SOUND_RC2


def test_at_most_is_answered_long_before_a_proof():
    problem = ladder(150).replace(rounds=4)
    first = tc.solve(problem, method="z3", time_limit=0).cost
    solution = tc.solve(problem, method="z3", at_most=first - 3, threads=2, time_limit=60)
    assert solution.cost <= first - 3 and not solution.optimal and is_key(problem, solution.key)


@pytest.mark.parametrize(("at_most", "bound", "cost"), [(0, 1, None), (1, 2, None), (2, 0, 2), (4, 0, 4)])
def test_a_decision_proves_no_more_than_it_was_asked(at_most, bound, cost):
    instance = instance_of(PAIRS)
    smt.decide(instance, at_most, run := Run(instance.cost), float("inf"))
    assert (run.bound, run.key and run.cost) == (bound, cost)


def test_z3_gets_settings_that_fit_in_31_bits_and_leaves_ctrl_c_alone(monkeypatch):
    seen, instance = {}, instance_of(PAIRS)
    monkeypatch.setattr(z3.Solver, "set", lambda _, **settings: seen.update(settings))
    smt.decide(instance, 1, Run(instance.cost, seed=2**31 + 5), 1e30)
    assert seen == {"ctrl_c": False, "rlimit": 2**31, "random_seed": 5}


def test_a_version_without_the_lp_setting_is_not_given_it(monkeypatch):
    monkeypatch.setattr(smt, "_MOST_NODES_FOR_AN_LP", 0)
    monkeypatch.setattr(smt, "_LP_SETTING", "maxres.no_such_setting")
    assert tc.solve(PAIRS, method="z3").optimal
