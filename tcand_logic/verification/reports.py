"""Findings as users hold them: a report per problem, and a batch of reports."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from ..analysis.figures import save
from . import exports, plot, rendering, trends
from .findings import Findings, Row, has_repeats
from .summaries import Summary, grouped, summarize

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Batch", "Report", "Row", "Summary"]


def _as_plain_text(result: object, printer: Any, _cycle: bool) -> None:
    """For IPython. It prefers a class's own `__repr__` to an inherited hook, so each class names this itself."""
    printer.text(str(result))


class _Rendered(ABC):
    """`str()` gives a table for the terminal, and a notebook shows one in HTML."""

    @abstractmethod
    def _reports(self) -> "tuple[Report, ...]": ...

    @abstractmethod
    def _table(self) -> rendering.Table: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

    @property
    def summary(self) -> tuple[Summary, ...]:
        """One for each heuristic."""
        return summarize(self._reports())

    def to_json(self) -> str:
        return exports.as_json(self.to_dict())

    def to_csv(self) -> str:
        """One line per run."""
        return exports.as_csv(self._reports())

    def plot(self, path: str | os.PathLike[str] | None = None, *, by: str | Sequence[str] = ()) -> "Figure | None":
        """Draw ratio and time per method. With no path, it returns a figure, which a notebook shows.

        With `by`, it draws the ratio against the first of those parameters, in a panel for each value of the others.
        Needs matplotlib, from the `plot` extra.
        """
        parameters = [by] if isinstance(by, str) else list(by)
        figure = trends.plot(self._reports(), parameters) if parameters else plot.plot(self._reports())
        if path is not None:
            save(figure, path)
        return figure if path is None else None

    def __str__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()


@dataclass(frozen=True)
class Report(Findings, _Rendered):
    _repr_pretty_ = _as_plain_text

    def to_dict(self) -> dict[str, Any]:
        rows = [{**asdict(row), "ok": row.ok} for row in self.rows]
        summary = {"summary": [asdict(each) for each in self.summary]} if has_repeats([self]) else {}
        return {
            "ok": self.ok,
            "unfinished": self.unfinished,
            "optimum": self.optimum,
            "integrality_gap": self.integrality_gap,
            **vars(self),
            **summary,
            "rows": rows,
        }

    def _reports(self) -> "tuple[Report, ...]":
        return (self,)

    def _table(self) -> rendering.Table:
        return rendering.report_table(self)


@dataclass(frozen=True)
class Batch(_Rendered):
    reports: tuple[Report, ...]

    _repr_pretty_ = _as_plain_text

    @property
    def ok(self) -> bool:
        return all(report.ok for report in self.reports)

    @property
    def unfinished(self) -> int:
        """How many runs did not finish, on all problems."""
        return sum(report.unfinished for report in self.reports)

    @property
    def interrupted(self) -> tuple[str, ...]:
        """The names of the problems that were not done when Ctrl-C came."""
        return tuple(report.name for report in self.reports if report.interrupted)

    def summary_by(self, parameter: str, *more: str) -> "Summaries":
        """The `summary` for each value of a parameter: family, size, rounds, seed, f or delta. Several give tuples."""
        return Summaries(self, (parameter, *more))

    def to_dict(self) -> dict[str, Any]:
        reports = [report.to_dict() for report in self.reports]
        summary = [asdict(each) for each in self.summary]
        verdict = {"ok": self.ok, "unfinished": self.unfinished, "interrupted": self.interrupted}
        return {**verdict, "summary": summary, "reports": reports}

    def _reports(self) -> tuple[Report, ...]:
        return self.reports

    def _table(self) -> rendering.Table:
        return rendering.batch_table(self.reports)


class Summaries(Mapping[Any, tuple[Summary, ...]]):
    """A batch's summaries by the values of some parameters. It prints as one table."""

    def __init__(self, batch: Batch, parameters: tuple[str, ...]):
        self._batch, self._parameters = batch, parameters
        self._groups = {values: summarize(group) for values, group in grouped(batch.reports, parameters).items()}

    def __getitem__(self, values: Any) -> tuple[Summary, ...]:
        return self._groups[values if isinstance(values, tuple) else (values,)]

    def __iter__(self) -> Iterator[Any]:
        return (values if len(values) > 1 else values[0] for values in self._groups)

    def __len__(self) -> int:
        return len(self._groups)

    def to_records(self) -> list[dict[str, Any]]:
        """One for each group and heuristic, as a data frame takes them."""
        return [
            dict(zip(self._parameters, values, strict=True)) | asdict(each)
            for values, summaries in self._groups.items()
            for each in summaries
        ]

    def __repr__(self) -> str:
        return rendering.batch_table(self._batch.reports, self._parameters).as_text()

    def _repr_html_(self) -> str:
        return rendering.batch_table(self._batch.reports, self._parameters).as_html()
