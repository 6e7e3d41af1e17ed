"""One step from each of a batch of closed sets. This is nearly all of the work, and batches can run side by side."""

from typing import NamedTuple

import numpy as np

from . import shortcuts
from .circuit import Circuit
from .prices import Prices
from .shortcuts import LastStep
from .shortfalls import shortfall
from .slices import WORD, Numbers, Words, by_bit, flags_of, packed, set_at, sets_in, sliced, unsliced

BATCH_BITS = 1 << 23
"""Smaller slices would fit a faster cache, but threads would spend their time waiting for the GIL."""
SLOWER_IF_MIXED = 8
"""Pricing sets of different costs, against sets of one."""
_UNSETTLED_SHARE = 0.04


class Reached(NamedTuple):
    """Closed sets, each with its cost, and the set and the gate from which it came."""

    sets: Words
    costs: Numbers
    parents: Numbers
    gates: Numbers

    def only(self, positions: Numbers) -> "Reached":
        return Reached(self.sets.take(positions, axis=1), *(each.take(positions) for each in self[1:]))


class Span(NamedTuple):
    """The costs from `lowest` to `highest`, both included."""

    lowest: int
    highest: int


class Stepper:
    """Takes the steps that bring the cost into a span."""

    def __init__(self, circuit: Circuit, prices: Prices, span: Span):
        self._circuit, self._prices, self._span = circuit, prices, span
        self._columns = BATCH_BITS // circuit.size

    def take(self, held: Reached, numbers: Numbers, only_keys: bool, may_skip: bool) -> tuple[list[Reached], int]:
        """The sets reached from some of those held, and the work that took, in closures.

        With `only_keys`, sets that lack a target may be left out.
        """
        own = held.only(numbers)
        slices = sliced(own.sets, self._circuit.size)
        last = self._last_steps(held, own) if may_skip else None
        prices: Numbers | int
        if self._prices.are_equal and own.costs.min() == own.costs.max():
            prices = self._span.highest - int(own.costs[0])
            due, work = self._due_by_counting(slices, prices, last), len(numbers)
        else:
            prices = self._prices.of_steps(slices)
            due, work = self._due_by_pricing(own.costs, prices, last), len(numbers) * SLOWER_IF_MIXED
        steps, width = np.flatnonzero(flags_of(due)), slices.shape[1]
        found = []
        for start in range(0, len(steps), self._columns):
            some = steps[start : start + self._columns]
            gates = some // (WORD * width)
            parents = set_at(some - gates * (WORD * width), width)
            grown = own.sets.take(parents, axis=1)
            grown &= self._circuit.after_step.take(gates, axis=1)
            if only_keys:
                kept = self._may_be_keys(grown)
                some, gates, parents, grown = some[kept], gates[kept], parents[kept], grown[:, kept]
            if len(some):
                paid = prices if isinstance(prices, int) else prices.take(some)
                found.append(Reached(self._closed(grown), own.costs.take(parents) + paid, numbers.take(parents), gates))
        return found, work + len(steps)

    def _last_steps(self, held: Reached, own: Reached) -> LastStep:
        before = sliced(held.sets.take(own.parents, axis=1), self._circuit.size)
        paid = own.costs - held.costs.take(own.parents)
        paid[own.costs == 0] = np.iinfo(paid.dtype).max  # Only the start costs nothing.
        return LastStep(before, own.gates, paid)

    def _due_by_pricing(self, costs: Numbers, prices: Numbers, last: LastStep | None) -> Words:
        """Per gate, the sets that take its step."""
        spent = by_bit(costs)
        least_price = np.maximum(1, self._span.lowest - spent)
        due = packed((prices >= least_price) & (prices <= self._span.highest - spent))
        if last:
            cost_the_same_before = packed(prices == self._prices.of_steps(last.before))
            due &= ~shortcuts.out_of_order(prices, cost_the_same_before, last)
        return due

    def _due_by_counting(self, slices: Words, price: int, last: LastStep | None) -> Words:
        """The same, where only steps of one price are due."""
        banks = self._circuit.banks
        shortfalls = [shortfall(bank, self._prices, slices, price) for bank in banks]
        due = np.concatenate([each.costs_the_price for each in shortfalls])
        if last and due.any():
            due &= ~shortcuts.helped(banks, shortfalls, slices, price)
        if last and due.any() and last.prices.min() <= price:
            before = [shortfall(bank, self._prices, last.before, price).costs_the_price for bank in banks]
            due &= ~shortcuts.out_of_order(price, np.concatenate(before), last)
        return due

    def _closed(self, sets: Words) -> Words:
        """Most sets settle in a few sweeps, so the others are gathered before they go on."""
        slices = sliced(sets, self._circuit.size)
        unsettled = self._circuit.close(slices, self._share_to_gather(slices))
        closed = unsliced(slices, sets.shape[1])
        if len(late := sets_in(unsettled)):
            closed[:, late] = self._closed(closed.take(late, axis=1))
        return closed

    def _may_be_keys(self, sets: Words) -> Numbers:
        """The positions of the sets whose closures have the targets, and of a few others."""
        slices = sliced(sets, self._circuit.size)
        unsettled = self._circuit.close(slices, self._share_to_gather(slices))
        positions = sets_in(unsettled | ~self._circuit.incomplete(slices))
        return positions.compress(positions < sets.shape[1])

    def _share_to_gather(self, slices: Words) -> float:
        """Gathering a small batch costs more than it saves."""
        return _UNSETTLED_SHARE if slices.size * WORD > _UNSETTLED_SHARE * BATCH_BITS else 0
