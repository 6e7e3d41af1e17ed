"""A problem in integers: all that a method ever sees, so users' text never reaches a solver."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple

from .bits import mask_of, members
from .closure import Closure, Closures, closure
from .pacing import CheckTime
from .rules import Rules

FEW_TARGETS = 32
"""With no more, an instance is taken for one of the many questions that an optimizer asks about the same FDs."""


class Costs(tuple[int, ...]):
    """The cost of each attribute."""

    def of(self, attributes: Iterable[int]) -> int:
        total = 0
        for attribute in attributes:
            total += self[attribute]
        return total

    @cached_property
    def least(self) -> int:
        return min(self, default=0)

    @cached_property
    def cheapest(self) -> int:
        """The mask of the attributes that cost least."""
        return mask_of([attribute for attribute, cost in enumerate(self) if cost == self.least])

    @cached_property
    def no_cheaper(self) -> list[int]:
        """Per attribute, the mask of those that cost as much or more. Only for few attributes."""
        at_least, mask = {}, 0
        for attribute in sorted(range(len(self)), key=self.__getitem__, reverse=True):
            mask |= 1 << attribute
            at_least[self[attribute]] = mask
        return [at_least[cost] for cost in self]


class Instance(NamedTuple):
    """`target`, `candidates` and `given` are masks. A key is drawn from the candidates; none is given."""

    rules: Rules
    target: int
    candidates: int
    given: int
    cost: Costs
    rounds: int | None

    @property
    def has_equal_costs(self) -> bool:
        return len({self.cost[attribute] for attribute in members(self.candidates)}) < 2

    def roots(self) -> set[int]:
        """The candidates that no FD gives."""
        ways = self.rules.ways
        return {attribute for attribute in members(self.candidates) if not ways[attribute]}

    def missed_by(self, chosen: int, expected: int = Closures.FEW) -> int:
        """The mask of the targets that do not follow from the mask `chosen`."""
        return self.target & ~closure(self.rules, chosen | self.given, self.rounds, self.target, expected)

    def needed(self) -> int:
        """The mask of the attributes that every key gives. With no round limit, it gives all that the target gives."""
        return closure(self.rules, self.target) if self.rounds is None else self.target

    def start_closure(self, check_time: CheckTime = None) -> Closure:
        """Of what is given, with no round limit."""
        return Closure(self.rules, members(self.given), self.target, check_time=check_time)

    def is_key(self, attributes: Collection[int], expected: int = Closures.FEW) -> bool:
        chosen = mask_of(attributes)
        return not chosen & ~self.candidates and not self.missed_by(chosen, expected)
