"""A cutting-plane method: solve the counting program roughly, add rows that it fails, and prove a bound exactly.

The solver is that of Chambolle and Pock, "A first-order primal-dual algorithm for convex problems with applications to
imaging", Journal of Mathematical Imaging and Vision 40, 2011. The bound is the Lagrangian one, for its weights.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...core.bits import members
from ...core.cuts import CutPool
from ...core.instance import Instance
from ...core.layers import without_the_needless
from ...core.run import TURN, Run, Search, Task
from .clusters import Cluster, Clusters
from .gradient import Gradient
from .matrix import Program
from .program import counting_program
from .timing import with_timing
from .ways import Ways

NAME = "counting"

_FIRST_STRETCH, _STRETCH_GROWTH = 16, 1.3  # steps between restarts
_SETTLED = 0.02  # A gain below this share of a typical cost is none.
_RECENT = 3  # bounds, over which a gain is measured
_SLACK = 0.1  # A cluster's row is dropped if it has no weight and so much surplus.
_SPARE_ENTRIES = 100_000  # Clusters may double the program, and add so much more.
_STEPS_PER_ENTRY, _STEPS_PER_CALL = 0.06, 300
_SCALE = 1 << 16


def raise_bound(instance: Instance, run: Run, cuts: CutPool) -> Search:
    """It ends when its bound has settled or has no hope, or no more clusters are found."""
    if instance.rounds is not None:
        instance = without_the_needless(instance, run)
    if any(instance.cost[each] for each in members(instance.candidates)):
        yield from _Ascent(instance, run, cuts).search()


class _Ascent:
    def __init__(self, instance: Instance, run: Run, cuts: CutPool):
        self._run, self._cuts, self._clusters = run, cuts, Clusters(instance)
        ways = Ways(instance, run.check_time)
        program = counting_program(instance, ways)
        run.check_time()
        if instance.rounds is not None:
            program = with_timing(program, ways, instance.rounds)
        self._program = self._first_program = program
        self._unit = math.gcd(*program.cost.tolist())
        self._typical = float(program.cost[program.cost > 0].mean())
        self._gradient = Gradient(program, self._typical, run.check_time)
        self._rows: dict[Cluster, list[int]] = {}

    def search(self) -> Search:
        bounds: list[float] = []
        while True:
            bounds.append((yield from self._solve()))
            self._share_cuts()
            if self._has_stalled(bounds) or self._has_no_hope(bounds):
                return
            room = _SPARE_ENTRIES + 2 * len(self._first_program.rows) - len(self._program.rows)
            failed = yield from self._clusters.failed_by(self._gradient.values.tolist(), room)
            if not failed:
                return
            self._renew_rows(failed)

    def _solve(self) -> Task[float]:
        program, gradient = self._program, self._gradient
        turns_per_step = (len(program.rows) * _STEPS_PER_ENTRY + _STEPS_PER_CALL) / TURN
        stretch, bounds = float(_FIRST_STRETCH), list[float]()
        while not self._has_stalled(bounds):
            gradient.restart()
            for _ in range(int(stretch)):
                gradient.step()
                yield turns_per_step
            scaled = certified(program, gradient.weights.astype(float) * self._typical)
            self._run.prove(-(-scaled // (_SCALE * self._unit)) * self._unit, NAME)
            bounds.append(scaled / _SCALE)
            stretch *= _STRETCH_GROWTH
        return max(bounds)

    def _has_stalled(self, bounds: list[float]) -> bool:
        recent, best = bounds[-_RECENT:], self._run.bound
        if len(recent) < _RECENT:
            return False
        lately, behind = max(recent) - min(recent), best - max(recent)
        return lately < max(_SETTLED * self._typical, _SETTLED**2 * best, behind / _RECENT)

    def _has_no_hope(self, bounds: list[float]) -> bool:
        """On a large instance, one more round of clusters to make sure would take seconds."""
        behind = self._run.bound - self._typical - bounds[-1]
        return len(bounds) > 1 and behind > _RECENT * abs(bounds[-1] - bounds[-2])

    @property
    def _weights(self) -> dict[Cluster, float]:
        return dict(zip(self._rows, self._gradient.weights[len(self._first_program.at_least) :].tolist(), strict=True))

    def _share_cuts(self) -> None:
        for cluster, weight in self._weights.items():
            if weight and (cut := self._clusters.cut(cluster)):
                self._cuts.add(cut)

    def _renew_rows(self, failed: list[Cluster]) -> None:
        """It goes on from the values and weights that it has."""
        old, first, weights = self._gradient, len(self._first_program.at_least), self._weights
        for cluster, surplus in zip(weights, old.surplus[first:].tolist(), strict=True):
            if surplus > _SLACK and not weights[cluster]:
                del self._rows[cluster]
        self._rows |= {cluster: self._clusters.row(cluster) for cluster in failed}
        self._program = self._first_program.with_rows(list(self._rows.values()))
        self._gradient = Gradient(self._program, self._typical, self._run.check_time)
        self._gradient.values = old.values
        self._gradient.weights[:] = [*old.weights[:first].tolist(), *(weights.get(each, 0) for each in self._rows)]


def certified(program: Program, weights: NDArray[np.float64]) -> int:
    """A lower bound on the program's optimum, times `_SCALE`, from any weights for its rows. It is in whole numbers.

    Take from the cost each row's surplus times its weight. No weight or surplus is negative, so no solution gets
    dearer. What remains is least if just those variables are 1 whose cost has become negative.
    """
    # `paper.lp.solver.certified_bound` makes the same argument, and may not use NumPy. Here it would take thirty times
    # as long as this, which is longer than the steps between two bounds.
    most = np.iinfo(np.int64).max // (2 * (len(program.rows) + len(program.at_least)))  # No sum can then overflow.
    whole = (np.nan_to_num(weights) * _SCALE).clip(0, most).astype(np.int64)
    reduced = program.cost * _SCALE
    np.subtract.at(reduced, program.columns, whole[program.rows] * program.signs)
    return int(whole @ program.at_least) + int(reduced[reduced < 0].sum())
