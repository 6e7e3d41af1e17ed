"""What verification finds: a row per heuristic and problem, and their sums per problem and per heuristic."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

from ..model.names import listed
from ..paper.relaxation import NIL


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
    """Cost over optimum. None unless the optimum is proved and the run finished."""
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
    raised_at: str | None = None
    """The file, line and function in which it raised."""
    unfinished: bool = False
    """Whether time or memory ran out before the method was done. It has no `key` if it had found none of its own."""

    @property
    def faults(self) -> tuple[str, ...]:
        """Why the row is not ok."""
        found = [
            self.error and f"raised {self.error}{f' (at {self.raised_at})' if self.raised_at else ''}",
            self.unknown and f"unknown attribute {listed(self.unknown)}",
            self.missed and f"misses {listed(self.missed)}",
            self.barred and f"uses {listed(self.barred)}, which a key may not hold",
            self.guarantee_held is False and "broke its guarantee",
            self.within_max_ratio is False and "its ratio is above the allowed maximum",
        ]
        return tuple(fault for fault in found if isinstance(fault, str))

    @property
    def ok(self) -> bool:
        return not self.faults


@dataclass(frozen=True)
class Findings:
    name: str
    rows: tuple[Row, ...] = ()
    best_key: tuple[str, ...] | None = None
    lower_bound: int | None = None
    upper_bound: int | None = None
    """The cost of `best_key`."""
    proved_by: tuple[str, ...] = ()
    lp_bound: float | None = None
    """The value of the paper's layered LP."""
    notes: tuple[str, ...] = ()
    error: str | None = None
    """In a batch: why this problem could not be verified."""
    unconfirmed: bool = False
    """Whether `lower_bound` rests on `auto` alone, because no solver on its own reached it in time."""
    cut_bound: float | None = None
    """The value of the LP on cuts, as far as it got."""

    @property
    def optimum(self) -> int | None:
        """None unless it is proved."""
        return self.upper_bound if self.lower_bound == self.upper_bound else None

    @property
    def integrality_gap(self) -> float | None:
        """The optimum over `lp_bound`. Infinite if that is nil, since such a value is not computed to any digit."""
        if self.optimum is None or self.lp_bound is None:
            return None
        if not self.optimum:
            return 1.0
        return self.optimum / self.lp_bound if self.lp_bound >= NIL else math.inf

    @property
    def unfinished(self) -> int:
        """How many of the runs did not finish. They are not failures, so `ok` can be true in spite of them."""
        return sum(row.unfinished for row in self.rows)

    @property
    def ok(self) -> bool:
        return self.error is None and all(row.ok for row in self.rows)


@dataclass(frozen=True)
class Summary:
    """One heuristic over a batch. Shares and ratios count the problems whose optimum is proved.

    An unfinished run counts as not optimal, and has no part in the ratios.
    """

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
    unfinished: int = 0


def summarize(reports: Iterable[Findings]) -> tuple[Summary, ...]:
    results = defaultdict(list)
    for report in reports:
        for row in report.rows:
            results[row.method].append((report, row))
    return tuple(_summarized(method, pairs) for method, pairs in results.items())


def _summarized(method: str, results: list[tuple[Findings, Row]]) -> Summary:
    ran = [(report, row) for report, row in results if not row.skipped]
    decided = sum(report.optimum is not None for report, _ in ran)
    ratios = [(row.ratio, report.name) for report, row in ran if row.ratio is not None]
    failed = [report.name for report, row in ran if not row.ok]
    broken = [report.name for report, row in ran if not (row.valid or row.unfinished)]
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
        unfinished=sum(row.unfinished for _, row in ran),
    )
