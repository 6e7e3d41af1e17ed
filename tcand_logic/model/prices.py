"""Costs as users state them. They are scaled to whole numbers here, once, and results are scaled back here."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import SupportsFloat

from ..core.instance import Costs
from .errors import InputError, LimitError

COST_LIMIT = 2**31
"""All scaled costs together stay below this: clingo's weights wrap silently at 32 bits."""

Amount = SupportsFloat
"""What a user may pass as a cost: an int, float, Decimal, Fraction or NumPy number."""
Exact = int | Fraction
Cost = int | float
"""A cost or bound in the user's units. It is an int if every attribute's cost is whole."""

_MOST_DIGITS = 100  # on either side of the point
_NEGLIGIBLE = Fraction(1, 1000)


class Prices(Costs):
    """Each entry is an attribute's stated cost times `scale`, rounded down if it must be.

    Rounding down makes no key dearer. So a bound on the entries, divided by `scale`, is a bound on the stated costs.
    """

    scale: Exact = 1
    default: Exact = 1
    """The stated cost of an attribute that has none of its own."""
    are_whole = True
    """Whether every stated cost is."""
    are_rounded = False
    _stated: Sequence[Exact] | None = None

    @classmethod
    def of_each(cls, size: int, own: Mapping[int, Exact], default: Exact = 1) -> "Prices":
        stated = [default] * size
        for attribute, cost in own.items():
            stated[attribute] = cost
        return cls.scaled(stated, default)

    @classmethod
    def scaled(cls, stated: Sequence[Exact], default: Exact) -> "Prices":
        are_whole = set(map(type, stated)) <= {int}
        if are_whole and sum(stated) < COST_LIMIT:
            prices = cls(stated)  # type: ignore[arg-type]
        else:
            distinct = set(stated)
            exact_scale = _exact_scale(stated, distinct)
            scale = exact_scale or _finest_scale(stated, distinct)
            entry = {cost: math.floor(cost * scale) for cost in distinct}
            prices = cls(map(entry.__getitem__, stated))
            prices.scale, prices._stated = scale, tuple(stated)
            prices.are_whole, prices.are_rounded = are_whole, not exact_scale
        prices.default = default
        return prices

    @property
    def are_as_stated(self) -> bool:
        """Whether the entries are the stated costs themselves."""
        return self._stated is None

    @property
    def stated(self) -> Sequence[Exact]:
        return self if self._stated is None else self._stated

    def for_more(self, count: int) -> "Prices":
        """With so many more attributes, at the default cost."""
        return self.scaled([*self.stated, *[self.default] * count], self.default) if count else self

    def cost_of(self, attributes: Iterable[int]) -> Cost:
        """In the user's units, and never rounded to the scale."""
        if self._stated is None:
            return self.of(attributes)
        total = sum([self._stated[attribute] for attribute in attributes])
        return int(total) if self.are_whole else float(total)

    def unscaled(self, bound: int) -> Cost:
        """A lower bound in the user's units. Unless the prices `are_rounded`, it serves for a key's cost as well."""
        if self._stated is None:
            return bound
        exact = Fraction(bound) / self.scale
        return math.ceil(exact) if self.are_whole else float(exact)

    def budget(self, amount: object, what: str) -> int:
        """The entries of a key that costs at most the amount add up to at most this. Unless rounded, just those do."""
        if isinstance(amount, Real | Decimal) and str(amount) in ("inf", "Infinity"):
            raise InputError(f"{what} is infinite; for no limit, leave it out")
        return math.floor(exactly(amount, what) * self.scale)

    def rounded_off(self, attributes: Collection[int]) -> float:
        """How much more the attributes cost than their entries say."""
        if not self.are_rounded:
            return 0.0
        return float(sum([self.stated[each] for each in attributes]) - Fraction(self.of(attributes)) / self.scale)


def prices_in(costs: Costs) -> Prices:
    """The costs of a problem's own instance are its prices. Those that the engine derives have no other units."""
    return costs if isinstance(costs, Prices) else Prices(costs)


def exactly(amount: object, what: str) -> Exact:
    """A float stands for the shortest decimal that gives it, as it is printed: 0.1 is one tenth."""
    if isinstance(amount, bool) or not isinstance(amount, Real | Decimal):
        raise InputError(f"{what} must be a number, 0 or more, not {amount!r:.40}")
    if isinstance(amount, Integral):
        value = Fraction(int(amount))
    elif isinstance(amount, Rational):
        value = Fraction(int(amount.numerator), int(amount.denominator))
    else:
        value = _as_fraction(amount if isinstance(amount, Decimal) else Decimal(str(amount)), what)
    if abs(value) >= 10**_MOST_DIGITS:
        raise LimitError(f"{what} has more than {_MOST_DIGITS} digits")
    if value < 0:
        raise InputError(f"{what} is negative, {amount!s:.40}; it must be 0 or more")
    return value.numerator if value.denominator == 1 else value


def as_stated(cost: Exact) -> int | float | Fraction:
    """A float, if that stands for just this cost."""
    if isinstance(cost, int) or Fraction(repr(float(cost))) != cost:
        return cost
    return float(cost)


def _as_fraction(number: Decimal, what: str) -> Fraction:
    if number.is_nan():
        raise InputError(f"{what} is NaN, which often stands for a missing value; it must be a number, 0 or more")
    if number.is_infinite():
        advice = "to keep an attribute out of the key, avoid it" if number > 0 else "it may be the logarithm of 0"
        raise InputError(f"{what} is infinite; {advice}")
    if number and abs(number.adjusted()) > _MOST_DIGITS:  # Its fraction could fill the memory.
        raise LimitError(f"{what} has more than {_MOST_DIGITS} digits")
    return Fraction(number)


def _exact_scale(stated: Sequence[Exact], distinct: set[Exact]) -> Fraction | None:
    """The least that makes every cost whole, if they then stay below the limit."""
    dearest, unit = max(distinct), Fraction(0)
    for cost in distinct:
        unit = Fraction(math.gcd(unit.numerator, cost.numerator), math.lcm(unit.denominator, cost.denominator))
        if unit and dearest >= COST_LIMIT * unit:
            return None
    return 1 / unit if sum(stated) < COST_LIMIT * unit else None


def _finest_scale(stated: Sequence[Exact], distinct: set[Exact]) -> Fraction:
    """The greatest of ..., 1, 2, 5, 10, 20, ... that keeps the costs below the limit."""
    room = (COST_LIMIT - 1) / math.fsum(stated) * (1 - 1e-9)
    power = Fraction(10) ** math.floor(math.log10(room))
    scale = next((power * step for step in (5, 2, 1) if power * step <= room), power / 2)
    if lost := [cost for cost in distinct if _NEGLIGIBLE < cost < 1 / scale]:
        raise LimitError(
            f"the costs are too far apart: counted in units of the least, {as_stated(min(lost))}, "
            f"they must add up to less than 2^31 ({COST_LIMIT:,})"
        )
    return scale
