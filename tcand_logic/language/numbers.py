"""Numbers as people type them, and the cause when one cannot be read."""

import re
from fractions import Fraction

from ..model.errors import LimitError
from ..model.prices import Exact

_MAX_DIGITS = 1000
_DECIMAL = re.compile(r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]{1,3})?")
_FRACTION = re.compile(r"[0-9]++ ?/ ?0*+[1-9][0-9]*+")
_MOST_PLACES = 100
_NOT_A_COST = [
    (r"(?i)[-−+]?s?nan\b", "a cost cannot be NaN\nGive a number, or leave this cost out."),
    (r"[-−]\s*+(?:[\d.∞]|(?i:inf))", "a cost cannot be negative\nThe lowest cost is 0."),
    (r"(?i)\+?(?:inf(?:inity)?\b|∞|\\infty)", "a cost cannot be infinite\nTo bar an attribute, list it after avoid:."),
    (r"[\d.]++\s*+/\s*+\d", "a fraction is two whole numbers, the second of them not 0, as in 1/3"),
    (r"[\d.]++[eE][-+]?\d{4}", "this cost's exponent is too large"),
]
_WITH_COMMAS = re.compile(r"[0-9][0-9.]*+(?:,[0-9][0-9.]*+)++")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})++(?:\.[0-9]++)?")


class NumberError(Exception):
    """The lines of its text after the first are the fix."""


def whole_number_in(text: str, what: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise NumberError(f"{what} must be a whole number, 0 or more")
    if len(text) > _MAX_DIGITS:
        raise NumberError(f"{what} is too large")
    return int(text)


def cost_in(text: str) -> Exact:
    if text.isascii() and text.isdigit():
        return whole_number_in(text, "a cost")
    if len(text) <= _MAX_DIGITS and (_DECIMAL.fullmatch(text) or _FRACTION.fullmatch(text)):
        return Fraction(text.replace(" ", ""))
    raise NumberError(why_no_cost(text) or "a cost must be a number such as 2 or 0.5, with no unit or other sign")


def as_typed(cost: Exact) -> str:
    """In decimals, if they say it exactly."""
    if cost.denominator == 1:
        return str(cost)
    if 10**_MOST_PLACES % cost.denominator == 0:
        whole, decimals = divmod(int(cost * 10**_MOST_PLACES), 10**_MOST_PLACES)
        return f"{whole}.{decimals:0{_MOST_PLACES}}".rstrip("0")
    if cost.numerator * cost.denominator >= 10 ** (_MAX_DIGITS - 2):
        raise LimitError(f"a cost of more than {_MAX_DIGITS:,} digits cannot be written; round it")
    return str(cost)


def why_no_cost(text: str) -> str | None:
    """For text that starts with a well-known slip."""
    if found := _WITH_COMMAS.match(text[:100]):
        return _about_commas(found[0].rstrip("."))
    return next((cause for pattern, cause in _NOT_A_COST if re.match(pattern, text)), None)


def _about_commas(number: str) -> str:
    meanings = []
    if number.count(",") == 1 and "." not in number.partition(",")[2]:
        meanings.append(number.replace(".", "").replace(",", "."))
    if _THOUSANDS.fullmatch(number):
        meanings.append(number.replace(",", ""))
    cause = f"{number} has a decimal comma or a comma between thousands, and a comma only separates costs"
    return f"{cause}\nWrite {' or '.join(meanings)}." if meanings else cause
