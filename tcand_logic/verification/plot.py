"""Ratio and time per method, as a picture."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean, quantiles
from typing import TYPE_CHECKING, NamedTuple

from ..analysis.figures import new_figure
from ..model.names import counted, printable
from .findings import Findings, Row, has_repeats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class _Line(NamedTuple):
    label: str
    ranges: list[tuple[float, float]]
    """The least and the most that each run's ratio can be."""
    colour: str
    timed: list[Row]


def plot(reports: Sequence[Findings]) -> "Figure":
    rows: defaultdict[str, list[Row]] = defaultdict(list)
    for row in (row for report in reports for row in report.rows if not row.skipped):
        rows[row.method].append(row)
    lines = [line for method, results in rows.items() for line in _lines(method, results)]
    figure = new_figure()
    figure.set_size_inches(10, 1.8 + 0.42 * len(lines))
    ratios, times = figure.subplots(1, 2, sharey=True)
    ratios.use_sticky_edges = False  # Or a box's edge would become the axis's, and cut its dots in half.
    for level, line in enumerate(lines):
        _draw_ratios(ratios, level, line, is_repeated=has_repeats(reports))
        _draw_times(times, level, line.timed)
    ratios.set_yticks(range(len(lines)), [line.label for line in lines], parse_math=False)
    ratios.set_ylim(max(1, len(lines)) - 0.5, -0.5)
    ratios.axvline(1, color="grey", linewidth=0.8, zorder=0)
    ratios.set_xlim(0.97, max(1.25, ratios.get_xlim()[1]))
    ratios.set_xlabel("cost / optimum (a range, if that is unproved)")
    times.set(
        xscale="log",
        xlabel="seconds (a cross marks an unfinished run)"
        if any(report.unfinished for report in reports)
        else "seconds",
    )
    shortest, longest = map(math.log10, times.get_xlim())
    times.set_xlim(10 ** math.floor(shortest), 10 ** math.ceil(longest))  # Within one power, the labels collide.
    times.tick_params(which="minor", labelbottom=False)
    figure.suptitle(printable(_title(reports)), parse_math=False)
    return figure


def _lines(method: str, rows: list[Row]) -> list[_Line]:
    """Two, if we prune the method's keys."""
    scored = [(row, row.ratio_range) for row in rows if row.ratio_range and not row.unfinished]
    ranges = [bounds for _, bounds in scored]
    if all(row.unpruned_key is None for row in rows):
        return [_Line(_label(method, rows), ranges, "tab:blue", rows)]
    unpruned = [(least * _growth(row), most * _growth(row)) for row, (least, most) in scored]
    return [
        _Line(_label(f"{method}, pruned", rows), ranges, "tab:blue", rows),
        _Line(_label(f"{method}, unpruned", []), unpruned, "tab:purple", []),
    ]


def _growth(row: Row) -> float:
    """How many times as much its key cost before pruning."""
    if row.unpruned_cost is None or row.unpruned_cost == row.cost:
        return 1
    return row.unpruned_cost / row.cost if row.cost else math.inf


def _draw_ratios(axes: "Axes", level: int, line: _Line, is_repeated: bool) -> None:
    values = [least for least, _ in line.ranges if least < math.inf]
    _dots(axes, level, values, line.colour)
    if is_repeated and values:
        _spread(axes, level, values, line.colour)
    for least, most in line.ranges:
        if least < most < math.inf:
            axes.plot([least, most], [level, level], color=line.colour, alpha=0.4)


def _draw_times(axes: "Axes", level: int, rows: list[Row]) -> None:
    _dots(axes, level, [_seconds(row) for row in rows if row.seconds is not None and not row.unfinished], "tab:orange")
    if stopped := [_seconds(row) for row in rows if row.unfinished]:
        axes.scatter(stopped, [level] * len(stopped), color="tab:red", marker="x")


def _title(reports: Sequence[Findings]) -> str:
    subject = reports[0].name if len(reports) == 1 else counted(len(reports), "problem")
    if left := sum(report.interrupted for report in reports):
        subject += f" (interrupted, with {left:,} not finished)"
    if has_repeats(reports):
        return f"{subject or '1 problem'}: a dot for each run, a box around the middle half, and a bar at the mean"
    return subject if len(reports) == 1 else f"{subject}: a dot for each, and a bar at the mean"


def _spread(axes: "Axes", level: int, values: list[float], colour: str) -> None:
    """A box between the quartiles, on a line from the best to the worst."""
    low, _, high = quantiles(values, method="inclusive") if len(values) > 1 else values * 3
    axes.hlines(level, min(values), max(values), color=colour, linewidth=1)
    axes.barh(level, high - low, left=low, height=0.6, color=colour, alpha=0.2)


def _seconds(row: Row) -> float:
    return max(row.seconds or 0, 1e-6)


def _label(method: str, rows: list[Row]) -> str:
    counts = {"failed": sum(not row.ok for row in rows), "unfinished": sum(row.unfinished for row in rows)}
    remark = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
    return printable(method) + (f" ({remark})" if remark else "")


def _dots(axes: "Axes", level: int, values: list[float], colour: str) -> None:
    """Spread a little around their level, so that equal values stay visible."""
    spread = [level + 0.5 * ((at + 0.5) / len(values) - 0.5) for at in range(len(values))]
    axes.scatter(values, spread, color=colour, s=18, alpha=1 if len(values) == 1 else 0.5)
    axes.grid(axis="x", alpha=0.3)
    if len(values) > 1:
        axes.vlines(fmean(values), level - 0.35, level + 0.35, color="black")
