"""A sparse dual simplex for bounded variables, in pure Python.

Each row gets a slack variable that equals its left side, so the constraints read A x - s = 0 with every
variable between two bounds. That leaves no need for a first phase: any basis becomes dual feasible once each
other variable sits at the bound that its reduced cost prefers.

These LPs are highly degenerate. Slightly perturbed costs break most ties, a last pass restores the true
ones, and Bland's rule, which cannot cycle, takes over whenever the objective stalls.
"""

from random import Random

from ...core.run import Run
from ...model.errors import SolverError
from ...solvers.linear import LinearModel
from .basis import Basis, SingularBasis, Sparse

_FEASIBLE = 1e-9
_SMALLEST_PIVOT = 1e-7
_PERTURBATIONS = (1e-6, 1e-4, 1e-2)
_EXCHANGES_PER_FACTORIZATION = 32
_STALLS_BEFORE_BLAND = 500
_MAX_CLEAN_UPS = 20


def solve(model: LinearModel, run: Run) -> tuple[list[float], list[float]]:
    """The optimal values of the variables, and the duals of the rows. The model must be feasible."""
    for perturbation in _PERTURBATIONS:
        random = Random(0)
        simplex = Simplex(model, run)
        try:
            simplex.optimize([cost + perturbation * (1 + cost) * (1 + random.random()) for cost in model.cost])
            simplex.optimize(list(map(float, model.cost)))
        except SingularBasis:  # Rounding error led astray; other costs take another path.
            continue
        return simplex.value[: len(model.cost)], simplex.reduced[len(model.cost) :]
    raise SolverError('this LP is too ill-conditioned for the pure-Python simplex; use lp="highs"')


class Simplex:
    """Variables are numbered as in the model, and the slacks after them."""

    def __init__(self, model: LinearModel, run: Run, stalls_before_bland: int = _STALLS_BEFORE_BLAND):
        size, height = len(model.cost), len(model.rows)
        self._run, self._stalls_before_bland = run, stalls_before_bland
        self._rows = [{**row.coefficients, size + at: -1.0} for at, row in enumerate(model.rows)]
        self._columns: list[Sparse] = [{} for _ in range(size + height)]
        for at, row in enumerate(self._rows):
            for variable, coefficient in row.items():
                row[variable] = self._columns[variable][at] = float(coefficient)
        self._low = [0.0] * size + [float(row.at_least) for row in model.rows]
        # No row can reach this upper bound, so it changes nothing, and yet every variable has one.
        self._high = [1.0] * size + [1.0 + sum(c for c in row.coefficients.values() if c > 0) for row in model.rows]
        self._tolerance = _FEASIBLE * max(1.0, max(model.cost, default=0) * 1e-5)
        self._basic = list(range(size, size + height))
        self._is_basic = [False] * size + [True] * height
        self._steepness = [1.0] * height
        """Per position: the squared length of its row of the inverse basis."""
        self._violated: dict[int, float] = {}
        self._cost: list[float] = []
        self.value = self._low.copy()
        self.reduced: list[float] = []

    def optimize(self, cost: list[float]) -> None:
        self._cost = cost + [0.0] * len(self._rows)
        for _ in range(_MAX_CLEAN_UPS):
            self._refresh(flip=True)
            if not self._violated:
                return
            stalls = 0
            while self._violated:
                self._run.check_time()
                stalls = 0 if self._pivot(bland=stalls >= self._stalls_before_bland) else stalls + 1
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
        for position, variable in enumerate(self._basic):
            self._set_basic_value(position, variable, values.get(position, 0.0))

    def _set_basic_value(self, position: int, variable: int, value: float) -> None:
        self.value[variable] = value
        if value < self._low[variable] - _FEASIBLE:
            self._violated[position] = value - self._low[variable]
        elif value > self._high[variable] + _FEASIBLE:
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
