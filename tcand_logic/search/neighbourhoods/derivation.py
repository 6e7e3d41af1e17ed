"""A key, with the FD by which each attribute follows from it. Windows are cut from it, and pasted back."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator
from random import Random

from ...core.bits import flags, mask_of
from ...core.closure import Closure
from ...core.instance import Instance
from ...core.masks import Side
from .window import Window

_MOST_WAYS = 48  # of one attribute in a window


class Derivation(ABC):
    """Outside a window every attribute keeps its reason, so a window stays small however much depends on it."""

    def __init__(self, instance: Instance, neighbours: list[list[int]], random: Random):
        size = instance.rules.size
        self._instance, self._neighbours, self._random = instance, neighbours, random
        self._is_target, self._is_candidate = flags(instance.target, size), flags(instance.candidates, size)
        self._never = size
        """Stands for an attribute that is never known. It is the reason of those that do not follow from the key."""
        self._reasons: list[Side] = []
        """Per attribute, the left side that gives it. That is empty for one in the key."""
        self._window: list[int] = []
        self.key: set[int] = set()
        self.work = 0

    def start_from(self, key: Collection[int], given: Collection[int]) -> Closure:
        """Give each attribute its earliest reason. It then depends on little, which leaves windows more freedom."""
        rules, start = self._instance.rules, sorted({*key, *given})
        self._random.shuffle(start)
        self.key = set(key)
        self._reasons = [(self._never,)] * rules.size
        for attribute in start:
            self._reasons[attribute] = ()
        closure = Closure(rules, start, rounds=self._instance.rounds)
        for _, attribute, number in closure.steps():
            self._reasons[attribute] = rules.fds[number][0]
        self.work += 2 * rules.terms
        return closure

    @abstractmethod
    def focus(self, area: list[int]) -> None:
        """The next windows all lie within these attributes."""

    @abstractmethod
    def cut(self, attributes: list[int]) -> Window:
        """The window's first bits stand for these attributes."""

    @abstractmethod
    def paste(self, key: int) -> None:
        """Take over a key of the latest window."""

    def _ways(self, attribute: int) -> list[Side]:
        ways = self._instance.rules.ways[attribute]
        if len(ways) > _MOST_WAYS:
            ways = self._random.sample(ways, _MOST_WAYS)
            ways += [reason] if (reason := self._reasons[attribute]) else []
        return ways

    def _users(self, attribute: int) -> Iterator[int]:
        """Those whose reason holds the attribute."""
        self.work += len(self._neighbours[attribute])
        return (other for other in self._neighbours[attribute] if attribute in self._reasons[other])

    def _candidates_among(self, attributes: Iterable[int]) -> int:
        return mask_of([at for at, each in enumerate(attributes) if self._is_candidate[each]])

    def _paste_key(self, key: int) -> None:
        for at, attribute in enumerate(self._window):
            if key >> at & 1:
                self.key.add(attribute)
                self._reasons[attribute] = ()
            else:
                self.key.discard(attribute)
                self._reasons[attribute] = (self._never,)
