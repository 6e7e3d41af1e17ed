"""From text to statements, by way of grammar/fd.lark."""

import re
from functools import cache
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedInput

from ..core.resources import read_resource
from .latex import without_math_delimiters, without_name_markup
from .numbers import NumberError, cost_in, whole_number_in
from .parser_cache import cached_parser
from .source import Source
from .spellings import BRACKETED, QUOTED, written
from .statements import DEFAULT_COST, Dependency, Setting, Spellings, Statement
from .syntax_errors import describe

_ESCAPE = re.compile(r"\\u\{(10[0-9a-fA-F]{4}|[0-9a-fA-F]{1,5})\}")
_MAX_NESTING = 2
_BOTH_WAYS = re.compile("[<↔⟷⇔⟺]|eftright|iff")


class _Item(NamedTuple):
    """What stands between two commas: a phrase or a group."""

    spellings: Spellings
    start: Token | None
    nesting: int = 0


class _Refusal(Exception):
    def __init__(self, cause: str, at: Token | None):
        self.cause, self.at = cause, at


def _line(token: Token | None) -> int:
    return (token is not None and token.line) or 1


def _spellings(items: list[_Item]) -> Spellings:
    return tuple(spelling for item in items for spelling in item.spellings)


def _words(keyword: Token) -> list[str]:
    return keyword[:-1].casefold().split()


def _whole_number(number: Token, what: str) -> int:
    try:
        return whole_number_in(number.removesuffix("."), what)
    except NumberError as error:
        raise _Refusal(str(error), number) from None


class _Statements(Transformer[Token, list[Statement]]):
    """One method per rule of the grammar. Lark calls each as it goes, so no tree is built."""

    def start(self, groups: list[list[Statement]]) -> list[Statement]:
        return [statement for group in groups for statement in group]

    def plain_fds(self, tokens: list[Token]) -> list[Statement]:
        _, *lines = tokens[0].replace(" ", "").split("\n")
        sides = (text.split("->") for text in lines)
        return [
            Dependency(line, tuple(lhs.split(",")), tuple(rhs.split(",")))
            for line, (lhs, rhs) in enumerate(sides, _line(tokens[0]) + 1)
        ]

    def plain_setting(self, tokens: list[Token]) -> list[Statement]:
        keyword, names = tokens[0].replace(" ", "").split(":")
        return [Setting(_line(tokens[0]), keyword, tuple(names.split(",")))]

    def phrase(self, tokens: list[Token]) -> _Item:
        quoted = [token for token in tokens if token.type == "QUOTED"]
        if not quoted:
            words = " ".join(map(without_name_markup, tokens)).split()
            if not words or words[0][0] in (QUOTED, BRACKETED):
                raise _Refusal("expected a name", tokens[0])
            return _Item((" ".join(words),), tokens[0])
        if len(tokens) > 1:
            raise _Refusal("expected a comma or an arrow next to a quoted name", tokens[1])
        name = tokens[0][1:-1].replace('""', '"')
        return _Item((QUOTED + _ESCAPE.sub(lambda found: chr(int(found[1], 16)), name),), tokens[0])

    def nothing(self, tokens: list[Token]) -> _Item:
        return _Item((), tokens[0])

    def side(self, items: list[_Item]) -> list[_Item]:
        return items

    def group(self, sides: list[list[_Item]]) -> _Item:
        items = sides[0] if sides else []
        start = next((item.start for item in items if item.start is not None), None)
        nesting = 1 + max((item.nesting for item in items), default=0)
        if nesting > _MAX_NESTING:
            raise _Refusal("these brackets are nested too deeply", start)
        return _Item(_spellings(items), start, nesting)

    def brackets(self, sides: list[list[_Item]]) -> _Item:
        group = self.group(sides)
        marked = (each if each[0] in (QUOTED, BRACKETED) else BRACKETED + each for each in group.spellings)
        return group._replace(spellings=tuple(marked))

    def chain(self, parts: list[Any]) -> list[Statement]:
        sides_and_arrows = [[], *parts] if isinstance(parts[0], Token) else parts
        left, fds = sides_and_arrows[0], list[Statement]()
        arrows, sides = sides_and_arrows[1::2], sides_and_arrows[2::2]
        for position, (arrow, side) in enumerate(zip(arrows, sides, strict=True), 1):
            right, next_left = (side, []) if position == len(arrows) else _divide(side, arrows[position])
            line = _line(left[0].start if left and left[0].start else arrow)
            fds.append(Dependency(line, _spellings(left), _spellings(right)))
            if points_both_ways(arrow):
                fds.append(Dependency(line, _spellings(right), _spellings(left)))
            left = next_left
        return fds

    def any_of(self, parts: list[Any]) -> list[Statement]:
        keyword, side, *consequence = parts
        count = _whole_number(keyword.update(value=keyword.split()[1]), "the number after any")
        arrow, right = consequence or (None, [])
        if arrow and points_both_ways(arrow):
            raise _Refusal("after any, the arrow points one way\nWrite ->, and the way back as another FD.", arrow)
        if arrow and not _spellings(right):
            raise _Refusal("nothing follows this arrow", arrow)
        return [Dependency(_line(keyword), _spellings(side), _spellings(right), count)]

    def fd_set(self, parts: list[Any]) -> list[Statement]:
        fds = [fd for part in parts if not isinstance(part, _Item) for fd in part]
        title = parts[0] if isinstance(parts[0], _Item) else None
        return [Setting(_line(title.start), "set", relation=written(title.spellings[0])), *fds] if title else fds

    definitions = start

    def bare_list(self, sides: list[list[_Item]]) -> list[Statement]:
        return [Setting(_line(sides[0][0].start), "list", _spellings(sides[0]))]

    def header(self, items: list[_Item]) -> list[Statement]:
        relation, attributes = items
        name = written(relation.spellings[0])
        # `F = {}` declares no relation.
        return [Setting(_line(relation.start), "header", attributes.spellings, 0, name)] if attributes.spellings else []

    bare_header = header

    def list_setting(self, parts: list[Any]) -> list[Statement]:
        keyword, *side = parts
        return [Setting(_line(keyword), " ".join(_words(keyword)), _spellings(side[0] if side else []))]

    def price(self, parts: list[Any]) -> Setting:
        item, number = parts
        try:
            cost = cost_in(number.removesuffix("."))
        except NumberError as error:
            raise _Refusal(str(error), number) from None
        if isinstance(item, Token):
            return Setting(_line(item), DEFAULT_COST, cost=cost)
        return Setting(_line(item.start), "cost", item.spellings, cost=cost)

    def cost_setting(self, parts: list[Any]) -> list[Statement]:
        return parts[1:]

    def number_setting(self, parts: list[Any]) -> list[Statement]:
        keyword, number = parts
        (word,) = _words(keyword)
        if word == "reach" and re.search(r"%|\.\d", number):
            raise _Refusal("reach must be a whole number\nIt counts the target's attributes, and is no share.", number)
        return [Setting(_line(keyword), word, (), _whole_number(number, word))]

    def count(self, parts: list[Any]) -> list[Statement]:
        keyword, side = parts
        *words, digits, _ = _words(keyword)
        number = _whole_number(keyword.update(value=digits), f"the number after {' '.join(words)}")
        return [Setting(_line(keyword), " ".join(words), _spellings(side), number)]

    def number(self, tokens: list[Token]) -> Token:
        return tokens[0].update(value="".join(tokens))


def _divide(side: list[_Item], next_arrow: Token) -> tuple[list[_Item], list[_Item]]:
    """Split what stands between two arrows into the end of one FD and the start of the next."""
    if (
        len(side) == 1
        and len(side[0].spellings) == 1
        and side[0].spellings[0].count(" and ") == 1
        and side[0].spellings[0][0] != QUOTED
    ):
        last, first = side[0].spellings[0].split(" and ")
        return [side[0]._replace(spellings=(last,))], [side[0]._replace(spellings=(first,))]
    if len(side) == 1:
        raise _Refusal("an FD has one arrow\nWrite each FD on its own line, or end it with a semicolon.", next_arrow)
    places = list(range(1, len(side)))
    if len(places) > 1:
        starts = [item.start for item in side]
        places = [at for at in places if starts[at - 1] and starts[at] and _line(starts[at]) > _line(starts[at - 1])]
    if len(places) != 1:
        unclear = " ".join(map(written, side[1].spellings))
        raise _Refusal(
            f"{unclear} could belong to either FD\nSeparate the FDs with semicolons.",
            side[1].start or next_arrow,
        )
    return side[: places[0]], side[places[0] :]


@cache
def _parser() -> Lark:
    # The contextual lexer would compile a dozen regular expressions at each start, for nothing we need.
    return cached_parser(read_resource("grammar", "fd.lark"), parser="lalr", lexer="basic", transformer=_Statements())


def parsed(source: Source) -> list[Statement]:
    try:
        statements: Any = _parser().parse(without_math_delimiters(source.text))
    except _Refusal as refusal:
        raise source.error(refusal.cause, _line(refusal.at), (refusal.at and refusal.at.column) or 1) from None
    except UnexpectedInput as error:
        raise describe(error, source) from None
    return list(statements)


def is_grammatical(line: str) -> bool:
    """Whether it could follow an FD."""
    try:
        _parser().parse(without_math_delimiters(f"a -> b\n{line}\n"))
    except (_Refusal, UnexpectedInput):
        return False
    return True


@cache
def arrow_pattern() -> re.Pattern[str]:
    """Finds quoted names too, so that it passes over what is in them. The group `arrow` is set for the rest."""
    quoted, arrow = (_parser().get_terminal(name).pattern.to_regexp() for name in ("QUOTED", "ARROW"))
    return re.compile(f"{quoted}|(?P<arrow>{arrow})")


def points_both_ways(arrow: str) -> bool:
    return bool(_BOTH_WAYS.search(arrow))


def split_at_arrow(text: str) -> tuple[str, str, bool] | None:
    """What stands before and after the first arrow outside quotes, and whether it points both ways."""
    for found in arrow_pattern().finditer(text):
        if found["arrow"]:
            return text[: found.start()], text[found.end() :], points_both_ways(found[0])
    return None
