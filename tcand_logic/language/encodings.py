"""Telling how a text file was saved."""

import codecs
import re
import warnings

from ..model.errors import InputError

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")


class EncodingNotice(UserWarning):
    """A file was not Unicode, and was read as Windows-1252."""


def detect_encoding(data: bytes, encoding: str | None, name: str, whole: bool = True) -> str:
    """An encoding in which the data is valid: the one named, if any. Unless `whole`, it may end within a character."""
    evident = encoding or _evident_encoding(data)
    try:
        b"\0\0\0\0".decode(evident or "utf-8", errors="ignore")  # Refuses codecs that are not for text.
        codecs.getincrementaldecoder(evident or "utf-8")().decode(data, final=whole)
        return evident or "utf-8"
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
    return "cp1252"


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each ASCII character.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(min(len(data), 4096) // 16, 8 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
