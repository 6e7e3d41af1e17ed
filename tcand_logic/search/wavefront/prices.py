"""What a step costs.

A *step* takes a closed set and a gate, and buys the cheapest attributes that make all of the gate's attributes known:
every required one that is unknown, and as many of the pool as it cannot spare. That is a step even if the pool is known
already, and so nothing fires. Only then can any two steps be taken in either order, which `shortcuts` relies on.
"""

import math

import numpy as np

from ...core.bits import members
from ...core.instance import Instance
from .circuit import Bank, Circuit
from .slices import WORD, Numbers, Words, as_sets, flags_of, more_than

_BYTE = 8
_BITS_OF_BYTES = np.arange(1 << _BYTE)[:, None] >> np.arange(_BYTE) & 1


class Prices:
    """In multiples of `unit`, which divides every cost. A barred attribute costs `unaffordable`."""

    def __init__(self, instance: Instance, circuit: Circuit):
        self._circuit, self._target = circuit, instance.target
        self._target_words = as_sets([instance.target], circuit.size)
        candidates = members(instance.candidates)
        self.unit = math.gcd(*(instance.cost[each] for each in candidates))
        costs = [instance.cost[each] // self.unit for each in candidates]
        self.least = min(costs)
        self.are_equal = max(costs) == 1
        self.unaffordable = sum(costs) + 1
        most_bought = max((len(required) + len(pool) - spare for required, pool, spare in circuit.gates), default=0)
        self.dearest_step = most_bought * max(costs)
        holds_any_sum = np.min_scalar_type(-2 * self.unaffordable * circuit.size)
        self._cost = np.full(circuit.size + 1, self.unaffordable, holds_any_sum)
        self._cost[candidates] = costs
        self._cost[circuit.size] = 0  # The row that pads tables.

    def of_steps(self, slices: Words) -> Numbers:
        """A row for each gate, and a column for each bit of the slices. 0 where all of the gate is known."""
        prices = np.zeros((len(self._circuit.gates), WORD * slices.shape[1]), self._cost.dtype)
        for bank in self._circuit.banks:
            for attributes, is_bought in _purchases(bank, slices):
                prices[bank.gates] += flags_of(is_bought) * self._cost[attributes, None]
        return prices

    def of_the_rest(self, sets: Words) -> Numbers:
        """What buying the missing targets outright would cost."""
        missing = (sets & self._target_words).astype("<u8", order="C").view(np.uint8)
        bytes_per_word = WORD // _BYTE
        price = np.zeros(sets.shape[1], np.int64)
        for start in range(0, self._circuit.size, _BYTE):
            cost = self._cost[start : start + _BYTE]
            price_of_byte = _BITS_OF_BYTES[:, : len(cost)] @ cost
            word, byte = divmod(start // _BYTE, bytes_per_word)
            price += price_of_byte.take(missing[word, byte::bytes_per_word])
        return price

    def least_for_the_rest(self, sets: Words) -> Numbers:
        """Never more than `of_the_rest`, and quicker."""
        missing: Numbers = np.bitwise_count(sets & self._target_words).sum(axis=0, dtype=np.int64)
        return missing * self.least

    def bought_by_step(self, gate: int, unknown: int) -> list[int]:
        required, pool, spare = self._circuit.gates[gate]
        lacking = [each for each in pool if unknown >> each & 1]
        cheapest = lacking[: max(0, len(lacking) - spare)]
        return [each for each in required if unknown >> each & 1] + cheapest

    def the_rest(self, unknown: int) -> list[int]:
        return members(unknown & self._target)

    def is_barred(self, attributes: Numbers) -> Numbers:
        barred: Numbers = self._cost[attributes] == self.unaffordable
        return barred


def _purchases(bank: Bank, slices: Words) -> list[tuple[Numbers, Words]]:
    """Rows of the bank's tables, each with the sets from which a step buys that row's attributes."""
    purchases = [(row, slices.take(row, axis=0)) for row in bank.required]
    if bank.spare >= len(bank.pool):
        return purchases
    # From the dear end of the pool: an unknown attribute is bought once enough dearer ones have been spared.
    unknown_so_far = np.zeros((bank.spare, bank.pool.shape[1], slices.shape[1]), np.uint64)
    for seen, row in enumerate(bank.pool[::-1]):
        unknown = slices.take(row, axis=0)
        if seen >= bank.spare:
            purchases.append((row, unknown & unknown_so_far[bank.spare - 1]))
        more_than(unknown[None], 0, bank.spare - 1, unknown_so_far)
    return purchases
