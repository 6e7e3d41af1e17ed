"""What verification finds: a row for each run, and the exact answer for each problem."""

import math
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass

from ..model.names import listed
from ..model.prices import Cost
from ..paper.relaxation import NIL

_STDERR_SHOWN = 200
_CONDITION_SHOWN = 200


@dataclass(frozen=True)
class Row:
    """One run of one heuristic on one problem. What does not apply, or is not known, is None."""

    method: str
    key: tuple[str, ...] | None = None
    cost: Cost | None = None
    valid: bool | None = None
    minimal: bool | None = None
    missed: tuple[str, ...] = ()
    """Targets that do not follow from the key. Under `reach` they are listed only if too few do."""
    barred: tuple[str, ...] = ()
    """Attributes of the key that `among`, `avoid` or `given` rule out."""
    unknown: tuple[str, ...] = ()
    """Names in the key that are no attributes."""
    ratio: float | None = None
    """Cost over optimum, after any pruning. None unless the optimum is proved and the run finished."""
    ratio_range: tuple[float, float] | None = None
    """The least and the most that the ratio can be."""
    within_max_ratio: bool | None = None
    lower_bound: Cost | None = None
    unpruned_key: tuple[str, ...] | None = None
    unpruned_cost: Cost | None = None
    guarantee: float | None = None
    guarantee_held: bool | None = None
    """Judged on the unpruned key."""
    claimed_ratio: float | None = None
    seconds: float | None = None
    skipped: str | None = None
    """Why the method does not apply."""
    error: str | None = None
    """What the heuristic raised, or how it broke down."""
    notes: tuple[str, ...] = ()
    raised_at: str | None = None
    """The file, line and function in which it raised."""
    unfinished: bool = False
    """Whether time or memory ran out before the method was done. It has no `key` if it had found none of its own."""
    seed: int | None = None
    """With `repeats`: the seed of this run."""
    broke_down: bool = False
    """Whether its process crashed, or its command gave no answer that could be read."""
    stderr: str | None = None
    """For a command: the end of its standard error."""
    unpruned_ratio: float | None = None
    """As `ratio`, for the key as the heuristic made it. The two differ only where we dropped needless attributes."""
    ratio_to_lp: float | None = None
    """Cost over the value of the layered LP. Infinite if that is nil."""
    unpruned_ratio_to_lp: float | None = None
    broken: tuple[str, ...] = ()
    """The conditions that the key breaks, `reach` among them, each as it is stated. `Asp` goes by any `source`."""

    @property
    def faults(self) -> tuple[str, ...]:
        """Why the row is not ok."""
        found = [
            self.error and self._error_in_words(self.error),
            self.unknown and f"unknown attribute {listed(self.unknown)}",
            self.missed and f"misses {listed(self.missed)}",
            self.barred and f"uses {listed(self.barred)}, which a key may not hold",
            *(f"breaks `{_in_one_line(condition)}`" for condition in self.broken),
            self.guarantee_held is False and "broke its guarantee",
            self.within_max_ratio is False and "its ratio is above the allowed maximum",
        ]
        return tuple(fault for fault in found if isinstance(fault, str))

    @property
    def ok(self) -> bool:
        return not self.faults

    def _error_in_words(self, error: str) -> str:
        if not self.broke_down:
            return f"raised {error} (at {self.raised_at})" if self.raised_at else f"raised {error}"
        last_words = " ".join((self.stderr or "").split())[-_STDERR_SHOWN:]
        return f"{error}; its standard error ends: {last_words}" if last_words else error


def _in_one_line(condition: str) -> str:
    return textwrap.shorten(condition, _CONDITION_SHOWN, placeholder=" ...")


def is_nil(lp_bound: float, cost: float) -> bool:
    """Under a millionth, or where costs are tiny themselves, under a millionth of this one."""
    return lp_bound < NIL * min(1, cost)


def ratio_to_lp(cost: float, lp_bound: float) -> float:
    if not cost:
        return 1.0
    return math.inf if is_nil(lp_bound, cost) else cost / lp_bound


def stopped_at(time_limit: float) -> Row:
    return Row("", seconds=time_limit, notes=(f"it was stopped at its limit of {time_limit:g} s",), unfinished=True)


@dataclass(frozen=True)
class Findings:
    name: str
    rows: tuple[Row, ...] = ()
    best_key: tuple[str, ...] | None = None
    lower_bound: Cost | None = None
    upper_bound: Cost | None = None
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
    interrupted: bool = False
    """Whether Ctrl-C came before this problem was done. `rows` has the runs that had finished."""
    family: str | None = None
    size: int | None = None
    problem_seed: int | None = None
    command: str | None = None
    """These four are for a problem from a grid. The command prints that very problem."""
    rounds: int | None = None
    f: int | None = None
    delta: int | None = None
    """The paper's f and Δ. None for a table."""
    rounding: float = 0.0
    """The gap between the bounds, if it is all due to costs that were rounded. Ratios are then to `upper_bound`."""

    @property
    def optimum(self) -> Cost | None:
        """None unless it is proved."""
        return self.upper_bound if self.lower_bound == self.upper_bound else None

    @property
    def is_settled(self) -> bool:
        """Whether the optimum is known, exactly or but for `rounding`."""
        return self.optimum is not None or self.rounding > 0

    @property
    def integrality_gap(self) -> float | None:
        """The optimum over `lp_bound`. Infinite if that is nil, since such a value is not computed to any digit."""
        if not self.is_settled or self.upper_bound is None or self.lp_bound is None:
            return None
        return ratio_to_lp(self.upper_bound, self.lp_bound)

    @property
    def unfinished(self) -> int:
        """How many of the runs did not finish. They are not failures, so `ok` can be true in spite of them."""
        return sum(row.unfinished for row in self.rows)

    @property
    def ok(self) -> bool:
        return self.error is None and not self.interrupted and all(row.ok for row in self.rows)


def has_repeats(reports: Iterable[Findings]) -> bool:
    return any(row.seed is not None for report in reports for row in report.rows)
