"""Closures on masks, for FD sets with few attributes. Each index suits one shape of FD set."""

from collections.abc import Sequence
from functools import cached_property

from .bits import mask_of
from .graph import strong_components

Side = tuple[int, ...]
Rule = tuple[Side, Side]


class SparseIndex:
    """For few FDs per attribute: a mask per side, with chains of simple FDs followed in advance."""

    def __init__(self, size: int, fds: Sequence[Rule]):
        self._size = size
        self._fds = fds
        self._sides = [(mask_of(lhs), mask_of(rhs)) for lhs, rhs in fds]
        self.closure_work = 2 + sum(len(lhs) for lhs, _ in fds) // (4 * size + 1)
        """Roughly the microseconds that one closure takes."""
        simple = simple_graph(size, fds)
        self.reach = _transitive(simple)
        """Per attribute: itself and some of what it determines alone."""
        self.givers = mask_of([attribute for attribute, heads in enumerate(simple) if heads])
        """Those whose reach may go beyond themselves."""
        self._everything = (1 << size) - 1
        self.constants = 0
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
                self.constants |= 0 if lhs else gives
        self.constants = self._spread(self.constants, self.constants)
        """The closure of the empty set."""

    @cached_property
    def ancestors(self) -> list[int]:
        """Per attribute: itself and all that may help to derive it."""
        return self._backwards(self._fds)

    @cached_property
    def sources(self) -> list[int]:
        """Per attribute: those whose `reach` holds it."""
        return self._backwards([fd for fd in self._fds if len(fd[0]) == 1])

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """Each left side of two attributes, with its closure. Empty unless `reach` holds whole closures."""
        if any(self.close(1 << attribute) != reach for attribute, reach in enumerate(self.reach)):
            return []
        return [(needs, self.close(needs)) for needs in dict(self._sides) if needs.bit_count() == 2]

    def _backwards(self, fds: Sequence[Rule]) -> list[int]:
        needs: list[list[int]] = [[] for _ in range(self._size)]
        for lhs, rhs in fds:
            for attribute in rhs:
                needs[attribute] += lhs
        return _transitive(needs)

    def close(self, added: int, closed: int = 0) -> int:
        """The closure of `added` together with the closed set `closed`."""
        reach = self.reach
        known = closed | self.constants | added
        added &= self.givers
        while added:
            gained = reach[added.bit_length() - 1]
            known |= gained
            added ^= added & gained
        pending = (known ^ closed) & self._watched
        return self._spread(known, pending) if pending else known

    def _spread(self, known: int, pending: int) -> int:
        """Fire the joint FDs that have a pending attribute on the left, and all that this sets off."""
        unknown, watchers = self._everything ^ known, self._watchers
        while pending:
            attribute = pending.bit_length() - 1
            pending ^= 1 << attribute
            for needs, gives in watchers[attribute]:
                if not needs & unknown and (fresh := gives & unknown):
                    unknown ^= fresh
                    pending |= fresh & self._watched
        return self._everything ^ unknown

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
        left, right = (columns(size, [fd[side] for fd in fds]) for side in (0, 1))
        self._columns = [(1 << attribute, left[attribute], right[attribute]) for attribute in range(size)]
        self._all_fds = (1 << len(fds)) - 1
        self.closure_work = 2 + size * (500 + len(fds)) // 4000
        self.reach = self.sources = [1 << attribute for attribute in range(size)]
        self.ancestors = [(1 << size) - 1] * size
        self.givers = 0
        self.pairs: list[tuple[int, int]] = []
        self.constants = self.close(0)

    def close(self, added: int, closed: int = 0) -> int:
        known = added | closed
        while (after := self.step(known)) != known:
            known = after
        return known

    def step(self, known: int) -> int:
        blocked = 0
        for bit, needed_by, _ in self._columns:
            if not known & bit:
                blocked |= needed_by
        if fired := self._all_fds ^ blocked:
            for bit, _, given_by in self._columns:
                if not known & bit and given_by & fired:
                    known |= bit
        return known


def columns(size: int, sides: list[Side]) -> list[int]:
    """Per attribute, a mask of the sides that hold it. The first side is the highest bit."""
    # Storing a byte is the fastest write that Python has, so each mask is written out in binary digits.
    digits = [bytearray(b"0") * len(sides) for _ in range(size)]
    one = ord("1")
    for position, side in enumerate(sides):
        for attribute in side:
            digits[attribute][position] = one
    return [int(each or b"0", 2) for each in digits]


def simple_graph(size: int, fds: Sequence[Rule]) -> list[list[int]]:
    """Per attribute, what it gives through FDs with nothing else on the left."""
    successors: list[list[int]] = [[] for _ in range(size)]
    for lhs, rhs in fds:
        if len(lhs) == 1:
            successors[lhs[0]] += rhs
    return successors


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
