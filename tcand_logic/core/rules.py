"""FDs over the integers 0..size-1, with indexes that are built on first use and shared by every question."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count

from .bits import flags, from_flags, mask_of, members
from .masks import DenseIndex, Rule, Side, SparseIndex

MAX_MASKED_SIZE = 512
_DENSE_FDS_PER_ATTRIBUTE = 5
_SWEEPS = 5


class Rules:
    def __init__(self, size: int, fds: Sequence[Rule]):
        self.size = size
        self.fds = fds
        self.dense = len(fds) > _DENSE_FDS_PER_ATTRIBUTE * size
        self.maskable = size <= MAX_MASKED_SIZE

    def __reduce__(self) -> tuple[type["Rules"], tuple[int, Sequence[Rule]]]:
        return Rules, (self.size, self.fds)

    @cached_property
    def terms(self) -> int:
        """How many attributes the FDs mention in all."""
        return sum([len(lhs) + len(rhs) for lhs, rhs in self.fds])

    @cached_property
    def uses(self) -> list[list[int]]:
        """Per attribute, the numbers of the FDs that have it on the left."""
        uses: list[list[int]] = [[] for _ in range(self.size)]
        for number, (lhs, _) in enumerate(self.fds):
            for attribute in lhs:
                uses[attribute].append(number)
        return uses

    @cached_property
    def ways(self) -> list[list[Side]]:
        """Per attribute, the distinct left sides that give it without holding it."""
        ways: list[list[Side]] = [[] for _ in range(self.size)]
        for lhs, rhs in self.fds:
            held = lhs if len(lhs) < 16 else set(lhs)
            for attribute in rhs:
                if attribute not in held:
                    ways[attribute].append(lhs)
        return [sides if len(sides) < 2 else list(dict.fromkeys(sides)) for sides in ways]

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
    def masks(self) -> SparseIndex | DenseIndex:
        """Only for `maskable` rules: its size grows with the square of theirs."""
        return (DenseIndex if self.dense else SparseIndex)(self.size, self.fds)

    def expect_many_closures(self) -> None:
        if self.maskable:
            _ = self.masks

    def closure(self, known: int, rounds: int | None = None) -> int:
        """The mask of all that follows from the mask `known`."""
        if "masks" not in self.__dict__:  # One closure does not repay building them.
            if rounds is None:
                return self._sweep(known)
            return known | mask_of([attribute for _, attribute, _ in self.derive(members(known), rounds)])
        if rounds is None:
            return self.masks.close(known)
        while rounds and (after := self.masks.step(known)) != known:
            known, rounds = after, rounds - 1
        return known

    def _sweep(self, start: int) -> int:
        """The closure with no round limit, in linear time.

        Sweeps through the FDs need no index and read memory in order. When they stop paying, counters finish.
        """
        known, waiting, allowance = flags(start, self.size), self.fds, _SWEEPS * len(self.fds)
        while allowance > 0 and 0 in known:
            allowance -= len(waiting)
            unfired = []
            for fd in waiting:
                for attribute in fd[0]:
                    if not known[attribute]:
                        unfired.append(fd)
                        break
                else:
                    for attribute in fd[1]:
                        known[attribute] = True
            if len(unfired) == len(waiting):
                return from_flags(known)
            waiting = unfired
        if 0 in known:
            for _, attribute, _ in Rules(self.size, waiting).derive(members(from_flags(known))):
                known[attribute] = True
        return from_flags(known)

    def derive(self, start: Iterable[int], rounds: int | None = None) -> Iterator[tuple[int, int, int]]:
        """Yield (round, attribute, FD number) as each attribute outside `start` first follows. Linear time."""
        fds, uses, missing = self.fds, self.uses, self.widths.copy()
        fresh = list(set(start))
        known = bytearray(self.size)
        for attribute in fresh:
            known[attribute] = True
        ready = self.unconditional.copy()
        for current in count(1) if rounds is None else range(1, rounds + 1):
            for attribute in fresh:
                for number in uses[attribute]:
                    missing[number] -= 1
                    if not missing[number]:
                        ready.append(number)
            if not ready:
                return
            fresh = []
            for number in ready:
                for attribute in fds[number][1]:
                    if not known[attribute]:
                        known[attribute] = True
                        fresh.append(attribute)
                        yield current, attribute, number
            ready = []
