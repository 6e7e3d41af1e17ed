"""A bound from regions: small pieces of a large instance, which are solved one by one.

It is nearest to the disjoint abstractions of Felner, Korf and Hanan, "Additive pattern database heuristics", Journal of
Artificial Intelligence Research 22, 2004.

A *region* is a set of attributes. Its problem is to give the targets inside it, when everything outside it is known
from the start. The part of any key that lies inside the region does that, because its other part lies outside.
So that part costs at least the region's optimum. Regions that share no attribute share no part of the key, so their
bounds add up.

A region loses what crosses its border, so neighbours are merged into ever larger ones, as far as they can be solved.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush
from itertools import count, product

from ..core.bits import flags, mask_of
from ..core.instance import Costs, Instance
from ..core.rules import Rules
from ..core.run import TURN, UPDATE, OutOfTime, Run, Search, Task
from ..solvers import asp
from ..solvers.encoding import Encoding
from .presolve import trim

NAME = "regions"

_SMALLEST = 64  # attributes; smaller regions are solved only as part of a larger one
_FIRST_CONFLICTS, _GROWTH = 1000, 3
_STEPS_PER_CONFLICT = 100


@dataclass(eq=False)
class Region:
    attributes: list[int]
    halves: tuple["Region", ...] = ()
    bound: int = 0
    is_solved: bool = False
    whole: "Region | None" = field(default=None, repr=False)


class Regions:
    """For no round limit. It keeps what it has proved from one time slice to the next."""

    def __init__(self, instance: Instance):
        self._instance, self._total = instance, 0
        self._steps = self._sweeps()

    def raise_bound(self, run: Run, turns: float) -> bool:
        """Returns False once it has solved each connected piece whole."""
        self._run = run
        run.prove(self._total, NAME)
        for taken in self._steps:
            turns -= taken
            if turns <= 0 or run.finished:
                return True
        return False

    def _sweeps(self) -> Search:
        regions = yield from merged_regions(self._instance.rules)
        problems, conflicts = RegionProblems(self._instance), _FIRST_CONFLICTS
        while not all(region.is_solved for region in regions):
            for is_ordered, region in product((False, True), regions):  # Each comes after its halves.
                if not region.is_solved and all(half.is_solved for half in region.halves):
                    with self._run.precedence():
                        problem = problems.of(region.attributes)
                    yield from self._attempt(region, problem, is_ordered, conflicts)
            conflicts *= _GROWTH

    def _attempt(self, region: Region, problem: Instance, is_ordered: bool, conflicts: int) -> Search:
        while (outcome := _solve(problem, is_ordered, conflicts, self._run)) is None:
            yield 0
        bound, region.is_solved = outcome
        self._total += _credit(region, bound)
        self._run.prove(self._total, NAME)
        wasted = 0 if region.is_solved else conflicts * _STEPS_PER_CONFLICT
        yield 1 + (problem.rules.terms * UPDATE + wasted) / TURN


def _credit(region: Region | None, bound: int) -> int:
    """Each region has the better of its own bound and the sum of its halves'. Returns the gain of the largest."""
    gain = 0
    while region:
        gain = max(0, bound - region.bound)
        region.bound += gain
        region = region.whole
        bound = sum(half.bound for half in region.halves) if region else 0
    return gain


def _solve(problem: Instance, is_ordered: bool, conflicts: int, run: Run) -> tuple[int, bool] | None:
    """A bound, and whether it is the optimum. None if the run ended first."""
    try:
        with run.precedence():
            chosen, rest = trim(problem)
        if not rest.target:
            return rest.cost.of(chosen), True
        strategy = asp.MINIMAL_CORES if rest.has_equal_costs else asp.DEAREST_FIRST
        bound, is_optimum = asp.lower_bound(Encoding(rest, is_ordered), strategy, run, conflicts)
    except OutOfTime:
        return None
    return None if run.finished else (rest.cost.of(chosen) + bound, is_optimum)


class RegionProblems:
    def __init__(self, instance: Instance):
        self._instance, size = instance, instance.rules.size
        self._parts = [flags(mask, size) for mask in (instance.needed(), instance.candidates, instance.given)]

    def of(self, attributes: list[int]) -> Instance:
        whole = self._instance
        number = {attribute: at for at, attribute in enumerate(attributes)}
        heads: dict[tuple[int, ...], dict[int, None]] = defaultdict(dict)
        for attribute, at in number.items():
            for way in whole.rules.ways[attribute]:
                heads[tuple([number[each] for each in way if each in number])][at] = None
        rules = Rules(len(attributes), [(lhs, tuple(rhs)) for lhs, rhs in heads.items()])
        target, candidates, given = (mask_of([at for each, at in number.items() if part[each]]) for part in self._parts)
        costs = Costs(whole.cost[each] for each in attributes)
        return Instance(rules, target, candidates, given, costs, None)


def merged_regions(rules: Rules) -> Task[list[Region]]:
    """Again and again, merge the two regions that are tied most closely for their size. The smallest come first."""
    ties: dict[int, dict[int, float]] = {}
    yield from _tie(rules, ties)
    volume = {at: sum(own.values()) for at, own in ties.items()}
    current = {at: Region([at]) for at in ties}
    regions: list[Region] = []

    def best_merge(at: int) -> tuple[float, int, int]:
        closeness, other = max([(tie / volume[other], other) for other, tie in ties[at].items()])
        return -closeness / volume[at], at, other

    queue = [best_merge(at) for at in ties if ties[at]]
    heapify(queue)
    numbers, steps = count(rules.size), 0
    while queue:
        _, first, second = heappop(queue)
        if first not in current:
            continue
        if second in current:
            merged = next(numbers)
            current[merged] = _merge(current.pop(first), current.pop(second), regions)
            volume[merged] = volume[first] + volume[second]
            _merge_ties(ties, first, second, merged)
            first = merged
        if ties[first]:
            heappush(queue, best_merge(first))
        steps += UPDATE + 2 * 2 * len(ties[first])
        if steps > TURN:
            steps = 0
            yield 1
    regions += [each for each in current.values() if not each.halves]
    return sorted(regions, key=lambda each: len(each.attributes))


def _tie(rules: Rules, ties: dict[int, dict[int, float]]) -> Iterator[float]:
    """Each attribute spreads a weight of 1 over the premises of its ways."""
    ties.update({at: defaultdict(float) for at in range(rules.size)})
    for head, ways in enumerate(rules.ways):
        own: dict[int, float] = defaultdict(float)
        for way in ways:
            for premise in way:
                own[premise] += 1 / (len(way) * len(ways))
        for premise, tie in own.items():
            ties[head][premise] += tie
            ties[premise][head] += tie
        if not head % _SMALLEST:
            yield 1


def _merge_ties(ties: dict[int, dict[int, float]], first: int, second: int, merged: int) -> None:
    own = ties[merged] = defaultdict(float)
    for half in first, second:
        for other, tie in ties.pop(half).items():
            if other not in (first, second):
                own[other] += tie
                del ties[other][half]
    for other, tie in own.items():
        ties[other][merged] = tie


def _merge(first: Region, second: Region, regions: list[Region]) -> Region:
    attributes = first.attributes + second.attributes
    if len(attributes) <= _SMALLEST:
        return Region(attributes)
    merged = first.whole = second.whole = Region(attributes, (first, second))
    regions += [half for half in (first, second) if not half.halves]
    regions.append(merged)
    return merged
