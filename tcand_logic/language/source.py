"""Getting text out of a file, however it was saved, and pointing at places in it."""

import codecs
import os
import re
import sys
import warnings
from typing import NamedTuple

from ..model.errors import InputError, LimitError, ParseError
from ..model.names import printable

MAX_FILE_BYTES = 128 * 2**20

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")
_LINE_END = re.compile("\r\n?|[\x0b\x0c\x85\u2028\u2029]")

FilePath = str | os.PathLike[str]


class EncodingNotice(UserWarning):
    """A file was not Unicode, and was read as Windows-1252."""


class Source(NamedTuple):
    """Text whose lines all end in a line feed."""

    text: str
    name: str

    @classmethod
    def of(cls, text: str, name: str = "<text>") -> "Source":
        if not isinstance(text, str):
            raise InputError(f"expected text, not {type(text).__name__}; to read a file, write load(path)")
        _check_size(len(text), name)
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


def read_text(path: FilePath, encoding: str | None = None) -> tuple[str, str]:
    """The text of a file, or of standard input for `-`, and the name to call it by."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {path!r:.60}")
    name = "<stdin>" if path == "-" else os.fspath(path)
    try:
        if path == "-":
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            with open(path, "rb") as file:
                _check_size(os.fstat(file.fileno()).st_size, name)
                data = file.read(MAX_FILE_BYTES + 1)
    except LimitError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{printable(name)}: {getattr(error, 'strerror', None) or error}") from None
    _check_size(len(data), name)
    text = _decode(data, encoding, printable(name))
    if "\0" in text:
        raise InputError(f"{printable(name)}: this is a binary file, not text")
    return text, name


def _check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"{printable(name)}: larger than the limit of {MAX_FILE_BYTES >> 20} MiB")


def _decode(data: bytes, encoding: str | None, name: str) -> str:
    evident = encoding or _evident_encoding(data)
    try:
        return data.decode(evident or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {evident!r}") from None
    except UnicodeError as error:
        if evident:
            raise InputError(f"{name}: not valid {evident} text ({error})") from None
    text = data.decode("cp1252", errors="replace")
    if _BINARY.search(text):
        raise InputError(f"{name}: this is a binary file, not text")
    # A file that also holds UTF-8 would give one name two spellings.
    if "\ufffd" in text or not data.decode("utf-8", errors="ignore").isascii():
        raise InputError(f"{name}: neither UTF-8 nor Windows-1252 throughout; name its encoding with --encoding")
    notice = f"{name} is not UTF-8, so it was read as Windows-1252; --encoding chooses another"
    warnings.warn(notice, EncodingNotice, stacklevel=4)
    return text


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each ASCII character.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(min(len(data), 4096) // 16, 8 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
