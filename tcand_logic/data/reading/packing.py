"""A table within a gzip or a zip."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from ...model.errors import InputError
from ...model.names import listed, printable
from .source import GZIP_SIGNATURE, Source

_DESCRIPTIONS = ("readme", "licen", "metadata", "codebook", ".")


@contextmanager
def unpacked(source: Source) -> Iterator[IO[bytes]]:
    try:
        if source.start.startswith(GZIP_SIGNATURE):
            with gzip.open(source.path) as stream:
                yield cast(IO[bytes], stream)
        elif zipfile.is_zipfile(source.path):
            with zipfile.ZipFile(source.path) as archive, archive.open(_only_table(archive, source)) as member:
                yield member
        else:
            raise InputError(f"{source.name} starts like an xlsx workbook or a zip, but is damaged or cut short")
    # A RuntimeError means that it has a password, or is packed in a way that Python cannot undo.
    except (EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        raise InputError(printable(f"{source.name}: {error}")) from None


def _only_table(archive: zipfile.ZipFile, source: Source) -> str:
    files = [each for each in archive.namelist() if not each.endswith("/") and not each.startswith("__MACOSX")]
    tables = [each for each in files if not Path(each).name.lower().startswith(_DESCRIPTIONS)] or files
    if len(tables) != 1:
        raise InputError(f"{source.name} is a zip of {listed(tables) or 'nothing'}; unpack the table that you mean")
    if others := sorted(set(files) - set(tables)):
        source.notes.append(f"{listed(tables)} is read from the zip, and not {listed(others)}")
    return tables[0]
