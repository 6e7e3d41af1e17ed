"""FDs over the integers 0..size-1, with indexes that are built on first use and shared by every question."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from .bits import from_flags
from .lineage import Lineage
from .masks import MaskIndex, Rule, Side
from .memory import collector_paused

MAX_MASKED_SIZE = 512
_MAX_MASK_BITS = 128_000_000  # attributes times FDs. Beyond that, masks take seconds to build and gigabytes to use.
LONG_SIDE = 48
"""An FD is *wide* if both of its sides are longer. Reading its left side once for each head would then be slow."""
_DENSE_FDS_PER_ATTRIBUTE = 5


class Rules:
    remainder: "tuple[Rules, frozenset[Rule]] | None" = None
    """Kept for `revision`: these rules without some FDs, and those FDs."""

    def __init__(self, size: int, fds: Sequence[Rule]):
        self.size = size
        self.fds = fds
        self.dense = len(fds) > _DENSE_FDS_PER_ATTRIBUTE * size
        self.maskable = size <= MAX_MASKED_SIZE and size * len(fds) <= _MAX_MASK_BITS

    def __reduce__(self) -> tuple[type["Rules"], tuple[int, Sequence[Rule]]]:
        return Rules, (self.size, self.fds)

    @cached_property
    def terms(self) -> int:
        """How many attributes the FDs mention in all."""
        return sum([len(lhs) + len(rhs) for lhs, rhs in self.fds])

    @cached_property
    def derivable(self) -> int:
        """The mask of the attributes that are on some right side."""
        present = bytearray(self.size)
        for _, rhs in self.fds:
            for attribute in rhs:
                present[attribute] = True
        return from_flags(present)

    @cached_property
    def distinct(self) -> frozenset[Rule]:
        return frozenset(self.fds)

    @cached_property
    @collector_paused()
    def uses(self) -> list[list[int]]:
        """Per attribute, the numbers of the FDs that have it on the left."""
        uses: list[list[int]] = [[] for _ in range(self.size)]
        for number, (lhs, _) in enumerate(self.fds):
            for attribute in lhs:
                uses[attribute].append(number)
        return uses

    @cached_property
    def wide(self) -> list[int]:
        """The numbers of the wide FDs."""
        return [number for number, (lhs, rhs) in enumerate(self.fds) if len(rhs) > LONG_SIDE and len(lhs) > LONG_SIDE]

    @cached_property
    @collector_paused()
    def ways(self) -> list[list[Side]]:
        """Per attribute, the distinct left sides that give it without holding it.

        Equal long sides are one object, so that `id` tells them apart without reading them.
        """
        ways: list[list[Side]] = [[] for _ in range(self.size)]
        long_sides: dict[Side, Side] = {}
        for lhs, rhs in self.fds:
            if len(lhs) > LONG_SIDE:
                lhs = long_sides.setdefault(lhs, lhs)
            held = lhs if len(rhs) == 1 else set(lhs)
            for attribute in rhs:
                if attribute not in held:
                    ways[attribute].append(lhs)
        distinct = _distinct_by_label if long_sides else dict.fromkeys
        return [sides if len(sides) < 2 else list(distinct(sides)) for sides in ways]

    @cached_property
    @collector_paused()
    def neighbours(self) -> list[list[int]]:
        """Per attribute, those that it helps to give, and those that help to give it."""
        near: list[set[int]] = [set() for _ in range(self.size)]
        for head, ways in enumerate(self.ways):
            premises = set[int]().union(*ways)
            near[head] |= premises
            for premise in premises:
                near[premise].add(head)
        return list(map(sorted, near))

    @cached_property
    def widths(self) -> list[int]:
        return [len(lhs) for lhs, _ in self.fds]

    @cached_property
    def simple(self) -> bool:
        """Whether every FD has exactly one attribute on the left."""
        return set(self.widths) <= {1}

    @cached_property
    def unconditional(self) -> list[int]:
        """The numbers of the FDs with an empty left side."""
        return [number for number, width in enumerate(self.widths) if not width]

    @cached_property
    def masks(self) -> MaskIndex:
        """Only for `maskable` rules: its size is their attributes times their FDs."""
        return MaskIndex(self.size, self.fds, self.dense)

    @cached_property
    def lineage(self) -> Lineage:
        """Only for `maskable` rules."""
        return Lineage(self.size, self.fds, self.masks, self.dense)


def _distinct_by_label(ways: list[Side]) -> Iterable[Side]:
    return {id(way) if len(way) > LONG_SIDE else way: way for way in ways}.values()
