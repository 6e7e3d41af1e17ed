"""Reports as CSV and JSON."""

import csv
import io
import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

from ..model.display import inert
from ..model.names import joined, printable
from .findings import Findings, has_repeats
from .rendering import remarks_on

_REPORT_COLUMNS = ("optimum", "lower_bound", "upper_bound", "lp_bound", "integrality_gap")
_ROW_COLUMNS = (
    "method",
    "ok",
    "valid",
    "minimal",
    "cost",
    "unpruned_cost",
    "ratio",
    "guarantee",
    "guarantee_held",
    "seconds",
)
_LAST_COLUMNS = ("least_ratio", "most_ratio", "key", "remarks", "unfinished", "cut_bound")
# Released columns keep their places, so these come after all others.
_RATIOS = ("unpruned_ratio", "ratio_to_lp", "unpruned_ratio_to_lp", "claimed_ratio")
_PARAMETERS = ("rounds", "f", "delta")
_ORIGIN = ("family", "size", "problem_seed")


def as_csv(reports: Sequence[Findings]) -> str:
    header = ["problem", *_REPORT_COLUMNS, *_ROW_COLUMNS, *_LAST_COLUMNS]
    if has_repeats(reports):
        header.append("seed")
    header += [*_RATIOS, *_PARAMETERS]
    if any(report.family for report in reports):
        header += _ORIGIN
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([_inert(line.get(column)) for column in header] for report in reports for line in _lines(report))
    return text.getvalue()


def _lines(report: Findings) -> Iterator[dict[str, object]]:
    shared = {column: getattr(report, column) for column in (*_REPORT_COLUMNS, "cut_bound")}
    place = {"problem": report.name} | {column: getattr(report, column) for column in (*_PARAMETERS, *_ORIGIN)}
    for row in report.rows:
        own = {column: getattr(row, column) for column in (*_ROW_COLUMNS, *_RATIOS, "unfinished", "seed")}
        own["least_ratio"], own["most_ratio"] = row.ratio_range or (None, None)
        remarks = "; ".join([*remarks_on(row), *report.notes])
        yield {**place, **shared, **own, "key": joined(row.key or ()), "remarks": remarks}
    if report.error:
        yield {**place, "remarks": report.error}
    if report.interrupted:
        yield {**place, "remarks": "interrupted before it was done", "unfinished": True}


def _inert(cell: object) -> object:
    return printable(inert(cell)) if isinstance(cell, str) else cell


def as_json(data: dict[str, Any]) -> str:
    return json.dumps(_finite(data), indent=2, allow_nan=False)


def _finite(value: Any) -> Any:
    """JSON has no infinity, which is the ratio to an optimum of 0."""
    if isinstance(value, dict):
        return {name: _finite(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
