"""The rules that `auto` writes itself say what the files in encodings/ say."""

from itertools import combinations
from random import Random

import pytest
from instances import brute_force, cases, instance_of, trimmed_cases

import tcand_logic as tc
from tcand_logic.core.cuts import CutFinder
from tcand_logic.core.run import Run
from tcand_logic.model.problem import unpack
from tcand_logic.solvers import asp
from tcand_logic.solvers.encoding import Encoding
from tcand_logic.solvers.ground import GroundProgram
from tcand_logic.solvers.supervisor import Session


def first_cuts(instance):
    return list(filter(None, CutFinder(instance, Random(0)).missed_by(())))


@pytest.mark.parametrize("ordered", [False, True])
def test_the_files_and_the_rules_ground_by_hand_give_the_same_keys(ordered):
    graphs = [
        unpack(tc.families.vertex_cover(combinations(range(size), 2)).replace(cost={"v0": 3}))[1] for size in (3, 5)
    ]
    for instance in [*graphs, *(instance for instance, _ in trimmed_cases()[::3])]:
        encoding = Encoding.tuned(instance, ordered, first_cuts(instance))._replace(minimal=True)
        cost, keys = cheapest_by_clingo(encoding, ground=False)
        assert (cost, keys) == cheapest_by_clingo(encoding, ground=True)
        assert cost == instance.cost.of(brute_force(instance)) and all(map(instance.is_key, keys))


def test_they_also_do_under_a_round_limit():
    limited = [instance_of(problem) for problem, _ in cases()[:300] if problem.rounds is not None]
    assert len(limited) > 80
    for instance in limited:
        encoding = Encoding(instance, minimal=True)
        assert cheapest_by_clingo(encoding, ground=False) == cheapest_by_clingo(encoding, ground=True)


def cheapest_by_clingo(encoding, ground):
    program = asp.load(encoding, ["--opt-mode=optN", "--models=0", "--project"], Session(Run(())), ground)
    with program.control.backend() as backend:
        backend.add_project(list(program.chosen.values()))
    with program.control.solve(yield_=True) as models:
        found = {tuple(program.key_in(each)): each.cost[0] for each in models if each.optimality_proven}
    return max(found.values()), set(found)


@pytest.mark.parametrize("rounds", [None, 1])
def test_a_wide_fd_is_written_once_and_takes_one_round(rounds):
    wide = [f"left{at}" for at in range(200)], [f"right{at}" for at in range(200)]
    instance = instance_of(tc.Problem([wide], rounds=rounds))
    assert len(GroundProgram(Encoding(instance), Run(instance.cost)).text()) < 100 * instance.rules.terms
    asp.optimize(Encoding(instance), asp.CORES, run := Run(instance.cost), float("inf"), ground=True)
    assert run.cost == run.bound == 200
