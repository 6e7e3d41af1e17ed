"""The answer to a problem."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Solution:
    """A checked key, and what is proven about it.

    The fields after `seconds` are set by the paper's approximation algorithms only.
    """

    key: tuple[str, ...]
    cost: int
    lower_bound: int
    """No key costs less."""
    optimal: bool
    """Whether `cost` meets `lower_bound`."""
    method: str
    seconds: float
    unpruned_key: tuple[str, ...] | None = None
    """The key as the algorithm produced it, before redundant attributes were dropped."""
    unpruned_cost: int | None = None
    guarantee: float | None = None
    """Proven for this problem: `unpruned_cost` is at most this many times the optimum."""
    claimed_ratio: float | None = None
    """A ratio that the paper claims but does not prove."""
    notes: tuple[str, ...] = ()
    """Anything that departed from the plain algorithm, such as a retry or a repair."""
