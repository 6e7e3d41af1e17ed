"""Reports as tables, for a terminal or in HTML."""

import math
import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..model.display import html_table
from ..model.names import counted, listed, printable
from .findings import Findings, Row, has_repeats, is_nil
from .summaries import Summary, grouped, summarize

_WIDTH = 80
_METHOD_WIDTH = 20
_KEY_NAMES_SHOWN = 6
_BEST_KEY_NAMES_SHOWN = 20
_FAULTS_SHOWN = 20
_PLACES_SHOWN = 5
_INDENT = "  "
_PRUNING = "unpruned is the algorithm as published; pruned is after we drop the attributes that its key can do without"


class Table(NamedTuple):
    above: list[str]
    header: list[str]
    rows: list[list[str]]
    below: list[str]

    def as_text(self) -> str:
        """Within a terminal's width: sentences wrap, and long methods and keys are cut short."""
        cells = [[printable(cell) for cell in row] for row in [self.header, *self.rows]] if self.rows else []
        if cells:
            at = self.header.index("method")
            short = {row[at]: _short_name(row[at]) for row in cells}
            if len(set(short.values())) == len(short):  # Two heuristics must not look like one.
                for row in cells:
                    row[at] = short[row[at]]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        body = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        if self.header[-1:] == ["key"]:
            body = [_cut(line, _WIDTH) for line in body]
        return "\n\n".join("\n".join(block) for block in (_wrapped(self.above), body, _wrapped(self.below)) if block)

    def as_html(self) -> str:
        return html_table(self.header, self.rows, self.above, self.below)


def _short_name(method: str) -> str:
    """Of file.py:function the function says most, and of a command its end."""
    if labelled := re.fullmatch(r"(.*)( \((?:un)?pruned\))", method):
        return _short_name(labelled[1]) + labelled[2]
    if len(method) <= _METHOD_WIDTH:
        return method
    if " " in method or ("/" in method and ":" not in method):
        return "..." + method[3 - _METHOD_WIDTH :]
    return _cut(method.rpartition(":")[2], _METHOD_WIDTH)


def _cut(text: str, width: int) -> str:
    if len(text) <= width:
        return text
    whole_names, comma, _ = text[: width - 3].rpartition(", ")
    return (whole_names + comma if comma else text[: width - 3]) + "..."


def _wrapped(sentences: list[str]) -> list[str]:
    wrapper = textwrap.TextWrapper(_WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    lines = []
    for sentence in map(printable, sentences):
        is_a_command = sentence.startswith(f"{_INDENT}tcand ")  # It stays whole, so that it can be pasted.
        lines += [sentence] if is_a_command else wrapper.wrap(sentence)
    return lines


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
    if report.best_key is None and report.interrupted:
        return Table([title + "the exact answer was not found yet"], [], [], [_verdict([report])])
    if report.best_key is None:
        above = [f"{title}no key was found in time; none costs less than {report.lower_bound or 0}"]
    elif report.rounding:
        provers = " and ".join(report.proved_by)
        above = [f"{title}best cost {report.upper_bound}, proved within {report.rounding:.2g} by {provers}"]
    elif report.optimum is None:
        above = [f"{title}optimum not proved in time; it lies between {report.lower_bound} and {report.upper_bound}"]
    else:
        provers = " and ".join(report.proved_by) or "a key that meets the bound"
        above = [f"{title}optimum {report.optimum}, proved by {provers}{' (unconfirmed)' * report.unconfirmed}"]
    if report.best_key is not None:
        above.append(f"best key: {listed(report.best_key, _BEST_KEY_NAMES_SHOWN) or '{}'}")
    for lp, value in ("the layered LP", report.lp_bound), ("the LP on cuts", report.cut_bound):
        if value is not None:
            above.append(_bound(lp, value, report.upper_bound if report.is_settled else None))
    if len({row.method for row in report.rows}) < len(report.rows):
        return _table_of_repeats(report, above)
    header = ["method", "valid", "minimal", "cost", "x optimum", "time", "key"]
    remarks = [f"{row.method}: {remark}" for row in report.rows for remark in [*remarks_on(row), *_promises(row)]]
    return Table(above, header, list(map(_cells, report.rows)), [*remarks, *report.notes, _verdict([report])])


def _table_of_repeats(report: Findings, above: list[str]) -> Table:
    summaries = summarize([report])
    legend = "best, mean and worst are ratios: cost / optimum"
    worst = [
        f"{each.method} did worst with seed {each.worst_seed}" for each in summaries if each.worst_seed is not None
    ]
    remarks = _first_few(list(_of_runs(report, lambda row: [*remarks_on(row), *_guarantees(row)])))
    below = [*worst, *remarks, *report.notes, _verdict([report])]
    return Table([*above, legend, *_legend(summaries)], *_summary_cells(summaries, is_repeated=True), below)


def _bound(lp: str, value: float, optimum: float | None) -> str:
    opening = f"lower bound from {lp}:"
    if optimum and is_nil(value, optimum):
        return f"{opening} nil (under a millionth), which says nothing"
    if not optimum:
        return f"{opening} {_number(value)}"
    if math.isclose(value, optimum, rel_tol=1e-9):
        return f"{opening} {_number(value)}, which is the optimum"
    return f"{opening} {_number(value)}; the optimum is {_number(optimum / value)} times that"


def _verdict(reports: Sequence[Findings]) -> str:
    if any(report.interrupted for report in reports):
        has_failed = any(report.error or not all(row.ok for row in report.rows) for report in reports)
        return "FAILED, and then INTERRUPTED" if has_failed else "INTERRUPTED"
    is_ok, unfinished = all(report.ok for report in reports), sum(report.unfinished for report in reports)
    if not unfinished:
        return "OK" if is_ok else "FAILED"
    return f"{'OK, but' if is_ok else 'FAILED, and'} {counted(unfinished, 'run')} did not finish"


def _promises(row: Row) -> Iterator[str]:
    if row.unpruned_cost is not None and row.valid:
        ratio = "" if row.unpruned_ratio is None else f" ({_number(row.unpruned_ratio)} x optimum)"
        if row.unpruned_cost == row.cost:
            yield "its cost is the same pruned and unpruned"
        else:
            yield f"its key is shown pruned; unpruned, as published, it cost {row.unpruned_cost}{ratio}"
    yield from _guarantees(row)


def _guarantees(row: Row) -> Iterator[str]:
    if row.guarantee is not None:
        outcome = {True: "kept", False: "BROKEN", None: "not decided in time"}[row.guarantee_held]
        yield f"promises at most {_number(row.guarantee)} times the optimum: {outcome}"
    elif row.claimed_ratio is not None:
        yield f"the paper claims at most {_number(row.claimed_ratio)} times the optimum, but its proof has a gap"


def remarks_on(row: Row) -> list[str]:
    skipped = [f"skipped: {row.skipped}"] if row.skipped else []
    unfinished = ["it did not finish, so it is not scored"] if row.unfinished else []
    return [*row.faults, *skipped, *unfinished, *row.notes]


def _cells(row: Row) -> list[str]:
    ratio = _number(row.ratio) if row.ratio is not None else " to ".join(map(_number, row.ratio_range or ()))
    if row.unfinished:
        ratio = "unfinished"
    key = "" if row.key is None else listed(row.key, _KEY_NAMES_SHOWN) or "{}"
    cost = "" if row.cost is None else str(row.cost)
    return [row.method, _validity(row), _yes(row.minimal), cost, ratio, _seconds(row.seconds), key]


def _validity(row: Row) -> str:
    if row.error:
        return "failed" if row.broke_down else "raised"
    return "skipped" if row.skipped else _yes(row.valid)


def batch_table(reports: Sequence[Findings], by: Sequence[str] = ()) -> Table:
    proved = sum(report.is_settled for report in reports)
    summaries = summarize(reports)
    left_out = [sentence for each in summaries for sentence in _left_out(each)]
    commands = {report.name: report.command for report in reports if report.command}
    worst = [line for each in summaries for line in _did_worst(each, commands)]
    faults = [f"{report.name}: not verified: {report.error.splitlines()[0]}" for report in reports if report.error]
    faults += [f"{report.name}: {fault}" for report in reports for fault in _of_runs(report, lambda row: row.faults)]
    above = f"{counted(len(reports), 'problem')}; a ratio is cost / optimum, for the {proved} with a proved optimum"
    below = [*left_out, *worst, *_first_few([*faults, *_notes_once(reports)]), *_not_done(reports), _verdict(reports)]
    if by:
        return Table([above, *_legend(summaries), *_promise_legend(summaries)], *_grouped_cells(reports, by), below)
    return Table([above, *_legend(summaries)], *_summary_cells(summaries, has_repeats(reports)), below)


def _did_worst(summary: Summary, commands: Mapping[str, str]) -> Iterator[str]:
    places = {summary.method: (summary.worst_instance, summary.worst_seed)}
    if (unpruned := (summary.worst_unpruned_instance, summary.worst_unpruned_seed)) != places[summary.method]:
        places = {f"{summary.method}, pruned,": places[summary.method], f"{summary.method}, unpruned,": unpruned}
    for who, (name, seed) in places.items():
        if name and name in commands:
            yield f"{who} did worst on this problem{_with_seed(seed)}:"
            yield _INDENT + commands[name]
        elif name:
            yield f"{who} did worst on {name}{_with_seed(seed)}"


def _legend(summaries: Sequence[Summary]) -> list[str]:
    return [_PRUNING] if any(each.is_pruned for each in summaries) else []


def _promise_legend(summaries: Sequence[Summary]) -> list[str]:
    if not any(each.is_pruned for each in summaries):
        return []
    return ["a guarantee bounds the unpruned ratio; brackets mark a claim without a proof"]


def _summary_cells(summaries: Sequence[Summary], is_repeated: bool) -> tuple[list[str], list[list[str]]]:
    """The header and the rows. A method whose keys we prune has two rows."""
    columns: dict[str, Callable[[Summary], str]] = {"method": lambda each: each.method}
    columns |= _counts(summaries)
    scores: dict[str, Callable[[Summary], str]] = {"optimal": lambda each: _percent(each.share_optimal)}
    if is_repeated:
        scores["best"] = lambda each: _number(each.best_ratio)
    scores["mean"] = lambda each: _number(each.mean_ratio)
    scores["worst"] = lambda each: _number(each.worst_ratio)
    if not any(each.is_pruned for each in summaries) and not is_repeated:
        scores["mean ratio"], scores["worst ratio"] = scores.pop("mean"), scores.pop("worst")
    columns |= scores | {"mean time": lambda each: _seconds(each.mean_seconds)}
    rows = []
    for each in summaries:
        rows.append([cell(each) for cell in columns.values()])
        if each.is_pruned:
            rows[-1][0] = f"{each.method} (pruned)"
            as_published = [scores[column](_unpruned(each)) if column in scores else "" for column in columns]
            rows.append([f"{each.method} (unpruned)", *as_published[1:]])
    return list(columns), rows


def _unpruned(summary: Summary) -> Summary:
    return replace(
        summary,
        share_optimal=summary.share_unpruned_optimal,
        best_ratio=summary.best_unpruned_ratio,
        mean_ratio=summary.mean_unpruned_ratio,
        worst_ratio=summary.worst_unpruned_ratio,
    )


def _counts(summaries: Sequence[Summary]) -> dict[str, Callable[[Summary], str]]:
    columns: dict[str, Callable[[Summary], str]] = {
        "runs": lambda each: str(each.runs),
        "failed": lambda each: str(each.failures),
    }
    if any(each.unfinished for each in summaries):
        columns["unfinished"] = lambda each: str(each.unfinished)
    return columns


def _grouped_cells(reports: Sequence[Findings], by: Sequence[str]) -> tuple[list[str], list[list[str]]]:
    overall = summarize(reports)
    columns: dict[str, Callable[[Summary], str]] = {"method": lambda each: each.method, **_counts(overall)}
    if any(each.is_pruned for each in overall):
        columns["pruned mean/worst"] = lambda each: _mean_and_worst(each) if each.is_pruned else ""
        columns["unpruned"] = lambda each: _mean_and_worst(_unpruned(each))
        columns["guarantee"] = _promise
    else:
        columns["mean/worst"] = _mean_and_worst
    rows = [
        [*map(spelled_value, values), *(cell(each) for cell in columns.values())]
        for values, group in grouped(reports, by).items()
        for each in summarize(group)
    ]
    return [*by, *columns], rows


def spelled_value(of_a_parameter: object) -> str:
    return "none" if of_a_parameter is None else str(of_a_parameter)


def _mean_and_worst(summary: Summary) -> str:
    return "" if summary.mean_ratio is None else f"{summary.mean_ratio:.2f} / {summary.worst_ratio:.2f}"


def _promise(summary: Summary) -> str:
    return _number(summary.guarantee) if summary.claimed_ratio is None else f"({_number(summary.claimed_ratio)})"


def _percent(share: float | None) -> str:
    """100% means every run, and 0% none."""
    if share is None:
        return ""
    return f"{min(max(share, 0.01), 0.99) if 0 < share < 1 else share:.0%}"


def _with_seed(seed: int | None) -> str:
    return "" if seed is None else f", with seed {seed}"


def _of_runs(report: Findings, sentences_of: Callable[[Row], Iterable[str]]) -> Iterator[str]:
    """What several runs of a heuristic share is said once, with their seeds unless it holds for all."""
    runs = Counter(row.method for row in report.rows)
    seeds = defaultdict(list)
    for row in report.rows:
        for sentence in sentences_of(row):
            seeds[row.method, sentence].append(str(row.seed))
    for (method, sentence), found in seeds.items():
        which = "" if len(found) == runs[method] else f" ({'seed' if len(found) == 1 else 'seeds'} {_some(found)})"
        yield f"{method}{which}: {sentence}"


def _notes_once(reports: Sequence[Findings]) -> Iterator[str]:
    names = defaultdict(list)
    for report in reports:
        for note in report.notes:
            names[note].append(report.name)
    for note, found in names.items():
        yield f"{found[0] if len(found) == 1 else counted(len(found), 'problem')}: {note}"


def _not_done(reports: Sequence[Findings]) -> Iterator[str]:
    if names := [report.name for report in reports if report.interrupted]:
        yield f"{len(names):,} of {counted(len(reports), 'problem')} not finished: {_some(names)}"


def _some(places: list[str]) -> str:
    more = len(places) - _PLACES_SHOWN
    return ", ".join(places[:_PLACES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def _first_few(sentences: list[str]) -> list[str]:
    more = len(sentences) - _FAULTS_SHOWN
    return [*sentences[:_FAULTS_SHOWN], f"and {more} more; JSON and CSV list them all"] if more > 0 else sentences


def _left_out(summary: Summary) -> Iterator[str]:
    if summary.unfinished:
        yield (
            f"{summary.method} did not finish {summary.unfinished:,} of {counted(summary.runs, 'run')}; "
            "an unfinished run counts as not optimal, and has no ratio"
        )
    if summary.skipped:
        yield f"{summary.method} was skipped on {counted(summary.skipped, 'problem')}; JSON and CSV say why"
