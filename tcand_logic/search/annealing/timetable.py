"""A *timetable* gives each attribute the round in which it is known, or "never" if it is no target.

A way is *ready* if all its premises are known before its head. An attribute that is known, and has no ready way, is
*paid for*. Those that are paid for are a key, unless some are barred. So every timetable is a state of the search, and
nothing is unrolled.

A step is a Gibbs move for a whole *group*, in which no attribute helps to give another. Each member draws its round
afresh, weighing its own price against the prices of the heads that rely on it.
"""

from collections.abc import Collection
from itertools import chain, pairwise
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.bits import members
from ...core.closure import Closure
from ...core.instance import Instance
from ...core.layers import distances_to_target
from ...core.pacing import paced
from ...core.run import Run
from .network import NEVER, Network, Numbers, starts

_LEAST_GROUPS = 8
_SPARE_NOISE = 20_000  # Each step takes a stretch of one table, at a random place.


class Group(NamedTuple):
    """Its members' own ways, and their *uses*: the places where they are premises."""

    members: slice
    ways: slice
    premises: Numbers
    heads: Numbers
    """Of each premise."""
    first_premise: Numbers
    """Of each way."""
    first_way: Numbers
    """Of each member."""
    user: Numbers
    """Of each use, the member."""
    used_way: Numbers
    used_head: Numbers
    is_first_in_its_way: NDArray[np.bool_]


class Timetable:
    """Its network numbers the attributes group by group."""

    def __init__(self, instance: Instance, rounds: int, random: Random, run: Run):
        self._instance, self._never = instance, rounds + 1
        groups = _coloured(instance, list(distances_to_target(instance, rounds, run)), random, run)
        self.network = network = Network(instance, list(chain.from_iterable(groups)), rounds)
        run.check_time()
        self._head_of, size = network.head_of, len(network.attributes)
        ends = np.cumsum([0, *map(len, groups)]).tolist()
        self.groups = [self._group(slice(*each), network.premises, network.way_of) for each in pairwise(ends)]
        self.round = np.zeros(size + 2, np.intp)
        self.round[NEVER] = self._never
        self.price = np.array(instance.cost, np.float64)[network.attributes]
        self._late = np.zeros(len(self._head_of), np.intp)
        """Per way, the premises that are not known before its head."""
        self.price_of_never = np.where(network.is_in(instance.target), np.inf, 0)
        self._numbers = np.random.default_rng(random.getrandbits(32))
        self._noise = self._numbers.gumbel(size=_SPARE_NOISE + max(map(len, groups)) * (self._never + 1))
        self._rounds = np.arange(self._never + 1)[:, None]

    def _group(self, own: slice, premises: Numbers, way_of: Numbers) -> Group:
        ways = slice(*np.searchsorted(self._head_of, [own.start, own.stop]).tolist())
        terms = slice(*np.searchsorted(way_of, [ways.start, ways.stop]).tolist())
        uses = np.flatnonzero((own.start <= premises) & (premises < own.stop))
        return Group(
            own,
            ways,
            premises[terms],
            self._head_of[way_of[terms]],
            starts(way_of[terms]),
            starts(self._head_of[ways]),
            premises[uses] - own.start,
            way_of[uses],
            self._head_of[way_of[uses]],
            np.diff(way_of[uses], prepend=-1) > 0,
        )

    def start_from(self, key: Collection[int]) -> None:
        instance = self._instance
        closure = Closure(instance.rules, [*key, *members(instance.given)], rounds=self._never - 1)
        stages = np.array(closure.known)[self.network.attributes]
        self.round[: len(stages)] = np.where(stages, stages - 1, self._never)
        for group in self.groups:
            self._count_late(group, self.round[group.premises])

    def paid_for(self) -> NDArray[np.bool_]:
        is_paid: NDArray[np.bool_] = (self._ready_ways() == 0) & (self.round[:-2] < self._never)
        return is_paid

    def never_known(self) -> NDArray[np.bool_]:
        return self.round[:-2] >= self._never

    def redraw(self, group: Group, temperature: float) -> None:
        premise_rounds, head_rounds = self.round[group.premises], self.round[group.used_head]
        was_late = self.round[group.members][group.user] >= head_rounds
        energy = self._prices_of_heads(group, head_rounds, was_late)
        latest_premises = np.maximum.reduceat(premise_rounds, group.first_premise)
        soonest_way = np.minimum.reduceat(latest_premises, group.first_way)
        energy[:-1] += (self._rounds[:-1] <= soonest_way) * self.price[group.members]
        energy[-1] += self.price_of_never[group.members]
        # The least of energies with Gumbel noise is a draw with Boltzmann weights.
        start = self._numbers.integers(len(self._noise) - energy.size)
        energy -= temperature * self._noise[start : start + energy.size].reshape(energy.shape)
        self.round[group.members] = drawn = energy.argmin(axis=0)

        is_late = drawn[group.user] >= head_rounds
        changed = (is_late != was_late).nonzero()[0]
        np.add.at(self._late, group.used_way[changed], 2 * is_late[changed] - 1)
        self._count_late(group, premise_rounds)

    def _prices_of_heads(self, group: Group, head_rounds: Numbers, is_late: NDArray[np.bool_]) -> NDArray[np.float64]:
        """For each round and member, the heads that are paid for if the member is not known before then.

        The members move at once, so they must agree on who serves a head. Unless it has a ready way that none of them
        is in, it picks one *witness*: a ready way, or failing that, one that waits for one member alone.
        """
        ready_ways = self._ready_ways()
        uses = ((self._late[group.used_way] == is_late) & (head_rounds < self._never)).nonzero()[0]
        heads, is_ready = group.used_head[uses], ~is_late[uses]
        at_risk = np.bincount(heads[is_ready & group.is_first_in_its_way[uses]], minlength=len(ready_ways))
        uses = uses[ready_ways[heads] == at_risk[heads] * is_ready]
        witness = np.full(len(ready_ways), -1)
        witness[group.used_head[uses]] = group.used_way[uses]
        uses = (witness[group.used_head] == group.used_way).nonzero()[0]
        width = len(group.first_way)
        cells = head_rounds[uses] * width + group.user[uses]
        steps = np.bincount(cells, self.price[group.used_head[uses]], width * (self._never + 1))
        return steps.reshape(-1, width).cumsum(axis=0, dtype=np.float64)

    def _ready_ways(self) -> Numbers:
        return np.bincount(self._head_of[self._late == 0], minlength=len(self.network.attributes))

    def _count_late(self, group: Group, premise_rounds: Numbers) -> None:
        is_late = premise_rounds >= self.round[group.heads]
        self._late[group.ways] = np.add.reduceat(is_late, group.first_premise, dtype=np.intp)


def _coloured(instance: Instance, attributes: list[int], random: Random, run: Run) -> list[list[int]]:
    """Groups of which no two members are neighbours, found greedily."""
    neighbours, colour = instance.rules.neighbours, dict[int, int]()
    groups: list[list[int]] = [[] for _ in range(_LEAST_GROUPS)]
    run.check_time()
    random.shuffle(attributes)
    for attribute in paced(sorted(attributes, key=lambda each: -len(neighbours[each])), run.check_time):
        taken = set(map(colour.get, neighbours[attribute]))
        free = [each for each in range(len(groups)) if each not in taken]
        if not free:
            groups.append([])
        colour[attribute] = random.choice(free) if free else len(groups) - 1
        groups[colour[attribute]].append(attribute)
    return [group for group in groups if group]
