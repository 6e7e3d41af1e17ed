"""Sets of small integers, held as the bits of one integer: a *mask*."""

from collections.abc import Collection, Iterable, Sequence
from itertools import compress, count

# Handling one bit at a time copies the whole integer, so larger sets go through a byte per number: *flags*.
_FEW = 24
_DIGITS_TO_FLAGS = bytes.maketrans(b"01", b"\0\1")
_FLAGS_TO_DIGITS = bytes.maketrans(b"\0\1", b"01")


def mask_of(numbers: Collection[int]) -> int:
    if len(numbers) <= _FEW:
        mask = 0
        for number in numbers:
            mask |= 1 << number
        return mask
    present = bytearray(max(numbers) + 1)
    for number in numbers:
        present[number] = True
    return from_flags(present)


def members(mask: int) -> list[int]:
    """The numbers in a mask, ascending."""
    if mask.bit_count() > _FEW:
        return list(compress(count(), flags(mask, 0)))
    numbers = []
    while mask:
        number = mask.bit_length() - 1
        numbers.append(number)
        mask ^= 1 << number
    numbers.reverse()
    return numbers


def flags(mask: int, length: int) -> bytearray:
    return bytearray(f"{mask:0{length}b}"[::-1], "ascii").translate(_DIGITS_TO_FLAGS)


def from_flags(present: bytearray) -> int:
    return int(present[::-1].translate(_FLAGS_TO_DIGITS) or b"0", 2)


def tally(masks: Iterable[int]) -> list[int]:
    """How many of the masks hold each number, in binary: a mask per digit, lowest digit first."""
    digits: list[int] = []
    for carry in masks:
        for place, digit in enumerate(digits):
            if not carry:
                break
            digits[place], carry = digit ^ carry, digit & carry
        if carry:
            digits.append(carry)
    return digits


def at_least(digits: list[int], least: int) -> int:
    """The mask of the numbers whose count in a `tally` is so high. For 0 that is all of them, -1."""
    if least >> len(digits):
        return 0
    enough = -1
    for place, digit in enumerate(digits):  # Compares each count from the lowest digit up.
        enough = enough & digit if least >> place & 1 else enough | digit
    return enough


def leaders(digits: list[int], among: int) -> tuple[int, int]:
    """The highest count of a `tally` within a mask, and the mask of those that reach it."""
    most = 0
    for place in reversed(range(len(digits))):
        if among & digits[place]:
            most, among = most | 1 << place, among & digits[place]
    return most, among


def transposed(masks: Sequence[int], width: int) -> list[int]:
    """For each number below `width`, the mask of the positions of the masks that hold it."""
    digits = "".join(map(f"{{:0{width}b}}".format, reversed(masks)))
    return [int(digits[column::width], 2) for column in reversed(range(width))]
