"""Parquet's INT96 timestamps, as Spark, Hive and Impala write them.

They hold any date to the nanosecond, and no type of Arrow does. In nanoseconds, a date outside 1677 to 2262 silently
wraps round; in microseconds, the last three digits are dropped. So each column is read in both, to see which is exact.
"""

from typing import Any, NamedTuple

import numpy
import pyarrow

_BATCH_ROWS = 2**19
_REACH = 2**63 // 1000
"""How many microseconds from 1970 can be counted in nanoseconds."""

TOO_WIDE = "its INT96 timestamps have both nanoseconds and dates outside the years 1677 to 2262"


class Int96Columns(NamedTuple):
    """The positions of those that microseconds do not hold."""

    in_nanoseconds: set[int]
    too_wide: set[int]


def int96_columns(coarse: Any, fine: Any) -> Int96Columns:
    """Takes one file, opened for microseconds and for nanoseconds."""
    leaves = [at for at, leaf in enumerate(coarse.schema) if leaf.physical_type == "INT96"]
    if not leaves:
        return Int96Columns(set(), set())
    kinds = zip(coarse.schema_arrow.types, fine.schema_arrow.types, strict=True)
    positions = [at for at, (one, other) in enumerate(kinds) if one != other]
    readings = [file.reader.iter_batches(_BATCH_ROWS, range(file.num_row_groups), leaves) for file in (coarse, fine)]
    is_by_arrow = (coarse.metadata.created_by or "").startswith("parquet-cpp")
    with_nanoseconds, with_far_dates = set(), set()
    for batches in zip(*readings, strict=True):
        for at, *columns in zip(positions, *(batch.columns for batch in batches), strict=True):
            micro, nano = map(_ticks, columns)
            is_finer = micro * 1000 != nano  # The product wraps round just as the reading does.
            is_far = numpy.abs(micro) > _REACH
            if is_by_arrow:
                # Older versions gave a moment before 1970 a negative time of day, which in microseconds reads one whole
                # wrap too late. Arrow can have written no other such value with nanoseconds.
                is_far &= ~(is_finer & (micro > 0) & (micro <= 2 * _REACH + 1))
            if is_finer.any():
                with_nanoseconds.add(at)
            if is_far.any():
                with_far_dates.add(at)
    return Int96Columns(with_nanoseconds - with_far_dates, with_nanoseconds & with_far_dates)


def _ticks(column: Any) -> Any:
    """All the timestamps in it, however deeply they are nested."""
    if pyarrow.types.is_struct(column.type):
        return numpy.concatenate([_ticks(field) for field in column.flatten()])
    if pyarrow.types.is_nested(column.type):
        return _ticks(column.values)
    return column.drop_null().cast("int64").to_numpy()
