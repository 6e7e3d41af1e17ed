"""The numbers in a workbook's XML that a float would round. calamine reads each number as a float."""

import math
from decimal import Decimal

LONG_NUMBER = rb"[-+]?(?=[\d.]{16})\d*+(?:\.\d*+)?+(?:[eE][-+]?\d{1,3})?+"
"""A float keeps any 15 digits, so shorter numbers need no look."""


def text_if_rounded(stored: bytes) -> bytes | None:
    """The digits of a long number, or None where a float is what was meant.

    Spreadsheets write the float 0.1 as 0.10000000000000001, which must still equal a cell that says 0.1.
    """
    number, nearest = Decimal(stored.decode()), float(stored)
    is_written_out_whole = b"e" not in stored.lower() and number == number.to_integral_value()
    if not is_written_out_whole and math.isfinite(nearest):
        places = len(number.as_tuple().digits) - 1
        if number in (Decimal(repr(nearest)), Decimal(f"{nearest:.{places}e}")):
            return None
    digits = f"{number:f}" if number else "0"
    return (digits.rstrip("0").rstrip(".") if "." in digits else digits).encode()
