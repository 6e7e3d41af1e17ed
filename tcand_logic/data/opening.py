"""`load` and `connect`, and telling what a file holds."""

import gzip
import os
import shutil
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from ..language.source import FilePath
from ..model.errors import InputError
from ..model.names import printable, without_password
from ..model.problem import Problem
from ..model.relation import whole_number
from . import frames, grid
from .database import Database, is_url
from .embedded import EmbeddedRows, Scratch
from .remote import RemoteRows
from .rows import Rows
from .table import Table
from .text import read_text
from .workbook import read_workbook

_SIGNATURES = {
    b"\x1f\x8b": "gzip",
    b"PAR1\x15": "parquet",
    b"PK\x03\x04": "xlsx",
    b"SQLite format 3\0": "sqlite",
    b"\xd0\xcf\x11\xe0": "xls",
}


def load(
    source: Any,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
) -> Table:
    """The rows of a CSV, TSV, Parquet or xlsx file, or of a pandas, Polars, Arrow or Dask frame.

    The keywords are for files, and are detected unless given. `header` is the number of the header's line, or 0.
    """
    notes: list[str] = []
    if not isinstance(source, str | os.PathLike):
        if not (library := frames.library_of(source)):
            raise InputError(f"expected the path of a file, or a data frame, not {type(source).__name__}")
        if (encoding, separator, header, sheet) != (None,) * 4:
            raise InputError("encoding, separator, header and sheet are for files, not for frames")
        names = grid.distinct_names(frames.column_names(source, library), "the frame", notes)
        return _table(names, frames.frame_rows(source, library, names), notes)
    if is_url(source):
        raise InputError(f"{printable(without_password(str(source)))} is no local file; for a database, use connect")
    with LocalFile(source) as file:
        return file.table(encoding, separator, header, sheet)


def connect(database: Any, table: str) -> Table:
    """A table or view of SQLite, PostgreSQL or MariaDB, by URL or SQLAlchemy engine. Its rows stay where they are."""
    if not isinstance(table, str):
        raise InputError(f"expected the name of a table, not {table!r:.40}")
    rows, notes = RemoteRows(Database(database), table), list[str]()
    return _table(grid.distinct_names(rows.names, "the table", notes), rows, notes)


def _table(names: list[str], rows: Rows, notes: list[str]) -> Table:
    return Table(rows, Problem(attributes=names), notes)


class LocalFile:
    """A file that can be read more than once. A pipe or a gzipped file is copied to a temporary one."""

    def __init__(self, path: FilePath):
        self.name = "<stdin>" if path == "-" else printable(os.fspath(path))
        self.path, self._piped = Path(path), path == "-"
        self._scratch: Scratch | None = None

    def __enter__(self) -> "LocalFile":
        with self._reading():
            if self._piped:
                self._copy(sys.stdin.buffer)
            elif not self.path.is_file():
                with open(self.path, "rb") as pipe:
                    self._copy(pipe)
            self.kind = self._kind()
            if self.kind == "gzip":
                with gzip.open(self.path) as packed:
                    self._copy(packed)
                self.kind = self._kind()
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch = None

    def start(self, size: int) -> bytes:
        with open(self.path, "rb") as file:
            return file.read(size)

    def _kind(self) -> str:
        start = self.start(16)
        return next((kind for signature, kind in _SIGNATURES.items() if start.startswith(signature)), "text")

    def _copy(self, stream: BinaryIO | gzip.GzipFile) -> None:
        scratch = Scratch()
        with open(scratch.folder / "copy", "wb") as copy:
            shutil.copyfileobj(stream, copy)
        self.path, self._scratch = scratch.folder / "copy", scratch

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (OSError, ValueError, EOFError, zlib.error) as error:
            raise InputError(f"{self.name}: {getattr(error, 'strerror', None) or error}") from None

    def table(self, encoding: str | None, separator: str | None, header: int | None, sheet: str | None) -> Table:
        separator = "\t" if separator in ("tab", "\\t") else separator
        if separator is not None and not (
            isinstance(separator, str) and len(separator) == 1 and separator not in '"\r\n'
        ):
            raise InputError(f"the separator must be one character, or tab, not {separator!r:.20}")
        if header is not None:
            whole_number(header, "the number of the header's line")
        unused = {"text": [sheet], "xlsx": [encoding, separator]}.get(self.kind, [encoding, separator, header, sheet])
        if self.kind in ("sqlite", "xls", "gzip"):
            advice = (
                "name one of its tables, with --table or connect" if self.kind == "sqlite" else "save it as xlsx or CSV"
            )
            raise InputError(f"{self.name} is a file of the kind {self.kind}; {advice}")
        if any(option is not None for option in unused):
            raise InputError(
                f"{self.name} is a file of the kind {self.kind}, to which one of the options does not apply"
            )
        notes: list[str] = []
        with self._reading():
            if self.kind == "text":
                names, rows = read_text(self.path, self.name, encoding, separator, header, notes)
            elif self.kind == "xlsx":
                names, rows = read_workbook(self.path, self.name, sheet, header, notes)
            else:
                rows = EmbeddedRows(self.name, scratch := Scratch())
                names = grid.distinct_names(rows.read_parquet(scratch.alias(self.path)), self.name, notes)
        if isinstance(rows, EmbeddedRows):
            rows.needs = self._scratch
        return _table(names, rows, notes)
