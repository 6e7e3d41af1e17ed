"""The paper's layered model: one node per attribute and round, for the pairs that can matter."""

import math
from typing import NamedTuple

from .bits import mask_of, members
from .errors import LimitError
from .graph import strong_components
from .instance import Costs, Instance
from .masks import Side
from .memory import collector_paused
from .narrowing import narrowed
from .pacing import paced
from .rules import LONG_SIDE, Rules
from .run import Run

MAX_LAYERED_TERMS = 5_000_000


class Layers(NamedTuple):
    """An acyclic model. Node `a` says that attribute `a` is chosen; later nodes, that it is known by a round.

    A later node holds when all nodes of one of its `ways` do. Nodes come after those that they need.
    """

    attributes: int
    rounds: int
    ways: dict[int, list[Side]]
    meaning: dict[int, tuple[int, int]]
    """The attribute and round of each node."""
    goals: list[int]
    choices: list[int]
    """The candidates that some goal can use."""

    def as_instance(self, cost: Costs) -> Instance:
        """The same keys, as an instance with no round limit."""
        size = max(self.ways, default=self.attributes - 1) + 1
        fds = [(way, (node,)) for node, ways in self.ways.items() for way in ways]
        costs = Costs(cost + (cost.least,) * (size - self.attributes))
        return Instance(Rules(size, fds), mask_of(self.goals), mask_of(self.choices), 0, costs, None)


def enough_rounds(instance: Instance, run: Run | None = None) -> int:
    """The round limit, lowered to a number that no closure can exceed."""
    if instance.rounds is not None and instance.rounds <= 1:
        return instance.rounds
    needed = longest_derivation(instance.rules, run)
    return needed if instance.rounds is None else min(instance.rounds, needed)


def binding_rounds(instance: Instance, run: Run | None = None) -> int | None:
    """The round limit, or None if no closure can reach it."""
    rounds = instance.rounds
    # Measuring costs about as much as a few layers.
    if rounds is None or (rounds > 8 and rounds >= longest_derivation(instance.rules, run)):
        return None
    return rounds


def without_round_limit(instance: Instance, run: Run | None = None) -> Instance:
    """An instance with the same keys and no round limit."""
    rounds = binding_rounds(instance, run)
    if rounds is None:
        return narrowed(instance._replace(rounds=None))
    return unroll(instance, rounds, run).as_instance(instance.cost)


@collector_paused()
def longest_derivation(rules: Rules, run: Run | None = None) -> int:
    """A bound on the rounds of any closure: a derivation visits each attribute, and each FD, at most once."""
    size, check_time = rules.size, run.check_time if run else None
    # FDs are nodes too, numbered after the attributes, which keeps the graph linear in the input.
    needs: list[list[int]] = [[] for _ in range(size)]
    for number, (_, rhs) in enumerate(paced(rules.fds, check_time)):
        for attribute in rhs:
            needs[attribute].append(size + number)
    needs += [list(lhs) for lhs, _ in paced(rules.fds, check_time)]
    depth = [0] * len(needs)
    for component in paced(strong_components(needs, check_time), check_time):
        fds = sum(node >= size for node in component)
        steps = min(fds, max(1, len(component) - fds))
        nodes = paced(component, check_time) if len(component) > 1 else component
        deepest = steps + max((depth[other] for node in nodes for other in needs[node]), default=0)
        for node in component:
            depth[node] = deepest
    return min(size, max(depth[:size], default=0))


def distances_to_target(instance: Instance, rounds: int, run: Run | None = None) -> dict[int, int]:
    """For each attribute that can help within `rounds` rounds, the fewest rounds between it and a target."""
    ways, given = instance.rules.ways, set(members(instance.given))
    queue = members(instance.target & ~instance.given)
    distance = dict.fromkeys(queue, 0)
    long_ways_read: set[int] = set()
    for attribute in paced(queue, run.check_time if run else None):
        if distance[attribute] < rounds:
            for way in ways[attribute]:
                if len(way) > LONG_SIDE:
                    if id(way) in long_ways_read:  # The nearest head came first.
                        continue
                    long_ways_read.add(id(way))
                for other in way:
                    if other not in distance and other not in given:
                        distance[other] = distance[attribute] + 1
                        queue.append(other)
    return distance


def without_the_needless(instance: Instance, run: Run | None = None) -> Instance:
    """The same keys within the same limit, with nothing given, and no FD that is too far from the target to help."""
    assert instance.rounds is not None
    distance, given = distances_to_target(instance, instance.rounds, run), set(members(instance.given))
    fds = [
        (tuple([each for each in lhs if each not in given]), heads)
        for lhs, rhs in paced(instance.rules.fds, run.check_time if run else None)
        if (heads := tuple([each for each in rhs if distance.get(each, math.inf) < instance.rounds]))
    ]
    return instance._replace(rules=Rules(instance.rules.size, fds), target=instance.target & ~instance.given, given=0)


def check_size(terms: int) -> None:
    if terms > MAX_LAYERED_TERMS:
        raise LimitError(
            f"the layered model would have {terms:,} terms and the limit is {MAX_LAYERED_TERMS:,}; "
            "allow fewer rounds, or use the method auto or clingo with no round limit"
        )


def layered_terms(instance: Instance, rounds: int, run: Run | None = None) -> int:
    """The size of the layered model, found without building it."""
    ways = instance.rules.ways
    distances = paced(distances_to_target(instance, rounds, run).items(), run.check_time if run else None)
    return sum((rounds - distance) * (1 + sum(map(len, ways[attribute]))) for attribute, distance in distances)


@collector_paused()
def unroll(instance: Instance, rounds: int, run: Run | None = None) -> Layers:
    """Build the layers of an instance that has a key. Given attributes hold throughout and get no node."""
    check_size(layered_terms(instance, rounds, run))
    size, all_ways = instance.rules.size, instance.rules.ways
    distance = distances_to_target(instance, rounds, run)
    given = set(members(instance.given))
    choices = [attribute for attribute in members(instance.candidates) if attribute in distance]
    node_of = {attribute: attribute for attribute in choices}
    ways: dict[int, list[Side]] = {}
    meaning = {attribute: (attribute, 0) for attribute in choices}
    for current in range(1, rounds + 1):
        before, node_of = node_of, {}
        for attribute, away in distance.items():
            if away > rounds - current:
                break
            if run:
                run.check_time()
            options: list[Side] = [(before[attribute],)] if attribute in before else []
            for way in all_ways[attribute]:
                try:
                    options.append(tuple([before[other] for other in way if other not in given]))
                except KeyError:  # Part of the way cannot be known this early.
                    continue
            if len(options) == 1 and attribute in before:
                node_of[attribute] = before[attribute]
            elif options:
                node = node_of[attribute] = size + len(ways)
                ways[node] = list(dict.fromkeys(options))
                meaning[node] = attribute, current
    goals = [node_of[attribute] for attribute in members(instance.target & ~instance.given)]
    return Layers(size, rounds, ways, meaning, goals, choices)
