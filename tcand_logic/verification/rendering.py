"""Reports as terminal tables, HTML, CSV and JSON."""

import csv
import io
import json
import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..model.display import html_table, inert
from ..model.names import counted, joined, listed, printable
from ..paper.relaxation import NIL
from .findings import Findings, Row, Summary, summarize

_WIDTH = 80
_METHOD_WIDTH = 20
_KEY_NAMES_SHOWN = 6
_BEST_KEY_NAMES_SHOWN = 20
_FAULTS_SHOWN = 20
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


class Table(NamedTuple):
    above: list[str]
    header: list[str]
    rows: list[list[str]]
    below: list[str]

    def as_text(self) -> str:
        """Within a terminal's width: sentences wrap, and long methods and keys are cut short."""
        cells = [[printable(cell) for cell in row] for row in [self.header, *self.rows]] if self.rows else []
        for row in cells:
            if len(row[0]) > _METHOD_WIDTH:  # Of file.py:function, the function says most.
                row[0] = _cut(row[0].rpartition(":")[2], _METHOD_WIDTH)
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        body = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        if self.header[-1:] == ["key"]:
            body = [_cut(line, _WIDTH) for line in body]
        return "\n\n".join("\n".join(block) for block in (_wrapped(self.above), body, _wrapped(self.below)) if block)

    def as_html(self) -> str:
        return html_table(self.header, self.rows, self.above, self.below)


def _cut(text: str, width: int) -> str:
    if len(text) <= width:
        return text
    whole_names, comma, _ = text[: width - 3].rpartition(", ")
    return (whole_names + comma if comma else text[: width - 3]) + "..."


def _wrapped(sentences: list[str]) -> list[str]:
    wrapper = textwrap.TextWrapper(_WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return [line for sentence in sentences for line in wrapper.wrap(printable(sentence))]


def _number(value: float | None) -> str:
    return (
        "" if value is None else f"{value:.4g}" if value < 1e4 else f"{value:.1e}" if value >= 1e9 else f"{value:,.0f}"
    )


def _seconds(value: float | None) -> str:
    return "" if value is None else f"{value * 1000:.1f} ms" if value < 1 else f"{value:.2f} s"


def _yes(value: bool | None) -> str:
    return "" if value is None else "yes" if value else "no"


def report_table(report: Findings) -> Table:
    title = f"{report.name}: " if report.name else ""
    if report.error:
        return Table([title + "not verified"], [], [], report.error.split("\n"))
    if report.optimum is None:
        above = [f"{title}optimum not proved in time; it lies between {report.lower_bound} and {report.upper_bound}"]
    else:
        provers = " and ".join(report.proved_by) or "a key that meets the bound"
        above = [f"{title}optimum {report.optimum}, proved by {provers}{' (unconfirmed)' * report.unconfirmed}"]
    if report.best_key is not None:
        above.append(f"best key: {listed(report.best_key, _BEST_KEY_NAMES_SHOWN) or '{}'}")
    for lp, value in ("the layered LP", report.lp_bound), ("the LP on cuts", report.cut_bound):
        if value is not None:
            above.append(_bound(lp, value, report.optimum))
    header = ["method", "valid", "minimal", "cost", "x optimum", "time", "key"]
    remarks = [f"{row.method}: {remark}" for row in report.rows for remark in [*_remarks(row), *_promises(row)]]
    return Table(above, header, list(map(_cells, report.rows)), [*remarks, *report.notes, _verdict([report])])


def _bound(lp: str, value: float, optimum: int | None) -> str:
    opening = f"lower bound from {lp}:"
    if value < NIL and optimum:
        return f"{opening} nil (under a millionth), which says nothing"
    if not optimum:
        return f"{opening} {_number(value)}"
    if math.isclose(value, optimum, rel_tol=1e-9):
        return f"{opening} {_number(value)}, which is the optimum"
    return f"{opening} {_number(value)}; the optimum is {_number(optimum / value)} times that"


def _verdict(reports: Sequence[Findings]) -> str:
    is_ok, unfinished = all(report.ok for report in reports), sum(report.unfinished for report in reports)
    if not unfinished:
        return "OK" if is_ok else "FAILED"
    return f"{'OK, but' if is_ok else 'FAILED, and'} {counted(unfinished, 'run')} did not finish"


def _promises(row: Row) -> Iterator[str]:
    if row.unpruned_cost not in (None, row.cost):
        yield f"its key cost {row.unpruned_cost} before needless attributes were dropped"
    if row.guarantee is not None:
        outcome = {True: "kept", False: "BROKEN", None: "not decided in time"}[row.guarantee_held]
        yield f"promises at most {_number(row.guarantee)} times the optimum: {outcome}"
    elif row.claimed_ratio is not None:
        yield f"the paper claims at most {_number(row.claimed_ratio)} times the optimum, but its proof has a gap"


def _remarks(row: Row) -> list[str]:
    skipped = [f"skipped: {row.skipped}"] if row.skipped else []
    unfinished = ["it did not finish, so it is not scored"] if row.unfinished else []
    return [*row.faults, *skipped, *unfinished, *row.notes]


def _cells(row: Row) -> list[str]:
    ratio = _number(row.ratio) if row.ratio is not None else " to ".join(map(_number, row.ratio_range or ()))
    if row.unfinished:
        ratio = "unfinished"
    valid = "skipped" if row.skipped else "raised" if row.error else _yes(row.valid)
    key = "" if row.key is None else listed(row.key, _KEY_NAMES_SHOWN) or "{}"
    cost = "" if row.cost is None else str(row.cost)
    return [row.method, valid, _yes(row.minimal), cost, ratio, _seconds(row.seconds), key]


def batch_table(reports: Sequence[Findings]) -> Table:
    proved = sum(report.optimum is not None for report in reports)
    summaries = summarize(reports)
    counts = ["runs", "failed", "unfinished"] if any(each.unfinished for each in summaries) else ["runs", "failed"]
    header = ["method", *counts, "optimal", "mean ratio", "worst ratio", "mean time"]
    rows = [
        [
            each.method,
            *map(str, (each.runs, each.failures, each.unfinished)[: len(counts)]),
            "" if each.share_optimal is None else f"{each.share_optimal:.0%}",
            *(_number(each.mean_ratio), _number(each.worst_ratio), _seconds(each.mean_seconds)),
        ]
        for each in summaries
    ]
    left_out = [sentence for each in summaries for sentence in _left_out(each)]
    worst = [f"{each.method} did worst on {each.worst_instance}" for each in summaries if each.worst_instance]
    faults = [f"{report.name}: not verified: {report.error.splitlines()[0]}" for report in reports if report.error]
    faults += [
        f"{report.name}: {row.method}: {fault}" for report in reports for row in report.rows for fault in row.faults
    ]
    faults += [f"{report.name}: {note}" for report in reports for note in report.notes]
    if len(faults) > _FAULTS_SHOWN:
        faults[_FAULTS_SHOWN:] = [f"and {len(faults) - _FAULTS_SHOWN} more; JSON and CSV list them all"]
    above = f"{counted(len(reports), 'problem')}; a ratio is cost / optimum, for the {proved} with a proved optimum"
    return Table([above], header, rows, [*left_out, *worst, *faults, _verdict(reports)])


def _left_out(summary: Summary) -> Iterator[str]:
    if summary.unfinished:
        yield (
            f"{summary.method} did not finish {summary.unfinished:,} of {counted(summary.runs, 'run')}; "
            "an unfinished run counts as not optimal, and has no ratio"
        )
    if summary.skipped:
        yield f"{summary.method} was skipped on {counted(summary.skipped, 'problem')}; JSON and CSV say why"


def as_csv(reports: Sequence[Findings]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    header = ["problem", *_REPORT_COLUMNS, *_ROW_COLUMNS, "least_ratio", "most_ratio", "key", "remarks"]
    remarks_at = len(header) - 1
    header += ["unfinished", "cut_bound"]
    writer.writerow(header)
    for report in reports:
        shared = [report.name, *(getattr(report, column) for column in _REPORT_COLUMNS)]
        if report.error:
            writer.writerow(map(_inert, [report.name, *[None] * (remarks_at - 1), report.error, None, None]))
        for row in report.rows:
            own = [*(getattr(row, column) for column in _ROW_COLUMNS), *(row.ratio_range or (None, None))]
            remarks = "; ".join([*_remarks(row), *report.notes])
            writer.writerow(
                map(_inert, [*shared, *own, joined(row.key or ()), remarks, row.unfinished, report.cut_bound])
            )
    return text.getvalue()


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
