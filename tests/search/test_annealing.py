"""Annealing under a round limit."""

from itertools import islice
from random import Random

import pytest
from instances import cases, instance_of, ladder

import tcand_logic as tc
from tcand_logic.core.bits import members
from tcand_logic.core.first_keys import first_key
from tcand_logic.core.pruning import prune
from tcand_logic.core.run import Run
from tcand_logic.search import annealing
from tcand_logic.search.annealing.timetable import Timetable


def test_it_finds_small_optima_with_costs_barred_attributes_and_partial_targets():
    limited = [(instance_of(problem), best) for problem, best in cases() if problem.rounds is not None and best]
    assert len(limited) > 100
    missed = 0
    for instance, best in limited:
        run = Run(instance.cost)
        missed += not any(run.cost == best for _ in islice(annealing.search(instance, run), 2000))
        assert instance.is_key(run.key)
    assert missed <= 2


@pytest.mark.parametrize("avoid", [None, [f"v({at}, 0)" for at in range(0, 40, 2)]])
def test_it_finds_what_first_keys_miss(avoid):
    problem = ladder(40).replace(rounds=4, avoid=avoid)
    instance, best = instance_of(problem), tc.solve(problem, method="clingo").cost
    run = Run(instance.cost)
    assert len(prune(instance, first_key(instance), run)) > best
    assert any(run.cost <= best + 1 for _ in islice(annealing.search(instance, run), 10_000))


def test_a_group_that_moves_at_once_never_makes_a_cold_timetable_dearer():
    """It would, if two members each left a head to the other."""
    for seed in range(20):
        instance = instance_of(tc.families.random_fds(60, 240, seed=seed).replace(rounds=3))
        timetable = Timetable(instance, 3, Random(seed), Run(instance.cost))
        timetable.start_from(members(instance.candidates))
        paid = [len(timetable.price)]
        for group in 10 * timetable.groups:
            timetable.redraw(group, 1e-6)
            paid.append(int(timetable.paid_for().sum()))
        assert paid == sorted(paid, reverse=True) and paid[-1] < paid[0] / 2
        assert instance.is_key(timetable.network.attributes[timetable.paid_for()].tolist())
