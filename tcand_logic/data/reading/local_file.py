"""A file or folder on this machine: it is unpacked if need be, and handed to the reader of its format."""

import gzip
import os
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

from ...language.source import FilePath
from ...model.errors import InputError, LimitError
from ...model.names import listed, printable
from ..holding.embedded import Scratch
from ..holding.rows import Rows
from ..options import Options
from .formats import Format, format_of
from .source import Source
from .workbook import ZIP_SIGNATURE, is_workbook

_GZIP_SIGNATURE = b"\x1f\x8b"
_COPIED_AT_ONCE = 2**20
_DESCRIPTIONS = ("readme", "licen", "metadata", "codebook", ".")


class LocalFile:
    """A file that can be read more than once. A pipe or a packed file is copied to a temporary one."""

    def __init__(self, path: FilePath, options: Options):
        self._is_stdin = path == "-"
        self.source = Source(Path(path), "<stdin>" if self._is_stdin else printable(os.fspath(path)), options, [])
        self._scratch: Scratch | None = None

    def __enter__(self) -> "LocalFile":
        path = self.source.path
        with self._errors_explained():
            if self._is_stdin:
                self._copy(sys.stdin.buffer)
            elif not (path.is_file() or path.is_dir()):
                with open(path, "rb") as pipe:
                    self._copy(pipe)
            if self._is_packed():
                self._unpack()
                if self._is_packed():
                    raise InputError(f"{self.source.name} is a packed file within a packed file; unpack it first")
            self.format = format_of(self.source)
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch = None

    def read(self) -> tuple[list[str], Rows]:
        """The names of the columns, and the rows."""
        source, format = self.source, self.format
        source.options = source.options.checked_for(format.has, f"{source.name} is {format.description}")
        with self._errors_explained():
            _check_size(source.path.stat().st_size, format, source.name)
            names, rows = format.read(source)
        rows.needs, rows.title = self._scratch, rows.title or Path(source.name).name.partition(".")[0]
        return names, rows

    def _is_packed(self) -> bool:
        return self.source.start.startswith((_GZIP_SIGNATURE, ZIP_SIGNATURE)) and not is_workbook(self.source)

    def _unpack(self) -> None:
        path, name = self.source.path, self.source.name
        if self.source.start.startswith(_GZIP_SIGNATURE):
            with gzip.open(path) as packed:
                self._copy(packed)
            return
        if not zipfile.is_zipfile(path):
            raise InputError(f"{name} starts like an xlsx workbook or a zip, but is damaged or cut short")
        with zipfile.ZipFile(path) as archive:
            try:
                with archive.open(self._only_table(archive)) as member:
                    self._copy(member)
            except RuntimeError as error:  # It has a password, or is packed in a way that Python cannot undo.
                raise InputError(printable(f"{name}: {error}")) from None

    def _only_table(self, archive: zipfile.ZipFile) -> str:
        files = [each for each in archive.namelist() if not each.endswith("/") and not each.startswith("__MACOSX")]
        tables = [each for each in files if not Path(each).name.lower().startswith(_DESCRIPTIONS)] or files
        if len(tables) != 1:
            contents = listed(tables) or "nothing"
            raise InputError(f"{self.source.name} is a zip of {contents}; unpack the table that you mean")
        if others := sorted(set(files) - set(tables)):
            self.source.notes.append(f"{listed(tables)} is read from the zip, and not {listed(others)}")
        return tables[0]

    def _copy(self, stream: IO[bytes] | gzip.GzipFile) -> None:
        scratch = Scratch()
        source = replace(self.source, path=scratch.folder / "copy")
        with open(source.path, "wb") as copy:
            copy.write(stream.read(_COPIED_AT_ONCE))
            copy.flush()
            format = format_of(replace(source))  # Its start is enough to tell whether a limit applies.
            while chunk := stream.read(_COPIED_AT_ONCE):
                copy.write(chunk)
                _check_size(copy.tell(), format, source.name)
        self.source, self._scratch = source, scratch

    @contextmanager
    def _errors_explained(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (OSError, ValueError, EOFError, zlib.error, zipfile.BadZipFile) as error:
            raise InputError(f"{self.source.name}: {getattr(error, 'strerror', None) or error}") from None


def _check_size(size: int, format: Format, name: str) -> None:
    if format.most_bytes is not None and size > format.most_bytes:
        limit = f"{format.most_bytes >> 20} MiB for {format.description}"
        raise LimitError(f"{name} is larger than the limit of {limit}; save it as CSV")
