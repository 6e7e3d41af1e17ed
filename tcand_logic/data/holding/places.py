"""Where each row is in its source, so that a user can find it there."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence

Line = tuple[int, Sequence[str]]
"""A row's cells, after the number of the line on which it starts."""


class Places:
    """A row's *position* counts rows from 0. Its *place* is the number by which its source knows it.

    Places count from 1, unless others are recorded. Only the jumps between them are kept.
    """

    def __init__(self, unit: str):
        self.unit = unit
        """What places count: "line", "row" or "record"."""
        self._starts, self._offsets = [0], [1]

    def recording(self, lines: Iterable[Line]) -> Iterator[Sequence[str]]:
        offset = self._offsets[-1]
        for position, (place, cells) in enumerate(lines):
            if place - position != offset:
                offset = place - position
                self._starts.append(position)
                self._offsets.append(offset)
            yield cells

    def of(self, positions: Sequence[int]) -> list[int]:
        return [each + self._offsets[bisect_right(self._starts, each) - 1] for each in positions]
