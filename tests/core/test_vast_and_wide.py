"""Work on vast and on wide input, counted in the names that it reads."""

from itertools import count
from random import Random

import pytest
from instances import instance_of
from shapes import Truth, describe, shaped

import tcand_logic as tc
from tcand_logic.core import first_keys, layers, masks, pacing, rules
from tcand_logic.core.instance import Costs, Instance
from tcand_logic.core.rules import Rules
from tcand_logic.core.run import OutOfTime, Run, at_once
from tcand_logic.engine.presolve import reduce, trim
from tcand_logic.engine.presolve.workspace import Workspace
from tcand_logic.paper.flow import Network
from tcand_logic.search.annealing.timetable import Timetable
from tcand_logic.search.neighbourhoods.derivation import _Dependence
from tcand_logic.search.separation import cut_source

ANY_LIMIT = None, None, 0, 1, 2, 3


def watched(instance):
    """The same instance, and a list that gets the length of a side whenever that is read or hashed."""
    reads = []

    class Side(tuple):
        def __iter__(self):
            reads.append(len(self))
            return super().__iter__()

        def __getitem__(self, at):
            reads.append(1)
            return super().__getitem__(at)

        def __hash__(self):
            reads.append(len(self))
            return super().__hash__()

    fds = [(Side(lhs), Side(rhs)) for lhs, rhs in instance.rules.fds]
    return instance._replace(rules=Rules(instance.rules.size, fds)), reads


def wide(width, rounds=None):
    """Three groups, each of which gives both of the others."""
    groups, everything = [tuple(range(at * width, (at + 1) * width)) for at in range(3)], (1 << 3 * width) - 1
    fds = [(lhs, rhs) for lhs in groups for rhs in groups if lhs != rhs]
    return Instance(Rules(3 * width, fds), everything, everything, 0, Costs([1] * 3 * width), rounds)


class RunWithChecks(Run):
    """Its time is up after so many looks at the clock."""

    def __init__(self, instance, checks, on_expiry=int):
        super().__init__(instance.cost)
        self._checks, self._looks, self._on_expiry = checks, count(), on_expiry

    @property
    def expired(self):
        if (look := next(self._looks)) == self._checks:
            self._on_expiry()
        return look >= self._checks


@pytest.fixture
def all_is_vast(monkeypatch):
    monkeypatch.setattr(first_keys, "_VAST_TERMS", 0)
    monkeypatch.setattr(first_keys, "_MANY_TERMS", 0)
    monkeypatch.setattr(pacing, "ITEMS_BETWEEN_CLOCK_CHECKS", 1)


@pytest.fixture
def all_is_wide(monkeypatch):
    for module in rules, layers, first_keys:
        monkeypatch.setattr(module, "LONG_SIDE", 0)


@pytest.mark.parametrize("rounds", [None, 1, 3])
def test_first_keys_read_a_wide_fd_only_a_few_times(rounds):
    instance, reads = watched(wide(400, rounds))
    assert len(first_keys.first_key(instance)) == 400 and sum(reads) < 30 * instance.rules.terms


def test_first_keys_do_not_reread_a_wide_fd_that_has_nothing_left_to_give():
    heads, known, unknown = ([f"{group}{at}" for at in range(400)] for group in "abc")
    fds = [("first", heads + known), (known, heads), (unknown, heads), ("last", "goal")]
    problem = tc.Problem(fds, target=[*heads, "goal"], avoid="goal", cost={"last": 1000})
    instance, reads = watched(instance_of(problem))
    assert len(first_keys.first_key(instance)) == 2 and sum(reads) < 30 * instance.rules.terms


def test_sizing_the_layers_reads_a_wide_fd_only_a_few_times():
    instance, reads = watched(wide(400, 2))
    assert layers.layered_terms(instance, 2) == 2 * 1200 * 801 and sum(reads) < 5 * instance.rules.terms


@pytest.mark.parametrize("given", [0, 1])
def test_presolve_takes_room_as_the_sum_of_the_sides(given):
    whole = wide(100)
    _, instance = trim(whole._replace(given=given, candidates=whole.candidates & ~given))
    assert sum(map(len, Workspace(instance, int).joint_uses)) < whole.rules.terms
    _, parts = at_once(reduce(instance, Run(instance.cost)))
    assert sum(len(near) for part in parts for near in part.instance.rules.neighbours) < 3 * whole.rules.terms


def test_presolve_looks_at_the_clock_while_it_rewrites_a_long_side():
    work = Workspace(trim(wide(100))[1], RunWithChecks(wide(100), 5).check_time)
    with pytest.raises(OutOfTime):
        for attribute in range(10):
            work.choose(attribute)


def test_narrowing_keeps_the_keys(monkeypatch):
    for random in map(Random, range(150)):
        if (instance := trim(shaped(random))[1]).target:
            with monkeypatch.context() as patch:
                patch.setattr(rules, "LONG_SIDE", 0)
                narrowed = trim(instance._replace(rules=Rules(instance.rules.size, instance.rules.fds)))[1]
            expected = trim(instance)[1]
            assert narrowed.rules.size == expected.rules.size + len(expected.rules.fds) or not expected.target
            assert not expected.target or Truth(narrowed).keys == Truth(expected).keys, describe(instance)


def test_long_sides_change_no_way_no_distance_and_no_keys_validity(request):
    def facts(seed):
        instance = shaped(Random(seed), rounds=ANY_LIMIT)
        assert Truth(instance).is_key(first_keys.first_key(instance)), describe(instance)
        return instance.rules.ways, layers.distances_to_target(instance, 2)

    expected = list(map(facts, range(150)))
    request.getfixturevalue("all_is_wide")
    assert list(map(facts, range(150))) == expected


def test_there_is_a_first_key_whenever_time_runs_out(all_is_vast):
    for random in map(Random, range(500)):
        instance = shaped(random, rounds=ANY_LIMIT)
        at_once(first_keys.offer_first_keys(instance, run := RunWithChecks(instance, random.choice([0, 1, 20, 60]))))
        assert instance.is_key(run.key) and len(set(run.key)) == len(run.key), describe(instance)


@pytest.mark.parametrize("rounds", [None, 3])
def test_once_time_is_up_first_keys_make_one_more_pass_at_most(all_is_vast, rounds):
    instance, reads = watched(instance_of(tc.families.random_fds(200, 400).replace(rounds=rounds)))
    assert instance.rules.uses and instance.rules.ways and instance.rules.terms
    for checks in range(0, 800, 25):
        at_once(first_keys.offer_first_keys(instance, run := RunWithChecks(instance, checks, reads.clear)))
        assert run.expired and sum(reads) <= 2 * instance.rules.terms and run.cost < 150


PASSES = {
    "size of the layers": lambda instance, run: layers.layered_terms(instance, 2, run),
    "longest derivation": layers.enough_rounds,
    "binding rounds": layers.binding_rounds,
    "needless FDs": layers.without_the_needless,
    "timetable": lambda instance, run: Timetable(instance, 9, Random(0), run),
    "the LP's network": Network,
}


@pytest.mark.parametrize("name", PASSES)
def test_a_pass_stops_within_a_few_fds_of_the_deadline(all_is_vast, name):
    instance, reads = watched(instance_of(tc.families.random_fds(200, 400).replace(rounds=9)))
    assert instance.rules.ways
    reads.clear()
    with pytest.raises(OutOfTime):
        PASSES[name](instance, RunWithChecks(instance, 3))
    assert sum(reads) < instance.rules.terms / 10


def test_a_vast_repair_is_given_up_at_the_deadline(all_is_vast):
    instance, near_key = wide(5, 1), range(5)
    assert first_keys.repaired_in_time(instance, near_key, RunWithChecks(instance, 0)) is None
    assert first_keys.repaired_in_time(instance, near_key, Run(instance.cost)) == list(near_key)


def test_pacing_follows_a_list_that_grows(monkeypatch):
    monkeypatch.setattr(pacing, "ITEMS_BETWEEN_CLOCK_CHECKS", 3)
    items, checked_at = [0], []
    for item in pacing.paced(items, lambda: checked_at.append(items[-1])):
        if item < 10:
            items.append(item + 1)
    assert (items, checked_at) == (list(range(11)), [3, 6, 9])


def test_masks_built_in_pieces_are_the_same(monkeypatch):
    sides = [(at % 5, at % 3) for at in range(23)]
    whole = masks._columns(5, sides)
    monkeypatch.setattr(masks, "_SIDES_AT_ONCE", 2)
    assert masks._columns(5, sides) == whole


def test_cuts_are_found_without_reading_a_wide_fd_for_each_head():
    instance, reads = watched(wide(400))
    assert next(iter(cut_source(instance, Run(instance.cost))([]))) and sum(reads) < 100 * instance.rules.terms


def test_a_window_follows_a_long_reason_back_in_two_reads():
    instance, reads = watched(wide(400))
    premises = {**dict.fromkeys(range(400), (401,)), 400: instance.rules.fds[0][0]}
    assert _Dependence([401], premises)[400] == 1 and sum(reads) == 800
