"""A Parquet file, or a folder of them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ...model.errors import InputError
from ...model.names import listed, printable
from ..holding.embedded import EmbeddedRows, literal
from ..holding.places import Places, PlacesInParts
from ..holding.rows import Rows, Writer
from .column_names import distinct_names
from .parquet_folder import partition_of, parts_in
from .source import Source

if TYPE_CHECKING:
    from .int96 import Int96Columns

Label = tuple[str, int]
"""A column's name, and how many before it in its file have that name too."""

_BATCH_ROWS = 2**19
# DuckDB would round these, or take a month for 30 days.
_ROUNDED = """SELECT 1 FROM parquet_schema({}) WHERE type = 'INT96' OR converted_type = 'INTERVAL'
OR precision > 38 OR logical_type LIKE 'Float16%'
OR logical_type LIKE '%NanoSeconds%' AND logical_type NOT LIKE 'TimestampType(isAdjustedToUTC=0%'"""
# Only Arrow's own schema says that some of these numbers are durations or periods.
_HAS_ARROW_TYPES = """SELECT 1 FROM parquet_kv_metadata({0}) WHERE key = 'pandas'
OR key = 'ARROW:schema' AND EXISTS (FROM parquet_schema({0}) WHERE type = 'INT64')"""


def is_parquet(source: Source) -> bool:
    return source.path.is_dir() or source.start.startswith(b"PAR1\x15")


def read_parquet(source: Source) -> tuple[list[str], Rows]:
    """DuckDB scans a plain file where it lies. A folder, and types that it would misread, go through Arrow."""
    path, name, notes = source.path, source.name, source.notes
    if path.is_dir():
        return _copied(path, parts_in(path, name, notes), name, notes)
    rows = EmbeddedRows(name, 0, [path])
    alias = literal(rows.scratch.alias(path))
    origin = f"read_parquet({alias}, hive_partitioning = false)"
    if rows.execute(_ROUNDED.format(alias)):
        return _copied(path, [path], name, notes)
    written = _top_level_names(rows.execute(f"SELECT name, num_children FROM parquet_schema({alias})"))
    kept, stored = list(range(len(written))), ", ".join(f"s{at}" for at in range(len(written)))
    if rows.execute(_HAS_ARROW_TYPES.format(alias)):
        from .arrow import index_columns

        with _opened(path, name) as file:
            schema = file.schema_arrow
        kept, written, ranges = index_columns(schema, own_notes := list[str]())
        if ranges or any(_loses_its_meaning_in_a_scan(schema.field(at)) for at in kept):
            return _copied(path, [path], name, notes)
        notes += own_notes
    names, rows.width = distinct_names(written, name, notes), len(written)
    rows.scan(f"SELECT {', '.join(f's{at} c{to}' for to, at in enumerate(kept))} FROM {origin} origin({stored})")
    rows.places = Places("row")
    return names, rows


def _top_level_names(schema: list[tuple[str, int | None]]) -> list[str]:
    """As the file has them: DuckDB itself renames those that differ only in case. The schema is a tree, root first."""
    names, descendants_to_come = [], 0
    for name, children in schema[1:]:
        if descendants_to_come:
            descendants_to_come -= 1
        else:
            names.append(name)
        descendants_to_come += children or 0
    return names


def _loses_its_meaning_in_a_scan(field: Any) -> bool:
    import pyarrow

    kind = field.type
    is_an_extension = isinstance(kind, pyarrow.BaseExtensionType) or b"ARROW:extension:name" in (field.metadata or {})
    inner = map(kind.field, range(kind.num_fields))
    return is_an_extension or pyarrow.types.is_duration(kind) or any(map(_loses_its_meaning_in_a_scan, inner))


class _Part(NamedTuple):
    path: Path
    rows: int
    partition: dict[str, str | None]
    columns: dict[Label, int | range]
    """The position of each in the file, or the values of an index that pandas stored as a range."""
    kinds: dict[Label, Any]
    writers: dict[Label, Writer]
    """For the columns that Arrow reads as bare bytes or numbers."""
    int96: "Int96Columns"


def _part_at(path: Path, folder: Path, name: str, notes: list[str]) -> _Part:
    import pyarrow

    from .arrow import index_columns
    from .arrow_text import writer_for_stored
    from .int96 import int96_columns

    with _opened(path, name) as file, _opened(path, name, int96_unit="ns") as fine, _explained(path, name):
        schema, rows, int96 = file.schema_arrow, file.metadata.num_rows, int96_columns(file, fine)
        for at in int96.in_nanoseconds:
            schema = schema.set(at, fine.schema_arrow.field(at))
        logical_types = {each.path: str(each.logical_type) for each in file.schema}
    kept, names, ranges = index_columns(schema, notes)
    partition = {column: value for column, value in partition_of(path, folder).items() if column not in names}
    part, seen = _Part(path, rows, partition, {}, {}, {}, int96), Counter[str]()
    sources: list[tuple[str, int | range]] = [*ranges, *zip(names, kept, strict=True)]
    for column, source in sources:
        label = column, seen[column]
        seen[column] += 1
        part.columns[label] = source
        field = pyarrow.field(column, "int64") if isinstance(source, range) else schema.field(source)
        part.kinds[label] = field.type
        if writer := writer_for_stored(field, logical_types.get(column, "")):
            part.writers[label] = writer
    return part


def _shared_columns(parts: list[_Part], notes: list[str]) -> list[Label]:
    """In the order of the first part. pandas copies a whole frame's range into each part, which it does not fit."""
    unfit = {
        label
        for part in parts
        for label, source in part.columns.items()
        if isinstance(source, range) and len(source) != part.rows
    }
    if unfit:
        names = listed(sorted(name for name, _ in unfit))
        notes.append(f"the index {names} is left out, since the range that pandas stored for it does not fit the rows")
    first = parts[0]
    for part in parts:
        if (
            part.columns.keys() - unfit != first.columns.keys() - unfit
            or part.partition.keys() != first.partition.keys()
        ):
            raise InputError(printable(f"{part.path} has other columns than {first.path}, so they are not one table"))
    return [label for label in first.columns if label not in unfit]


def _copied(path: Path, files: list[Path], name: str, notes: list[str]) -> tuple[list[str], Rows]:
    import pyarrow

    from .arrow import copied_rows

    parts = [_part_at(file, path, name, [] if at else notes) for at, file in enumerate(files)]
    folders, labels = list(parts[0].partition), _shared_columns(parts, notes)
    names = distinct_names([*folders, *(column for column, _ in labels)], name, notes)
    kinds = [pyarrow.string()] * len(folders) + [_widest([part.kinds[label] for part in parts]) for label in labels]
    watched = {path, *files, *(file.parent for file in files if file != path)}
    rows = copied_rows(
        name,
        names,
        lambda _: (each for part in parts for each in _batches(part, folders, labels, name)),
        watched,
        kinds,
    )
    rows.writers = {
        at: parts[0].writers[label]
        for at, label in enumerate(labels, len(folders))
        if all(label in part.writers for part in parts)
    }
    if path.is_dir():
        rows.places = PlacesInParts({part.path.relative_to(path.absolute()).as_posix(): part.rows for part in parts})
    return names, rows


def _batches(part: _Part, folders: list[str], labels: list[Label], name: str) -> Iterator[list[Any]]:
    import pyarrow

    from .int96 import TOO_WIDE

    values, done = [pyarrow.scalar(part.partition[each], "string") for each in folders], 0
    in_nanoseconds = _stored_batches(part, name, int96_unit="ns")
    for batch in _stored_batches(part, name, int96_unit="us"):
        fine = next(in_nanoseconds) if part.int96.in_nanoseconds else batch
        columns = [pyarrow.repeat(value, len(batch)) for value in values]
        for source in map(part.columns.__getitem__, labels):
            if isinstance(source, range):
                columns.append(pyarrow.array(source[done : done + len(batch)], "int64"))
            elif source in part.int96.too_wide:
                columns.append(TOO_WIDE)
            else:
                columns.append((fine if source in part.int96.in_nanoseconds else batch).column(source))
        yield columns
        done += len(batch)


def _stored_batches(part: _Part, name: str, int96_unit: str) -> Iterator[Any]:
    with _opened(part.path, name, int96_unit) as file:
        yield from file.iter_batches(_BATCH_ROWS) if part.rows else [file.schema_arrow.empty_table()]


def _widest(kinds: Sequence[Any]) -> Any:
    """One type for a column of all parts. A part that does not fit it is noticed when its values are read."""
    import pyarrow

    from .arrow_types import common_type

    widest = kinds[0]
    for kind in kinds[1:]:
        with suppress(TypeError, pyarrow.ArrowException):
            widest = common_type(widest, kind)
    return widest


def _opened(path: Path, name: str, int96_unit: str = "us") -> Any:
    import pyarrow.parquet

    with _explained(path, name):
        return pyarrow.parquet.ParquetFile(pyarrow.OSFile(str(path.absolute())), coerce_int96_timestamp_unit=int96_unit)


@contextmanager
def _explained(path: Path, name: str) -> Iterator[None]:
    import pyarrow

    try:
        yield
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(printable(f"{name} cannot be read: {path.name}: {error}")) from None
