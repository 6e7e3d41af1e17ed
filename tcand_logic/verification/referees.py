"""The exact answer that heuristics are held against.

The referees are clingo, and under a round limit also Z3. They run side by side, and `auto` joins them if they are slow.
"""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from time import perf_counter
from typing import Any, Self

from ..analysis.table import Table
from ..core.run import Run
from ..model.conditions import Asp, Smt
from ..model.errors import LimitError, NoKeyError, NotApplicableError, SolverError
from ..model.prices import Cost
from ..model.problem import Problem
from ..solving import solve
from .findings import Row
from .judging import checked
from .methods import new_run, row_of, run_method
from .settings import Settings

# Shares of the time limit.
_HEAD_START = 0.1  # The solvers have the processors to themselves for so long.
_TO_CONFIRM = 0.2  # What the solvers still get, once one referee has a proof.

_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Ruling:
    key: tuple[str, ...] | None
    """None if no key was found in time, which can happen only under conditions."""
    cost: Cost | None
    found_by: str
    bounds: dict[str, Cost]
    """By referee."""
    proved_by: tuple[str, ...]
    confirmed_bound: Cost
    """The best bound that does not rest on `auto` alone."""
    notes: tuple[str, ...] = ()

    @property
    def is_final(self) -> bool:
        is_confirmed = self.confirmed_bound >= max(self.bounds.values())
        return self.confirmed_bound == self.cost or (bool(self.proved_by) and is_confirmed)

    def holds_for(self, problem: Problem) -> bool:
        if self.cost is None:
            return self.key is None
        row = checked(problem, Row("", self.key))
        return bool(row.valid) and row.cost == self.cost >= max(self.bounds.values())

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        tuples: dict[str, Any] = {name: tuple(value) for name, value in fields.items() if isinstance(value, list)}
        return cls(**fields | tuples)


def solvers_for(problem: Problem) -> tuple[str, ...]:
    """Only clingo reads a user's ASP, and only Z3 a user's formula."""
    kinds = set(map(type, problem.conditions))
    if {Asp, Smt} <= kinds:
        raise NotApplicableError("no solver can honour rules of your own in both Asp and Smt")
    if Smt in kinds:
        return ("z3",)
    return ("clingo",) if problem.rounds is None or Asp in kinds else ("z3", "clingo")


def rule_on_rows(table: Table, settings: Settings, rows: dict[str, Row]) -> Ruling:
    """Only `auto` answers for a table. Its row is added to `rows`."""
    solution = solve(table, time_limit=settings.time_limit, seed=settings.seed, lp=settings.lp)
    rows["auto"] = checked(table, row_of(solution, "auto"))
    return _ruling([rows["auto"]], solution.lower_bound)


def rule_on_fds(problem: Problem, settings: Settings, rows: dict[str, Row], meanwhile: Callable[[], None]) -> Ruling:
    """`rows` has the referees that have run already, and gets the others.

    `meanwhile` may be called, more than once, when the optimum is proved and a slow solver is yet to confirm it.
    """
    _Panel(problem, settings, rows, meanwhile).sit()
    solvers = [rows[each] for each in solvers_for(problem)]
    for row in solvers:
        if row.error:
            raise SolverError(f"{row.method} failed: {row.error}")
    if all(row.skipped for row in solvers):
        raise LimitError(str(solvers[-1].skipped))
    referees = solvers if any(map(_has_a_proof, solvers)) else [*solvers, rows["auto"]]
    cross_check(rows.values(), {})
    return _ruling(referees, max(row.lower_bound or 0 for row in solvers))


def cross_check(rows: Iterable[Row], other_bounds: dict[str, Cost]) -> Row | None:
    """The row with the cheapest key, which no bound may be above."""
    rows = list(rows)
    best = min((row for row in rows if row.valid), key=lambda row: row.cost or 0, default=None)
    for prover, bound in [*other_bounds.items(), *((row.method, row.lower_bound or 0) for row in rows)]:
        if best and bound > (best.cost or 0):
            raise SolverError(
                f"the solvers disagree: {prover} proved that no key costs under {bound}, "
                f"but {best.method} found one that costs {best.cost}"
            )
    return best


def _ruling(referees: list[Row], confirmed_bound: Cost) -> Ruling:
    best = cross_check(referees, {}) or Row("")
    return Ruling(
        best.key,
        best.cost,
        best.method,
        bounds={row.method: row.lower_bound or 0 for row in referees},
        proved_by=tuple(row.method for row in referees if _has_a_proof(row)),
        confirmed_bound=confirmed_bound,
        notes=tuple(f"{row.method} was skipped: {row.skipped}" for row in referees if row.skipped),
    )


def _has_a_proof(row: Row) -> bool:
    """A referee finishes only with a proof. If costs were rounded, that leaves a small gap."""
    return bool(row.valid) and not row.unfinished


class _Panel:
    """The referees at work, each on a thread."""

    def __init__(self, problem: Problem, settings: Settings, rows: dict[str, Row], meanwhile: Callable[[], None]):
        self._problem, self._settings, self._rows, self._meanwhile = problem, settings, rows, meanwhile
        self._solvers = solvers_for(problem)
        self._time_limit = math.inf if settings.time_limit is None else float(settings.time_limit)
        self._at_work: dict[Future[Row], Run] = {}
        self._called = set(rows)

    def sit(self) -> None:
        with ThreadPoolExecutor(len(self._solvers) + 1, "tcand-referee") as threads:
            try:
                self._hear_all(threads)
            finally:
                self._stop_all()

    def _hear_all(self, threads: ThreadPoolExecutor) -> None:
        for solver in self._solvers:
            self._call(solver, threads)
        head_start_ends = perf_counter() + _HEAD_START * self._time_limit
        while not self._has_a_proof():
            if perf_counter() >= head_start_ends or not self._at_work:
                self._call("auto", threads)
            if not self._at_work:
                return
            self._collect()
        patience_ends = perf_counter() + _TO_CONFIRM * self._time_limit
        while self._is_a_solver_at_work() and perf_counter() < patience_ends:
            if perf_counter() >= head_start_ends:
                self._meanwhile()
            self._collect()
        self._stop_all()
        while self._at_work:
            self._collect()

    def _has_a_proof(self) -> bool:
        return any(map(_has_a_proof, self._rows.values()))

    def _is_a_solver_at_work(self) -> bool:
        return any(solver not in self._rows for solver in self._solvers)

    def _collect(self) -> None:
        for future in wait(self._at_work, _POLL_SECONDS, FIRST_COMPLETED).done:
            del self._at_work[future]
            try:
                row = future.result()
            except NoKeyError:
                if found := cross_check(self._rows.values(), {}):
                    raise SolverError(
                        f"the solvers disagree: {found.method} found a key, and another proved that there is none"
                    ) from None
                raise
            self._rows[row.method] = row

    def _call(self, method: str, threads: ThreadPoolExecutor) -> None:
        if method not in self._called:
            self._called.add(method)
            run = new_run(self._problem, self._settings.time_limit, self._settings.seed)
            try:
                self._at_work[threads.submit(run_method, method, self._problem, run)] = run
            except KeyboardInterrupt:
                run.cancelled = True
                raise

    def _stop_all(self) -> None:
        for run in self._at_work.values():
            run.cancelled = True
