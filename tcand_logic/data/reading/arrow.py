"""Arrow data on its way into DuckDB, in types that DuckDB holds exactly."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pyarrow
from pyarrow import types

from ...core.run import Run
from ...model.errors import InputError
from ...model.names import printable, spelled
from ..holding.embedded import EmbeddedRows

Batches = Callable[[EmbeddedRows], Iterable[Sequence[Any]]]
"""Gives lists of Arrow columns. In place of a column that cannot be compared, it gives the reason as text."""


def copied_rows(name: str, names: list[str], batches: Batches, files: Iterable[Path] = ()) -> EmbeddedRows:
    """Rows that are copied when they are first asked about."""
    rows = EmbeddedRows(name, len(names), files)

    def fill(run: Run) -> None:
        try:
            rows.copy_batches(_tables(rows, names, batches(rows), run))
        except (pyarrow.ArrowException, OSError) as error:
            raise InputError(printable(f"{name} cannot be read: {error}")) from None

    rows.fill = fill
    return rows


def _tables(rows: EmbeddedRows, names: list[str], batches: Iterable[Sequence[Any]], run: Run) -> Iterator[Any]:
    kinds: dict[int, Any] = {}
    for batch in batches:
        run.check_time()
        length = max([len(column) for column in batch if not isinstance(column, str)], default=0)
        columns = []
        for at, column in enumerate(batch):
            try:
                if not isinstance(column, str):
                    column = _exact(column)
                    column = column.cast(kinds.setdefault(at, column.type))
            except (pyarrow.ArrowException, TypeError):
                column = f"its type is {column.type}" + (f", and {kinds[at]} in another part" if at in kinds else "")
            if isinstance(column, str):
                rows.incomparable = {
                    **rows.incomparable,
                    at: f"the column {spelled(names[at])} cannot be compared: {column}",
                }
                column = pyarrow.nulls(length, kinds.setdefault(at, pyarrow.string()))
            columns.append(column)
        yield pyarrow.table(columns, names=[f"c{at}" for at in range(len(names))])


def _exact(column: Any) -> Any:
    for step in _unwrapped, _without_units, _as_held:
        if (kind := _mapped(column.type, step)) != column.type:
            column = column.cast(kind)
    return column


def _mapped(kind: Any, change: Callable[[Any], Any]) -> Any:
    """The type, with each of its leaves changed."""
    if types.is_struct(kind):
        return pyarrow.struct([field.with_type(_mapped(field.type, change)) for field in kind])
    if types.is_map(kind):
        return pyarrow.map_(_mapped(kind.key_type, change), _mapped(kind.item_type, change))
    if types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind):
        inner = _mapped(kind.value_type, change)
        return kind if inner == kind.value_type else pyarrow.large_list(inner)
    if types.is_union(kind) or types.is_interval(kind):  # DuckDB takes a month for 30 days.
        raise TypeError
    return change(kind)


def _unwrapped(kind: Any) -> Any:
    if isinstance(kind, pyarrow.BaseExtensionType):
        return kind.storage_type
    if types.is_dictionary(kind):
        return pyarrow.large_string() if str(kind.value_type) == "string_view" else kind.value_type
    return kind


def _without_units(kind: Any) -> Any:
    if types.is_timestamp(kind):
        return pyarrow.timestamp(kind.unit)
    return pyarrow.int64() if types.is_duration(kind) else kind


def _as_held(kind: Any) -> Any:
    if types.is_float16(kind):
        return pyarrow.float32()
    is_rounded = types.is_decimal256(kind) or (types.is_time64(kind) and kind.unit == "ns") or types.is_date64(kind)
    return pyarrow.string() if is_rounded or types.is_null(kind) else kind


def index_columns(schema: Any, notes: list[str]) -> tuple[list[int], list[str], list[tuple[str, range]]]:
    """What to make of the index that pandas stored in a schema.

    Returns the positions of the columns to keep, their names, and each named index that is stored as a range.
    """
    try:
        stored = list((schema.pandas_metadata or {}).get("index_columns", ()))
        ranges = [each for each in stored if isinstance(each, dict) and each["name"] is not None]
        named = [(str(each["name"]), range(each["start"], each["stop"], each["step"])) for each in ranges]
    except (ValueError, KeyError, TypeError, AttributeError):
        stored, named = [], []
    kept, names = [], []
    for at, field in enumerate(schema):
        is_unnamed = field.name.startswith(("__index_level_", "__null_dask_index__"))
        if not (is_unnamed and types.is_integer(field.type) and len(stored) <= 1):
            kept.append(at)
            names.append("index" if is_unnamed else field.name)
    notes += ["the index that pandas stored is only a row number, and is left out"] * (len(kept) < len(schema))
    return kept, names, named
