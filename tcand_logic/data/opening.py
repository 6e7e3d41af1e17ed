"""`load` and `connect`."""

import inspect
import os
from typing import Any

from ..model.errors import InputError
from ..model.names import printable, without_password
from ..model.problem import Problem
from .holding.database import is_url
from .options import Options
from .reading import frames
from .reading.database_table import read_database
from .reading.local_file import LocalFile
from .table import Table


def load(source: Any, **options: Any) -> Table:
    """The rows of a file, of a folder of Parquet parts, or of a pandas, Polars, Arrow or Dask frame.

    The keywords are for files, and overrule what is detected. Each is an option of the command line, with an
    underscore for a hyphen: `first_line=3` is `--first-line 3`. `missing` takes a list of texts.
    """
    _SIGNATURE.bind(source, **options)
    chosen = Options(**options)
    if not isinstance(source, str | os.PathLike):
        return _table_of_frame(source, chosen)
    if is_url(source):
        raise InputError(f"{printable(without_password(str(source)))} is no local file; for a database, use connect")
    with LocalFile(source, chosen) as file:
        return table_in(file)


# So that help() and notebooks show each keyword.
_SIGNATURE = load.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
    [
        inspect.Parameter("source", inspect.Parameter.POSITIONAL_OR_KEYWORD),
        *(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in Options._fields),
    ]
)


def connect(database: Any, table: str) -> Table:
    """A table or view, by URL, SQLAlchemy engine, or the path of a SQLite or DuckDB file."""
    if not isinstance(table, str):
        raise InputError(f"expected the name of a table, not {table!r:.40}")
    if isinstance(database, os.PathLike) or (isinstance(database, str) and os.path.isfile(database)):
        with LocalFile(database, Options(table=table)) as file:
            return table_in(file)
    return table_at(database, table)


def table_at(database: Any, table: str | None) -> Table:
    names, rows = read_database(database, printable(without_password(str(database))), table, notes := list[str]())
    return Table(rows, Problem(attributes=names), notes)


def table_in(file: LocalFile) -> Table:
    names, rows = file.read()
    return Table(rows, Problem(attributes=names), file.source.notes)


def _table_of_frame(frame: Any, options: Options) -> Table:
    if not (library := frames.library_of(frame)):
        raise InputError(f"expected the path of a file, or a data frame, not {type(frame).__name__}")
    if options.given:
        raise InputError(f"{min(options.given)} is for files, not for frames")
    names, rows = frames.read_frame(frame, library, notes := list[str]())
    return Table(rows, Problem(attributes=names), notes)
