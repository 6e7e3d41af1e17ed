from itertools import islice
from unittest.mock import Mock

import pytest
from oracle import is_key, minimal_keys, price, random_problem, ring_problem, solvable

import tcand_logic as tc
from tcand_logic.engine import enumeration
from tcand_logic.solvers import diagram
from tcand_logic.solvers.listing import Lister


def test_keys_equal_brute_force():
    for problem, best in solvable(map(random_problem, range(200))):
        keys = list(tc.keys(problem))
        assert sorted(keys) == sorted(minimal_keys(problem)), tc.dumps(problem)
        costs = [price(problem, key) for key in keys]
        assert costs == sorted(costs)
        assert list(tc.keys(problem, minimum=True)) == keys[: costs.count(best)]


@pytest.mark.parametrize("rounds", [None, 5])
@pytest.mark.parametrize("stalled", [False, True])
def test_keys_with_scattered_costs_and_loose_limits(monkeypatch, rounds, stalled):
    if stalled:  # Then `auto` finds the first keys.
        cheapest = Lister.cheapest
        monkeypatch.setattr(
            Lister, "cheapest", lambda own, most, work: cheapest(own, most, work) if work > 20_000 else ([], False)
        )
    monkeypatch.setattr(enumeration, "_FEW_KEYS", 1)
    for problem in (ring_problem(seed, 11).replace(rounds=rounds) for seed in range(1, 40, 3 if stalled else 1)):
        keys = list(tc.keys(problem))
        assert sorted(keys) == sorted(minimal_keys(problem))
        assert keys == sorted(keys, key=lambda key: price(problem, key))


@pytest.mark.parametrize("deepest", [1, 100])
def test_keys_ruled_out_by_a_diagram_equal_brute_force(monkeypatch, deepest):
    monkeypatch.setattr(diagram, "_SETS_PER_LITERAL", 0)
    monkeypatch.setattr(diagram, "_DEEPEST", deepest)
    for problem in (ring_problem(seed, 11) for seed in range(12)):
        assert sorted(tc.keys(problem)) == sorted(minimal_keys(problem))


def test_ending_a_long_list_takes_far_fewer_conflicts_than_it_has_keys(monkeypatch):
    conflicts, cheapest = [], Lister.cheapest

    def counted(lister, *limits):
        listed = cheapest(lister, *limits)
        conflicts.append(lister._program.control.statistics["solving"]["solvers"]["conflicts"])
        return listed

    monkeypatch.setattr(Lister, "cheapest", counted)
    monkeypatch.setattr(diagram, "_SETS_PER_LITERAL", 10)
    parts = {f"part{line}_{spare}": [f"line{line}"] for spare in range(4) for line in range(6)}
    assert len(set(tc.keys(tc.families.set_cover(parts)))) == 4**6 and conflicts[-1] < 4**6 / 4


def test_an_interrupted_list_keeps_its_keys(monkeypatch):
    counts, problem = [], tc.families.generate("vertex-cover", 12)
    listing = tc.keys(problem, progress=counts.append)
    first = next(listing)
    monkeypatch.setattr(Lister, "cheapest", Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        list(listing)
    assert listing.found[0] == first and counts[-1] == len(listing.found)
    assert not list(listing) and not listing.complete


def test_a_list_out_of_time_says_that_it_is_incomplete(clock):
    listing = tc.keys(tc.families.generate("vertex-cover", 12), time_limit=5)
    next(listing)
    clock.now += 6
    with pytest.warns(tc.IncompleteNotice):
        list(listing)
    assert listing.found and not listing.complete


def test_keys_are_lazy():
    pairs = tc.parse("\n".join(f"a{at} <-> b{at}" for at in range(30)))
    first = list(islice(tc.keys(pairs), 5))
    assert len(set(first)) == 5 and all(len(key) == 30 and is_key(pairs, key) for key in first)
