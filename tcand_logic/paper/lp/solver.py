"""Choosing an LP solver, and certifying the bound that it found."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...core.errors import SolverError
from ...core.run import Run
from ...solvers import highs
from ...solvers.linear import LinearModel, Row
from .simplex import Simplex

# With more rows or more terms than this, a solve in pure Python takes longer than importing HiGHS.
_AUTO_PYTHON_ROWS, _AUTO_PYTHON_TERMS = 200, 4_000
_AUTO_PYTHON_TERMS_IN_ALL = 30_000  # The same for many small solves together.

_DUAL_SCALE = 2**100

_PYTHON_BATCH, _HIGHS_BATCH = 400, 50_000
_ROOM = 1e-6
_IDLE_SOLVES = 3


class Optimum(NamedTuple):
    values: list[float]
    bound: Fraction
    """Never above the true optimum of the LP, whatever the rounding error."""


def rounded_down(bound: Fraction) -> float:
    nearest = float(bound)
    return nearest if nearest <= bound else math.nextafter(nearest, 0)


def solver_for(model: LinearModel, wanted: str) -> str:
    if wanted != "auto":
        return wanted
    is_small = len(model.rows) <= _AUTO_PYTHON_ROWS and model.terms <= _AUTO_PYTHON_TERMS
    return "python" if is_small else "highs"


def solve_lp(model: LinearModel, solver: str, run: Run) -> Optimum:
    """For an LP whose rows are all known."""
    if not model.rows:
        return Optimum([0.0] * len(model.cost), Fraction(0))
    if solver == "python":
        simplex = Simplex(model.cost, run)
        simplex.add(model.rows)
        values, duals = simplex.solve(), simplex.duals()
    else:
        values, duals = highs.solve_relaxed(model, run)
    return Optimum(_clipped(values), certified_bound(model, duals))


class GrowingLP:
    """An LP with too many rows to state, which gets them as they are violated. Any part of them gives a bound."""

    def __init__(self, cost: Sequence[int], run: Run, unit: float = 1.0):
        """`unit` is about the size of the largest values."""
        self._model, self._run, self._unit = LinearModel(list(cost), []), run, unit
        self.solver = solver_for(self._model, run.lp)
        self._lp = Simplex(cost, run, unit) if self.solver == "python" else highs.WarmLP(cost, run, unit)
        self._idle: list[int] = []
        """Per row: for how many solves in a row it has held with room to spare."""
        self._held: set[frozenset[tuple[int, int]]] = set()
        self._removed: set[frozenset[tuple[int, int]]] = set()
        self._terms_solved = 0
        self.values = [0.0] * len(cost)

    @property
    def appetite(self) -> int:
        """How many rows it pays to add at once."""
        return _PYTHON_BATCH if self.solver == "python" else _HIGHS_BATCH

    def add(self, rows: Sequence[Row]) -> bool:
        """Says whether any row was new. One that it holds already can be violated only by rounding error."""
        fresh = {identity: row for row in rows if (identity := _identity(row)) not in self._held}
        if not fresh:
            return False
        self._remove_idle_rows()
        self._held.update(fresh)
        self._model.rows.extend(fresh.values())
        self._idle += [0] * len(fresh)
        self._terms_solved += self._model.terms
        is_slow = solver_for(self._model, "auto") == "highs" or self._terms_solved > _AUTO_PYTHON_TERMS_IN_ALL
        if is_slow and self._may_switch:
            self._switch_to_highs()
        else:
            self._lp.add(list(fresh.values()))
        return True

    def solve(self, roughly: bool = False) -> None:
        if not self._model.rows:
            return
        try:
            values = self._lp.solve(roughly)
        except SolverError:
            if not self._may_switch:
                raise
            self._switch_to_highs()
            values = self._lp.solve(roughly)
        self.values = values = _clipped(values)
        for at, row in enumerate(self._model.rows):
            total = sum([values[variable] * coefficient for variable, coefficient in row.coefficients.items()])
            has_room = total - row.at_least > _ROOM * self._unit * max(row.coefficients.values())
            self._idle[at] = self._idle[at] + 1 if has_room else 0

    def bound(self) -> Fraction:
        """True at any time, even after a solve that was cut short."""
        duals = self._lp.duals()
        bound = certified_bound(self._model, duals)
        # The certificate takes off each excess over a cost as if its variable were 1, which can swamp a tiny value.
        return bound if self._unit == 1 else max(bound, certified_bound(self._model, _within_costs(self._model, duals)))

    @property
    def _may_switch(self) -> bool:
        return self.solver == "python" and self._run.lp == "auto"

    def _switch_to_highs(self) -> None:
        self.solver, self._lp = "highs", highs.WarmLP(self._model.cost, self._run, self._unit)
        self._lp.add(self._model.rows)

    def _remove_idle_rows(self) -> None:
        """They slow every step. A row that had to come back stays for good, so that the rows cannot go in circles."""
        rows = self._model.rows
        idle = {at: _identity(rows[at]) for at, solves in enumerate(self._idle) if solves >= _IDLE_SOLVES}
        leaving = {at: identity for at, identity in idle.items() if identity not in self._removed}
        if 5 * len(leaving) <= len(rows):
            return
        self._lp.remove(leaving)
        self._held.difference_update(leaving.values())
        self._removed.update(leaving.values())
        rows[:] = [row for at, row in enumerate(rows) if at not in leaving]
        self._idle = [solves for at, solves in enumerate(self._idle) if at not in leaving]


def _within_costs(model: LinearModel, duals: Sequence[float]) -> list[float]:
    """The duals, all shrunk alike until they put no more on any variable than it costs."""
    load = [0.0] * len(model.cost)
    for row, dual in zip(model.rows, duals, strict=True):
        for variable, coefficient in row.coefficients.items():
            load[variable] += max(0.0, dual) * coefficient
    share = min([1.0, *(cost / carried for cost, carried in zip(model.cost, load, strict=True) if carried)])
    return [dual * share * (1 - 1e-12) for dual in duals]


def _identity(row: Row) -> frozenset[tuple[int, int]]:
    return frozenset(row.coefficients.items())


def _clipped(values: list[float]) -> list[float]:
    return [min(1.0, max(0.0, value)) for value in values]


def certified_bound(model: LinearModel, duals: Sequence[float]) -> Fraction:
    """Weak duality in exact arithmetic: true for any multipliers at all, and tight for optimal ones.

    Take each row, times a multiplier of 0 or more, from the objective. What is left of a variable's cost is least
    with the variable at 0 if it is positive, and at 1 if it is negative.
    """
    reduced = [cost * _DUAL_SCALE for cost in model.cost]
    total = 0
    for row, dual in zip(model.rows, duals, strict=True):
        if 0 < dual * _DUAL_SCALE < math.inf:
            multiplier = round(dual * _DUAL_SCALE)
            total += multiplier * row.at_least
            for variable, coefficient in row.coefficients.items():
                reduced[variable] -= multiplier * coefficient
    return Fraction(max(0, total + sum(cost for cost in reduced if cost < 0)), _DUAL_SCALE)
