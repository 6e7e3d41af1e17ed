"""An LP that counts reasons: each attribute needs one, and many reasons exclude each other.

Take any key and a derivation from it, with no round limit. Each attribute that becomes known has one *reason*: it is
chosen, or one of its ways gives it first. Set the variable of each such reason to 1, and all others to 0. That costs
what the key costs, and it meets every row below. So no key is cheaper than the LP's optimum.

- An attribute that follows from the target is known, so it has a reason.
- Any other attribute has a further variable, which says that it is known. That takes a reason, and without it no way
  that holds the attribute can be a reason.
- Of two attributes, one is known first, or both at once. So they cannot each be in the reason of the other.
- For the same cause, of all ways over the same attributes, such as those of one equation, at most one is a reason.

That is strong where FDs run both ways in a sparse network. Longer cycles are left to `clusters`.
"""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.bits import flags, members
from ...core.closure import closure
from ...core.instance import Instance

Integers = NDArray[np.int64]


class Program(NamedTuple):
    """Minimize the cost of variables in [0, 1], such that each row's sum is `at_least` so much. An entry is 1 or -1."""

    cost: Integers
    at_least: Integers
    rows: Integers
    columns: Integers
    signs: Integers

    def with_rows(self, more: Sequence[Sequence[int]]) -> "Program":
        """In each, the variables add up to at least 1."""
        rows = _Rows()
        rows.begin(self.at_least)
        rows.enter(self.rows, self.columns, self.signs)
        numbers = rows.begin(np.ones(len(more), np.int64)) + np.arange(len(more))
        lengths = np.fromiter(map(len, more), np.int64)
        rows.enter(np.repeat(numbers, lengths), np.fromiter(chain.from_iterable(more), np.int64), 1)
        return rows.program(self.cost)


def counting_program(instance: Instance, check_time: Callable[[], None]) -> Program:
    """For a trimmed instance. Its variables are the ways, then the choices, then who is known."""
    size, ways = instance.rules.size, instance.rules.ways
    all_ways = list(chain.from_iterable(ways))
    head_of = np.repeat(np.arange(size), list(map(len, ways)))
    relations: dict[frozenset[int], int] = {}
    relation_of = np.zeros(len(all_ways), np.int64)
    for number, (given, lhs) in enumerate(zip(head_of.tolist(), all_ways, strict=True)):
        relation_of[number] = relations.setdefault(frozenset((given, *lhs)), len(relations))
        if not number % size:
            check_time()
    # An entry for each premise of each way.
    premise = np.fromiter(chain.from_iterable(all_ways), np.int64)
    way = np.repeat(np.arange(len(all_ways)), list(map(len, all_ways)))
    head = head_of[way]
    choices = np.array(members(instance.candidates), np.int64)
    reason_for = np.concatenate([head_of, choices])
    is_needed = np.array(flags(closure(instance.rules, instance.target), size), bool)
    optional = np.flatnonzero(~is_needed)
    is_known = np.cumsum(~is_needed) - 1 + len(reason_for)  # The variable of each optional attribute.
    check_time()

    rows = _Rows()
    first = rows.begin(is_needed.astype(np.int64))
    rows.enter(first + reason_for, np.arange(len(reason_for)), 1)
    rows.enter(first + optional, is_known[optional], -1)

    may_be_unknown = ~is_needed[premise]
    links, link_of = np.unique((head * size + premise)[may_be_unknown], return_inverse=True)
    first = rows.begin(np.zeros(len(links), np.int64))
    rows.enter(first + np.arange(len(links)), is_known[links % size], 1)
    rows.enter(first + link_of, way[may_be_unknown], -1)
    check_time()

    _, pair_of = np.unique(np.minimum(head, premise) * size + np.maximum(head, premise), return_inverse=True)
    # A pair says nothing new if it has one direction only, or if it lies within one relation.
    says_more = _varies(pair_of, head) & _varies(pair_of, relation_of[way])
    rows.at_most_one(pair_of[says_more], way[says_more])
    has_rivals = _varies(relation_of, head_of)
    rows.at_most_one(relation_of[has_rivals], np.flatnonzero(has_rivals))

    cost = np.zeros(len(reason_for) + len(optional), np.int64)
    cost[len(all_ways) : len(reason_for)] = np.array(instance.cost, np.int64)[choices]
    return rows.program(cost)


def _varies(groups: Integers, values: Integers) -> NDArray[np.bool_]:
    """For each entry, whether its group has more than one value."""
    one_value = np.zeros(len(groups), np.int64)
    one_value[groups] = values
    varies = np.zeros(len(groups), bool)
    varies[groups[one_value[groups] != values]] = True
    return varies[groups]


class _Rows:
    def __init__(self) -> None:
        self.at_least: list[Integers] = []
        self.rows: list[Integers] = []
        self.columns: list[Integers] = []
        self.signs: list[Integers] = []

    def begin(self, at_least: Integers) -> int:
        """Add empty rows, and return the number of the first."""
        first = sum(map(len, self.at_least))
        self.at_least.append(at_least)
        return first

    def enter(self, rows: Integers, columns: Integers, sign: int | Integers) -> None:
        self.rows.append(rows)
        self.columns.append(columns)
        self.signs.append(np.full(len(rows), sign))

    def at_most_one(self, groups: Integers, columns: Integers) -> None:
        distinct, row_of = np.unique(groups, return_inverse=True)
        self.enter(self.begin(np.full(len(distinct), -1)) + row_of, columns, -1)

    def program(self, cost: Integers) -> Program:
        return Program(cost, *map(np.concatenate, (self.at_least, self.rows, self.columns, self.signs)))
