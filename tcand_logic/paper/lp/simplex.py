"""A sparse dual simplex for bounded variables, in pure Python.

Each row gets a slack variable that equals its left side, so the constraints read A x - s = 0 with every
variable between two bounds. That leaves no need for a first phase: any basis becomes dual feasible once each
other variable sits at the bound that its reduced cost prefers.

Rows can be added to a solved LP: their slacks join the basis, and the next solve goes on from there.

These LPs are highly degenerate. Slightly perturbed costs break most ties, a last pass restores the true
ones, and Bland's rule, which cannot cycle, takes over whenever the objective stalls.
"""

from collections.abc import Collection, Sequence
from random import Random

from ...core.run import Run
from ...model.errors import SolverError
from ...solvers.linear import Row
from .basis import Basis, SingularBasis, Sparse

_FEASIBLE = 1e-11
_DUAL_FEASIBLE = 1e-9
_SMALLEST_PIVOT = 1e-7
_PERTURBATIONS = (1e-6, 1e-5, 1e-4, 1e-3)
_LOOSENING = 100
_EXCHANGES_PER_FACTORIZATION = 16
_STALLS_BEFORE_BLAND = 500
_MAX_CLEAN_UPS = 20


class Simplex:
    """An LP over variables in [0, 1], which must be feasible. The slacks are numbered after these variables."""

    def __init__(self, cost: Sequence[int], run: Run, unit: float = 1.0):
        """Values are held as multiples of the `unit`, so that the tolerances suit an LP whose values are all tiny."""
        self._true_cost, self._size = list(map(float, cost)), len(cost)
        self._run, self._unit = run, unit
        self._tolerance = _DUAL_FEASIBLE * max(1.0, max(cost, default=0) * 1e-5)
        self._feasible = _FEASIBLE
        self._rows: list[Sparse] = []
        self._scales: list[float] = []
        """What each row was divided by, to make its largest coefficient 1."""
        self._columns: list[Sparse] = [{} for _ in cost]
        self._low, self._high = [0.0] * len(cost), [1 / unit] * len(cost)
        self._start_over()

    def _start_over(self) -> None:
        height = len(self._rows)
        self._basic = list(range(self._size, self._size + height))
        self._is_basic = [False] * self._size + [True] * height
        self._steepness = [1.0] * height
        """Per position: the squared length of its row of the inverse basis."""
        self._violated: dict[int, float] = {}
        self.value = self._low.copy()
        self.reduced = [0.0] * len(self.value)

    def add(self, rows: Sequence[Row]) -> None:
        for row in rows:
            scale = float(max(map(abs, row.coefficients.values()), default=1))
            entries = {variable: coefficient / scale for variable, coefficient in row.coefficients.items()}
            self._basic.append(len(self.value))
            self._is_basic.append(True)
            self._steepness.append(1.0)
            self._low.append(row.at_least / scale / self._unit)
            # No row can reach this upper bound, so it changes nothing, and yet every variable has one.
            self._high.append((1.0 + sum([entry for entry in entries.values() if entry > 0])) / self._unit)
            self.value.append(0.0)
            self.reduced.append(0.0)
            self._scales.append(scale)
            self._append_row(entries)

    def _append_row(self, entries: Sparse) -> None:
        entries[len(self._columns)] = -1.0
        self._columns.append({})
        for variable, entry in entries.items():
            self._columns[variable][len(self._rows)] = entry
        self._rows.append(entries)

    def remove(self, numbers: Collection[int]) -> None:
        """Take out rows that hold with room to spare. Their slacks are basic, so the rest is still a basis."""
        size, rows = self._size, self._rows
        kept_rows = [at for at in range(len(rows)) if at not in numbers]
        kept = [*range(size), *(size + at for at in kept_rows)]
        renumbered = {old: new for new, old in enumerate(kept)}
        positions = [at for at, variable in enumerate(self._basic) if variable in renumbered]
        self._basic = [renumbered[self._basic[at]] for at in positions]
        self._steepness = [self._steepness[at] for at in positions]
        self._scales = [self._scales[at] for at in kept_rows]
        self._is_basic = [self._is_basic[variable] for variable in kept]
        for by_variable in self._low, self._high, self.value, self.reduced:
            by_variable[:] = [by_variable[variable] for variable in kept]
        self._rows, self._columns = [], [{} for _ in range(size)]
        for at in kept_rows:
            del rows[at][size + at]
            self._append_row(rows[at])

    def solve(self, roughly: bool = False) -> list[float]:
        """The optimal values of the variables; `roughly`, for costs that are off by about a millionth."""
        for perturbation in _PERTURBATIONS:
            random = Random(0)
            try:
                self._optimize([cost + perturbation * (1 + cost) * (1 + random.random()) for cost in self._true_cost])
                if not roughly:
                    self._optimize(self._true_cost)
                return [value * self._unit for value in self.value[: self._size]]
            except SingularBasis:  # Rounding error led astray. Other costs take another path, and it asks for less.
                self._tolerance, self._feasible = self._tolerance * _LOOSENING, self._feasible * _LOOSENING
                self._start_over()
        raise SolverError("rounding error kept the pure-Python simplex from solving this LP")

    def duals(self) -> list[float]:
        """Of the rows. They give a bound even if a solve was cut short, since every step keeps them feasible."""
        return [reduced / scale for reduced, scale in zip(self.reduced[self._size :], self._scales, strict=True)]

    def _optimize(self, cost: list[float]) -> None:
        self._cost = cost + [0.0] * len(self._rows)
        for _ in range(_MAX_CLEAN_UPS):
            self._refresh(flip=True)
            if not self._violated:
                return
            stalls = 0
            while self._violated:
                self._run.check_time()
                stalls = 0 if self._pivot(bland=stalls >= _STALLS_BEFORE_BLAND) else stalls + 1
                if self._basis.exchanges >= _EXCHANGES_PER_FACTORIZATION:
                    self._refresh(flip=False)
        raise SingularBasis

    def _refresh(self, flip: bool) -> None:
        """Factorize again, and recompute all values, which sheds the rounding error gathered so far."""
        self._basis = Basis([self._columns[variable] for variable in self._basic])
        duals = self._basis.solve_transposed(
            {at: self._cost[each] for at, each in enumerate(self._basic) if self._cost[each]}
        )
        self.reduced = self._cost.copy()
        for variable, entry in self._combined_rows(duals).items():
            self.reduced[variable] -= entry
        rest: Sparse = {}
        for variable, reduced in enumerate(self.reduced):
            if self._is_basic[variable]:
                self.reduced[variable] = 0.0
                continue
            if flip and abs(reduced) > self._tolerance:
                self.value[variable] = self._low[variable] if reduced > 0 else self._high[variable]
            if value := self.value[variable]:
                for row, entry in self._columns[variable].items():
                    rest[row] = rest.get(row, 0.0) - entry * value
        values = self._basis.solve(rest)
        self._violated.clear()
        for position, variable in enumerate(self._basic):
            self._set_basic_value(position, variable, values.get(position, 0.0))

    def _set_basic_value(self, position: int, variable: int, value: float) -> None:
        self.value[variable] = value
        if value < self._low[variable] - self._feasible:
            self._violated[position] = value - self._low[variable]
        elif value > self._high[variable] + self._feasible:
            self._violated[position] = value - self._high[variable]
        elif position in self._violated:
            del self._violated[position]

    def _combined_rows(self, multipliers: Sparse) -> Sparse:
        """Over the variables that are not basic."""
        total: Sparse = {}
        is_basic = self._is_basic
        for row, multiplier in multipliers.items():
            for variable, entry in self._rows[row].items():
                if not is_basic[variable]:
                    total[variable] = total.get(variable, 0.0) + multiplier * entry
        return total

    def _pivot(self, bland: bool) -> bool:
        """Move one violated variable out of the basis, to its bound. Says whether the objective rose."""
        violated, steepness = self._violated, self._steepness
        if bland:
            position = min(violated, key=self._basic.__getitem__)
        else:
            position = max(violated, key=lambda at: violated[at] ** 2 / steepness[at])
        excess, leaving = violated[position], self._basic[position]
        inverse_row = self._basis.solve_transposed({position: 1.0})
        row = self._combined_rows(inverse_row)
        entering = self._ratio_test(row, excess, bland)
        column = {} if entering is None else self._basis.solve(self._columns[entering])
        if entering is None or abs(column.get(position, 0.0) - row[entering]) > 1e-6 * abs(row[entering]):
            if not self._basis.exchanges:
                raise SingularBasis
            self._refresh(flip=False)
            return False
        dual_step = self.reduced[entering] / row[entering]
        for variable, entry in row.items():
            self.reduced[variable] -= dual_step * entry
        self.reduced[entering], self.reduced[leaving] = 0.0, -dual_step
        self._update_steepness(position, inverse_row, column)
        step = excess / column[position]
        for at, entry in column.items():
            variable = self._basic[at]
            self._set_basic_value(at, variable, self.value[variable] - step * entry)
        self.value[leaving] = self._low[leaving] if excess < 0 else self._high[leaving]
        self._basic[position], self._is_basic[leaving], self._is_basic[entering] = entering, False, True
        self._set_basic_value(position, entering, self.value[entering] + step)
        self._basis.exchange(position, column)
        return dual_step * excess > 1e-14

    def _ratio_test(self, row: Sparse, excess: float, bland: bool) -> int | None:
        """The variable whose reduced cost would change sign first; among near ties, the safest to pivot on."""
        options = []
        for variable, entry in row.items():
            direction = 1.0 if self.value[variable] == self._low[variable] else -1.0
            if entry * direction * excess > 0 and abs(entry) > _SMALLEST_PIVOT:
                options.append((variable, max(0.0, self.reduced[variable] * direction), abs(entry)))
        if not options:
            return None
        reach = min((room + self._tolerance / 10) / size for _, room, size in options)
        ties = [(variable, size) for variable, room, size in options if room / size <= reach]
        return (min(ties) if bland else max(ties, key=lambda tie: tie[1]))[0]

    def _update_steepness(self, position: int, inverse_row: Sparse, column: Sparse) -> None:
        """Dual steepest edge, after Forrest and Goldfarb."""
        steepness, pivot = self._steepness, column[position]
        own = sum([entry * entry for entry in inverse_row.values()])
        overlap = self._basis.solve(inverse_row)
        for at, entry in column.items():
            ratio = entry / pivot
            updated = steepness[at] + ratio * (ratio * own - 2 * overlap.get(at, 0.0))
            steepness[at] = updated if updated > 1e-4 else 1e-4
        steepness[position] = own / (pivot * pivot)
