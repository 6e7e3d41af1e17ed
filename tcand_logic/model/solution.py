"""The answer to a problem."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, init=False)
class Solution:
    """A checked key, and what is proven about it.

    The fields from `unpruned_key` to `claimed_ratio` are set by the paper's approximation algorithms only.
    """

    key: tuple[str, ...]
    cost: int | float
    """It and the bound are ints if every attribute's cost is whole."""
    lower_bound: int | float
    """No key costs less."""
    optimal: bool
    """Whether `cost` meets `lower_bound`."""
    method: str
    seconds: float
    unpruned_key: tuple[str, ...] | None = None
    """The key as the algorithm produced it, before redundant attributes were dropped."""
    unpruned_cost: int | float | None = None
    guarantee: float | None = None
    """Proven for this problem: `unpruned_cost` is at most this many times the optimum."""
    claimed_ratio: float | None = None
    """A ratio that the paper claims but does not prove."""
    notes: tuple[str, ...] = ()
    """Anything that departed from the plain algorithm, such as a retry or a repair, or memory running out."""
    proved_by: str = ""
    """What supplied `lower_bound`, such as "presolve", "clingo" or "wavefront"."""
    exceptions: int | None = None
    """For a table that allows exceptions: how many the key has."""
    rounding: float = 0.0
    """If costs were rounded to fit the solvers: how much of the gap between `cost` and `lower_bound` that causes."""

    def __init__(
        self,
        key: tuple[str, ...],
        cost: int | float,
        lower_bound: int | float,
        optimal: bool,
        method: str,
        seconds: float,
        *,
        proved_by: str = "",
        **rest: Any,
    ):
        # The generated constructor of a frozen class would take a tenth of an optimizer's whole solve.
        fields = self.__dict__
        fields["key"], fields["cost"], fields["lower_bound"] = key, cost, lower_bound
        fields["optimal"], fields["method"], fields["seconds"] = optimal, method, seconds
        fields["proved_by"] = proved_by
        if rest:
            if unknown := rest.keys() - self.__dataclass_fields__.keys():
                raise TypeError(f"Solution() got an unexpected keyword argument {min(unknown)!r}")
            fields.update(rest)
