"""Solving the counting program roughly, and proving a bound from that exactly.

The method is Chambolle and Pock's primal-dual gradient, with Halpern's averaging and restarts. It has a bound to show
after every few steps. HiGHS has none until it ends, which on 10,000 attributes takes ten times as long.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...core.instance import Instance
from ...core.run import TURN, Run, Search
from .program import Integers, Program, counting_program

NAME = "counting"

Floats = NDArray[np.float32]

_FIRST_STRETCH, _STRETCH_GROWTH = 16, 1.3  # steps between restarts
_SETTLED = 0.02  # A gain below this share of a typical cost ends the search.
_STEPS_PER_ENTRY, _STEPS_PER_CALL = 0.06, 300
_SCALE = 1 << 16


def raise_bound(instance: Instance, run: Run) -> Search:
    """For a trimmed instance. It ends when its bound has settled, or has no hope of catching up with the run's."""
    program = counting_program(instance, run.check_time)
    unit = math.gcd(*program.cost.tolist())
    typical = float(program.cost[program.cost > 0].mean())
    gradient = _Gradient(program, typical, run.check_time)
    turns_per_step = (len(program.rows) * _STEPS_PER_ENTRY + _STEPS_PER_CALL) / TURN
    stretch, before_last, last = float(_FIRST_STRETCH), -math.inf, -math.inf
    while True:
        gradient.restart()
        for _ in range(int(stretch)):
            gradient.step()
            yield turns_per_step
        scaled = certified(program, gradient.weights.astype(float) * typical)
        run.prove(-(-scaled // (_SCALE * unit)) * unit, NAME)
        recent = before_last, last, scaled / _SCALE
        lately, behind = max(recent) - min(recent), run.bound - max(recent)
        if lately < max(_SETTLED * typical, _SETTLED**2 * run.bound, behind / 2):
            return
        _, before_last, last = recent
        stretch *= _STRETCH_GROWTH


def certified(program: Program, weights: NDArray[np.float64]) -> int:
    """A lower bound on the program's optimum, times `_SCALE`, from any weights for its rows. It is in whole numbers.

    Take from the cost each row's surplus times its weight. No weight or surplus is negative, so no solution gets
    dearer. What remains is least if just those variables are 1 whose cost has become negative.
    """
    most = np.iinfo(np.int64).max // (2 * (len(program.rows) + len(program.at_least)))  # No sum can then overflow.
    whole = (np.nan_to_num(weights) * _SCALE).clip(0, most).astype(np.int64)
    reduced = program.cost * _SCALE
    np.subtract.at(reduced, program.columns, whole[program.rows] * program.signs)
    return int(whole @ program.at_least) + int(reduced[reduced < 0].sum())


class _Gradient:
    """Costs are in units of a `typical` one, which keeps values and weights of one size."""

    def __init__(self, program: Program, typical: float, check_time: Callable[[], None]):
        height, width = len(program.at_least), len(program.cost)
        self._by_row = _Product(program.rows, program.columns, program.signs, height)
        check_time()
        self._by_column = _Product(program.columns, program.rows, program.signs, width)
        self._cost = (program.cost / typical).astype(np.float32)
        self._at_least = program.at_least.astype(np.float32)
        self.values: Floats = np.zeros(width, np.float32)
        self.weights: Floats = np.zeros(height, np.float32)

    def restart(self) -> None:
        self._anchor = self._point = self.values, self.weights
        self._steps = 0

    def step(self) -> None:
        values, weights = self._point
        self.values = (values - self._by_column.stride * (self._cost - self._by_column(weights))).clip(0, 1)
        mirrored = 2 * self.values - values
        self.weights = (weights + self._by_row.stride * (self._at_least - self._by_row(mirrored))).clip(0)
        self._steps += 1
        pull = 1 / (self._steps + 1)
        self._point = (
            pull * self._anchor[0] + (1 - pull) * mirrored,
            pull * self._anchor[1] + (1 - pull) * (2 * self.weights - weights),
        )


class _Product:
    """A sparse matrix, to multiply vectors by."""

    def __init__(self, rows: Integers, columns: Integers, signs: Integers, height: int):
        # Each row gets an entry of 0, since `reduceat` cannot sum nothing.
        padding = np.zeros(height, np.int64)
        rows = np.concatenate([rows, np.arange(height)])
        order = np.argsort(rows, kind="stable")
        self._columns = np.concatenate([columns, padding])[order]
        self._signs = np.concatenate([signs, padding])[order].astype(np.float32)
        lengths = np.bincount(rows)
        self._starts = np.cumsum(lengths) - lengths
        self.stride: Floats = (1 / np.maximum(1, lengths - 1)).astype(np.float32)

    def __call__(self, vector: Floats) -> Floats:
        terms = vector.take(self._columns)
        terms *= self._signs
        sums: Floats = np.add.reduceat(terms, self._starts)
        return sums
