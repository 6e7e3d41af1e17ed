"""How unlikely a column is to be part of the key that was meant: its *doubt*. This is a judgement, and proves nothing.

A column is of the first of the `KINDS` that fits its name and its first values. Smaller signs then adjust the doubt.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import islice, pairwise
from operator import itemgetter
from typing import NamedTuple

from ...model.names import spelled
from ..holding.rows import MISSING_TEXTS, Row, as_text

_ROWS_READ, _ROWS_COUNTED = 300, 5000
_LONG_TEXT = 40  # characters, on average

_NUMBER = re.compile(r"[-+]?[$€£]?(?:\d[\d,]*+\.?\d*+|\.\d++)(?:[eE][-+]?\d+)?%?")
_FRACTION = re.compile(r"\.\d*[1-9]|,(?!\d{3}\b)\d*[1-9]|[eE]-")
_DATE = re.compile(r"(?:\d{4}[-/]\d\d?(?:[-/]\d\d?)?|\d\d?[-/.]\d\d?[-/.]\d{4})(?:[ T].*)?|\d{4}[- ]?[QW]\d\d?")
_DATE_PART = re.compile(r"\d\d?|(?:19|20)\d\d(?:\d\d){0,2}")
_TIME_OF_DAY = re.compile(r"[ T](?!00:00(?::00)?(?![:\d]))\d\d?:\d\d")
_GUID = re.compile(r"(?i)\{?[\da-f]{8}(?:-?[\da-f]{4}){3}-?[\da-f]{12,}\}?")

# These are matched against a name in lower case, with a space between its words. Many names run them together.
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_]+")
_UNNAMED = re.compile(
    r"(?i)column_\d+_*|unnamed: ?\d+|(?:\.\.\.|x)1?|#|(?:row[ _.]?)(?:names?|no|num(?:ber)?)?|index|rank"
)
_ID = re.compile(r"(?:id|key|\b[ps]k|identifier)$|^(?:id|pk) ")
_NO_ID = re.compile(r"(?:paid|valid|\b(?:a|ac|b|flu|gr|hum|hybr|k|lip|liqu|m|rap|sol|vo)id|(?:hoc|tur|mon|whis)key)$")
_CODE = re.compile(r"(?:code|number|\b(?:no|nr|num|nbr|cd|sku|isbn|ean|upc|iso|fips|zip|ssn|vin|ref|ticker|symbol))$")
_PERIOD = re.compile(
    r"(?:date|year|month|day|week|quarter|season|period|\b(?:yr|hour|time|timestamp|datetime))$|^date "
)
_STEP = re.compile(r"\b(?:line|seq|sequence|round|version|revision|step|position|pos|trial|rep|run|wave|episode)$")
_STAMP = re.compile(
    r"\b(?:last ?)?(?:modif(?!ier)|updated?|loaded|ingest|inserted|(?:im|ex)ported|extracted|synced|scraped|etl)"
    r"|\b(?:load|batch|import|export|extract|sync|insert) ?(?:id|no|date|time|ts|dt)|source file|row ?version"
)
_QUANTITY = re.compile(
    r"\b(?:area|avg|count|fee|mean|median|pop|rate|sale|score|sum|value|vote|num(?:ber)? (?:of )?\w+)s?\b|"
    r"amount|amt\b|balance|cost|distance|duration|height|income|pct|percent|population|price|qty|quantity|revenue|"
    r"salary|total|volume|weight"
)
_PROSE = re.compile(r"\b(?:comment|desc|description|message|note|remark|text)s?\b")
_DETAIL = re.compile(r"(?:address|e ?mail|phone|fax|url|link|homepage|password|hash|photo|image)(?: number)?$")


class Column:
    """A column's name, and what its first rows show."""

    def __init__(self, name: str, position: int, sample: Sequence[Row], table: str = ""):
        self.name, self.position, self._sample, self._table = name, position, sample, table
        self.words = _in_words(name)
        self.cells = list(map(as_text, map(itemgetter(position), sample[:_ROWS_READ])))
        self.values = [cell for cell in dict.fromkeys(self.cells) if cell not in MISSING_TEXTS]

    @cached_property
    def kind(self) -> "Kind":
        return next(kind for kind in KINDS if kind.fits(self))

    @cached_property
    def doubt(self) -> float:
        """Position counts for less than the step from one kind to the next, and so mostly settles ties."""
        doubt = self.kind.doubt + 3 * self.position / (self.position + 3)
        doubt += 8 * self.spread  # Columns with many values soon make a key by chance.
        if self.kind is NUMBER:  # And the more values a number has, the likelier that it measures something.
            doubt += 40 * self.spread**2
        if self.has_missing:
            doubt += 25
        if self.is_sorted:  # Tables tend to be sorted by their key.
            doubt -= 1
        if self.names_the_table:
            doubt -= 2
        return doubt

    @property
    def flaw(self) -> str:
        """What speaks against it, if anything much does."""
        if self.kind.flaw:
            return self.kind.flaw
        if self.kind is NUMBER and self.spread > 2 / 3:
            return "may be a measurement"
        return "has missing values" if self.has_missing else ""

    @cached_property
    def counts(self) -> Counter[object]:
        return Counter(map(itemgetter(self.position), self._sample[:_ROWS_COUNTED]))

    @cached_property
    def spread(self) -> float:
        """From 0 for one value, to 1 for a new value in each row."""
        return math.log(len(self.counts) or 1) / math.log(max(2, self.counts.total()))

    @cached_property
    def has_missing(self) -> bool:
        return len(self.values) < len(set(self.cells))

    @cached_property
    def is_numeric(self) -> bool:
        return self.all_match(_NUMBER)

    @cached_property
    def is_sorted(self) -> bool:
        """Shorter numbers come first, so whole numbers need not be converted."""
        cells = (as_text(row[self.position]) for row in islice(self._sample, _ROWS_COUNTED))
        keys = ((len(cell) if self.is_numeric else 0, cell) for cell in cells)
        return all(one <= other for one, other in pairwise(keys)) and len(self.counts) > 1

    @property
    def names_the_table(self) -> bool:
        """As order_id does in orders.csv, and a bare id does anywhere."""
        if self.kind not in (IDENTIFIER, CODE):
            return False
        thing = _CODE.sub("", _ID.sub("", self.words)).replace(" ", "")
        table = _in_words(self._table).replace(" ", "")
        return not thing or any(table.endswith(each) for each in (thing, f"{thing}s", f"{thing}es", f"{thing[:-1]}ies"))

    def is_called(self, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.search(self.words))

    def all_match(self, pattern: re.Pattern[str]) -> bool:
        return bool(self.values) and all(map(pattern.fullmatch, map(str.strip, self.values)))


def _in_words(name: str) -> str:
    return " ".join(_WORD.findall(name)).lower()


def _is_row_number(column: Column) -> bool:
    if not _UNNAMED.fullmatch(column.name):
        return False
    return len(column.values) == len(column.cells) and all(map(str.isdecimal, column.cells)) and column.is_sorted


def _is_free_text(column: Column) -> bool:
    values = column.values
    is_long = sum(map(len, values)) > _LONG_TEXT * len(values)
    return (is_long or column.is_called(_PROSE)) and 2 * sum(" " in value for value in values) > len(values)


def _is_load_stamp(column: Column) -> bool:
    """By its name; or nearly all rows have the same moment in it."""
    if column.is_called(_STAMP):
        return True
    return _is_moment(column) and max(column.counts.values()) >= 0.9 * column.counts.total()


def _is_measurement(column: Column) -> bool:
    if not column.is_numeric:
        return False
    if column.is_called(_QUANTITY) and not any(map(column.is_called, (_ID, _CODE, _STEP))):
        return not _is_date_part(column)
    return any(map(_FRACTION.search, column.values)) and not _is_grid(column)


def _is_date_part(column: Column) -> bool:
    """Such as sale_year, but not sales_last_year."""
    return column.is_called(_PERIOD) and column.all_match(_DATE_PART)


def _is_grid(column: Column) -> bool:
    """Most values come equally often, as the doses of an experiment or the latitudes of a map do."""
    counts = sorted(column.counts.values())
    usual = counts[len(counts) // 2]
    alike = [count for count in counts if count > 1 and abs(count - usual) <= max(1, usual / 15)]
    return len(counts) > 1 and len(alike) >= 0.8 * len(counts)


def _is_identifier(column: Column) -> bool:
    return column.is_called(_ID) and not column.is_called(_NO_ID)


def _is_spare_guid(column: Column) -> bool:
    """One that is called id or user_id is an identifier like any other."""
    return column.all_match(_GUID) and (column.words.endswith("guid") or not _is_identifier(column))


def _is_moment(column: Column) -> bool:
    return column.all_match(_DATE) and any(map(_TIME_OF_DAY.search, column.values))


def _is_period(column: Column) -> bool:
    is_called_so = column.is_called(_PERIOD) and not column.is_called(_QUANTITY)
    return is_called_so or _is_date_part(column) or column.all_match(_DATE)


def _is_step(column: Column) -> bool:
    """A number that counts things off, and measures nothing."""
    return column.is_numeric and (column.is_called(_STEP) or _is_grid(column) or _is_serial(column))


def _is_serial(column: Column) -> bool:
    """Whole numbers that the rows are sorted by, or that are padded with zeros."""
    if not all(map(str.isdecimal, column.values)):
        return False
    return column.is_sorted or any(len(value) > 1 and value.startswith("0") for value in column.values)


class Kind(NamedTuple):
    doubt: int
    fits: Callable[[Column], bool]
    flaw: str = ""


KINDS = (
    Kind(90, _is_row_number, "looks like a row number"),
    Kind(80, _is_free_text, "looks like free text"),
    LOAD_STAMP := Kind(70, _is_load_stamp, "seems to say when a row was loaded or changed"),
    Kind(70, _is_measurement, "looks like a measurement"),
    Kind(45, _is_spare_guid, "looks like a random identifier"),
    Kind(20, lambda column: column.is_called(_DETAIL)),
    IDENTIFIER := Kind(6, _is_identifier),
    CODE := Kind(8, lambda column: column.is_called(_CODE)),
    Kind(13, _is_moment),
    Kind(10, _is_period),
    Kind(10, _is_step),
    NUMBER := Kind(11, lambda column: column.is_numeric),
    Kind(11, lambda _: True),
)


def flaws_in_words(columns: Iterable[Column]) -> str:
    """Of the worst two."""
    flawed = sorted((each for each in columns if each.flaw), key=lambda each: each.doubt, reverse=True)
    return ", and ".join(f"{spelled(each.name)} {each.flaw}" for each in flawed[:2])
