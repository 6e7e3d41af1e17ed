"""Closures on masks, for FD sets with few attributes. Each index suits one shape of FD set."""

from collections.abc import Sequence
from functools import cached_property

from .bits import ONE, from_digits, mask_of, members, zeros
from .graph import strong_components

Side = tuple[int, ...]
Rule = tuple[Side, Side]


class SparseIndex:
    """For few FDs per attribute: a mask per side, with chains of simple FDs followed in advance."""

    def __init__(self, size: int, fds: Sequence[Rule]):
        self._size = size
        self._fds = fds
        self._sides = [(mask_of(lhs), mask_of(rhs)) for lhs, rhs in fds]
        self.closure_work = 2 + len(fds) // 16
        """Roughly the microseconds that one closure takes."""
        simple: list[list[int]] = [[] for _ in range(size)]
        for lhs, rhs in fds:
            if len(lhs) == 1:
                simple[lhs[0]] += rhs
        self.reach = _transitive(simple)
        """Per attribute: itself and some of what it determines alone."""
        self._constants = 0
        self._watched = 0
        self._watchers: list[list[tuple[int, int]]] = [[] for _ in range(size)]
        for (lhs, rhs), (needs, _) in zip(fds, self._sides, strict=True):
            if len(lhs) != 1:
                gives = 0
                for attribute in rhs:
                    gives |= self.reach[attribute]
                for attribute in lhs:
                    self._watchers[attribute].append((needs, gives))
                self._watched |= needs
                self._constants |= 0 if lhs else gives

    @cached_property
    def ancestors(self) -> list[int]:
        """Per attribute: itself and all that may help to derive it."""
        needs: list[list[int]] = [[] for _ in range(self._size)]
        for lhs, rhs in self._fds:
            for attribute in rhs:
                needs[attribute] += lhs
        return _transitive(needs)

    def close(self, added: int, closed: int = 0) -> int:
        """The closure of `added` together with the closed set `closed`."""
        reach = self.reach
        known = closed | self._constants
        added &= ~known
        while added:
            known |= reach[added.bit_length() - 1]
            added &= ~known
        pending = (known ^ closed) & self._watched
        while pending:
            attribute = pending.bit_length() - 1
            pending ^= 1 << attribute
            for needs, gives in self._watchers[attribute]:
                if needs & known == needs:
                    pending |= gives & ~known & self._watched
                    known |= gives
        return known

    def step(self, known: int) -> int:
        """What is known after one more round."""
        after = known
        for needs, gives in self._sides:
            if needs & known == needs:
                after |= gives
        return after


class DenseIndex:
    """For many FDs per attribute: per attribute, one big integer with a bit for each FD."""

    def __init__(self, size: int, fds: Sequence[Rule]):
        left = [zeros(len(fds)) for _ in range(size)]
        right = [zeros(len(fds)) for _ in range(size)]
        for number, (lhs, rhs) in enumerate(fds):
            for attribute in lhs:
                left[attribute][number] = ONE
            for attribute in rhs:
                right[attribute][number] = ONE
        self._needed_by = [from_digits(digits) for digits in left]
        self._given_by = [from_digits(digits) for digits in right]
        self._everything = (1 << size) - 1
        self._all_fds = (1 << len(fds)) - 1
        self.closure_work = 2 + size * (500 + len(fds)) // 4000
        self.reach = [1 << attribute for attribute in range(size)]
        self.ancestors = [self._everything] * size

    def close(self, added: int, closed: int = 0) -> int:
        known = added | closed
        while (after := self.step(known)) != known:
            known = after
        return known

    def step(self, known: int) -> int:
        unknown = members(self._everything ^ known)
        blocked = 0
        for attribute in unknown:
            blocked |= self._needed_by[attribute]
        if fired := self._all_fds ^ blocked:
            for attribute in unknown:
                if self._given_by[attribute] & fired:
                    known |= 1 << attribute
        return known


def _transitive(successors: list[list[int]]) -> list[int]:
    """Per node, the mask of the nodes that it reaches, itself included."""
    reach = [0] * len(successors)
    for component in strong_components(successors):
        mask = 0
        for node in component:
            mask |= 1 << node
            for other in successors[node]:
                mask |= reach[other]
        for node in component:
            reach[node] = mask
    return reach
