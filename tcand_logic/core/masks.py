"""The closure for few attributes. A set of attributes is a mask, and so is a set of FDs."""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import compress
from operator import and_, getitem, or_

from .bits import mask_of

Side = tuple[int, ...]
Rule = tuple[Side, Side]

_FEW_FDS = 2
_SIDES_AT_ONCE = 65_536


class MaskIndex:
    """A round looks up, for each byte of the known attributes, the FDs that lack nothing from that byte."""

    def __init__(self, size: int, fds: Sequence[Rule], dense: bool, widen: Callable[[int], int] = int):
        """`widen` may add to a right side what follows from it, which saves rounds where they do not count."""
        self.needed_by, self.given_by = (_columns(size, [fd[side] for fd in fds]) for side in (0, 1))
        """Per attribute, the mask of the FDs that have it on that side."""
        self._heads = _Heads(fds, widen)
        self._giving = reduce(or_, self.given_by, 0)
        eights = [self.needed_by[start : start + 8] for start in range(0, size, 8)]
        self._is_needed = [any(eight) for eight in eights]
        self._by_byte = [_ReadyFDs(eight, len(fds)) for eight in compress(eights, self._is_needed)]
        self._bits = [1 << attribute for attribute in range(size)]
        self._everything = (1 << size) - 1
        self._has_many_fds = len(fds) > len(eights)
        # Where many FDs fire at once, asking each attribute whether it is given beats going through them.
        self._one_by_one = _FEW_FDS if dense else len(fds)

    def close(self, known: int) -> int:
        return self.spread(known, self._everything)[0]

    def extend(self, closed: int, added: int, goal: int) -> int:
        """The closure of both, where the first is closed already. It may stop short once it holds the goal."""
        return self.spread(closed | added, goal, fired=self._ready(closed) if closed and self._has_many_fds else 0)[0]

    def spread(
        self, known: int, goal: int, rounds: int | None = None, held_back: int = 0, fired: int = 0
    ) -> tuple[int, int]:
        """Follow the FDs until the goal is known. Returns what is known, and the FDs that fired."""
        heads, before, done = self._heads, -1, 0
        while known != before and goal & ~known and done != rounds:
            ready, before, done = self._ready(known), known, done + 1
            fresh, fired, few = ready ^ fired, ready, self._one_by_one
            while fresh and few:
                number, few = fresh.bit_length() - 1, few - 1
                fresh ^= 1 << number
                known |= heads[number]
            if fresh and goal & ~known:
                pairs = zip(self._bits, self.given_by, strict=True)
                known |= sum([bit for bit, givers in pairs if not known & bit and givers & fresh])
            known &= ~held_back
        return known, fired

    def switch(self, number: int, head: int) -> None:
        """Add the attribute to the right side of an FD, or take it away. Not for an index that is shared."""
        self._heads[number] ^= 1 << head
        self.given_by[head] ^= 1 << number
        self._giving |= 1 << number

    def _ready(self, known: int) -> int:
        needed_bytes = compress(known.to_bytes(len(self._is_needed), "little"), self._is_needed)
        ready: int = reduce(and_, map(getitem, self._by_byte, needed_bytes), self._giving)
        return ready


class _Heads(dict[int, int]):
    """The right side of each FD. Few of 100,000 are ever asked for."""

    def __init__(self, fds: Sequence[Rule], widen: Callable[[int], int]):
        self._fds, self._widen = fds, widen

    def __missing__(self, number: int) -> int:
        return self.setdefault(number, self._widen(mask_of(self._fds[number][1])))


class _ReadyFDs(dict[int, int]):
    """For each set of eight neighbouring attributes, the FDs that need no other of the eight."""

    def __init__(self, needed_by: list[int], fds: int):
        self._needed_by, self._every_fd = needed_by, (1 << fds) - 1

    def __missing__(self, byte: int) -> int:
        blocked = reduce(or_, [fds for at, fds in enumerate(self._needed_by) if not byte >> at & 1], 0)
        return self.setdefault(byte, self._every_fd ^ blocked)


def _columns(size: int, sides: list[Side]) -> list[int]:
    """Per attribute, a mask of the sides that hold it."""
    if len(sides) > _SIDES_AT_ONCE:  # The digits take eight times the room of the masks.
        half = len(sides) // 2
        lower, upper = _columns(size, sides[:half]), _columns(size, sides[half:])
        return [low | high << half for low, high in zip(lower, upper, strict=True)]
    # Storing a byte is the fastest write that Python has, so each mask is written out in binary digits.
    digits = [bytearray(b"0") * len(sides) for _ in range(size)]
    one = ord("1")
    for position, side in enumerate(reversed(sides)):
        for attribute in side:
            digits[attribute][position] = one
    return [int(each or b"0", 2) for each in digits]
