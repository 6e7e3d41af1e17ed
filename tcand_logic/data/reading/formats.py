"""The kinds of file that hold rows. A new kind is a reader, and one row of `FORMATS`."""

from collections.abc import Callable
from typing import NamedTuple

from ..holding.rows import Rows
from ..limits import MAX_WHOLE_BYTES
from ..options import Has
from . import database_table, duckdb_file, parquet, records, text, workbook
from .source import Source


class Format(NamedTuple):
    description: str
    recognises: Callable[[Source], bool]
    """By the contents, since names often mislead."""
    read: Callable[[Source], tuple[list[str], Rows]]
    """Gives the names of the columns, and the rows."""
    has: Has = Has.NOTHING
    suffixes: tuple[str, ...] = ()
    """These only tell a table from a file of FDs, and find the tables in a folder."""
    most_bytes: int | None = None
    """For a format that is read whole."""
    is_a_zip: bool = False
    """Whether a zip that it recognises is to be read as it is, and not unpacked."""


TEXT = Format(
    "a text file",
    lambda _: True,
    text.read_text,
    Has.ENCODING | Has.SEPARATOR | Has.LINES,
    (".csv", ".tsv", ".tab", ".psv"),
)
# The first that recognises a file reads it.
FORMATS = (
    Format("Parquet", parquet.is_parquet, parquet.read_parquet, suffixes=(".parquet",)),
    Format(
        "a workbook",
        workbook.is_workbook,
        workbook.read_workbook,
        Has.SHEETS | Has.LINES,
        (".xlsx", ".xls", ".ods"),
        MAX_WHOLE_BYTES,
        is_a_zip=True,
    ),
    Format("a SQLite file", database_table.is_sqlite, database_table.read_sqlite, Has.TABLES),
    Format("a DuckDB file", duckdb_file.is_duckdb, duckdb_file.read_duckdb, Has.TABLES),
    Format("JSON", records.is_json, records.read_json, Has.ENCODING, (".jsonl",), MAX_WHOLE_BYTES),
    TEXT,
)


def is_named_as_table(name: str) -> bool:
    suffixes = tuple(suffix for each in FORMATS for suffix in each.suffixes)
    return name.lower().removesuffix(".gz").endswith((*suffixes, ".zip"))
