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
_IDENTIFIER = re.compile(r"[^\W\d][^\W_]*+_\w++|[a-z]++[A-Z]\w*+|\w++#")  # order_id, orderId or Order#
_LONGEST_PAIR = 100


def about_slips(
    fds: list[Dependency], settings: list[Setting], readings: Mapping[str, list[str]]
) -> Iterator[tuple[str, str]]:
    """Each such spelling, and what to say of it."""
    declared = {name for each in settings if each.declares and each.relation != FIRST_LINE for name in each.names}
    quoted = {each[1:] for each in readings if each[0] == QUOTED}
    # A comment on a left side would have taken the arrow with it.
    on_the_left = {each for fd in fds if fd.rhs for each in fd.lhs} if any("#" in each for each in readings) else set()
    for spelling, reading in readings.items():
        if spelling[0] in (QUOTED, BRACKETED) or reading != [spelling] or spelling in quoted:
            continue
        is_declared = spelling in declared
        advice = None if is_declared else _about_truth_value(spelling, fds) or _about_lost_comma(spelling, readings)
        if not advice and "#" in spelling and spelling not in on_the_left:
            advice = _about_comment(spelling, readings, is_declared)
        if advice:
            quotes = spelled(spelling) if " " in spelling else f'"{spelling}"'
            yield spelling, f"{spelling} is read as one name\n{advice}\nFor a name, write {quotes} in quotes."


def _about_comment(spelling: str, names: Collection[str], is_declared: bool) -> str | None:
    if not (found := _GLUED_COMMENT.fullmatch(spelling)):
        return None
    has_words = " " in spelling[found.end(1) :]
    if not (has_words or (found[1] in names and not is_declared)):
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
        is_qualified = any(map(_QUALIFIED.fullmatch, words)) and "#" not in spelling
        if is_qualified or all(map(_IDENTIFIER.fullmatch, words)):
            return words
    if "." not in spelling or len(spelling) > _LONGEST_PAIR:
        return None
    # A dot in place of the comma, as in zip.country; or nothing there, as in o.idc.id.
    first_dot, last_dot = spelling.index("."), spelling.rindex(".")
    pairs = [(spelling[: dot.start()], spelling[dot.end() :]) for dot in re.finditer(r"\. ?", spelling)]
    pairs += [(spelling[:at], spelling[at:]) for at in range(first_dot + 2, last_dot)]
    return next(([first, second] for first, second in pairs if first in names and second in names), None)
