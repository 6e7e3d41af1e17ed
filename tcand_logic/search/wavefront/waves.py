"""Which sets still have steps to take, and in what batches."""

import math
from dataclasses import dataclass

import numpy as np

from .prices import Prices
from .slices import Numbers
from .steps import SLOWER_IF_MIXED, Span


@dataclass
class _Wave:
    """Sets of about one cost, by their numbers in the store."""

    numbers: Numbers
    cheapest: int
    dearest: int
    stepped_to: int = 0
    """All of their steps to this cost or less have been taken."""


class Waves:
    """At first, only the set in which nothing is known."""

    def __init__(self, prices: Prices, batch: int):
        self._prices, self._batch = prices, batch
        self._waves = [_Wave(np.zeros(1, np.int32), 0, 0)] if prices.dearest_step else []

    def add(self, numbers: Numbers, costs: Numbers) -> None:
        self._waves.append(_Wave(numbers, int(costs.min()), int(costs.max())))

    def batches_due(self, span: Span) -> list[Numbers]:
        """The sets that may have steps into the span. Each is handed out once for a span."""
        # No step costs more than the dearest, so a set that far below the span is done for good.
        self._waves = [wave for wave in self._waves if wave.dearest + self._prices.dearest_step >= span.lowest]
        due = []
        for wave in self._waves:
            affords_a_step = wave.cheapest + self._prices.least <= span.highest
            if affords_a_step and wave.stepped_to < span.highest:
                wave.stepped_to = span.highest
                due.append(wave.numbers)
        return self._in_batches(due)

    def _in_batches(self, waves: list[Numbers]) -> list[Numbers]:
        """A large wave of one cost is priced on its own, by counting. The rest are priced together."""
        mixed_batch = max(1, self._batch // SLOWER_IF_MIXED)
        batches, mixed = [], []
        for numbers in waves:
            is_large = SLOWER_IF_MIXED * len(numbers) >= mixed_batch
            if self._prices.are_equal and is_large:
                batches += _split(numbers, self._batch)
            else:
                mixed.append(numbers)
        if mixed:
            batches += _split(np.concatenate(mixed), mixed_batch)
        return batches


def _split(numbers: Numbers, most: int) -> list[Numbers]:
    return np.array_split(numbers, math.ceil(len(numbers) / most))
