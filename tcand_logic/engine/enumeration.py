"""All minimal keys of an instance, cheapest first.

A cheapest key that holds none of the keys found so far is itself minimal. So clingo lists the keys of the lowest
cost, is told to avoid their supersets, and is asked again. Where clingo stalls, `auto` takes turns with it.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from ..core.bits import mask_of
from ..core.closure import Closures
from ..core.cuts import cut_missed_by
from ..core.errors import SolverError
from ..core.instance import Instance
from ..core.layers import without_round_limit
from ..core.pruning import prune
from ..core.run import OutOfTime, Run
from ..solvers.encoding import Encoding
from ..solvers.listing import Lister
from . import portfolio
from .plan import FEW_ROUNDS, suits_learning_cuts

Judge = Callable[[list[int]], Sequence[Sequence[int]]]
"""Gives cuts that a set misses: none, if it is a key."""

_ATOMS_PER_BATCH = 5000  # Keys are fetched a batch at a time, so that a short list comes out in the attributes' order.
_FIRST_CONFLICTS = 2000
_CONFLICTS_PER_SOLVE = 250
_MANY_KEYS, _FEW_KEYS = 128, 16


class Enumeration:
    """Lists the keys of what an encoding says, or with a `judge`, of something stricter. The empty set is no key."""

    def __init__(self, encoding: Encoding, run: Run, judge: Judge, minimum: bool):
        self._run, self._judge, self._minimum = run, judge, minimum
        self._lister = Lister(encoding, run)
        self._batch = 1 + _ATOMS_PER_BATCH // encoding.instance.candidates.bit_count()
        self.found: list[list[int]] = []
        self.refuted = self._range_failures = 0
        self._fresh_cuts: list[set[int]] = []
        self.complete = False

    def switch_to(self, encoding: Encoding) -> None:
        self._lister = Lister(encoding, self._run)
        self._lister.rule_out_supersets(self.found)

    def step(self, conflicts: float = math.inf) -> Iterator[list[int]]:
        """The next keys, of which there may be none yet."""
        self._run.check_time()
        self._fresh_cuts.clear()
        if sets := self._next_range():
            yield from self._judged(sets)
            return
        sets, whole = self._lister.cheapest(self._batch + 2 * len(self.found), conflicts)
        yield from self._judged(sets)
        if whole and (not sets or (self._minimum and self.found and not self._has_free_candidates)):
            self.complete = True

    def _next_range(self) -> list[list[int]]:
        """Where few keys share a cost, one search for all within a range of costs replaces a search for each."""
        cost, recent = self._run.costs.of, self.found[-_FEW_KEYS:]
        if self._range_failures > 2 or len(recent) <= 2 or len(set(map(cost, recent))) < len(recent) - 2:
            return []
        span = cost(recent[-1]) - cost(recent[0])
        sets, whole = self._lister.within(cost(recent[-1]) + 2 * span, _MANY_KEYS, _FIRST_CONFLICTS)
        if not whole and len(sets) >= _MANY_KEYS:  # The range was too wide, and the sets seen show a better one.
            sets, whole = self._lister.within(sorted(map(cost, sets))[_FEW_KEYS], _MANY_KEYS, _FIRST_CONFLICTS)
        self._range_failures = 0 if whole else self._range_failures + 1
        minimal: list[set[int]] = []
        for chosen in sorted(sets, key=lambda each: (cost(each), len(each))) if whole else ():
            if not any(map(set(chosen).issuperset, minimal)):
                minimal.append(set(chosen))
        return list(map(sorted, minimal))

    def _judged(self, sets: list[list[int]]) -> Iterator[list[int]]:
        """A set that is no key may hide keys that hold it, so nothing dearer is accepted after it."""
        cost, ceiling = self._run.costs.of, (math.inf, 0)
        for chosen in sets:
            if (cost(chosen), len(chosen) * self._has_free_candidates) > ceiling or self._is_too_dear(chosen):
                return
            if any(cut.isdisjoint(chosen) for cut in self._fresh_cuts):
                continue
            if cuts := self._judge(chosen):
                self.refuted += 1
                self._lister.require(cuts)
                self._fresh_cuts += map(set, cuts)
                ceiling = cost(chosen), len(chosen) * self._has_free_candidates
            else:
                yield from self.accept(chosen)

    def accept(self, key: list[int]) -> Iterator[list[int]]:
        if not self._is_too_dear(key):
            self.found.append(key)
            self._lister.rule_out_supersets([key])
            yield key

    @property
    def _has_free_candidates(self) -> bool:
        """Then keys of equal cost come in several lists."""
        return not self._run.costs.least

    def _is_too_dear(self, key: list[int]) -> bool:
        cost = self._run.costs.of
        self.complete |= self._minimum and bool(self.found) and cost(key) > cost(self.found[0])
        return self.complete


def minimal_keys(instance: Instance, run: Run, minimum: bool) -> Iterator[list[int]]:
    """For an instance that has a key. Raises OutOfTime if the run ends before the list does."""
    if not instance.missed_by(0):
        yield []
        return
    by_cuts = suits_learning_cuts(instance)
    # Under a loose limit, most keys of the problem with no limit will do, and that problem is far smaller.
    loose = not by_cuts and instance.rounds is not None and instance.rounds > FEW_ROUNDS

    def judge(chosen: list[int]) -> list[list[int]]:
        if instance.is_key(chosen, Closures.MANY):
            return []
        if not (by_cuts or loose):
            raise SolverError("a key from clingo failed its check; please report this problem")
        return [cut_missed_by(instance, chosen)]

    if by_cuts:
        encoding = Encoding(instance._replace(target=0), cuts=judge([]))
    else:
        encoding = Encoding.tuned(instance._replace(rounds=None) if loose else without_round_limit(instance, run))
    keys = Enumeration(encoding, run, judge, minimum)
    by_auto, conflicts = _keys_by_avoiding(instance, run, keys.found), _FIRST_CONFLICTS + instance.rules.size
    while not keys.complete:
        before = len(keys.found) + keys.refuted
        yield from keys.step(conflicts + _FEW_KEYS * len(keys.found))
        if loose and keys.refuted > _FEW_KEYS + len(keys.found):
            keys.switch_to(Encoding.tuned(without_round_limit(instance, run)))
            loose = False
        elif not keys.complete and len(keys.found) + keys.refuted == before:
            auto_may_help = len(keys.found) < _MANY_KEYS and conflicts > 2 * _FIRST_CONFLICTS
            key = next(filter(None, islice(by_auto, auto_may_help * conflicts // _CONFLICTS_PER_SOLVE)), None)
            if key:
                yield from keys.accept(key)
            else:
                conflicts *= 2


def _keys_by_avoiding(instance: Instance, run: Run, found: list[list[int]]) -> Iterator[list[int] | None]:
    """The cheapest key not yet in `found`, again and again, with None for each step that shows none.

    Any other minimal key lacks some attribute of a given one. So solve with each of them barred, and so on.
    """
    queue: list[tuple[int, bool, int, list[int] | None]] = [(0, True, 0, None)]
    queued = {0}
    while queue:
        least, _, barred, key = heapq.heappop(queue)
        narrowed = instance._replace(candidates=instance.candidates & ~barred)
        if key is None:
            key = next((each for each in found if not mask_of(each) & barred), None)
            if key is None and not narrowed.missed_by(narrowed.candidates, Closures.MANY):
                key = cheapest_key(narrowed, run)
            if key is not None:
                heapq.heappush(queue, (max(least, instance.cost.of(key)), False, barred, key))
            yield None
            continue
        if key not in found:
            yield key
        for more in {barred | 1 << attribute for attribute in key} - queued:
            queued.add(more)
            heapq.heappush(queue, (least, True, more, None))


def cheapest_key(instance: Instance, run: Run) -> list[int]:
    """A minimal one, by `auto`. Raises OutOfTime unless it is proved."""
    own = run.child(instance.cost)
    portfolio.solve(instance, own)
    if not own.solved or own.key is None:
        raise OutOfTime
    key = prune(instance, own.key, Run(instance.cost), [each for each in own.key if not instance.cost[each]])
    if not instance.is_key(key, Closures.MANY):
        raise SolverError("a key failed its check; please report this problem")
    return key
