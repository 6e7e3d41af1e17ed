"""A Parquet file, or a folder of them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ...model.errors import InputError
from ...model.names import counted, printable
from ..holding.embedded import EmbeddedRows, literal
from ..holding.peeking import first_bytes
from ..holding.places import Places
from ..holding.rows import Rows
from .column_names import distinct_names
from .source import Source

_BATCH_ROWS = 2**19
_ROUNDED = """SELECT 1 FROM parquet_schema({}) WHERE type = 'INT96' OR precision > 38 OR logical_type LIKE 'Float16%'
OR logical_type LIKE '%NanoSeconds%' AND logical_type NOT LIKE 'TimestampType(isAdjustedToUTC=0%'"""
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def is_parquet(source: Source) -> bool:
    return source.path.is_dir() or source.start.startswith(b"PAR1\x15")


def read_parquet(source: Source) -> tuple[list[str], Rows]:
    """DuckDB scans a plain file where it lies. A folder, and types that it would round, go through Arrow."""
    path, name, notes = source.path, source.name, source.notes
    if path.is_dir():
        return _copied(path, _parts_in(path, name, notes), name, notes)
    rows = EmbeddedRows(name, 0, [path])
    alias = literal(rows.scratch.alias(path))
    origin = f"read_parquet({alias}, hive_partitioning = false)"
    if rows.execute(_ROUNDED.format(alias)):
        return _copied(path, [path], name, notes)
    written = _top_level_names(rows.execute(f"SELECT name, num_children FROM parquet_schema({alias})"))
    kept, stored = list(range(len(written))), ", ".join(f"s{at}" for at in range(len(written)))
    if rows.execute(f"SELECT 1 FROM parquet_kv_metadata({alias}) WHERE key = 'pandas'"):
        from .arrow import index_columns

        with _opened(path, name) as file:
            kept, written, ranges = index_columns(file.schema_arrow, own_notes := list[str]())
        if ranges:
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


def _copied(path: Path, parts: list[Path], name: str, notes: list[str]) -> tuple[list[str], Rows]:
    import pyarrow

    from .arrow import copied_rows, index_columns

    with _opened(parts[0], name) as first:
        _, written, ranges = index_columns(first.schema_arrow, notes)
    folders = [each for each in _partition_of(parts[0], path) if each not in written]
    names = distinct_names([*folders, *(index for index, _ in ranges), *written], name, notes)

    def types_in(part: Path) -> list[Any]:
        with _opened(part, name) as file:
            schema = file.schema_arrow
        own_kept, own_names, own_ranges = index_columns(schema, [])
        own_folders = _partition_of(part, path).keys() - schema.names
        if (own_names, len(own_ranges), own_folders) != (written, len(ranges), set(folders)):
            raise InputError(printable(f"{part} has other columns than {parts[0]}, so they are not one table"))
        return [schema.field(at).type for at in own_kept]

    def batches(_: EmbeddedRows) -> Iterator[list[Any]]:
        for part in parts:
            partition, done = _partition_of(part, path), 0
            values = [pyarrow.scalar(partition[each], "string") for each in folders]
            with _opened(part, name) as file:
                kept, _names, own_ranges = index_columns(file.schema_arrow, [])
                is_empty = not file.metadata.num_rows
                for batch in [file.schema_arrow.empty_table()] if is_empty else file.iter_batches(_BATCH_ROWS):
                    constants = [pyarrow.repeat(value, len(batch)) for value in values]
                    index = [pyarrow.array(numbers[done : done + len(batch)], "int64") for _, numbers in own_ranges]
                    yield [*constants, *index, *map(batch.column, kept)]
                    done += len(batch)

    kinds = [pyarrow.string()] * len(folders) + [pyarrow.int64()] * len(ranges)
    kinds += map(_widest, zip(*map(types_in, parts), strict=True))
    watched = {path, *parts, *(part.parent for part in parts if part != path)}
    return names, copied_rows(name, names, batches, watched, kinds)


def _widest(kinds: Sequence[Any]) -> Any:
    """One type for a column of all parts. A part that does not fit it is noticed when its values are read."""
    import pyarrow

    from .arrow_types import common_type

    widest = kinds[0]
    for kind in kinds[1:]:
        with suppress(TypeError, pyarrow.ArrowException):
            widest = common_type(widest, kind)
    return widest


def _opened(path: Path, name: str) -> Any:
    import pyarrow.parquet

    try:
        return pyarrow.parquet.ParquetFile(pyarrow.OSFile(str(path.absolute())))
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(printable(f"{name} cannot be read: {path.name}: {error}")) from None


def _parts_in(folder: Path, name: str, notes: list[str]) -> list[Path]:
    """Writers mark what is no part with a leading dot or underscore."""
    files = [each for each in sorted(folder.absolute().rglob("*")) if each.is_file()]
    files = [each for each in files if not any(step[0] in "._" for step in each.relative_to(folder.absolute()).parts)]
    for file in files:
        if first_bytes(file, 4) != b"PAR1":
            raise InputError(f"{name} is a folder, but not only of Parquet parts: it holds {printable(file.name)}")
    if not files:
        raise InputError(f"{name} is a folder with no Parquet parts")
    notes.append(f"{counted(len(files), 'Parquet part')} read as one table")
    return files


def _partition_of(part: Path, folder: Path) -> dict[str, str | None]:
    """A folder named year=2024 gives all its rows that value."""
    steps = part.parent.relative_to(folder.absolute()).parts if part != folder else ()
    pairs = (step.split("=", 1) for step in steps if "=" in step)
    return {unquote(column): None if value == _NO_VALUE else unquote(value) for column, value in pairs}
