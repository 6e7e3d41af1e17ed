"""Short files of plain lines, read without Lark, which takes a hundred times longer to start than they take to solve.

Each line that is accepted here means the same in the grammar, whatever stands around it: it starts with a name or a
keyword, is whole by itself, and has none of the signs that make a bullet, a title or LaTeX.
"""

import re

from .numbers import cost_in
from .spellings import QUOTED
from .statements import Dependency, Setting, Spellings, Statement

_MOST_CHARACTERS = 50_000  # In a longer file the grammar, which takes plain lines by the thousand, is as quick.

_NAME = r'\w++(?:[.-]\w++)*+|"[^"\\$]++"'
_NAMES = rf"(?:{_NAME})(?: *+, *+(?:{_NAME}))*+"
_PRICE = rf"({_NAME}) *+= *+([0-9]{{1,9}}(?:\.[0-9]{{1,20}})?)"
_END = r"(?: ++(?:#.*+)?)?"
_FD = rf"({_NAMES}) *+(<?)-> *+({_NAMES}){_END}"
_LIST = rf"(attributes|target|among|avoid|given|require|never|never together): *+({_NAMES}){_END}"
_COSTS = rf"cost: *+({_PRICE}(?: *+, *+{_PRICE})*){_END}"
_NUMBER = rf"(rounds|reach): *+([0-9]{{1,9}}){_END}"
_COUNT = rf"(at most|at least|exactly) ([0-9]{{1,9}}) of: *+({_NAMES}){_END}"


def read_plain_lines(text: str) -> list[Statement] | None:
    """None unless every line is plain."""
    if len(text) > _MOST_CHARACTERS:
        return None
    statements: list[Statement] = []
    for number, line in enumerate(text.split("\n"), 1):
        found = _statements(line.lstrip(" "), number)
        if found is None:
            return None
        statements += found
    return statements


def _statements(text: str, line: int) -> list[Statement] | None:
    if not text or text.startswith("#"):
        return []
    if found := re.fullmatch(_FD, text):
        lhs, both_ways, rhs = _spellings(found[1]), found[2], _spellings(found[3])
        return [Dependency(line, lhs, rhs), Dependency(line, rhs, lhs)] if both_ways else [Dependency(line, lhs, rhs)]
    if found := re.fullmatch(_LIST, text):
        return [Setting(line, found[1], _spellings(found[2]))]
    if found := re.fullmatch(_NUMBER, text):
        return [Setting(line, found[1], (), int(found[2]))]
    if found := re.fullmatch(_COUNT, text):
        return [Setting(line, found[1], _spellings(found[3]), int(found[2]))]
    if found := re.fullmatch(_COSTS, text):
        prices = re.findall(_PRICE, found[1])
        return [Setting(line, "cost", _spellings(name), cost=cost_in(cost)) for name, cost in prices]
    return None


def _spellings(names: str) -> Spellings:
    return tuple(QUOTED + name[1:-1] if name[0] == '"' else name for name in re.findall(_NAME, names))
