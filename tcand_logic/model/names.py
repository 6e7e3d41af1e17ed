"""Attribute names: how they compare, and how they are shown without turning into anything but text."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

# Normalizing takes quadratic time on a long run of combining marks.
MAX_NAME_LENGTH = 4096

_BARE = re.compile(r"\w[\w#$%]*+(?:[.-]\w[\w#$%]*+)*+")
_PASSWORD = re.compile(r"(://[^\s:/]*+:)\S*(?=@)|([?&]passw(?:or)?d=)[^\s&]*+")
_NAMES_SEARCHED_FOR_A_TYPO = 5000


def normalized(name: str) -> str:
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def printable(text: str) -> str:
    r"""Write each control or invisible character as `\u{hex}`, so that no terminal acts on it."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else f"\\u{{{ord(char):x}}}" for char in text)


def without_password(text: str) -> str:
    return _PASSWORD.sub(lambda found: f"{found[1] or found[2]}***", text)


def spelled(name: str) -> str:
    """The name as the language writes it: bare where that is safe, else in quotes."""
    if _BARE.fullmatch(name):
        return name
    return '"' + printable(name.replace("\\u{", "\\u{5c}u{").replace('"', '""')) + '"'


def joined(names: Iterable[str]) -> str:
    return ", ".join(map(spelled, names))


def listed(names: Sequence[str], most: int = 12) -> str:
    """Names for a message, cut short when there are many."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return joined(names[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def only_qualified(column: str, known: Iterable[str]) -> str:
    """The one name that is the column's after a table's and a dot, as Metanome writes it; else nothing."""
    found = [name for name in known if name.endswith(f".{column}")]
    return found[0] if len(found) == 1 else ""


def suggestion(name: str, known: Collection[str]) -> str:
    """A hint to append to a message when `name` looks like a slip for a known name."""
    import difflib

    if qualified := only_qualified(name, known):
        return f"; did you mean {spelled(qualified)}?"
    folded = {other.casefold(): other for other in islice(known, _NAMES_SEARCHED_FOR_A_TYPO)}
    close = difflib.get_close_matches(name.casefold(), folded, n=1) if len(name) < 100 else []
    return f"; did you mean {spelled(folded[close[0]])}?" if close else ""
