"""A table of SQLite, PostgreSQL or MariaDB. Its rows stay where they are."""

from typing import Any

from ..holding.database import Database, chosen_table
from ..holding.peeking import SQLITE_SIGNATURE
from ..holding.remote import RemoteRows, table_names
from ..holding.rows import Rows
from .column_names import distinct_names
from .source import Source


def is_sqlite(source: Source) -> bool:
    # A new database is empty until its first transaction ends, and its locks matter all the same.
    is_new = source.options.table is not None and source.path.is_file() and not source.start
    return is_new or source.start.startswith(SQLITE_SIGNATURE)


def read_sqlite(source: Source) -> tuple[list[str], Rows]:
    return read_database(source.path, source.name, source.options.table, source.notes)


def read_database(where: Any, name: str, table: str | None, notes: list[str]) -> tuple[list[str], Rows]:
    database = Database(where)
    rows = RemoteRows(database, chosen_table(table_names(database), None, name, notes) if table is None else table)
    return distinct_names(rows.names, "the table", notes), rows
