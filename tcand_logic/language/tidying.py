"""Corrections that need the whole file: words that are no names, and lists that are declarations."""

import re
from collections import Counter
from collections.abc import Iterator

from ..model.errors import ParseError
from .source import Source
from .spellings import written
from .statements import Dependency, Setting, Spellings, Statement, spellings_in

FIRST_LINE = "\n"
"""The relation of a header that is only a list. No name that is typed bare can be the same."""

_LABEL = re.compile(r"(?:FD|fd|Fd)_?\d+")
_COUNTED = re.compile(r"[Ff]?(\d{1,4})")
_AND_BETWEEN_LETTERS = re.compile(r"([A-Z]) and ([A-Z])")


def tidied(statements: list[Statement], source: Source) -> list[Statement]:
    return _without_signature(_with_first_line_declared(statements, source))


def no_arrow(source: Source, line: int) -> ParseError:
    text = source.text.split("\n", line)[line - 1]
    return source.error("expected an arrow (->), found the end of the line", line, len(text.rstrip()) + 1)


def _with_first_line_declared(statements: list[Statement], source: Source) -> list[Statement]:
    if not (statements and isinstance(first := statements[0], Setting) and first.keyword == "list"):
        return statements
    rest = statements[1:]
    has_fds = any(isinstance(each, Dependency) for each in rest)
    declares = any(isinstance(each, Setting) and each.declares for each in rest)
    if declares or not has_fds or rest[0].line == first.line:
        raise no_arrow(source, first.line)
    return [first._replace(keyword="header", relation=FIRST_LINE), *rest]


def _without_signature(statements: list[Statement]) -> list[Statement]:
    """`R(U, F)` declares nothing where U is defined too."""
    headers = [each for each in statements if isinstance(each, Setting) and each.keyword == "header"]
    signatures = [
        header
        for header in headers
        if len(header.names) == 2
        and any(other.relation == written(header.names[0]) != header.relation for other in headers)
    ]
    return [each for each in statements if each not in signatures] if signatures else statements


def without_fillers(statements: list[Statement]) -> list[Statement]:
    """Drop an "and" or a label from the start of a spelling, unless the spelling also stands where neither could."""
    spellings = {spelling for statement in statements for spelling in spellings_in(statement)}
    if not any(" " in spelling for spelling in spellings):
        return statements
    openings = {each.line: each.lhs[0] for each in reversed(statements) if isinstance(each, Dependency) and each.lhs}
    elsewhere = Counter(word for each in spellings for word in each.split(" ")[(" " in each) :])
    labels = {label for label in _labels([openings[line] for line in sorted(openings)]) if not elsewhere[label]}
    conjunction = set() if "and" in spellings else {"and"}
    has_letters = any(len(each) == 1 and each.isupper() for each in spellings)

    def corrected(spelling: str, fillers: set[str]) -> Spellings:
        word, _, rest = spelling.partition(" ")
        spelling = rest if rest and word in fillers else spelling
        letters = _AND_BETWEEN_LETTERS.fullmatch(spelling)
        return letters.groups() if letters and has_letters else (spelling,)

    meant = {each: names for each in spellings if (names := corrected(each, labels | conjunction)) != (each,)}
    if not meant:
        return statements
    for spelling, fillers in _places(statements, labels, conjunction):
        if spelling in meant and corrected(spelling, fillers) == (spelling,):
            del meant[spelling]
    for spelling in _declared(statements):
        meant.pop(spelling, None)

    def cleaned(names: Spellings) -> Spellings:
        return tuple(each for name in names for each in meant.get(name, (name,)))

    return [
        each._replace(names=cleaned(each.names))
        if isinstance(each, Setting)
        else each._replace(lhs=cleaned(each.lhs), rhs=cleaned(each.rhs))
        for each in statements
    ]


def _places(statements: list[Statement], labels: set[str], conjunction: set[str]) -> Iterator[tuple[str, set[str]]]:
    """Each use of a spelling, with the fillers that could stand there."""
    for at, statement in enumerate(statements):
        if isinstance(statement, Setting):
            lists = [(statement.names, set[str]())]
        else:
            lists = [(statement.lhs, labels | conjunction if at else labels), (statement.rhs, set())]
        for names, may_open in lists:
            yield from ((name, conjunction if place else may_open) for place, name in enumerate(names))


def _declared(statements: list[Statement]) -> Iterator[str]:
    """What `attributes:` lists is a name as written, but for a closing "and c"."""
    for each in statements:
        if isinstance(each, Setting) and each.keyword == "attributes":
            yield from (name for name in each.names if not (name == each.names[-1] and name.startswith("and ")))


def _labels(openings: list[str]) -> set[str]:
    """Among the first words of lines: FD1; numbers that count the lines; and a word processor's hollow bullet."""
    words, rests = [each.partition(" ")[0] for each in openings], [each.partition(" ")[2] for each in openings]
    numbers = [int(found[1]) if (found := _COUNTED.fullmatch(word)) else None for word in words]
    count_lines = len(words) > 1 and numbers == list(range(1, len(words) + 1))
    are_bullets = set(words) == {"o"} and not all(
        len(word) == 1 and word.islower() for rest in rests for word in rest.split()
    )
    return set(words) if all(rests) and (count_lines or are_bullets) else set(filter(_LABEL.fullmatch, words))
