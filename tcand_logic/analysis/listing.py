"""The minimal keys of any problem or table, in the order of their stated costs."""

import heapq
from collections.abc import Iterator
from fractions import Fraction

from ..core.run import OutOfTime, Run
from ..model.prices import Exact, Prices, prices_in
from ..model.problem import Problem, has_conditions
from .subjects import subject_of
from .table import Table

_MOST_HELD_BACK = 1000


def minimal_keys(asked: Problem | Table, minimum: bool, run: Run) -> Iterator[list[int]]:
    """The iterator raises OutOfTime if the run ends before the list does."""
    prices = prices_in(run.costs)
    if not prices.are_rounded:
        return _by_scaled_cost(asked, minimum, run)
    keys = _by_scaled_cost(asked, False, run)
    return _truly_cheapest(keys, prices) if minimum else _reordered(keys, prices)


def _by_scaled_cost(asked: Problem | Table, minimum: bool, run: Run) -> Iterator[list[int]]:
    if not (isinstance(asked, Problem) and has_conditions(asked)):
        return subject_of(asked).minimal_keys(minimum, run)
    from ..engine.conditioned import enumeration, inquiries

    inquiries.any_key(asked, run)  # If there is none, the call says so, as it does with no conditions.
    return enumeration.minimal_keys(asked, run, minimum)


def _truly_cheapest(keys: Iterator[list[int]], prices: Prices) -> Iterator[list[int]]:
    """Rounding can put a key after a dearer one. So none is given until no later one can be cheaper."""
    least: Exact | None = None
    cheapest: list[list[int]] = []
    for key in keys:
        cost, floor = _stated(key, prices), _floor_from(key, prices)
        if least is not None and floor > least:
            break
        if least is None or cost < least:
            least, cheapest = cost, []
        if cost == least:
            cheapest.append(key)
        if floor == least:
            yield from cheapest
            cheapest = []
    yield from cheapest


def _reordered(keys: Iterator[list[int]], prices: Prices) -> Iterator[list[int]]:
    """The same for the whole list. Among very many near ties it gives up on the exact order, so as to stay lazy."""
    held: list[tuple[Exact, int, list[int]]] = []
    try:
        for number, key in enumerate(keys):
            heapq.heappush(held, (_stated(key, prices), number, key))
            while held and (held[0][0] <= _floor_from(key, prices) or len(held) > _MOST_HELD_BACK):
                yield heapq.heappop(held)[-1]
    except OutOfTime:
        yield from (key for *_, key in sorted(held))
        raise
    yield from (key for *_, key in sorted(held))


def _stated(key: list[int], prices: Prices) -> Exact:
    return sum([prices.stated[each] for each in key])


def _floor_from(key: list[int], prices: Prices) -> Fraction:
    """Neither this key nor a later one costs less, because costs are rounded down."""
    return Fraction(prices.of(key)) / prices.scale
