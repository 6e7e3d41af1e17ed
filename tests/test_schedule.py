"""Who gets the time. Turns are counted here, or the clock is a stand-in, so nothing is timed."""

from collections import Counter
from itertools import count, islice

import pytest

import tcand_logic as tc
from tcand_logic.core.run import Run, at_once
from tcand_logic.engine import lots, regions, views
from tcand_logic.engine.arena import Arena
from tcand_logic.engine.contestants import CORES, COUNTING, LOCAL_SEARCH, NEIGHBOURHOODS, REGIONS
from tcand_logic.engine.players import Entry, Player, Searcher
from tcand_logic.engine.schedule import Schedule
from tcand_logic.model.problem import unpack


def arena_of(problem):
    _, instance = unpack(problem)
    return Arena(instance, Run(instance.cost))


def with_a_key(cost):
    arena = arena_of(tc.Problem([], attributes=[f"a{at}" for at in range(cost)]))
    arena.run.offer(range(cost), "")
    return arena


def test_turns_go_to_whoever_gains_and_nobody_starves():
    turns = Counter()

    def searcher(name, gains):
        def begin(arena):
            for step in count(1):
                turns[name] += 1
                if gains(step):
                    arena.run.prove(arena.run.bound + 1, name)
                yield 1

        return Entry(Searcher(name, begin))

    entries = [searcher("stalled", lambda step: step < 3), searcher("busy", lambda step: step % 4 == 0)]
    Schedule(with_a_key(2000), lambda _: entries, turns=1000).run()
    assert 2.5 * turns["stalled"] < turns["busy"] < 5 * turns["stalled"]


@pytest.mark.parametrize(
    ("own_bounds", "best_bound", "key", "is_steady", "goes_on"),
    [
        ((50, 50), 50, 55, False, True),  # It leads.
        ((45, 45), 50, 55, False, False),  # It has stalled behind the lead.
        ((45, 45), 50, 55, True, True),
        ((20, 20), 50, 55, True, False),
        ((30, 45), 50, 55, False, True),  # It is catching up.
        ((50, 50), 50, 500, False, False),  # It leads, but far from a proof.
        ((100, 300), 300, 500, False, True),
    ],
)
def test_when_a_solver_keeps_its_thread(monkeypatch, clock, own_bounds, best_bound, key, is_steady, goes_on):
    monkeypatch.setattr(lots, "perf_counter", clock)
    arena = with_a_key(key)
    lot = lots.Lot(Player(arena, Entry(CORES, is_steady=is_steady)), 0.5, lambda: True, may_hold_on=True)
    for now, bound in zip((0.1, 0.4), own_bounds, strict=True):
        clock.now = now
        lot.prove(bound, "")
    arena.run.prove(best_bound, "")
    assert not lot.expired
    clock.now = 0.6
    assert lot.expired != goes_on


def ladder(rungs):
    """A vertex follows two of its neighbours. As on any grid, a key has half of length plus width, rounded up."""
    near = {(at, side): [(at, 1 - side), (at - 1, side), (at + 1, side)] for at in range(rungs) for side in (0, 1)}
    own = {f"v{v}": [f"v{w}" for w in others if w in near] for v, others in near.items()}
    return tc.parse("\n".join(f"any 2 of: {', '.join(map(quoted, each))} -> {quoted(v)}" for v, each in own.items()))


def quoted(name):
    return f'"{name}"'


def test_a_large_network_is_settled_by_windows_and_counting():
    arena = arena_of(ladder(151))
    list(COUNTING.begin(arena))
    search = NEIGHBOURHOODS.begin(arena)
    assert any(arena.run.solved for _ in islice(search, 5000)) and arena.run.cost == 77


@pytest.mark.parametrize("rounds", [None, 3])
def test_regions_grow_until_they_are_exact(monkeypatch, rounds):
    monkeypatch.setattr(regions, "_SMALLEST", 6)
    problem, bounds = ladder(12).replace(rounds=rounds), []
    arena = arena_of(problem)
    arena.run.listener = lambda run: bounds.append(run.bound)
    list(regions.raise_bound(arena.instance, arena.run))
    assert len(bounds) > 3 and bounds[-1] == tc.solve(problem, method="clingo").cost


@pytest.mark.parametrize(("rungs", "takes_part"), [(5, False), (50, True)])
def test_regions_leave_a_short_key_to_the_solvers(rungs, takes_part):
    arena = arena_of(ladder(rungs))
    arena.secure_key()
    assert bool(list(islice(REGIONS.begin(arena), 1))) == takes_part


def test_cost_levels_count_each_rise_in_cost():
    arena = arena_of(tc.parse("any 2 of: a, b, c, d; cost: a = 1, b = 3, c = 4, d = 9"))
    assert [part.cost.least for part in views.cost_levels(arena.instance).parts] == [1, 2]


@pytest.mark.parametrize("begin", [LOCAL_SEARCH.begin, lambda arena: views.presolved(arena.instance, arena.run)])
def test_long_work_pauses_before_it_has_a_result(begin):
    arena = arena_of(ladder(1500))
    assert len(list(islice(begin(arena), 5))) == 5 and arena.run.key is None


def test_many_suppliers_of_one_attribute_are_presolved_away():
    arena = arena_of(tc.Problem([(f"s{at}", "t") for at in range(300)], target="t", avoid="t"))
    view = at_once(views.presolved(arena.instance, arena.run))
    assert (view.offset, view.parts) == (1, [])
