"""Solving with a simplex basis: a sparse LU factorization, and one eta vector per later exchange."""

import heapq
from collections.abc import Sequence

Sparse = dict[int, float]

_NOISE = 1e-13
_STABLE_SHARE = 0.1


class SingularBasis(ArithmeticError):
    pass


class Basis:
    """A square matrix. Its columns are called *positions*, to tell them from the LP's variables."""

    def __init__(self, columns: Sequence[Sparse]):
        size = len(columns)
        self._pivots: list[tuple[int, int, float]] = []
        """Row, position and value, in the order of elimination."""
        self._lower: list[tuple[int, list[tuple[int, float]]]] = []
        self._upper_by_row: list[Sparse] = [{} for _ in range(size)]
        self._upper_by_position: list[list[tuple[int, float]]] = [[] for _ in range(size)]
        self._etas: list[tuple[int, float, Sparse]] = []
        for position, column in enumerate(columns):
            for row, value in column.items():
                self._upper_by_row[row][position] = value
        self._factorize([set(column) for column in columns])

    @property
    def exchanges(self) -> int:
        return len(self._etas)

    def _factorize(self, rows_in: list[set[int]]) -> None:
        """Gaussian elimination that takes the sparsest column next, and its sparsest row of a safe size."""
        rows = self._upper_by_row
        queue = [(len(members), position) for position, members in enumerate(rows_in)]
        heapq.heapify(queue)
        done = set()
        while queue:
            count, position = heapq.heappop(queue)
            members = rows_in[position]
            if position in done or count != len(members):
                continue
            if not members:
                raise SingularBasis
            done.add(position)
            if count == 1:
                pivot_row = members.pop()
            else:
                safe = _STABLE_SHARE * max(abs(rows[row][position]) for row in members)
                _, pivot_row = min((len(rows[row]), row) for row in members if abs(rows[row][position]) >= safe)
                members.remove(pivot_row)
            pivot = rows[pivot_row].pop(position)
            self._pivots.append((pivot_row, position, pivot))
            if members:
                factors = [(row, rows[row].pop(position) / pivot) for row in members]
                self._lower.append((pivot_row, factors))
                self._eliminate(rows[pivot_row], factors, rows_in)
            for other, value in rows[pivot_row].items():
                rows_in[other].remove(pivot_row)
                self._upper_by_position[other].append((pivot_row, value))
                heapq.heappush(queue, (len(rows_in[other]), other))

    def _eliminate(self, pivot_row: Sparse, factors: list[tuple[int, float]], rows_in: list[set[int]]) -> None:
        for row, factor in factors:
            entries = self._upper_by_row[row]
            for position, value in pivot_row.items():
                entries[position] = entry = entries.get(position, 0.0) - factor * value
                if abs(entry) > _NOISE:
                    rows_in[position].add(row)
                else:
                    del entries[position]
                    rows_in[position].discard(row)

    def solve(self, column: Sparse) -> Sparse:
        """x, by position, such that B x = column."""
        rest = [0.0] * len(self._pivots)
        for row, value in column.items():
            rest[row] = value
        for pivot_row, factors in self._lower:
            if value := rest[pivot_row]:
                for row, factor in factors:
                    rest[row] -= factor * value
        x, upper = [0.0] * len(rest), self._upper_by_position
        for pivot_row, position, pivot in reversed(self._pivots):
            if (value := rest[pivot_row]) and abs(value) > _NOISE:
                x[position] = value = value / pivot
                for row, entry in upper[position]:
                    rest[row] -= entry * value
        for position, pivot, eta in self._etas:
            if (value := x[position]) and abs(value) > _NOISE:
                value /= pivot
                for other, entry in eta.items():
                    x[other] -= entry * value
                x[position] = value
        return {position: value for position, value in enumerate(x) if value and abs(value) > _NOISE}

    def solve_transposed(self, by_position: Sparse) -> Sparse:
        """y, by row, such that y B = by_position."""
        start = dict(by_position)
        for position, pivot, eta in reversed(self._etas):
            own = start.pop(position, 0.0)
            if value := own - sum([entry * eta[other] for other, entry in start.items() if other in eta]):
                start[position] = value / pivot
        rest = [0.0] * len(self._pivots)
        for position, value in start.items():
            rest[position] = value
        y, upper = [0.0] * len(rest), self._upper_by_row
        for row, position, pivot in self._pivots:
            if (value := rest[position]) and abs(value) > _NOISE:
                y[row] = value = value / pivot
                for other, entry in upper[row].items():
                    rest[other] -= entry * value
        for pivot_row, factors in reversed(self._lower):
            for row, factor in factors:
                y[pivot_row] -= factor * y[row]
        return {row: value for row, value in enumerate(y) if value and abs(value) > _NOISE}

    def exchange(self, position: int, solved_column: Sparse) -> None:
        """Replace the column at a position by the one that `solve` turned into `solved_column`."""
        self._etas.append((position, solved_column[position], solved_column))
