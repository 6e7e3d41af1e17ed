"""A file or folder on this machine: what kind it is, and which reader gets it."""

import gzip
import os
import shutil
import sys
import warnings
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO

from ...language.encodings import detect_encoding
from ...language.source import FilePath
from ...model.errors import InputError
from ...model.names import listed, printable
from ...model.relation import whole_number
from ..holding.database import SQLITE_SIGNATURE
from ..holding.embedded import Scratch
from ..holding.remote import read_database
from ..holding.rows import Rows
from . import records, text
from .duckdb_file import read_duckdb
from .layout import Options

OPENING_BYTES = 2**13

_SIGNATURES = {
    b"\x1f\x8b": "gzip",
    b"PAR1\x15": "Parquet",
    b"PK\x03\x04": "zip",
    SQLITE_SIGNATURE: "SQLite",
    b"\xd0\xcf\x11\xe0": "workbook",
}
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_DESCRIPTIONS = ("readme", "licen", "metadata", "codebook", ".")
_SHAPE = {"header", "first_line", "last_line", "missing", "as_is"}
_OPTIONS_OF = {"text": {*_SHAPE, "encoding", "separator"}, "workbook": {*_SHAPE, "sheet"}, "JSON": {"encoding"}}
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": text.SPACES, text.SPACES: text.SPACES}


class LocalFile:
    """A file that can be read more than once. A pipe or a packed file is copied to a temporary one."""

    def __init__(self, path: FilePath, encoding: str | None = None):
        self.name = "<stdin>" if path == "-" else printable(os.fspath(path))
        self.path, self._piped, self._encoding = Path(path), path == "-", encoding
        self.notes: list[str] = []
        self._scratch: Scratch | None = None

    def __enter__(self) -> "LocalFile":
        with self._reading():
            if self._piped:
                self._copy(sys.stdin.buffer)
            elif not (self.path.is_file() or self.path.is_dir()):
                with open(self.path, "rb") as pipe:
                    self._copy(pipe)
            self.kind = self._kind()
            if self.kind == "gzip":
                with gzip.open(self.path) as packed:
                    self._copy(packed)
            elif self.kind == "zip":
                self._unzip()
            self.kind = self._kind()
            if self.kind == "text" and records.is_json(self.opening):
                self.kind = "JSON"
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch = None

    def _start(self) -> bytes:
        with open(self.path, "rb") as file:
            return file.read(OPENING_BYTES)

    @cached_property
    def _likely_encoding(self) -> str:
        with warnings.catch_warnings(action="ignore"):
            try:
                return detect_encoding(self._start(), self._encoding, self.name, whole=False, is_table=True)
            except InputError:  # Whoever reads the whole file will say why.
                return "latin-1"

    @property
    def opening(self) -> str:
        """The first lines of a text file."""
        return self._start().decode(self._likely_encoding, errors="ignore")

    @property
    def has_columns(self) -> bool:
        return text.has_columns(self.path, self.name, self._likely_encoding)

    def _kind(self) -> str:
        if self.path.is_dir():
            return "Parquet"
        start = self._start()
        kind = next((kind for signature, kind in _SIGNATURES.items() if start.startswith(signature)), "text")
        if kind == "zip" and not zipfile.is_zipfile(self.path):
            raise InputError(f"{self.name} starts like an xlsx workbook or a zip, but is damaged or cut short")
        if kind == "zip":
            with zipfile.ZipFile(self.path) as archive:
                return "zip" if _WORKBOOK_MEMBERS.isdisjoint(archive.namelist()) else "workbook"
        return "DuckDB" if start[8:12] == b"DUCK" and b"\0" in start[12:20] else kind

    def _unzip(self) -> None:
        with zipfile.ZipFile(self.path) as archive:
            files = [each for each in archive.namelist() if not each.endswith("/") and not each.startswith("__MACOSX")]
            tables = [each for each in files if not Path(each).name.lower().startswith(_DESCRIPTIONS)] or files
            if len(tables) != 1:
                raise InputError(
                    f"{self.name} is a zip of {listed(tables) or 'nothing'}; unpack the table that is meant"
                )
            if len(files) > 1:
                self.notes.append(f"{listed(tables)} is read, and not {listed(sorted(set(files) - set(tables)))}")
            try:
                with archive.open(tables[0]) as packed:
                    self._copy(packed)
            except RuntimeError as error:  # It has a password, or is packed in a way that Python cannot undo.
                raise InputError(printable(f"{self.name}: {error}")) from None

    def _copy(self, stream: IO[bytes] | gzip.GzipFile) -> None:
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
        except (OSError, ValueError, EOFError, zlib.error, zipfile.BadZipFile) as error:
            raise InputError(f"{self.name}: {getattr(error, 'strerror', None) or error}") from None

    def read(self, options: Options, table: str | None = None) -> tuple[list[str], Rows]:
        """The names of the columns, and the rows."""
        options = self._checked(options, table)
        with self._reading():
            names, rows = self._read(options, table)
        rows.needs = self._scratch
        return names, rows

    def _read(self, options: Options, table: str | None) -> tuple[list[str], Rows]:
        path, name, notes = self.path, self.name, self.notes
        match self.kind:
            case "text":
                return text.read_text(path, name, options, notes)
            case "JSON":
                encoding = detect_encoding(path.read_bytes(), options.encoding, name, is_table=True)
                return records.read_json(path, name, encoding, notes)
            case "workbook":
                from .workbook import read_workbook

                return read_workbook(path, name, options, notes)
            case "Parquet":
                from .parquet import read_parquet

                return read_parquet(path, name, notes)
            case "DuckDB":
                return read_duckdb(path, name, table, notes)
            case "SQLite":
                return read_database(path, name, table, notes)
        raise InputError(f"{name} is packed twice; unpack it")

    def _checked(self, options: Options, table: str | None) -> Options:
        given = {option for option, value in options._asdict().items() if value is not None and value is not False}
        unused = given - _OPTIONS_OF.get(self.kind, set())
        if unused := unused | ({"table"} if table is not None and self.kind not in ("DuckDB", "SQLite") else set()):
            option = min(unused).replace("_", "-")
            raise InputError(f"{self.name} is a file of the kind {self.kind}, to which --{option} does not apply")
        separator = options.separator
        if separator is not None and not (
            isinstance(separator, str)
            and (separator in _SEPARATOR_NAMES or (len(separator) == 1 and separator not in '"\r\n'))
        ):
            raise InputError(f"the separator must be one character, tab or spaces, not {separator!r:.20}")
        for what, number, least in (
            ("header's", options.header, 0),
            ("first", options.first_line, 1),
            ("last", options.last_line, 1),
        ):
            if number is not None:
                whole_number(number, f"the number of the {what} line", least)
        missing = [options.missing] if isinstance(options.missing, str) else options.missing
        if missing is not None and not (
            isinstance(missing, Collection) and all(isinstance(each, str) for each in missing)
        ):
            raise InputError(f"missing must be a list of texts, not {missing!r:.40}")
        return options._replace(separator=separator and _SEPARATOR_NAMES.get(separator, separator), missing=missing)
