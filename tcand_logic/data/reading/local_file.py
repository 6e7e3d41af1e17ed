"""A file or folder on this machine: it is unpacked if need be, and handed to the reader of its format.

FDs on standard input come this way too, so the readers are imported only when they are needed.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING

from ...language.source import FilePath
from ...model.errors import InputError, LimitError
from ...model.names import printable
from ..holding.files import Scratch
from ..holding.rows import Rows
from ..options import Options
from .source import GZIP_SIGNATURE, ZIP_SIGNATURE, Source

if TYPE_CHECKING:
    from .formats import Format

_COPIED_AT_ONCE = 2**20


class LocalFile:
    """A file that can be read more than once. A pipe or a packed file is copied to a temporary one."""

    def __init__(self, path: FilePath, options: Options, watch: Callable[[Source, int], None] | None = None):
        """`watch` is told how far a copy has grown, and may refuse it."""
        self._watch = watch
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
                from .packing import unpacked

                with unpacked(self.source) as stream:
                    self._copy(stream)
                if self._is_packed():
                    raise InputError(f"{self.source.name} is a packed file within a packed file; unpack it first")
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch = None

    @property
    def format(self) -> "Format":
        return format_of(self.source)

    def read(self) -> tuple[list[str], Rows]:
        """The names of the columns, and the rows."""
        source, format = self.source, self.format
        source.options = source.options.checked_for(format.has, f"{source.name} is {format.description}")
        with self._errors_explained():
            _check_size(source.path.stat().st_size, format, source.name)
            names, rows = format.read(source)
        rows.needs = self._scratch
        rows.title = rows.title or Path(source.name).name.partition(".")[0]
        return names, rows

    def _is_packed(self) -> bool:
        """Some formats are zips themselves."""
        return self.source.start.startswith((GZIP_SIGNATURE, ZIP_SIGNATURE)) and not self.format.is_a_zip

    def _copy(self, stream: IO[bytes]) -> None:
        scratch, format = Scratch(), None
        source = replace(self.source, path=scratch.folder / "copy")
        with open(source.path, "wb") as copy:
            while chunk := stream.read(_COPIED_AT_ONCE):
                copy.write(chunk)
                if copy.tell() > _COPIED_AT_ONCE:  # Its start is enough to tell whether a limit applies.
                    format = format or format_of(source)
                    _check_size(copy.tell(), format, source.name)
                    if self._watch:
                        self._watch(source, copy.tell())
        self.source, self._scratch = source, scratch

    @contextmanager
    def _errors_explained(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"{self.source.name}: {getattr(error, 'strerror', None) or error}") from None


def format_of(source: Source) -> "Format":
    from .formats import FORMATS

    return next(each for each in FORMATS if each.recognises(source))


def _check_size(size: int, format: "Format", name: str) -> None:
    if format.most_bytes is not None and size > format.most_bytes:
        limit = f"{format.most_bytes >> 20} MiB for {format.description}"
        raise LimitError(f"{name} is larger than the limit of {limit}; save it as CSV")
