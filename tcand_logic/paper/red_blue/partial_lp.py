"""The algorithm of Chlamtáč, Makarychev and Vakilian, from a second-hand outline. No ratio is claimed for it."""

import heapq
import math
from collections import Counter, defaultdict
from random import Random
from typing import NamedTuple

from ...core.run import Run
from ...solvers.linear import LinearModel, Row
from ..lp.solver import solve_lp, solver_for
from .system import ColouredSet, SetSystem, cover_greedily, covers_all, reds_in


class _Group(NamedTuple):
    """The sets of one bucket that hold one pivot red."""

    sets: list[ColouredSet]
    width: float
    paid: frozenset[int]


def cover(system: SetSystem, run: Run) -> list[ColouredSet]:
    reds = max(2, len(reds_in(system.sets)))
    # At ordinary sizes the theory's allowance pays for every red, so smaller ones are tried too.
    theory = len(system.sets) ** (1 / 3) * math.log2(reds) ** (4 / 3)
    random, best, budget = Random(run.seed), system.sets, 1
    while budget < 2 * system.price(best) or best is system.sets:
        affordable = [each for each in system.sets if system.cost.of(each.reds) <= budget]
        if covers_all(affordable, system.blues):
            covers = [
                _cover_within(system._replace(sets=affordable), budget, allowance, random, run)
                for allowance in (theory, math.sqrt(theory), 1, 0)
            ]
            best = min([*covers, best], key=system.price)
        budget *= 2
    return best


def _cover_within(system: SetSystem, budget: int, allowance: float, random: Random, run: Run) -> list[ColouredSet]:
    groups, free_sets = _partition(system, allowance * budget)
    chosen = cover_greedily({each: system.cost.of(each.reds) for each in free_sets}, system.blues)
    uncovered = set(system.blues).difference(*(each.blues for each in chosen))
    # A group's value only falls as blues are covered, so only the one that looks best is solved again.
    queue = [(-math.inf, at) for at in range(len(groups))]
    while uncovered:
        run.check_time()
        _, at = heapq.heappop(queue)
        value, shares = _fractional_cover(system, groups[at], uncovered, budget, run)
        if not shares:
            continue
        entry = -value / groups[at].width, at
        if not queue or entry <= queue[0]:
            drawn = [each for each, share in shares.items() if random.random() < share]
            for each in drawn or [max(shares, key=shares.__getitem__)]:
                if not each.blues.isdisjoint(uncovered):
                    chosen.append(each)
                    uncovered -= each.blues
        heapq.heappush(queue, entry)
    return chosen


def _partition(system: SetSystem, allowance: float) -> tuple[list[_Group], list[ColouredSet]]:
    """Pay for the commonest reds while bucketing sets by their unpaid ones. Also gives the sets with none left."""
    unassigned = system.sets
    width = float(max((len(each.reds) for each in unassigned), default=0))
    per_level = allowance / max(1, int(width).bit_length())
    paid: set[int] = set()
    groups = []
    while width >= 1:
        left = per_level
        for red, _ in Counter(red for each in unassigned for red in each.reds - paid).most_common():
            if system.cost[red] <= left:
                left -= system.cost[red]
                paid.add(red)
        by_pivot, rest = defaultdict(list), []
        for each in unassigned:
            if len(unpaid := each.reds - paid) > width / 2:
                for pivot in unpaid:
                    by_pivot[pivot].append(each)
            else:
                rest.append(each)
        paid_by_now = frozenset(paid)
        groups += [_Group(sets, width, paid_by_now) for sets in by_pivot.values()]
        unassigned, width = rest, width / 2
    return groups, unassigned


def _fractional_cover(
    system: SetSystem, group: _Group, uncovered: set[int], budget: int, run: Run
) -> tuple[float, dict[ColouredSet, float]]:
    """The most blues that the group covers fractionally within the budget, and each useful set's share."""
    sets = [each for each in group.sets if not each.blues.isdisjoint(uncovered)]
    blues = sorted({blue for each in sets for blue in each.blues & uncovered})
    reds = sorted(reds_in(sets) - group.paid)
    if system.cost.of(reds) <= budget:
        return len(blues), dict.fromkeys(sets, 1.0)
    # The variables are the sets, then the reds, then how far each blue is left uncovered.
    red_variable = {red: at for at, red in enumerate(reds, len(sets))}
    blue_rows = {blue: Row({at: 1}, 1) for at, blue in enumerate(blues, len(sets) + len(reds))}
    rows = [Row({at: -system.cost[red] for red, at in red_variable.items() if system.cost[red]}, -budget)]
    for at, each in enumerate(sets):
        rows += [Row({red_variable[red]: 1, at: -1}, 0) for red in each.reds - group.paid]
        for blue in each.blues & uncovered:
            blue_rows[blue].coefficients[at] = 1
    model = LinearModel([0] * (len(sets) + len(reds)) + [1] * len(blues), rows + list(blue_rows.values()))
    optimum = solve_lp(model, solver_for(model, run.lp), run)
    return len(blues) - float(optimum.bound), dict(zip(sets, optimum.values, strict=False))
