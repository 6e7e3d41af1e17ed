"""Solving a program roughly, by Chambolle and Pock's primal-dual gradient, with Halpern's averaging and restarts.

It has weights to show after every few steps. HiGHS has none until it ends, which on 10,000 attributes takes ten times
as long.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .program import Integers, Program

Floats = NDArray[np.float32]


class Gradient:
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

    @property
    def surplus(self) -> Floats:
        """Of each row."""
        return self._by_row(self.values) - self._at_least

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
