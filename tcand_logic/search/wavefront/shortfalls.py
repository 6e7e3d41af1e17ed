"""Prices where all costs are equal. A price is then a count, which is found on slices: many times faster."""

from typing import NamedTuple

import numpy as np

from .circuit import Bank
from .prices import Prices
from .slices import Words, more_than


class Shortfall(NamedTuple):
    """For each gate of a bank, the sets from which its step ..."""

    costs_one: Words
    costs_the_price: Words
    buys_from_pool: Words


def shortfall(bank: Bank, prices: Prices, slices: Words, price: int) -> Shortfall:
    unknown_in_pool = more_than(slices.take(bank.pool, axis=0), 0, bank.spare + price)
    buys_from_pool = unknown_in_pool[bank.spare].copy()
    # Entry k has the sets from which the step buys more than k attributes.
    buys_over = more_than(slices.take(bank.required, axis=0), 0, price, unknown_in_pool[bank.spare :])
    costs_one = buys_over[0] & ~buys_over[1]
    costs_the_price = buys_over[price - 1] & ~buys_over[price]
    for needs_barred in _needing_barred(bank, prices, slices):
        costs_one &= ~needs_barred
        costs_the_price &= ~needs_barred
    return Shortfall(costs_one, costs_the_price, buys_from_pool)


def _needing_barred(bank: Bank, prices: Prices, slices: Words) -> list[Words]:
    """Steps that would have to buy a barred attribute: a required one, or more of the pool than it can spare."""
    always_known = len(slices) - 1
    found = []
    for table, spare in (bank.required, 0), (bank.pool, bank.spare):
        is_barred = prices.is_barred(table)
        if (is_barred.sum(axis=0) > spare).any():
            unknown_and_barred = slices.take(np.where(is_barred, table, always_known), axis=0)
            found.append(more_than(unknown_and_barred, spare, spare)[spare])
    return found
