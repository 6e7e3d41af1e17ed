"""A table or view in a DuckDB file. It is copied, so that no lock of ours stays on the file."""

import shutil
from pathlib import Path

from ..holding.database import chosen_table
from ..holding.embedded import EmbeddedRows, literal
from ..holding.files import Scratch, Watch
from ..holding.peeking import copy_through, descriptors_of
from ..holding.rows import Rows
from .column_names import distinct_names
from .source import Source

_TABLES = """SELECT table_schema, table_name FROM information_schema.tables WHERE table_catalog = 'file' ORDER BY ALL"""
_DECLARED_KEYS = """SELECT constraint_column_indexes c FROM duckdb_constraints()
WHERE database_name = 'file' AND schema_name = {} AND table_name = {} AND constraint_type IN ('PRIMARY KEY', 'UNIQUE')
ORDER BY constraint_type, len(c)"""
_COLLATIONS = """SELECT 1 FROM (
    SELECT sql FROM duckdb_tables() UNION ALL SELECT sql FROM duckdb_views() WHERE NOT internal
) WHERE sql ILIKE '%collate%'"""


def is_duckdb(source: Source) -> bool:
    return source.start[8:12] == b"DUCK" and b"\0" in source.start[12:20]


def read_duckdb(source: Source) -> tuple[list[str], Rows]:
    name, notes = source.name, source.notes
    rows = EmbeddedRows(name, 0)
    # The prefix keeps the path from being taken for an address. A view in the file may read nothing outside it.
    address = literal(f"duckdb:{_safe_to_open(source, rows.scratch).absolute()}")
    rows.execute(f"ATTACH {address} AS file (READ_ONLY); SET enable_external_access = false")
    try:
        tables = {
            own if schema == "main" else f"{schema}.{own}": (schema, own) for schema, own in rows.execute(_TABLES)
        }
        schema, table = tables[chosen_table(list(tables), source.options.table, name, notes)]
        origin = f"file.{_quoted(schema)}.{_quoted(table)}"
        names = distinct_names([column for column, *_ in rows.execute(f"DESCRIBE {origin}")], name, notes)
        rows.width, renamed = len(names), ", ".join(f"c{at}" for at in range(len(names)))
        rows.copy(f"SELECT * FROM {origin} origin({renamed})", has_collations=bool(rows.execute(_COLLATIONS)))
        declared = rows.execute(_DECLARED_KEYS.format(literal(schema), literal(table)))
        rows.title, rows.declared_key = table, tuple(declared[0][0]) if declared else ()
    finally:
        rows.execute("DETACH file")
    return names, rows


def _safe_to_open(source: Source, scratch: Scratch) -> Path:
    """The file; or a copy, if this process has it open, since closing it again would drop the caller's lock."""
    if not (descriptors := descriptors_of(source.path)):
        return source.path
    log, copy = Path(f"{source.path.resolve()}.wal"), scratch.folder / "file"
    logs = [log] if log.exists() else []
    with Watch(source.name, [source.path, *logs]).unchanged():
        copy_through(descriptors[0], copy)
        if logs:
            shutil.copyfile(log, f"{copy}.wal")
    return copy


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
