"""Sets of small integers, held as the bits of one integer: a *mask*."""

from collections.abc import Collection
from itertools import compress, count

# Handling one bit at a time copies the whole integer, so larger sets go through a string of digits.
_FEW = 24
_DIGIT_VALUES = bytes.maketrans(b"01", b"\0\1")
_ONE = ord("1")


def mask_of(numbers: Collection[int]) -> int:
    if len(numbers) <= _FEW:
        mask = 0
        for number in numbers:
            mask |= 1 << number
        return mask
    digits = bytearray(b"0") * (max(numbers) + 1)
    for number in numbers:
        digits[number] = _ONE
    return int(digits[::-1], 2)


def members(mask: int) -> list[int]:
    """The numbers in a mask, ascending."""
    if mask.bit_count() > _FEW:
        return list(compress(count(), bin(mask)[:1:-1].encode().translate(_DIGIT_VALUES)))
    numbers = []
    while mask:
        number = mask.bit_length() - 1
        numbers.append(number)
        mask ^= 1 << number
    numbers.reverse()
    return numbers
