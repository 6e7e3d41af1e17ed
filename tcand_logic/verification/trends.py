"""The ratio against a parameter of the grid, as a picture."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..analysis.figures import new_figure
from ..model.errors import InputError
from ..model.names import counted, printable
from .findings import Findings
from .rendering import spelled_value
from .summaries import Summary, grouped, summarize

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PANELS_ACROSS = 4
_MOST_PANELS = 24
_NUDGE = 0.025  # Of the axis's length. It keeps one heuristic's line from hiding another's.

Series = list[Summary | None]
"""One heuristic's summary at each place along the horizontal axis."""


def plot(reports: Sequence[Findings], parameters: Sequence[str]) -> "Figure":
    """A panel for each value of the parameters after the first. Guarantees, which are far larger, get a row above."""
    along, *others = parameters
    places, panels = list(grouped(reports, [along])), grouped(reports, others) or {(): []}
    if len(panels) > _MOST_PANELS:
        raise InputError(f"a plot has at most {_MOST_PANELS} panels, and {', '.join(others)} would take {len(panels)}")
    methods = [each.method for each in summarize(reports) if each.runs]
    positions = _positions(places)
    across = min(len(panels), _PANELS_ACROSS)
    has_promises = any(row.guarantee or row.claimed_ratio for report in reports for row in report.rows)
    tiers, down = 2 if has_promises else 1, math.ceil(len(panels) / across)
    figure = new_figure()
    figure.set_size_inches(max(7.5, 3.1 * across), 1.6 + 2.6 * tiers * down)
    grid = figure.subplots(tiers * down, across, squeeze=False, sharex=True, sharey="row")
    for at, (values, group) in enumerate(panels.items()):
        line, column = divmod(at, across)
        top, bottom = grid[tiers * line, column], grid[tiers * line + tiers - 1, column]
        by_place = {place: summarize(found) for place, found in grouped(group, [along]).items()}
        for number, method in enumerate(methods):
            series = [
                next((each for each in by_place.get(place, ()) if each.method == method), None) for place in places
            ]
            nudge = (number - (len(methods) - 1) / 2) * _NUDGE * (positions[-1] - positions[0])
            nudged = [position + nudge for position in positions]
            _draw_ratios(bottom, nudged, series, printable(method), f"C{number}")
            if has_promises:
                _draw_promises(top, nudged, series, printable(method), f"C{number}")
        top.set_title(
            ", ".join(f"{name} = {spelled_value(value)}" for name, value in zip(others, values, strict=False))
        )
        for axes in top, bottom:
            axes.set_xticks(positions, [spelled_value(value) for (value,) in places])
            axes.tick_params(labelbottom=True)
            axes.grid(alpha=0.3)
        bottom.set_xlabel(along)
        if not column:
            top.set_ylabel("guarantee, and worst ratio")
            bottom.set_ylabel("mean of cost / optimum")
    _finish(figure, reports)
    return figure


def _positions(places: list[tuple[Any, ...]]) -> list[float]:
    """Numbers keep their distances, unless there is also a name or a None."""
    values = [value for (value,) in places]
    return values if all(isinstance(value, int) for value in values) else list(range(len(values)))


def _draw_ratios(axes: "Axes", positions: list[float], series: Series, method: str, colour: str) -> None:
    is_pruned = any(each.is_pruned for each in series if each)
    label = f"{method}, unpruned" if is_pruned else method
    _draw(axes, positions, _field(series, "mean_unpruned_ratio"), "o-", color=colour, label=label)
    if is_pruned:
        pruned = _field(series, "mean_ratio")
        _draw(axes, positions, pruned, "o--", color=colour, markerfacecolor="white", label=f"{method}, pruned")


def _draw_promises(axes: "Axes", positions: list[float], series: Series, method: str, colour: str) -> None:
    axes.set_yscale("log")
    for field, style, what in ("guarantee", "s:", "guarantee"), ("claimed_ratio", "x:", "claimed, not proved"):
        if _draw(axes, positions, _field(series, field), style, color=colour, label=f"{method}, {what}"):
            worst = _field(series, "worst_unpruned_ratio")
            _draw(axes, positions, worst, "^-", color=colour, label=f"{method}, worst unpruned")


def _field(series: Series, name: str) -> list[float]:
    values = [getattr(each, name, None) for each in series]
    return [math.nan if value is None else value for value in values]


def _draw(axes: "Axes", positions: list[float], values: list[float], style: str, **look: Any) -> bool:
    """Whether there was anything to draw."""
    if has_values := any(map(math.isfinite, values)):
        axes.plot(positions, values, style, markersize=5, **look)
    return has_values


def _finish(figure: "Figure", reports: Sequence[Findings]) -> None:
    lines = {str(line.get_label()): line for axes in figure.axes for line in axes.lines}
    for axes in figure.axes:
        if not (axes.lines or axes.get_title() or axes.get_xlabel()):  # The last line of panels may not be full.
            axes.set_visible(False)
    if labels := sorted(lines):
        legend = figure.legend([lines[each] for each in labels], labels, loc="outside lower center", ncols=2)
        for text in legend.get_texts():
            text.set_parse_math(False)
    unscored = sum(row.ratio is None and not row.skipped for report in reports for row in report.rows)
    left_out = f"; left out: {counted(unscored, 'run')} that failed, did not finish or had no proved optimum"
    figure.suptitle(counted(len(reports), "problem") + (left_out if unscored else ""), wrap=True)
