"""Getting text out of a file, however it was saved, and pointing at places in it."""

import os
import re
import sys
from typing import NamedTuple

from ..model.errors import InputError, LimitError, ParseError
from ..model.names import printable
from .encodings import detect_encoding

MAX_FILE_BYTES = 128 * 2**20

_LINE_END = re.compile("\r\n?|[\x0b\x0c\x85\u2028\u2029]")

FilePath = str | os.PathLike[str]


class Source(NamedTuple):
    """Text whose lines all end in a line feed."""

    text: str
    name: str

    @classmethod
    def of(cls, text: str, name: str = "<text>") -> "Source":
        if not isinstance(text, str):
            raise InputError(f"expected text, not {type(text).__name__}; to read a file, write load(path)")
        check_size(len(text), name)
        # Old DOS editors end a file with Ctrl-Z.
        return cls(_LINE_END.sub("\n", text.removeprefix("\ufeff").removesuffix("\x1a")) + "\n", name)

    def error(self, cause: str, line: int = 1, column: int = 1) -> ParseError:
        """The lines of `cause` after its first are the fix."""
        lines = self.text.split("\n", line)
        return ParseError(cause, line, column, self.name, lines[line - 1] if line <= len(lines) else "")

    def error_at(self, cause: str, written: str, line: int) -> ParseError:
        """An error at the first place, from `line` on, where `written` stands as whole words."""
        rest = self.text.split("\n", line - 1)[-1]
        words = r"\s+".join(map(re.escape, written[:200].split()))
        found = re.search(rf"(?<!\w){words}(?!\w)(?!\s*:)", rest)
        if not found:
            return self.error(cause, line)
        start = found.start()
        return self.error(cause, line + rest.count("\n", 0, start), start - rest.rfind("\n", 0, start))


def read_text(path: FilePath, encoding: str | None = None, name: str = "") -> tuple[str, str]:
    """The text of a file, or of standard input for `-`, and the name to call it by."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {path!r:.60}")
    name = name or ("<stdin>" if path == "-" else os.fspath(path))
    try:
        if path == "-":
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            with open(path, "rb") as file:
                check_size(os.fstat(file.fileno()).st_size, name)
                data = file.read(MAX_FILE_BYTES + 1)
    except LimitError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{printable(name)}: {getattr(error, 'strerror', None) or error}") from None
    check_size(len(data), name)
    text = data.decode(detect_encoding(data, encoding, printable(name)))
    if "\0" in text:
        raise InputError(f"{printable(name)}: this is a binary file, not text")
    return text, name


def check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"{printable(name)}: larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
