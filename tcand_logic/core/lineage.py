"""Who gives whom, worked out once for all the questions that an optimizer asks about the same FDs."""

from collections.abc import Sequence
from functools import cached_property

from .bits import mask_of, members
from .graph import strong_components
from .masks import MaskIndex, Rule


class Lineage:
    """Masks per attribute. Where FDs are `dense`, nearly all is linked to all, so they are not read."""

    def __init__(self, size: int, fds: Sequence[Rule], index: MaskIndex, dense: bool):
        fds = () if dense else fds
        simple = simple_graph(size, fds)
        self.reach = _transitive(simple)
        """Itself and some of what it determines alone."""
        self.givers = mask_of([attribute for attribute, heads in enumerate(simple) if heads])
        """Those whose reach may go beyond themselves."""
        self.sources = _backwards(size, [fd for fd in fds if len(fd[0]) == 1])
        """Those whose reach holds it."""
        self.ancestors = [(1 << size) - 1] * size if dense else _backwards(size, fds)
        """Itself and all that may help to derive it."""
        self.constants = index.close(0)
        self._fds = joint = [fd for fd in fds if len(fd[0]) > 1]
        self._joint = -1 if dense else mask_of({each for lhs, _ in joint for each in lhs})
        self._index = index
        self._joint_index = index if dense else MaskIndex(size, joint, dense, self.follow)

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

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """Each left side of two attributes, with its closure. Empty unless `reach` holds whole closures."""
        pairs = dict.fromkeys(mask_of(lhs) for lhs, _ in self._fds if len(lhs) == 2)
        if pairs and any(self._index.close(reach) != reach for reach in set(self.reach)):
            return []
        return [(pair, self._index.close(pair)) for pair in pairs]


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
