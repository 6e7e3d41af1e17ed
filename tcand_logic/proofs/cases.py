"""Proofs with fractions and cases: branch and cut on the set cover LP, starting from the known optimum.

The LP is solved in floating point. Its duals only suggest the weights, which are then made exact and tested exactly.
The checker then goes through the whole proof, so nothing here can make a false one pass.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..core.bits import members
from ..core.errors import LimitError
from ..core.instance import Instance
from ..core.run import Run
from ..model.subject import CutSource
from ..search.separation import Effort, Separator
from ..solvers.covering import CoverLP
from ..solvers.highs import exit_waits
from ..solvers.supervisor import Session, supervise
from .checker import MAX_CUTS, MAX_STEPS, MAX_TERMS
from .packing import are_disjoint, as_tree
from .tree import Tree, Weights

Floats = NDArray[np.float64]
Result = TypeVar("Result")

_DENOMINATORS = (1, 2, 3, 4, 6, 12, 60, 1000, 10**5, 10**7)
_TOLERANCE = 1e-6
_SPLITS_TRIED = 8


class CaseSearch:
    def __init__(
        self,
        instance: Instance,
        key: list[int],
        source: CutSource,
        run: Run,
        report: Callable[[int, float], object],
        is_ruled_out: Callable[[list[int]], bool] | None = None,
    ):
        self._instance, self._run, self._report = instance, run, report
        self._is_ruled_out = is_ruled_out
        self._separator = Separator(instance, source, run)
        self._key, self._optimum = {each for each in key if instance.cost[each]}, instance.cost.of(key)
        self._candidates = np.array(members(instance.candidates))
        self._column = {attribute: at for at, attribute in enumerate(self._candidates.tolist())}
        self._cost = np.array([instance.cost[each] for each in self._column], np.int64)
        self._is_one_job = bool(instance.rules.fds)
        """A search on rows stays on the caller's thread, to which a database's connection may be tied."""
        self._cuts: list[list[int]] = []
        self._columns_of: list[NDArray[np.intp]] = []
        self._seen: set[tuple[int, ...]] = set()
        self._case: dict[int, bool] = {}
        """Whether each column that was split on is in the key, in the order of the splits."""
        self._gains = np.zeros((2, len(self._cost)))
        """What leaving each column out, or taking it, has added to the LP's value, per unit of its change."""
        self._samples = np.zeros((2, len(self._cost)))

    def search(self, cuts: Iterable[list[int]]) -> Tree:
        if self._is_one_job:
            return supervise(partial(self._search, cuts), self._run)
        with exit_waits(self._run):
            return self._search(cuts, Session(self._run))

    def _search(self, cuts: Iterable[list[int]], session: Session) -> Tree:
        self._session, self._lp = session, CoverLP(self._cost, session)
        self._add(cuts)
        steps: list[int | Weights] = []
        cases, terms, share_done = 0, 0, 0.0
        while True:
            outcome = self._close_or_split()
            if isinstance(outcome, int):
                steps.append(int(self._candidates[outcome]))
                self._decide(outcome, True)
                continue
            steps.append(outcome)
            terms += sum(1 + len(self._cuts[cut]) for cut, _ in outcome)
            if len(steps) > MAX_STEPS or len(self._cuts) > MAX_CUTS or 2 * terms > MAX_TERMS:
                raise LimitError("a proof with cuts and cases would be too large for the checker")
            cases, share_done = cases + 1, share_done + 0.5 ** len(self._case)
            self._report(cases, share_done)
            while self._case and not self._case[last := next(reversed(self._case))]:
                self._decide(last, None)
            if not self._case:
                return (len(steps) == 1 and self._packing()) or Tree(self._cuts, steps)
            self._decide(next(reversed(self._case)), False)

    def _decide(self, column: int, is_chosen: bool | None) -> None:
        if is_chosen is None:
            del self._case[column]
        else:
            self._case[column] = is_chosen
        self._lp.fix(column, is_chosen)

    def _supervised(self, work: Callable[[], Result]) -> Result:
        """HiGHS never runs on the caller's thread. A job for each solve is slower than one for the whole search."""
        if self._is_one_job:
            return work()

        def job(session: Session) -> Result:
            session.interrupt = lambda: (self._session.interrupt or int)()
            return work()

        return supervise(job, self._run)

    def _add(self, cuts: Iterable[list[int]]) -> int:
        fresh = []
        for cut in cuts:
            if tuple(cut) not in self._seen:
                self._seen.add(tuple(cut))
                self._cuts.append(cut)
                fresh.append(np.array([self._column[each] for each in cut], np.intp))
        self._columns_of += fresh
        self._lp.add(fresh)
        return len(fresh)

    def _close_or_split(self) -> Weights | int:
        if self._is_ruled_out and self._is_ruled_out(self._attributes(self._decided(True))):
            return []
        while True:
            self._run.check_time()
            value, point, duals = self._supervised(self._lp.solve)
            if value == math.inf:
                return self._by_a_cut_that_is_left_out()
            if value > self._optimum - 1 and (weights := self._exact(duals)) is not None:
                return weights
            filled = np.where(self._cost == 0, 1, point)
            filled[self._decided(False)] = 0
            fractions = dict(zip(self._column, filled.tolist(), strict=True))
            if not self._add(self._separator.violated(fractions, Effort.GLANCE if self._case else Effort.SOME)):
                culprit = self._culprit(filled)
                return self._best_split(value, point) if culprit is None else culprit

    def _decided(self, as_chosen: bool) -> list[int]:
        return [column for column, is_chosen in self._case.items() if is_chosen == as_chosen]

    def _attributes(self, columns: list[int]) -> list[int]:
        return [int(self._candidates[column]) for column in columns]

    def _culprit(self, point: Floats) -> int | None:
        """The LP has no rows for what conditions rule out. If its whole columns break one: an open column that does."""
        if not (is_ruled_out := self._is_ruled_out):
            return None
        chosen = self._decided(True)
        whole = [each for each in np.flatnonzero(point > 1 - _TOLERANCE).tolist() if each not in self._case]
        at = bisect_left(
            range(len(whole)), True, key=lambda last: is_ruled_out(self._attributes(chosen + whole[: last + 1]))
        )
        return whole[at] if at < len(whole) else None

    def _by_a_cut_that_is_left_out(self) -> Weights:
        """No key falls in this case. The cut loads no open column, so it can take any weight."""
        left_out = set(self._decided(False))
        cut = next(
            at
            for at, columns in enumerate(self._columns_of)
            if len(columns) <= len(left_out) and left_out.issuperset(columns.tolist())
        )
        return [(cut, Fraction(self._optimum))]

    def _exact(self, duals: Floats) -> Weights | None:
        """The plainest fractions near the duals that close the case, on as few cuts as will do.

        The duals are rounded down to a common denominator. If that overloads an open column, each cut that holds it
        gives up the whole excess, or all its weight, so the load then fits. The case closes if the weights left come
        to more than `needed`, and the lightest cuts are dropped for as long as that stays true.
        """
        state = np.zeros(len(self._cost), np.int8)
        state[list(self._case)] = [1 if is_chosen else -1 for is_chosen in self._case.values()]
        cuts = [at for at in np.flatnonzero(duals > _TOLERANCE**2).tolist() if state[self._columns_of[at]].max() < 1]
        needed = self._optimum - 1 - int(self._cost[state == 1].sum())
        if needed < 0 or not cuts:
            return [] if needed < 0 else None
        columns = np.concatenate([self._columns_of[at] for at in cuts])
        owners = np.repeat(np.arange(len(cuts)), [len(self._columns_of[at]) for at in cuts])
        for denominator in _DENOMINATORS:
            units = np.floor(np.minimum(duals[cuts], self._optimum) * denominator + _TOLERANCE).astype(np.int64)
            if units.sum() <= needed * denominator:
                continue
            load = np.zeros(len(self._cost), np.int64)
            np.add.at(load, columns, units[owners])
            excess = np.zeros(len(cuts), np.int64)
            np.maximum.at(excess, owners, np.where(state == 0, load - self._cost * denominator, 0)[columns])
            units = np.maximum(0, units - excess)
            if (spare := int(units.sum()) - needed * denominator) > 0:
                order = np.argsort(units, kind="stable")
                return [
                    (cuts[at], Fraction(int(units[at]), denominator)) for at in order[np.cumsum(units[order]) >= spare]
                ]
        return None

    def _best_split(self, value: float, point: Floats) -> int:
        """The column that promises to raise the LP most on both sides. Those with no record yet are tried."""
        is_open = np.ones(len(point), np.bool_)
        is_open[list(self._case)] = False
        options = np.flatnonzero(is_open & (point > _TOLERANCE) & (point < 1 - _TOLERANCE))
        if not len(options):  # Only rounding error can leave such a case open.
            return int(np.argmax(np.where(is_open, 1 + point, 0)))
        changes = np.array([point, 1 - point])

        def promise() -> Floats:
            mean = self._gains.sum() / max(1, self._samples.sum()) or 1
            rates = np.where(self._samples > 0, self._gains / np.maximum(1, self._samples), mean)
            product: Floats = np.maximum(rates * changes, _TOLERANCE).prod(axis=0)[options]
            return product

        untried = [each for each in options[np.argsort(-promise())].tolist() if self._samples[0, each] < 2]
        for column in untried[:_SPLITS_TRIED]:
            for is_chosen in False, True:
                self._lp.fix(column, is_chosen)
                gain = min(self._supervised(self._lp.solve)[0], self._optimum) - value
                self._gains[int(is_chosen), column] += gain / changes[int(is_chosen), column]
            self._samples[:, column] += 1
            self._lp.fix(column, None)
        return int(options[np.argmax(promise())])

    def _packing(self) -> Tree | None:
        """Disjoint cuts among those found, if some prove as much as the fractions do."""
        cost, worth = self._instance.cost, dict[int, int]()
        served = set[int]()
        # Disjoint cuts that add up to the key's cost must each hold one of its attributes, and nothing cheaper.
        for at, cut in enumerate(self._cuts):
            if len(held := self._key.intersection(cut)) == 1 and cost.of(held) == min(cost[each] for each in cut):
                worth[at] = cost.of(held)
                served |= held
        if served != self._key:
            return None
        usable = list(worth)
        columns, values = [self._columns_of[at] for at in usable], list(worth.values())
        chosen = [usable[at] for at in self._supervised(lambda: self._lp.packing(columns, values, self._optimum))]
        cuts = [self._cuts[at] for at in chosen]
        return as_tree(cuts, cost) if are_disjoint(cuts) and sum(worth[at] for at in chosen) >= self._optimum else None
