"""What makes a column unlikely to be part of the key that was meant. This is a judgement, and proves nothing."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from ...model.names import spelled
from ..holding.rows import MISSING_TEXTS

NONE, MISSING, MEASUREMENT, FREE_TEXT, ROW_NUMBER = range(5)
"""A column's flaw, the mildest first."""

_IN_WORDS = {
    MISSING: "has missing values",
    MEASUREMENT: "looks like a measurement",
    FREE_TEXT: "looks like free text",
    ROW_NUMBER: "looks like a row number",
}
_NUMBER = re.compile(r"[-+]?[$€£]?(?:\d[\d,]*+\.?\d*+|\.\d++)(?:[eE][-+]?\d+)?%?")
_FRACTION = re.compile(r"\.\d*[1-9]|,(?!\d{3}\b)\d*[1-9]|[eE]-")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_UNNAMED = re.compile(
    r"(?i)column_\d+_*|unnamed: ?\d+|(?:\.\.\.|x)1?|#|(?:row[ _.]?)(?:names?|no|num(?:ber)?)?|index|rank"
)
_QUANTITY = re.compile(
    r"(?:amount|area|avg|balance|cost|count|distance|duration|fee|height|income|mean|pct|percent|pop|population|price|"
    r"qty|quantity|rate|revenue|salary|sale|score|sum|total|value|volume|vote|weight)s?"
)
_PROSE = re.compile(r"(?:comment|desc|description|message|note|remark|text)s?")
_LABEL = re.compile(r"\w*(?:id|key|code|number|year|month|day|date|time)|no|nr|num|line|seq|week|quarter|version|round")
_LONG_TEXT = 40  # characters, on average


def flaw_of(name: str, cells: Sequence[str]) -> int:
    """Judged by a column's name and its first cells."""
    values = [cell for cell in dict.fromkeys(cells) if cell not in MISSING_TEXTS]
    words = [word.lower() for word in _WORD.findall(name)]
    if are_numbers(values):
        if _UNNAMED.fullmatch(name) and all(map(str.isdecimal, cells)) and _count_up(cells):
            return ROW_NUMBER
        if any(map(_FRACTION.search, values)) or (any(map(_QUANTITY.fullmatch, words)) and not names_a_label(name)):
            return MEASUREMENT
    is_prose = sum(map(len, values)) > _LONG_TEXT * len(values) or any(map(_PROSE.fullmatch, words))
    if is_prose and 2 * sum(" " in value for value in values) > len(values):
        return FREE_TEXT
    return MISSING if len(values) < len(set(cells)) else NONE


def are_numbers(cells: Iterable[str]) -> bool:
    values = [cell.strip() for cell in cells if cell not in MISSING_TEXTS]
    return bool(values) and all(map(_NUMBER.fullmatch, values))


def names_a_label(name: str) -> bool:
    """Such as order_id, or year: numbers that name something, and measure nothing."""
    return any(_LABEL.fullmatch(word.lower()) for word in _WORD.findall(name)[-1:])


def _count_up(numbers: Sequence[str]) -> bool:
    return all((len(one), one) < (len(other), other) for one, other in pairwise(numbers))


def flaws_in_words(columns: Iterable[int], flaw: Callable[[int], int], names: Sequence[str]) -> str:
    """Of the worst two."""
    flawed = sorted(filter(flaw, columns), key=flaw, reverse=True)[:2]
    return ", and ".join(f"{spelled(names[each])} {_IN_WORDS[flaw(each)]}" for each in flawed)
