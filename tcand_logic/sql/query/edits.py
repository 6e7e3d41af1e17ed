"""Changing a query's text in place, so that its layout and comments stay."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from .parsing import Span

_WORDLIKE = re.compile(r"[\w'\"`$]{2}")


class Edit(NamedTuple):
    start: int
    end: int
    text: str = ""


class Tokens:
    def __init__(self, tokens: Sequence[Any]):
        self._tokens, self._starts = tokens, [token.start for token in tokens]

    def at(self, position: int, offset: int = 0) -> Edit:
        """The first token from a position on, or one so many tokens from it."""
        token = self._tokens[bisect_left(self._starts, position) + offset]
        return Edit(token.start, token.end + 1, token.text.lower())


def without_items(items: Sequence[Span], kept: Sequence[bool], tokens: Tokens) -> Iterator[Edit]:
    """From a list, of which something stays. Each item goes with one of its commas."""
    for at, (item, stays) in enumerate(zip(items, kept, strict=True)):
        if stays:
            continue
        if any(kept[at:]):
            comma = tokens.at(item.end)
            yield Edit(item.start, item.end)
            yield Edit(comma.start, comma.end)
            if not item.source[item.end : items[at + 1].start].strip(", \t\r\n"):  # No comment is in the way.
                yield Edit(item.start, items[at + 1].start)
        else:
            comma = tokens.at(item.start, -1)
            yield Edit(comma.start, comma.end)
            yield Edit(item.start, item.end)
            if not item.source[items[at - 1].end : item.start].strip(", \t\r\n"):
                yield Edit(items[at - 1].end, item.end)


def with_space_after(text: str, start: int, end: int) -> Edit:
    """Deletes a stretch, and the spaces after it, or those before it if it ends its line."""
    after = len(text[end:]) - len(text[end:].lstrip(" \t"))
    if text[end + after : end + after + 1] in "\r\n":
        return Edit(len(text[:start].rstrip(" \t")), end + after)
    return Edit(start, end + after)


def applied(text: str, edits: Iterable[Edit]) -> str:
    """An edit within a stretch that another deletes has no effect."""
    result, position = "", 0
    for start, end, new in sorted(edits, key=lambda edit: (edit.start, edit.start != edit.end, -edit.end)):
        if start >= position:
            result = _joined(_joined(result, text[position:start]), new)
            position = end
    return _joined(result, text[position:])


def _joined(before: str, after: str) -> str:
    return before + " " * bool(_WORDLIKE.fullmatch(before[-1:] + after[:1])) + after
