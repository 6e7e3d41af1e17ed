"""`method="lp-cuts"`: the LP on cuts, and a rounding of it. Neither is from the paper.

Choose fractions of the candidates, at least cost, such that every cut gets at least 1. A key meets every cut, so the
value is a lower bound, and it is one with any part of the cuts too.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from random import Random

from ..core.bits import members
from ..core.errors import LimitError
from ..core.instance import Instance
from ..core.run import Approximation, OutOfTime, Run
from ..search.separation import Effort, Point, Separator, cut_source, has_quick_closures
from ..solvers.highs import exit_waits
from ..solvers.linear import Row
from .cut_rounding import CutByCut, in_order
from .flow import Flow, Network, always_whole
from .lp.solver import GrowingLP

NAME = "lp-cuts"

# It gives up when so many passes have raised the value by less than this share.
_PATIENCE, _LEAST_GAIN = 50, 1e-3
_PASSES_PER_ROUNDING = 3
_ROUNDINGS_IN_ORDER = 20
_FEW_CANDIDATES, _DRAWS, _SLOW_DRAWS = 128, 2000, 200
_FEW_ROUNDS = 4
_TRACE = 1e-15


class CutLP:
    def __init__(self, instance: Instance, run: Run):
        self._instance, self._run = instance, run
        self._variable = {attribute: at for at, attribute in enumerate(members(instance.candidates))}
        self._whole = always_whole(instance)
        self._cost = [0 if each in self._whole else instance.cost[each] for each in self._variable]
        self._fixed_cost = instance.cost.of(self._whole)
        self._lp = GrowingLP(self._cost, run)
        self.cuts: list[list[int]] = []
        self.bound = Fraction(self._fixed_cost)
        """The best that was certified so far."""
        self.is_finished = False
        """Whether no more violated cuts could be found."""

    @property
    def solver(self) -> str:
        return self._lp.solver

    def fractions(self) -> dict[int, float]:
        triples = zip(self._variable, self._lp.values, self._cost, strict=True)
        return {attribute: value if cost else 1.0 for attribute, value, cost in triples}

    def solve(self) -> None:
        with exit_waits(self._run):
            for _ in self.passes():
                pass

    def passes(self) -> Iterator[None]:
        """Add cuts and solve again, pausing after each time. When time runs out, `bound` has all that was gained."""
        instance = self._instance
        if instance.is_key(self._whole):
            self.is_finished = True
            return
        history: list[Fraction] = []
        while len(history) <= _PATIENCE or history[-1] > history[-1 - _PATIENCE] * (1 + _LEAST_GAIN):
            if not self._add_cuts():
                self._solve(roughly=False)
                if not self._add_cuts():
                    self.is_finished = True
                    return
            self._solve(roughly=True)
            history.append(self.bound - self._fixed_cost)
            yield
        self._solve(roughly=False)

    def _solve(self, roughly: bool) -> None:
        try:
            self._lp.solve(roughly)
        finally:
            self.bound = max(self.bound, self._fixed_cost + self._lp.bound())

    def _add_cuts(self) -> bool:
        point, most = self.fractions(), self._lp.appetite
        cuts = self._cuts_with_no_limit(point) or self._separator.violated(point, Effort.FULL, most)
        cuts = cuts or self._cuts_from_the_layers(point)
        self.cuts += cuts
        return self._lp.add([Row({self._variable[each]: 1 for each in cut}, 1) for cut in cuts])

    def _cuts_with_no_limit(self, point: Point) -> list[list[int]]:
        """Far quicker to find than those for many rounds. A key within the limit is a key without, so it meets them."""
        separator = self._separator_with_no_limit
        return separator.violated(point, Effort.FULL, self._lp.appetite) if separator else []

    def _cuts_from_the_layers(self, point: Point) -> list[list[int]]:
        """The last resort, which makes a finished LP on cuts at least as strong as the layered one.

        Every key meets a row of the layered LP, so the candidates in the row are a cut. The row's coefficients are
        1 or more, so a point that violates the row violates the cut. And if there is no such row, the point is
        feasible for the layered LP, and costs at least its value.
        """
        if not (network := self._network):
            return []
        fractions = [max(_TRACE, point[each]) for each in network.choices]
        return list(map(sorted, Flow(network, fractions, self._run).violated_rows(self._lp.appetite)))

    @cached_property
    def _separator(self) -> Separator:
        return Separator(self._instance, cut_source(self._instance, self._run), self._run)

    @cached_property
    def _separator_with_no_limit(self) -> Separator | None:
        rounds, unlimited = self._instance.rounds, self._instance._replace(rounds=None)
        if rounds is None or rounds <= _FEW_ROUNDS or has_quick_closures(unlimited) or unlimited.is_key(self._whole):
            return None
        return Separator(unlimited, cut_source(unlimited, self._run), self._run)

    @cached_property
    def _network(self) -> Network | None:
        with suppress(LimitError):  # Then there is no layered LP to be compared with.
            return Network(self._instance, self._run)
        return None


def solve(instance: Instance, run: Run) -> Approximation:
    lp = CutLP(instance, run)
    try:
        with exit_waits(run):
            for key in _roundings(instance, lp, run):
                run.prove(math.ceil(lp.bound), NAME)
                if key is not None:
                    run.offer(key, NAME)
                if run.finished:
                    break
    except OutOfTime:
        run.prove(math.ceil(lp.bound), NAME)
        if run.key is None:
            raise
    assert run.key is not None
    was_cut_short = run.expired and not run.solved
    note = "time ran out before the LP on cuts was done; this is its best rounding until then, and its bound holds"
    return Approximation(run.key, notes=(note,) if was_cut_short else ())


def _roundings(instance: Instance, lp: CutLP, run: Run) -> Iterator[list[int] | None]:
    """Solves the LP, and rounds it on the way and at the end. None marks a step that gave no key."""
    random = Random(run.seed)
    for number, _ in enumerate(lp.passes()):
        yield None if number % _PASSES_PER_ROUNDING else in_order(instance, lp.fractions(), 0, random, run)
    point = lp.fractions()
    for attempt in range(_ROUNDINGS_IN_ORDER):
        yield in_order(instance, point, attempt / _ROUNDINGS_IN_ORDER, random, run)
    if len(point) <= _FEW_CANDIDATES:
        rounding = CutByCut(instance, point, lp.cuts, random, run)
        for _ in range(_DRAWS if has_quick_closures(instance) or 2 * len(point) <= _FEW_CANDIDATES else _SLOW_DRAWS):
            yield rounding.draw()
