"""The ways to compute a closure agree, and the caller alone picks among them."""

from random import Random
from unittest.mock import Mock

import pytest
from instances import instance_of
from shapes import shaped

import tcand_logic as tc
from tcand_logic.core.closure import Closures, closure
from tcand_logic.core.lineage import Lineage
from tcand_logic.core.masks import MaskIndex
from tcand_logic.core.rules import Rules

EXPECTATIONS = Closures.FEW, Closures.MANY, Closures.OF_MANY_QUESTIONS


@pytest.mark.parametrize("many_fds", [0, 10_000], ids=["sweeps", "counters"])
def test_what_is_expected_changes_no_closure(monkeypatch, many_fds):
    monkeypatch.setattr("tcand_logic.core.closure._MANY_FDS", many_fds)
    for random in map(Random, range(200)):
        rules, rounds = shaped(random).rules, random.choice([None, None, 1, 2])
        start = random.getrandbits(rules.size) & random.getrandbits(rules.size)
        assert len({closure(rules, start, rounds, expected=each) for each in EXPECTATIONS}) == 1


def test_an_earlier_question_does_not_change_how_a_closure_is_computed(monkeypatch):
    problem = tc.parse("a -> b; b, c -> d; target: d")
    assert tc.solve(problem).optimal and list(tc.keys(problem))
    monkeypatch.setattr(Lineage, "extend", Mock(side_effect=AssertionError))
    monkeypatch.setattr(MaskIndex, "spread", Mock(side_effect=AssertionError))
    assert closure(instance_of(problem).rules, 0b0101) == 0b1111


def test_an_optimizers_question_is_checked_on_the_index_that_answered_it():
    problem = tc.parse("a -> b; b, c -> d; target: d; avoid: d")
    assert tc.solve(problem).cost == 2 and "uses" not in vars(instance_of(problem).rules)


def test_masks_are_not_built_for_a_million_fds():
    assert Rules(500, [((0,), (1,))] * 100_000).maskable and not Rules(500, [((0,), (1,))] * 1_000_000).maskable
