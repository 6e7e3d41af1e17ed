"""pandas and Dask frames, grouped by pandas; Polars and Arrow frames, by DuckDB."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..core.run import Run
from ..model.errors import InputError
from ..model.names import spelled
from .embedded import EmbeddedRows, Scratch
from .rows import MOST_GROUPS_FETCHED, MOST_ROWS_PER_GROUP, Clashes, Columns, Ranked, Row, Rows

_EVERYWHERE = "all"  # A constant column, by which to group for the empty key.


def library_of(frame: object) -> str:
    """Found by the names of its classes, so that no library is imported just to ask."""
    for kind in type(frame).__mro__:
        library = kind.__module__.partition(".")[0].removesuffix("_expr")
        if (library in ("pandas", "dask") and kind.__name__ == "DataFrame") or (
            library == "polars" and kind.__name__ in ("DataFrame", "LazyFrame")
        ):
            return library
    return "arrow" if hasattr(frame, "__arrow_c_stream__") and hasattr(frame, "schema") else ""


def column_names(frame: Any, library: str) -> list[str]:
    if library in ("polars", "arrow"):
        return list(frame.collect_schema().names() if library == "polars" else frame.schema.names)
    return [".".join(map(str, each)) if isinstance(each, tuple) else str(each) for each in frame.columns]


def frame_rows(frame: Any, library: str, names: list[str]) -> Rows:
    if library in ("pandas", "dask"):
        return (_PandasRows if library == "pandas" else _DaskRows)(frame, names)
    rows = EmbeddedRows("the frame", Scratch())
    rows.read_stream(_exact_polars(frame) if library == "polars" else _exact_arrow(frame))
    return rows


def _exact_polars(frame: Any) -> Any:
    """DuckDB would round nanoseconds away, so they go as whole numbers."""
    import polars

    fine = [
        name
        for name, kind in frame.collect_schema().items()
        if getattr(kind, "time_unit", "") == "ns" or kind == polars.Time
    ]
    frame = frame.lazy().collect()
    return frame.with_columns([frame[name].to_physical() for name in fine])


def _exact_arrow(frame: Any) -> Any:
    import pyarrow

    table = pyarrow.table(frame)
    columns = [each.cast("int64") if getattr(each.type, "unit", "") == "ns" else each for each in table.columns]
    return pyarrow.table(columns, names=[f"c{column}" for column in range(len(columns))])


class _FrameRows(Rows):
    """The columns are c0, c1, and so on."""

    _frame: Any

    def _each_part(self, work: Callable[[Any], Any], together: Sequence[str], run: Run) -> list[Any]:
        """Work on parts of the frame. Rows that agree on the columns `together` are in the same part."""
        run.check_time()
        return [work(self._frame)]

    @abstractmethod
    def _rows(self, frame: Any) -> list[Row]: ...

    def clashes(self, key: Columns, target: Columns, run: Run) -> Clashes:
        import pandas

        grouped = _labels(key) or [_EVERYWHERE]
        counts, parts = zip(*self._each_part(partial(_clashes, grouped, _labels(target)), grouped, run), strict=True)
        found = [part for part in parts if len(part)][:MOST_ROWS_PER_GROUP]
        return Clashes(sum(counts), self._rows(pandas.concat(found)) if found else [])

    def count(self, run: Run) -> int:
        return sum(self._each_part(len, (), run))

    def duplicates(self, run: Run) -> int:
        return sum(self._each_part(lambda part: int(part.duplicated().sum()), _labels(range(self.width)), run))


def _labels(columns: Columns) -> list[str]:
    return [f"c{column}" for column in columns]


def _clashes(key: list[str], target: list[str], part: Any) -> tuple[int, Any]:
    variants = part[part.duplicated(key, keep=False)].drop_duplicates(key + target)
    broken = variants[variants.duplicated(key, keep=False)].reset_index(drop=True)
    groups = broken.groupby(key, dropna=False, observed=True, sort=False)
    shown = (groups.ngroup() < MOST_GROUPS_FETCHED) & (groups.cumcount() < MOST_ROWS_PER_GROUP)
    return int((~broken.duplicated(key)).sum()), broken[shown]


def _coded(column: Any, name: str) -> tuple[Any, Any]:
    """A number for each value, and -1 for every kind of missing value; and the values."""
    try:
        codes, values = column.factorize()
    except (TypeError, NotImplementedError):
        raise InputError(f"the values of the column {spelled(name)} cannot be compared; convert them to text") from None
    return codes, values


class _PandasRows(_FrameRows):
    def __init__(self, frame: Any, names: list[str]):
        import pandas

        self.width = len(names)
        codes, self._values = zip(*(_coded(frame.iloc[:, at], name) for at, name in enumerate(names)), strict=True)
        self._frame = pandas.DataFrame(dict(zip(_labels(range(self.width)), codes, strict=True)) | {_EVERYWHERE: 0})
        self.all_in_sample = len(frame) <= self.sample_size

    def sample(self, run: Run) -> Sequence[Row]:
        return list(map(tuple, self._frame.head(self.sample_size).to_numpy()[:, :-1].tolist()))

    def _rows(self, frame: Any) -> list[Row]:
        return [
            [Ranked.of(code, "" if code < 0 else values[code]) for code, values in zip(row, self._values, strict=False)]
            for row in frame.to_numpy().tolist()
        ]

    def with_missing(self, columns: Columns, run: Run) -> list[int]:
        return [column for column in columns if (self._frame[f"c{column}"] < 0).any()]


class _DaskRows(_FrameRows):
    def __init__(self, frame: Any, names: list[str]):
        self.width, self._names = len(names), names
        self._frame = frame.map_partitions(_relabelled)

    def _each_part(self, work: Callable[[Any], Any], together: Sequence[str], run: Run) -> list[Any]:
        import dask

        run.check_time()
        frame = self._frame.shuffle(on=list(together)) if together else self._frame
        return list(dask.compute(*map(dask.delayed(work), frame.to_delayed())))

    def sample(self, run: Run) -> Sequence[Row]:
        return self._rows(
            self._frame.partitions[0].map_partitions(lambda part, size: part.head(size), self.sample_size).compute()
        )

    def _rows(self, frame: Any) -> list[Row]:
        columns = []
        for at, name in enumerate(self._names):
            codes, values = _coded(frame[f"c{at}"], name)
            cells = [*map(Ranked.of, range(len(values)), values), Ranked.of(-1, "")]
            columns.append([cells[code] for code in codes.tolist()])
        return list(zip(*columns, strict=True))

    def with_missing(self, columns: Columns, run: Run) -> list[int]:
        parts = self._each_part(lambda part: part.isna().any().tolist(), (), run)
        return [column for column in columns if any(part[column] for part in parts)]


def _relabelled(part: Any) -> Any:
    """Dask sends rows to parts by their hashes, so equal values must have one form: one zero, and one missing value."""
    part = part.set_axis(_labels(range(part.shape[1])), axis=1).reset_index(drop=True)
    floats = {label: (part[label] + 0.0).where(part[label].notna()) for label in part if part[label].dtype.kind == "f"}
    objects = {label: part[label].where(part[label].notna(), None) for label in part if part[label].dtype == object}
    return part.assign(**floats, **objects, **{_EVERYWHERE: 0})
