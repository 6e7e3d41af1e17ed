"""Choosing an LP solver, and certifying the bound that it found."""

import math
from fractions import Fraction
from typing import NamedTuple

from ...core.layers import check_size
from ...core.run import Run
from ...solvers.highs import solve_relaxed
from ...solvers.linear import LinearModel
from . import simplex

# Sizes in terms of the layered model. docs/paper.md has the measurements behind them.
AUTO_PYTHON_TERMS = 2_000
MAX_PYTHON_TERMS = 10_000

_DUAL_SCALE = 2**44


class Optimum(NamedTuple):
    values: list[float]
    bound: Fraction
    """Never above the true optimum of the LP, whatever the rounding error."""

    @property
    def float_bound(self) -> float:
        nearest = float(self.bound)
        return nearest if nearest <= self.bound else math.nextafter(nearest, 0)


def choose_solver(terms: int, wanted: str) -> str:
    if wanted == "python":
        check_size(terms, MAX_PYTHON_TERMS, 'that is too many for the pure-Python LP; use lp="highs" (--lp highs)')
    return wanted if wanted != "auto" else "python" if terms <= AUTO_PYTHON_TERMS else "highs"


def solve_lp(model: LinearModel, solver: str, run: Run) -> Optimum:
    if not model.rows:
        return Optimum([0.0] * len(model.cost), Fraction(0))
    values, duals = (simplex.solve if solver == "python" else solve_relaxed)(model, run)
    return Optimum([min(1.0, max(0.0, value)) for value in values], certified_bound(model, duals))


def certified_bound(model: LinearModel, duals: list[float]) -> Fraction:
    """Weak duality in exact arithmetic: true for any multipliers at all, and tight for optimal ones."""
    reduced = [cost * _DUAL_SCALE for cost in model.cost]
    total = 0
    for row, dual in zip(model.rows, duals, strict=True):
        if 0 < dual < math.inf:
            multiplier = round(dual * _DUAL_SCALE)
            total += multiplier * row.at_least
            for variable, coefficient in row.coefficients.items():
                reduced[variable] -= multiplier * coefficient
    return Fraction(max(0, total + sum(cost for cost in reduced if cost < 0)), _DUAL_SCALE)
