"""Looking at the clock during a pass over vast input."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

Item = TypeVar("Item")

CheckTime = Callable[[], object] | None
"""Raises once time is up. With None, the work is done whatever the time."""

ITEMS_BETWEEN_CLOCK_CHECKS = 64
"""Few, because one item may be an attribute that is in thousands of FDs."""


def paced(items: Iterable[Item], check_time: CheckTime, stretch: int | None = None) -> Iterable[Item]:
    """The same items. A list may grow meanwhile."""
    if not check_time:
        return items
    return chain.from_iterable(_stretches(iter(items), check_time, stretch or ITEMS_BETWEEN_CLOCK_CHECKS))


def _stretches(items: Iterator[Item], check_time: Callable[[], object], length: int) -> Iterator[Iterable[Item]]:
    """Each item is fetched only when it is due, and all but a few without a step of Python."""
    yield islice(items, length)
    for first in items:
        check_time()
        yield (first,)
        yield islice(items, length - 1)
