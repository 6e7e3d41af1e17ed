"""Reformulations at work together, and the decision `at_most`."""

import pytest
from instances import shared_state
from oracle import equations, is_key, mixed_equations, ring_problem, solvable

import tcand_logic as tc
from tcand_logic.core.bits import members
from tcand_logic.core.run import Run, at_once
from tcand_logic.engine import plan, portfolio, reformulations
from tcand_logic.engine.clients import Solver
from tcand_logic.engine.shared import SharedState
from tcand_logic.engine.subsolvers import TRANSPOSED
from tcand_logic.model.problem import unpack
from tcand_logic.solvers import supervisor


def test_a_part_needs_to_beat_only_what_the_others_leave():
    _, instance = unpack(
        tc.families.vertex_cover([(a + at, b + at) for at in (0, 9) for a in range(4) for b in range(a)])
    )
    shared = SharedState(instance, Run(instance.cost))
    first, second = shared.open(at_once(reformulations.presolved(instance, shared.run))._replace(offset=1), "").parts
    shared.run.offer(members(instance.candidates), "")
    second.run.prove(2, "")
    assert (shared.run.bound, first.run.cutoff, second.run.cutoff) == (3, 5, 7)


@pytest.mark.parametrize("threads", [1, 2])
def test_auto_agrees_with_clingo_on_equations(monkeypatch, threads):
    monkeypatch.setattr(portfolio, "search_directly", lambda *_: None)
    whole_plan = plan.for_a_proof
    monkeypatch.setattr(
        plan,
        "for_a_proof",
        lambda each: whole_plan(each).changed(lambda row: None if isinstance(row.subsolver, Solver) else row),
    )
    for seed in range(24):
        problem = mixed_equations(seed, 30).replace(avoid=None if seed % 2 else ["a1", "a2"])
        try:
            best = tc.solve(problem, method="clingo").cost
        except tc.NoKeyError:
            continue
        solution = tc.solve(problem, threads=threads, time_limit=60)
        assert (solution.cost, solution.optimal) == (best, True), seed


@pytest.mark.parametrize("method", ["auto", "clingo", "z3", "ip"])
def test_at_most_decides(method):
    problems = [
        *(equations(seed, 7) for seed in range(3)),
        *(ring_problem(seed, 7).replace(rounds=5) for seed in (2, 3)),
    ]
    for problem, best in solvable(problems):
        no, yes = (tc.solve(problem, method=method, at_most=best + more) for more in (-1, 0))
        assert no.lower_bound == best == yes.cost and is_key(problem, no.key) and is_key(problem, yes.key)


def test_at_most_stops_long_before_a_proof():
    problem = equations(1, 400)
    assert not tc.solve(problem, at_most=300).optimal
    assert 3 < (solution := tc.solve(problem, at_most=3)).lower_bound < solution.cost


def test_a_transposed_problem_that_is_far_smaller_is_searched_though_it_is_not_exact():
    equations = [f"any 2 of: a{at}, a{at + 1}, a{at + 2}" for at in range(20)]
    shared = shared_state(tc.parse("\n".join([*equations, "avoid: a0"])))
    reformulation = at_once(TRANSPOSED.begin(shared))
    assert (
        not reformulation.exact
        and reformulation.offset <= 2
        and sum(part.rules.size for part in reformulation.parts) < 10
    )


def test_cost_levels_count_each_rise_in_cost():
    shared = shared_state(tc.parse("any 2 of: a, b, c, d; cost: a = 1, b = 3, c = 4, d = 9"))
    assert [part.cost.least for part in reformulations.cost_levels(shared.instance).parts] == [1, 2]


@pytest.mark.parametrize("method", ["auto", "clingo"])
def test_one_thread_gives_one_key_however_slowly_a_solver_stops(monkeypatch, method):
    problem = equations(3, 36, costs=range(1, 10))
    best = tc.solve(problem).cost

    def answers():
        found = [tc.solve(problem, method=method, threads=1, at_most=each) for each in (best // 2, 2 * best)]
        return [(each.key, each.lower_bound) for each in found]

    monkeypatch.setattr(supervisor, "POLL_SECONDS", 0.0001)
    at_once = answers()
    monkeypatch.setattr(supervisor, "POLL_SECONDS", 5)
    assert answers() == at_once and at_once[0][1] < best
