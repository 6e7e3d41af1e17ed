"""A table or view in a DuckDB file. It is copied, so that no lock of ours stays on the file."""

from ..holding.database import chosen_table
from ..holding.embedded import EmbeddedRows, literal
from ..holding.rows import Rows
from .layout import distinct_names
from .source import Source

_TABLES = """SELECT table_schema, table_name FROM information_schema.tables WHERE table_catalog = 'file' ORDER BY ALL"""
_COLLATIONS = """SELECT 1 FROM (
    SELECT sql FROM duckdb_tables() UNION ALL SELECT sql FROM duckdb_views() WHERE NOT internal
) WHERE sql ILIKE '%collate%'"""


def is_duckdb(source: Source) -> bool:
    return source.start[8:12] == b"DUCK" and b"\0" in source.start[12:20]


def read_duckdb(source: Source) -> tuple[list[str], Rows]:
    path, name, table, notes = source.path, source.name, source.options.table, source.notes
    rows = EmbeddedRows(name, 0)
    # The prefix keeps the path from being taken for an address. A view in the file may read nothing outside it.
    rows.execute(
        f"ATTACH {literal(f'duckdb:{path.absolute()}')} AS file (READ_ONLY); SET enable_external_access = false"
    )
    try:
        tables = {
            own if schema == "main" else f"{schema}.{own}": (schema, own) for schema, own in rows.execute(_TABLES)
        }
        origin = "file." + ".".join(
            '"' + each.replace('"', '""') + '"' for each in tables[chosen_table(list(tables), table, name, notes)]
        )
        names = distinct_names([column for column, *_ in rows.execute(f"DESCRIBE {origin}")], name, notes)
        rows.width, renamed = len(names), ", ".join(f"c{at}" for at in range(len(names)))
        rows.copy(f"SELECT * FROM {origin} origin({renamed})", has_collations=bool(rows.execute(_COLLATIONS)))
    finally:
        rows.execute("DETACH file")
    return names, rows
