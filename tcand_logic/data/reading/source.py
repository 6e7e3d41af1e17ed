"""A file or folder, as a reader gets it."""

import warnings
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...language.encodings import detect_encoding
from ...model.errors import InputError
from ..holding.peeking import first_bytes
from ..holding.rows import MISSING_TEXTS
from ..options import Options

OPENING_BYTES = 2**13
GZIP_SIGNATURE, ZIP_SIGNATURE = b"\x1f\x8b", b"PK\x03\x04"


@dataclass
class Source:
    path: Path
    name: str
    """What messages call it."""
    options: Options
    notes: list[str]
    """Readers add what they decided."""

    @cached_property
    def start(self) -> bytes:
        """Its first bytes. A folder has none."""
        return b"" if self.path.is_dir() else first_bytes(self.path, OPENING_BYTES)

    @cached_property
    def likely_encoding(self) -> str:
        with warnings.catch_warnings(action="ignore"):
            try:
                return detect_encoding(self.start, self.options.encoding, self.name, whole=False, is_table=True)
            except InputError:  # Whoever reads the whole file will say why.
                return "latin-1"

    @property
    def opening(self) -> str:
        """The first lines of a text file."""
        return self.start.decode(self.likely_encoding, errors="ignore")

    @property
    def missing_texts(self) -> Collection[str]:
        return MISSING_TEXTS if self.options.missing is None else ("", *self.options.missing)
