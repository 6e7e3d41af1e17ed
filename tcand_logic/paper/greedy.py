"""`method="greedy"`: simple FDs make a graph, and choosing a key from it is a set cover."""

import math

from ..core.bits import members
from ..core.graph import strong_components
from ..core.instance import Instance
from ..core.layers import binding_rounds
from ..core.lineage import simple_graph
from ..core.run import Approximation, Run
from ..model.errors import NotApplicableError
from .lazy_greedy import Rank, verdicts


def harmonic(count: int) -> float:
    """H(count), and at least 1."""
    return max(1.0, math.fsum(1 / term for term in range(1, count + 1)))


def solve(instance: Instance, run: Run) -> Approximation:
    if (widest := max(instance.rules.widths, default=0)) > 1:
        raise NotApplicableError(f"greedy needs FDs with one attribute on the left, and one here has {widest}")
    successors, rounds = simple_graph(instance.rules.size, instance.rules.fds), binding_rounds(instance, run)
    components = strong_components(successors)
    targets = set(members(instance.missed_by(0)))
    if rounds is None:  # A component follows as a whole, so one target stands for it.
        targets = {min(held) for component in components if (held := targets.intersection(component))}
    guarantee = harmonic(len(targets))

    exhausted: set[int] = set()  # With no round limit, all that these lead to is covered, so no search need enter them.

    def reach_of(candidate: int) -> set[int]:
        run.check_time()
        return _reach(successors, candidate, rounds, exhausted)

    def cost_per_target(candidate: int, gain: int) -> Rank:
        return (instance.cost[candidate] / gain,)

    ceiling = _gain_ceilings(successors, components, targets)
    best_ranks = {each: cost_per_target(each, ceiling[each]) for each in members(instance.candidates) if ceiling[each]}
    key = []
    for candidate, reached, is_taken in verdicts(targets, best_ranks, reach_of, cost_per_target):
        if is_taken:
            key.append(candidate)
        if rounds is None:
            exhausted.update(reached)
    run.prove(bound_from(instance.cost.of(key), guarantee), "greedy")
    return Approximation(key, guarantee)


def bound_from(cost: int, guarantee: float) -> int:
    return math.ceil(cost / guarantee * (1 - 1e-12))


def _gain_ceilings(successors: list[list[int]], components: list[list[int]], elements: set[int]) -> list[int]:
    ceiling = [0] * len(successors)
    for component in components:
        below = sum(ceiling[head] for node in component for head in successors[node])
        total = min(len(elements), below + len(elements.intersection(component)))
        for node in component:
            ceiling[node] = total
    return ceiling


def _reach(successors: list[list[int]], start: int, rounds: int | None, exhausted: set[int]) -> set[int]:
    reached, fresh, done = {start}, {start}, 0
    while fresh and done != rounds:
        fresh = {head for node in fresh for head in successors[node] if head not in reached and head not in exhausted}
        reached |= fresh
        done += 1
    return reached
