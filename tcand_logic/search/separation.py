"""Finding cuts on which an LP's point puts less than 1. The LP on cuts and `prove` both get theirs here.

The candidates outside any set that is no key are a cut. All that follows is only a way to pick such sets, so a poor
pick can cost a bound some strength, but cannot make it wrong.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from enum import Enum, auto
from itertools import islice
from random import Random

from ..core.bits import mask_of, members
from ..core.closure import Closures
from ..core.cuts import CutFinder, minimal_cut, still_failing
from ..core.instance import Instance
from ..core.layers import binding_rounds, layered_terms, without_round_limit
from ..core.run import Run
from ..model.subject import CutSource

Point = Mapping[int, float]
"""A fraction for each candidate."""

TOLERANCE = 1e-6

_TRIES = 12
_MOST_NOISE = 3
_CUTS_PER_SET = 200
_FEW_CANDIDATES = 128
_MAX_UNROLLED_TERMS = 1_000_000
_CLOSURES_IN_A_FULL_SEARCH = 3000
_MOST_SEARCHED_IN_FULL = 64


class Effort(Enum):
    GLANCE = auto()
    """Try a set or two."""
    SOME = auto()
    """Try a dozen, until one gives a cut."""
    FULL = auto()
    """Also search at length, and gather several cuts. For an LP whose solves are slow, or whose value matters."""


def has_quick_closures(instance: Instance) -> bool:
    """Many FDs over few attributes, as mined FDs are. Then trying sets beats reading the FDs."""
    return instance.rules.dense and instance.rules.maskable and instance.candidates.bit_count() <= _FEW_CANDIDATES


def cut_source(instance: Instance, run: Run) -> CutSource:
    """For FDs, under any round limit."""
    rounds = binding_rounds(instance, run)
    if has_quick_closures(instance) or (
        rounds is not None and layered_terms(instance, rounds, run) > _MAX_UNROLLED_TERMS
    ):

        def by_closures(chosen: Collection[int]) -> list[list[int]]:
            known = mask_of(chosen)
            if not instance.missed_by(known, Closures.MANY):
                return []
            return [sorted(_left_out(instance, known, members(instance.candidates & ~known), run))]

        return by_closures
    finder = CutFinder(without_round_limit(instance, run), Random(run.seed))

    def by_unfounded_sets(chosen: Collection[int]) -> Iterator[list[int]]:
        for cut in finder.missed_by(chosen):
            run.check_time()  # With many rounds, each cut takes a good part of a second.
            if cut:
                yield cut

    return by_unfounded_sets


def _left_out(instance: Instance, known: int, order: list[int], run: Run) -> Iterator[int]:
    def grow(added: int, failing: int) -> int | None:
        run.check_time()
        return still_failing(instance, added, failing)

    return minimal_cut(known, order, grow)


class Separator:
    """For a question that the empty set does not answer.

    Of rows it asks only the `source`, since each closure would be a pass over them.
    """

    def __init__(self, instance: Instance, source: CutSource, run: Run):
        self._instance, self._source, self._run = instance, source, run
        self._random = Random(run.seed)
        self._has_fds, self._is_quick = bool(instance.rules.fds), has_quick_closures(instance)

    def violated(self, point: Point, effort: Effort, most: int = _CUTS_PER_SET) -> list[list[int]]:
        """Some cuts that the point violates. There is one at least if all that it chooses any of is no key."""
        for cuts in self._attempts(point, effort):
            distinct = {
                tuple(cut): cut for cut in islice(cuts, most) if sum([point[each] for each in cut]) < 1 - TOLERANCE
            }
            if distinct:
                return list(distinct.values())
        return []

    def _attempts(self, point: Point, effort: Effort) -> Iterator[Iterable[list[int]]]:
        """The cheapest first."""
        tries = 1 if effort is Effort.GLANCE else _TRIES
        greedy_cuts = filter(None, (self._greedy_cut(point, attempt / tries) for attempt in range(tries)))
        if not self._is_quick:
            yield from map(self._source, islice(self._roundings(point), 1 + tries))
        if effort is Effort.FULL and self._has_fds:
            yield greedy_cuts
            yield self._by_full_search(point)
        elif self._is_quick:
            yield islice(greedy_cuts, 1)

    def _roundings(self, point: Point) -> Iterator[list[int]]:
        """Sets near the point. A cut that one of them misses is likely to be short of weight."""
        for threshold in TOLERANCE, 1 / 2:
            yield [each for each, fraction in point.items() if fraction > threshold]
        while True:
            yield [each for each, fraction in point.items() if fraction > self._random.random()]

    def _greedy_cut(self, point: Point, noise: float) -> list[int] | None:
        """Add candidates in order of falling fraction, so that those left out have little. None if they have 1."""
        cost, random = self._instance.cost, self._random.random
        order = sorted(
            point, key=lambda each: (-point[each] * (1 + _MOST_NOISE * noise * random()), cost[each] * random())
        )
        cut, weight = [], 0.0
        for attribute in _left_out(self._instance, 0, order, self._run):
            cut.append(attribute)
            weight += point[attribute]
            if weight >= 1 - TOLERANCE:
                return None
        return sorted(cut)

    def _by_full_search(self, point: Point) -> Iterator[list[int]]:
        """Try every way to leave out less than 1 of the point, up to a budget. On a few attributes it misses no cut."""
        instance = self._instance
        support = sorted((each for each in point if point[each] > 0), key=lambda each: -point[each])
        budget = _CLOSURES_IN_A_FULL_SEARCH if instance.rules.maskable and len(support) <= _MOST_SEARCHED_IN_FULL else 0
        pending = [(0, 0, 0.0)]  # How many of the support are decided, the mask of those taken, and the others' weight.
        while pending and budget:
            self._run.check_time()
            decided, taken, weight = pending.pop()
            if decided == len(support):
                yield sorted(_left_out(instance, taken, members(instance.candidates & ~taken), self._run))
                return
            attribute, budget = support[decided], budget - 1
            if weight + point[attribute] < 1 - TOLERANCE:
                pending.append((decided + 1, taken, weight + point[attribute]))
            if instance.missed_by(taken | 1 << attribute, Closures.MANY):
                pending.append((decided + 1, taken | 1 << attribute, weight))
