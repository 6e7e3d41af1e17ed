"""A proof in integers."""

from fractions import Fraction
from typing import NamedTuple

Weights = list[tuple[int, Fraction]]
"""Closes a case: the numbers of cuts, each with its weight."""


class Tree(NamedTuple):
    cuts: list[list[int]]
    steps: list[int | Weights]
    """In preorder. An attribute splits a case."""

    def in_units_of(self, unit: Fraction) -> "Tree":
        """From the solvers' whole costs to the user's."""
        steps = [
            [(cut, weight * unit) for cut, weight in step] if isinstance(step, list) else step for step in self.steps
        ]
        return Tree(self.cuts, steps)

    def without_unused_cuts(self) -> "Tree":
        used = sorted(
            {cut for step in self.steps if isinstance(step, list) for cut, _ in step}, key=self.cuts.__getitem__
        )
        number = {cut: at for at, cut in enumerate(used)}
        steps = [
            sorted((number[cut], weight) for cut, weight in step) if isinstance(step, list) else step
            for step in self.steps
        ]
        return Tree([self.cuts[cut] for cut in used], steps)
