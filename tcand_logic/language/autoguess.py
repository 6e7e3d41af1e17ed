"""The relation files of Hadipour and Eichlseder's Autoguess."""

import re
from collections.abc import Iterator
from itertools import chain

from .numbers import NumberError, cost_in
from .source import Source
from .spellings import QUOTED
from .statements import Dependency, Setting, Spellings, Statement

_SECTIONS = {
    "relations": r"connection relations?",
    "algebraic": r"algebraic relations?",
    "given": r"known(?: variables)?",
    "target": r"target(?: variables)?",
    "avoid": r"not ?guessed(?: variables)?",
    "cost": r"weights?",
    "end": r"end",
}
_SECTION = re.compile("|".join(f"(?P<{name}>{words})" for name, words in _SECTIONS.items()), re.I)
_OPENING = re.compile(rf"(?:\s|#.*+)*+(?:{'|'.join(_SECTIONS.values())})[^\S\n]*+(?:#.*+)?\n", re.I)
_NAME = re.compile(r"[^\s,=>]+")
_WEIGHT = re.compile(r"([^\s,]++)\s++(\S++)")


def read_relation_file(source: Source) -> list[Statement] | None:
    """None for any other text."""
    if not _OPENING.match(source.text) or "->" in re.sub("#.*", "", source.text):
        return None
    lines = [(at, text.partition("#")[0].strip()) for at, text in enumerate(source.text.split("\n"), 1)]
    lines = [(at, text) for at, text in lines if text]
    headings = {at: found.lastgroup for at, text in lines if (found := _SECTION.fullmatch(" ".join(text.split())))}
    if {"relations", "algebraic"}.isdisjoint(headings.values()):
        return None
    statements: list[Statement] = []
    section = None
    for line, text in lines:
        if section == "end":
            raise source.error("nothing may follow end", line)
        if line in headings:
            section = headings[line]
        else:
            statements += _statements(section or "", text, line, source)
    if section != "end":
        raise source.error("expected end, which closes a relation file; is this one cut short?", lines[-1][0])
    related = [name for each in statements if isinstance(each, Dependency) for name in each.lhs + each.rhs]
    # What is known or wanted need not be in any relation.
    lists = [each.names for each in statements if isinstance(each, Setting) and each.keyword in ("given", "target")]
    return [Setting(1, "attributes", tuple(dict.fromkeys(chain(related, *lists)))), *statements]


def _statements(section: str, text: str, line: int, source: Source) -> Iterator[Statement]:
    def names(side: str) -> Spellings:
        pieces = [piece.strip() for piece in side.split(",")]
        if not all(map(_NAME.fullmatch, pieces)):
            raise source.error("expected names with a comma between them", line)
        return tuple(QUOTED + piece for piece in pieces)

    if section == "algebraic":
        advice = "Write each equation as a connection relation, with a new variable for each product."
        raise source.error(f"algebraic relations cannot be read\n{advice}", line)
    if section == "cost":
        if not (weight := _WEIGHT.fullmatch(text)):
            raise source.error("expected a name and its weight", line)
        try:
            yield Setting(line, "cost", names(weight[1]), cost=cost_in(weight[2]))
        except NumberError as error:
            raise source.error(str(error), line) from None
    elif section != "relations":
        yield Setting(line, section, names(text))
    elif "=>" in text:
        lhs, rhs = map(names, text.split("=>", 1))
        if len(rhs) > 1:
            raise source.error("expected one name after =>\nWrite a relation for each.", line)
        yield Dependency(line, lhs, rhs)
    elif len(whole := names(text)) == 1:
        yield Setting(line, "given", whole)
    elif len(set(whole)) == len(whole):
        yield Dependency(line, whole, (), any_of=len(whole) - 1)
    else:  # A name that stands twice cannot be solved for.
        yield from (Dependency(line, whole[:at] + whole[at + 1 :], (name,)) for at, name in enumerate(whole))
