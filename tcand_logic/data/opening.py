"""`load` and `connect`."""

import os
from collections.abc import Collection
from typing import Any

from ..model.errors import InputError
from ..model.names import printable, without_password
from ..model.problem import Problem
from .holding.database import is_url
from .holding.remote import read_database
from .reading import frames
from .reading.layout import Options
from .reading.local_file import LocalFile
from .table import Table


def load(
    source: Any,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
    first_line: int | None = None,
    last_line: int | None = None,
    missing: Collection[str] | None = None,
    as_is: bool = False,
) -> Table:
    """The rows of a file, of a folder of Parquet parts, or of a pandas, Polars, Arrow or Dask frame.

    The keywords are for files, and overrule what is detected. `header` is the number of the header's line, or 0.
    `first_line` and `last_line` are those of the rows. `missing` lists the texts that stand for a missing value.
    With `as_is`, no line is passed over, no merged cell is filled, and each row must be as wide as the header.
    """
    options = Options(encoding, separator, header, sheet, first_line, last_line, missing, as_is or None)
    if not isinstance(source, str | os.PathLike):
        if not (library := frames.library_of(source)):
            raise InputError(f"expected the path of a file, or a data frame, not {type(source).__name__}")
        if options != Options():
            raise InputError("encoding, separator, header, sheet and the like are for files, not for frames")
        names, rows = frames.read_frame(source, library, notes := list[str]())
        return Table(rows, Problem(attributes=names), notes)
    if is_url(source):
        raise InputError(f"{printable(without_password(str(source)))} is no local file; for a database, use connect")
    with LocalFile(source, encoding) as file:
        return table_in(file, options)


def connect(database: Any, table: str) -> Table:
    """A table or view, by URL, SQLAlchemy engine, or the path of a SQLite or DuckDB file."""
    if not isinstance(table, str):
        raise InputError(f"expected the name of a table, not {table!r:.40}")
    if isinstance(database, os.PathLike) or (isinstance(database, str) and os.path.isfile(database)):
        with LocalFile(database) as file:
            return table_in(file, Options(), table)
    return table_at(database, table)


def table_at(database: Any, table: str | None) -> Table:
    names, rows = read_database(database, printable(without_password(str(database))), table, notes := list[str]())
    return Table(rows, Problem(attributes=names), notes)


def table_in(file: LocalFile, options: Options, table: str | None = None) -> Table:
    names, rows = file.read(options, table)
    return Table(rows, Problem(attributes=names), file.notes)
