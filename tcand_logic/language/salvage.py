"""The last resort for text that is not in the language: the header and FDs that can be seen in it.

This reads no prose. It takes the names beside each arrow, and offers them only if nothing that is left over could
change their meaning. Each arrow makes one FD, and each name stands in the header or in one side.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..model.names import joined
from .logic_words import advice_on_logic
from .parsing import arrow_pattern, points_both_ways
from .spellings import SpellingError, declared_reading, header_reading

_MOST_CHARACTERS, _MOST_ARROWS = 4000, 30
_MARKUP = re.compile(r"\\[()\[\]]|\\(?=[{}])|[$`]|(?<!\w)\*+|\*+(?!\w)|\\(?:text|math)\w*\{([^{}]*)\}|_\{(\w+)\}")
_LIST = r"\s*([\w#' ]+(?:[,，、]\s*[\w#' ]+)*)"
_HEADER = re.compile(
    rf"(?<!\w)[^\W\d]\w*[(（<]{_LIST}[)）>]"
    rf"|(?<!\w)[A-Z]\w*(?: (?=\()| ?= ?)[{{(]{_LIST}[}})]|\b[RU] ?= ?([A-Z]{{2,}})\b"
    rf"|\b(?i:relation|schema|attributes|columns)(?: R)?: *[({{]?{_LIST}[)}}]?(?=[.;\n])"
)
# What numbers or names an FD or a set of them: ii)  (a)  2.  FD-1:  f1 =  F = {
_LABEL = re.compile(
    r"(?<!\S)(?:\((?:\d+|[a-z]|[ivx]+)\)|(?:\d+|[a-z]|[ivx]+)\)(?= +[\w{]))|^ *(?:\d+|[a-z])\.(?= )"
    r"|\b(?i:fd?s?)[-_ ]?\d* ?(?::|=(?!>))",
    re.M,
)
_STATEMENT = re.compile(
    r"(?i)\b(?:target|among|avoid|costs?|rounds|goal|known|reach|require|never|together|\d+ of) *[:=]"
    r"|\bgiven *: *[\w, ]+[;\n]"
)
_SET = re.compile(r"\w ?= ?\{[^{}]*[>→]")
_SENTENCE = re.compile(r"[^.?!。？\n]*[.?!。？\n]")
_TOKEN = re.compile(r"\w[\w#']*|\S|\n")
_CAPITALS = re.compile(r"(?:[A-Z]_?\d*'*){1,6}")
_COMMAS, _BRACKETS = (",", "，", "、"), tuple("{}[]()")
_SIGNS_OF_LOGIC = frozenset("¬!~|∨∧&+*/<>←↛⇏")
_TERMS = frozenset("R F FD FDs BCNF NF SQL".split())
_FILLERS = frozenset(
    """also and are assume consider dependencies dependency exercise fd fds finally following for functional given
    has have here hold holds in is know let moreover note now of partial problem question relation rule rules schema
    set so suppose table take task that the then these this too transitive we where with""".split()
)
# With one of these in its sentence, an arrow may be asked about or denied, and not stated.
_DOUBTS = frozenset("? ？ check derive either false neither never nor not or prove show violated whether".split())


class Salvage(NamedTuple):
    lines: list[str]
    is_sure: bool
    """Whether a header, or the capitals of an exercise, told names from other words."""

    @property
    def as_advice(self) -> str:
        return "\n".join(
            ["This is what can be seen in the text. If it is right, paste it:", *(f"  {each}" for each in self.lines)]
        )


class _Token(NamedTuple):
    text: str
    start: int

    @property
    def is_word(self) -> bool:
        return any(char.isalpha() or char == "_" for char in self.text)


_Side = list[list[_Token]]
"""Items, which commas part. Where names are known, an item may have several, with spaces between them."""


class _Names:
    """Tells names from other words: by the header, or by the capitals of an exercise. Else any word may be one."""

    def __init__(self, declared: list[str], beside_arrows: list[str]):
        self.declared = declared
        self.is_exercise = not declared and all(map(_CAPITALS.fullmatch, beside_arrows))
        self.are_known = bool(declared) or self.is_exercise

    def of(self, token: _Token) -> list[str]:
        if self.is_exercise:
            return header_reading(token.text, (), letters=True) if _CAPITALS.fullmatch(token.text) else []
        if not self.declared:
            return [token.text] if token.is_word else []
        try:
            return declared_reading(token.text, self.declared)
        except SpellingError:
            return []

    def in_side(self, side: _Side) -> list[str]:
        return [name for token in sorted(_flat(side), key=lambda each: each.start) for name in self.of(token)]


def salvage(text: str) -> Salvage | None:
    if len(text) > _MOST_CHARACTERS or _STATEMENT.search(text) or len(_SET.findall(text)) > 1:
        return None
    text = _MARKUP.sub(lambda found: found[1] or (f"_{found[2]}" if found[2] else ""), text)
    text, headers = _without_headers(text)
    text = _LABEL.sub(lambda found: ";".ljust(len(found[0])), text)
    arrows = [found for found in arrow_pattern().finditer(text) if found["arrow"]]
    if not 0 < len(arrows) <= _MOST_ARROWS or len(headers) > 1:
        return None
    edges = [0, *(edge for found in arrows for edge in found.span()), len(text)]
    between = [_tokens(text, start, end) for start, end in zip(edges[::2], edges[1::2], strict=True)]
    beside = [each for before, after in pairwise(between) for each in (*_words(before)[-1:], *_words(after)[:1])]
    names = _Names(headers[0] if headers else [], [each.text for each in beside])
    sides = _sides(between, names)
    if not sides or any(_doubts_an_arrow(sentence) for sentence in _SENTENCE.findall(text)):
        return None
    used = {token for pair in sides for side in pair for token in _flat(side)}
    if any(_leaves_something_out(tokens, used, names, text) for tokens in between):
        return None
    fds = [(names.in_side(left), names.in_side(right)) for left, right in sides]
    attributes = names.declared or [name for lhs, rhs in fds for name in lhs + rhs]
    lines = [
        f"{joined(lhs)} {'<->' if points_both_ways(arrow[0]) else '->'} {joined(rhs)}"
        for (lhs, rhs), arrow in zip(fds, arrows, strict=True)
    ]
    return Salvage([f"attributes: {joined(dict.fromkeys(attributes))}", *lines], names.are_known)


def _tokens(text: str, start: int, end: int) -> list[_Token]:
    return [_Token(found[0], found.start()) for found in _TOKEN.finditer(text, start, end)]


def _words(tokens: list[_Token]) -> list[_Token]:
    return [token for token in tokens if token.is_word]


def _flat(side: _Side) -> Iterator[_Token]:
    return (token for item in side for token in item)


def _without_headers(text: str) -> tuple[str, list[list[str]]]:
    """The text with each header blanked, and the different lists of attributes that they give."""
    headers: list[list[str]] = []
    for found in _HEADER.finditer(text):
        names = [each.strip() for each in re.split("[,，、]", found[found.lastindex or 0]) if each.strip()]
        if len(names) == 1:
            names = header_reading(" ".join(names[0].split()), (), letters=False)
        if len(names) > 1:
            text = text[: found.start()] + ";".ljust(len(found[0])) + text[found.end() :]
            # In `R(U, F)` with `U = {...}`, the attributes are U's.
            headers = [each for each in headers if each != names and not (len(each) == 2 and each[0] == found[0][0])]
            headers.append(names)
    return text, headers


def _sides(between: list[list[_Token]], names: _Names) -> list[tuple[_Side, _Side]] | None:
    """The two sides of each arrow. None if one is missing, or if a name could belong to either of two FDs."""
    lefts = [_list_at_start(tokens[::-1], names) for tokens in between[:-1]]
    rights = [_list_at_start(tokens, names) for tokens in between[1:]]
    if not all(lefts + rights):
        return None
    spaces_part_names = len(lefts[0][0]) > 1 or len(rights[-1][0]) > 1
    for right, left in zip(rights, lefts[1:], strict=False):
        shared = set(_flat(right)) & set(_flat(left))
        is_a_chain = len(shared) == 1 and len(right) == len(left) == 1
        if not shared or is_a_chain:
            continue
        # One list ends an FD and starts the next, and there must be just one place to divide it.
        if len(right) == len(left) == 2 and (len(shared) == 2 or spaces_part_names):
            del right[1], left[1]
        elif len(right) == len(left) == 1 and len(shared) == 2 and not spaces_part_names:
            del right[0][1], left[0][1]
        else:
            return None
    return list(zip(lefts, rights, strict=True))


def _list_at_start(tokens: list[_Token], names: _Names) -> _Side:
    items: _Side = [[]]
    is_bracketed = bool(tokens) and tokens[0].text in _BRACKETS
    for token in tokens[is_bracketed:]:
        if token.text in _COMMAS and items[-1]:
            items.append([])
        elif names.of(token) and (names.are_known or not items[-1]):
            items[-1].append(token)
        else:
            break
    items = list(filter(None, items))
    return [list(_flat(items))] if is_bracketed and items else items


def _doubts_an_arrow(sentence: str) -> bool:
    if not any(found["arrow"] for found in arrow_pattern().finditer(sentence)):
        return False
    words = _TOKEN.findall(sentence.lower())
    has_a_condition = advice_on_logic(" ".join(word for word in words if word != "and"))
    return bool(has_a_condition) or not _DOUBTS.isdisjoint(words)


def _leaves_something_out(tokens: list[_Token], used: set[_Token], names: _Names, text: str) -> bool:
    """Whether a token between two arrows is in no side, although it may be a name or change what one means."""
    edge = _Token("\n", -1)
    for before, token, after in zip([edge, *tokens], tokens, [*tokens[1:], edge], strict=False):
        if token in used or (token.text.lower() in _FILLERS and not names.of(token)):
            continue
        touches_a_side = before in used or after in used
        if token.text in _SIGNS_OF_LOGIC and touches_a_side:
            return True
        if token.text in _COMMAS and touches_a_side and _is_an_item(after if before in used else before, used):
            return True
        if token.is_word and _may_be_a_name(token, after, names) and not _is_in_a_question(token, names, text):
            return True
    return False


def _is_an_item(token: _Token, used: set[_Token]) -> bool:
    """For what stands across a comma from a side. A misspelt name would."""
    is_a_name_or_number = token.text.isascii() and (token.is_word or token.text.isdigit())
    return is_a_name_or_number and token not in used and token.text.lower() not in _FILLERS


def _may_be_a_name(token: _Token, after: _Token, names: _Names) -> bool:
    is_an_article = token.text in ("a", "A") and after.text in ("relation", "schema", "set", "table")
    if is_an_article or (token.text in _TERMS and token.text not in names.declared):
        return False
    if not names.are_known:
        return token.text.lower() not in _FILLERS
    return bool(names.of(token) or _CAPITALS.fullmatch(token.text))


def _is_in_a_question(token: _Token, names: _Names, text: str) -> bool:
    """As AB is in "What is the closure of AB?". Such a sentence states nothing, if a header has all its names."""
    sentence = _SENTENCE.match(text, token.start)
    return bool(names.declared and names.of(token) and sentence and sentence[0][-1] in "?？")
