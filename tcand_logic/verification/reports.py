"""What verification finds: a row per heuristic, a report per problem, and a batch of reports."""

import os
from abc import ABC, abstractmethod
from collections import defaultdict
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any

from ..model.names import listed
from . import rendering


@dataclass(frozen=True)
class Row:
    """One heuristic on one problem. What does not apply, or is not known, is None."""

    method: str
    key: tuple[str, ...] | None = None
    cost: int | None = None
    valid: bool | None = None
    minimal: bool | None = None
    missed: tuple[str, ...] = ()
    """Targets that do not follow from the key."""
    barred: tuple[str, ...] = ()
    """Attributes of the key that `among`, `avoid` or `given` rule out."""
    unknown: tuple[str, ...] = ()
    """Names in the key that are no attributes."""
    ratio: float | None = None
    """Cost over optimum. None unless the optimum is proved."""
    ratio_range: tuple[float, float] | None = None
    """The least and the most that the ratio can be."""
    within_max_ratio: bool | None = None
    lower_bound: int | None = None
    unpruned_key: tuple[str, ...] | None = None
    unpruned_cost: int | None = None
    guarantee: float | None = None
    guarantee_held: bool | None = None
    """Judged on the unpruned key."""
    claimed_ratio: float | None = None
    seconds: float | None = None
    skipped: str | None = None
    """Why the method does not apply."""
    error: str | None = None
    """What the heuristic raised."""
    notes: tuple[str, ...] = ()

    @property
    def faults(self) -> tuple[str, ...]:
        """Why the row is not ok."""
        found = [
            self.error and f"raised {self.error}",
            self.unknown and f"unknown attribute {listed(self.unknown)}",
            self.missed and f"misses {listed(self.missed)}",
            self.barred and f"may not use {listed(self.barred)}",
            self.guarantee_held is False and "broke its guarantee",
            self.within_max_ratio is False and "ratio above the allowed maximum",
        ]
        return tuple(fault for fault in found if isinstance(fault, str))

    @property
    def ok(self) -> bool:
        return not self.faults


class _Rendered(ABC):
    """`str()` gives a table for the terminal, and a notebook shows one in HTML."""

    @abstractmethod
    def _reports(self) -> "tuple[Report, ...]": ...

    @abstractmethod
    def _table(self) -> rendering.Table: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

    def to_json(self) -> str:
        return rendering.as_json(self.to_dict())

    def to_csv(self) -> str:
        """One line per problem and heuristic."""
        return rendering.as_csv(self._reports())

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw ratio and time per method. Needs matplotlib, from the `plot` extra."""
        from .plot import plot

        plot(self._reports(), path)

    def __str__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()


@dataclass(frozen=True)
class Report(_Rendered):
    name: str
    rows: tuple[Row, ...] = ()
    best_key: tuple[str, ...] | None = None
    lower_bound: int | None = None
    upper_bound: int | None = None
    """The cost of `best_key`."""
    proved_by: tuple[str, ...] = ()
    lp_bound: float | None = None
    notes: tuple[str, ...] = ()
    error: str | None = None
    """In a batch: why this problem could not be verified."""

    @property
    def optimum(self) -> int | None:
        """None unless it is proved."""
        return self.upper_bound if self.lower_bound == self.upper_bound else None

    @property
    def integrality_gap(self) -> float | None:
        """The optimum over the LP bound."""
        if self.optimum is None or self.lp_bound is None:
            return None
        return self.optimum / self.lp_bound if self.lp_bound else float("inf") if self.optimum else 1.0

    @property
    def ok(self) -> bool:
        return self.error is None and all(row.ok for row in self.rows)

    def to_dict(self) -> dict[str, Any]:
        rows = [{**asdict(row), "ok": row.ok} for row in self.rows]
        return {
            "ok": self.ok,
            "optimum": self.optimum,
            "integrality_gap": self.integrality_gap,
            **vars(self),
            "rows": rows,
        }

    def _reports(self) -> "tuple[Report, ...]":
        return (self,)

    def _table(self) -> rendering.Table:
        return rendering.report_table(self)


@dataclass(frozen=True)
class Summary:
    """One heuristic over a batch. Shares and ratios count the problems whose optimum is proved."""

    method: str
    runs: int
    failures: int
    skipped: int
    share_optimal: float | None
    mean_ratio: float | None
    worst_ratio: float | None
    worst_instance: str | None
    """The first that it gave no valid key for, else the one with its worst ratio above 1."""
    mean_seconds: float | None


@dataclass(frozen=True)
class Batch(_Rendered):
    reports: tuple[Report, ...]

    @property
    def ok(self) -> bool:
        return all(report.ok for report in self.reports)

    @property
    def summary(self) -> tuple[Summary, ...]:
        results = defaultdict(list)
        for report in self.reports:
            for row in report.rows:
                results[row.method].append((report, row))
        return tuple(_summarized(method, pairs) for method, pairs in results.items())

    def to_dict(self) -> dict[str, Any]:
        reports = [report.to_dict() for report in self.reports]
        return {"ok": self.ok, "summary": [asdict(each) for each in self.summary], "reports": reports}

    def _reports(self) -> tuple[Report, ...]:
        return self.reports

    def _table(self) -> rendering.Table:
        return rendering.batch_table(self)


def _summarized(method: str, results: list[tuple[Report, Row]]) -> Summary:
    ran = [(report, row) for report, row in results if not row.skipped]
    decided = sum(report.optimum is not None for report, _ in ran)
    ratios = [(row.ratio, report.name) for report, row in ran if row.ratio is not None]
    failed = [report.name for report, row in ran if not row.ok]
    broken = [report.name for report, row in ran if not row.valid]
    worst_ratio, worst_name = max(ratios, key=lambda pair: pair[0], default=(None, None))
    return Summary(
        method,
        runs=len(ran),
        failures=len(failed),
        skipped=len(results) - len(ran),
        share_optimal=sum(ratio == 1 for ratio, _ in ratios) / decided if decided else None,
        mean_ratio=fmean(ratio for ratio, _ in ratios) if ratios else None,
        worst_ratio=worst_ratio,
        worst_instance=broken[0] if broken else worst_name if worst_ratio != 1 else None,
        mean_seconds=fmean(row.seconds or 0 for _, row in ran) if ran else None,
    )
