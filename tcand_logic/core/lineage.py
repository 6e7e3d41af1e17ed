"""Who gives whom, worked out once for all the questions that an optimizer asks about the same FDs."""

from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

from .bits import mask_of, members
from .graph import strong_components
from .masks import MaskIndex, Rule


class Rows(Protocol):
    """A mask for each attribute. They are read one by one, because an `Overlay` works each out when it is asked."""

    def __getitem__(self, attribute: int, /) -> int: ...


class Lineage:
    """Masks per attribute. Where FDs are `dense`, nearly all is linked to all, so they are not read."""

    def __init__(self, size: int, fds: Sequence[Rule], index: MaskIndex, dense: bool):
        fds = () if dense else fds
        self._everything = (1 << size) - 1
        simple = simple_graph(size, fds)
        self.reach: Rows = _transitive(simple)
        """Itself and some of what it determines alone."""
        self.givers = mask_of([attribute for attribute, heads in enumerate(simple) if heads])
        """Those whose reach may go beyond themselves."""
        self.sources: Rows = _backwards(size, [fd for fd in fds if len(fd[0]) == 1])
        """Those whose reach holds it."""
        self.ancestors: Rows = [self._everything] * size if dense else _backwards(size, fds)
        """Itself and all that may help to derive it."""
        self.constants = index.close(0)
        self._take_joint_fds(fds)
        if dense:
            self._joint = -1
        self._joint_index = index if dense else MaskIndex(size, self._fds, dense, self.follow)
        self._closures: dict[int, int] = {}

    def _take_joint_fds(self, fds: Sequence[Rule]) -> None:
        """A *joint* FD has several attributes on the left."""
        self._fds = [fd for fd in fds if len(fd[0]) > 1]
        self._joint = mask_of({each for lhs, _ in self._fds for each in lhs})
        self._pairs = list(dict.fromkeys([mask_of(lhs) for lhs, _ in self._fds if len(lhs) == 2]))

    def follow(self, known: int) -> int:
        """With all that chains of simple FDs give, which is often all that is asked for."""
        reach, rest = self.reach, known & self.givers
        while rest:
            gained = reach[rest.bit_length() - 1]
            known |= gained
            rest ^= rest & gained
        return known

    def extend(self, closed: int, added: int, goal: int) -> int:
        """As `MaskIndex.extend`."""
        known = closed | self.follow(added)
        may_grow = goal & ~known and (known ^ closed) & self._joint
        return self._joint_index.extend(closed, known, goal) if may_grow else known

    def pair_giving(self, target: int, allowed: int) -> int:
        """The first left side of two allowed attributes that gives the target, or 0.

        There is none unless `reach` holds whole closures, so that `sources` has all that give an attribute alone.
        """
        for pair in self._pairs:
            if pair & allowed == pair:
                if pair not in self._closures:
                    self._closures[pair] = self.extend(self.constants, pair, -1)
                if self._closures[pair] & target == target:
                    return pair if self._is_reach_complete else 0
        return 0

    @cached_property
    def _is_reach_complete(self) -> bool:
        """No simple FD leads out of a reach. So it is closed if it holds the constants, and no joint left side."""
        reach, sources, constants = self.reach, self.sources, self.constants
        if constants and any(sources[each] != self._everything for each in members(constants)):
            return False
        suspects = 0
        for lhs, _ in self._fds:
            holders = -1
            for attribute in lhs:
                holders &= sources[attribute]
            suspects |= holders
        return not suspects or all(self.extend(constants, 1 << each, -1) == reach[each] for each in members(suspects))

    @cached_property
    def _joint_masks(self) -> list[tuple[int, int]]:
        return [(mask_of(lhs), mask_of(rhs)) for lhs, rhs in self._fds]


def simple_graph(size: int, fds: Sequence[Rule]) -> list[list[int]]:
    """Per attribute, what it gives through FDs with nothing else on the left."""
    successors: list[list[int]] = [[] for _ in range(size)]
    for lhs, rhs in fds:
        if len(lhs) == 1:
            successors[lhs[0]] += rhs
    return successors


def _backwards(size: int, fds: Sequence[Rule]) -> list[int]:
    needs = [0] * size
    for lhs, rhs in fds:
        premises = mask_of(lhs)
        for attribute in rhs:
            needs[attribute] |= premises
    return _transitive(list(map(members, needs)))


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
