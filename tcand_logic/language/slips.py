"""Bare names that are more likely slips of the hand, or attempts at logic, than names. Quotes settle each."""

import re
from collections.abc import Collection, Iterator, Mapping

from ..model.names import joined, spelled
from .spellings import BRACKETED, QUOTED
from .statements import Dependency, Setting
from .tidying import FIRST_LINE

_FALSE = frozenset(("false", "False", "FALSE", "contradiction"))
_TRUE = frozenset(("true", "True", "TRUE"))
_GLUED_COMMENT = re.compile(r"(.+?)# ?\w.*")
_QUALIFIED = re.compile(r"[^\W\d]\w*+(?:\.[^\W\d]\w*+)++")
_SNAKE_OR_CAMEL_CASE = re.compile(r"[^\W\d]\w+_\w+|[a-z]++[A-Z]\w*+")
_LONGEST_PAIR = 100


def about_slips(
    fds: list[Dependency], settings: list[Setting], readings: Mapping[str, list[str]]
) -> Iterator[tuple[str, str]]:
    """Each such spelling, and what to say of it."""
    declared = {name for each in settings if each.declares and each.relation != FIRST_LINE for name in each.names}
    quoted = {each[1:] for each in readings if each[0] == QUOTED}
    for spelling, reading in readings.items():
        if spelling[0] in (QUOTED, BRACKETED) or reading != [spelling] or spelling in quoted:
            continue
        advice = _about_comment(spelling, readings, fds, is_declared=spelling in declared)
        if not advice and spelling not in declared:
            advice = _about_truth_value(spelling, fds) or _about_lost_comma(spelling, readings)
        if advice:
            quotes = spelled(spelling) if " " in spelling else f'"{spelling}"'
            yield spelling, f"{spelling} is read as one name\n{advice}\nFor a name, write {quotes} in quotes."


def _about_comment(spelling: str, names: Collection[str], fds: list[Dependency], is_declared: bool) -> str | None:
    if "#" not in spelling or not (found := _GLUED_COMMENT.fullmatch(spelling)):
        return None
    has_words = " " in spelling[found.end(1) :]
    if not (has_words or (found[1] in names and not is_declared)):
        return None
    if any(spelling in fd.lhs and fd.rhs for fd in fds):  # A comment would have taken the arrow with it.
        return None
    return f"For a comment, put a space before the #: {found[1]} {spelling[found.end(1) :]}"


def _about_truth_value(spelling: str, fds: list[Dependency]) -> str | None:
    if spelling in _FALSE and (fd := next((fd for fd in fds if fd.rhs == (spelling,) and fd.lhs), None)):
        names = ", ".join(map(_as_typed, fd.lhs))
        return f"To forbid that, write this in place of the FD: {'never together' if fd.lhs[1:] else 'never'}: {names}"
    if spelling in _TRUE and (fd := next((fd for fd in fds if fd.lhs == (spelling,)), None)):
        return f"For what always holds, leave the left side empty: -> {', '.join(map(_as_typed, fd.rhs))}"
    return None


def _as_typed(spelling: str) -> str:
    if spelling[0] == BRACKETED:
        return f"{spelling}]"
    return spelled(spelling[1:]) if spelling[0] == QUOTED else spelling


def _about_lost_comma(spelling: str, names: Collection[str]) -> str | None:
    parts = _names_run_together(spelling, names)
    return f"For several, write {joined(parts)} with commas." if parts else None


def _names_run_together(spelling: str, names: Collection[str]) -> list[str] | None:
    if " " in spelling:
        words = spelling.split(" ")
        if any(map(_QUALIFIED.fullmatch, words)) or all(map(_SNAKE_OR_CAMEL_CASE.fullmatch, words)):
            return words
        spelling = spelling.replace(". ", ".")
    if "." not in spelling or len(spelling) > _LONGEST_PAIR:
        return None
    for at in range(1, len(spelling)):
        first, rest = spelling[:at], spelling[at:]
        # A dot in place of the comma, as in zip.country, or nothing there, as in o.idc.id.
        second = rest[1:] if rest[0] == "." else rest if "." in first and "." in rest else ""
        if first in names and second in names:
            return [first, second]
    return None
