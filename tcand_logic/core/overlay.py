"""The lineage of a few more FDs, laid over one that is already worked out.

It says exactly what a `Lineage` built afresh would, so every shortcut holds, and equal problems get the same key. But
it works out only the rows that a question asks for.
"""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import NoReturn

from .bits import mask_of
from .lineage import Lineage, Rows
from .masks import Rule

Arc = tuple[int, int]

_FEW_JOINT_FDS = 12
"""So many are quicker to go through than to look up."""


class Overlay(Lineage):
    """`fds` are those of the base and the `added`, and are `dense` just if the base's are.

    The base's FDs come in the same order in both.
    """

    def __init__(self, base: Lineage, added: Iterable[Rule], fds: Sequence[Rule], dense: bool):
        self._everything, self._closures, constants = base._everything, {}, base.constants
        forwards: list[Arc] = []
        backwards: list[Arc] = []
        joint = []
        for lhs, rhs in added:
            if len(lhs) == 1 and not dense:
                for head in rhs:
                    forwards.append((lhs[0], head))
                    backwards.append((head, lhs[0]))
            elif lhs:
                joint.append((lhs, rhs))
            else:
                constants |= mask_of(rhs)
        self.reach = reach = _LaidOver(base.reach, forwards)
        self.givers = base.givers | reach.starts
        self.sources = _LaidOver(base.sources, backwards)
        self._fds, self._pairs, self._joint = base._fds, base._pairs, base._joint
        # The FDs that `follow` does not take are looked up in the base's index, or else listed.
        is_indexed = dense or len(base._fds) > _FEW_JOINT_FDS
        self._base_index = base._joint_index if is_indexed else None
        self._listed = [] if is_indexed else base._joint_masks
        if joint:
            self._listed = self._listed + [(mask_of(lhs), mask_of(rhs)) for lhs, rhs in joint]
        if joint and not dense:
            self._take_joint_fds(fds)
            backwards += [arc for lhs, rhs in joint for arc in product(rhs, lhs)]
        self.ancestors = _LaidOver(base.ancestors, backwards)
        self.constants = self.extend(0, constants, -1) if constants else 0

    def extend(self, closed: int, added: int, goal: int) -> int:
        # `follow` takes every simple FD. Another can newly fire only once more of a left side is known than was tried.
        known, tried = closed | self.follow(added), closed
        while goal & ~known and (known ^ tried) & self._joint:
            tried = known
            gained = self._base_index.spread(known, goal)[0] if self._base_index else 0
            for lhs, rhs in self._listed:
                if lhs & known == lhs:
                    gained |= rhs
            known |= self.follow(gained & ~known)
        return known


class _LaidOver(dict[int, int]):
    """What each node of a graph reaches, once the graph has a few more arcs.

    A path runs along old arcs, then a new one, then old ones again, and so on. So a row starts as the old row, and
    whenever it holds the start of a new arc, it gains the old row of that arc's end.
    """

    __slots__ = ("_gains", "_old", "starts")

    def __init__(self, old: Rows, arcs: list[Arc]):
        starts = 0
        gains: dict[int, int] = {}
        for start, end in arcs:
            gains[start] = gains[start] | old[end] if start in gains else old[end]
            starts |= 1 << start
        self._old, self._gains, self.starts = old, gains, starts

    def __missing__(self, node: int) -> int:
        row, untaken = self._old[node], self.starts
        while ready := row & untaken:
            start = ready.bit_length() - 1
            untaken ^= 1 << start
            row |= self._gains[start]
        self[node] = row
        return row

    def __iter__(self) -> NoReturn:
        raise TypeError("rows are read one by one")  # A dict would give the nodes that were read so far.
