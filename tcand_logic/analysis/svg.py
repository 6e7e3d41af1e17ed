"""Boxes in columns, joined from left to right, as SVG.

An edge bends only in the gaps between columns. It crosses a column in a lane of its own, so it meets no box.
"""

from collections import defaultdict
from collections.abc import Iterator
from html import escape
from statistics import fmean
from typing import NamedTuple
from unicodedata import east_asian_width

_BOX_HEIGHT, _LANE_HEIGHT, _SPACING = 26, 2, 8
_GAP, _MARGIN, _CHARACTER_WIDTH, _ARROW = 28, 8, 8, 7
_SMALL_CHARACTER_WIDTH, _LINE_HEIGHT = 7, 13
_EDGE_COLOUR, _LABEL_COLOUR = "#666666", "#444444"


class Box(NamedTuple):
    label: str
    column: int
    fill: str | None
    """None for a bare label of one or two lines, which edges pass through."""
    is_bold: bool


class _Slot(NamedTuple):
    """A box in its own column, or the lane of its edges in a later one."""

    box: int
    column: int


def svg(boxes: list[Box], edges: list[tuple[int, int]]) -> Iterator[str]:
    columns = sorted({box.column for box in boxes})
    homes = [_Slot(at, box.column) for at, box in enumerate(boxes)]
    feeders: dict[_Slot, list[_Slot]] = {home: [] for home in homes}
    for tail, head in edges:
        passed = [_Slot(tail, column) for column in columns if boxes[tail].column < column < boxes[head].column]
        for before, after in zip([homes[tail], *passed], [*passed, homes[head]], strict=True):
            if before not in feeders.setdefault(after, []):
                feeders[after].append(before)
    middle = _middles(feeders, set(homes))
    left, right, width = dict[int, int](), dict[int, int](), _MARGIN - _GAP
    for column in columns:
        left[column] = width + _GAP
        right[column] = width = left[column] + max(_width(box) for box in boxes if box.column == column)
    size = f'width="{width + _MARGIN}" height="{max(middle.values()) + _BOX_HEIGHT // 2 + _MARGIN}"'
    yield f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="monospace" font-size="13">'
    yield f'<rect {size} fill="#ffffff"/>'
    for slot, sources in feeders.items():
        box, x, end, y = boxes[slot.box], left[slot.column], right[slot.column], middle[slot]
        is_lane = box.column != slot.column
        tip = _ARROW if sources and box.fill and not is_lane else 0
        for source in sources:
            start, level = right[source.column], middle[source]
            bend = (start + x - tip) // 2
            path = f"M{start} {level}C{bend} {level} {bend} {y} {x - tip} {y}" + (f"H{end}" if is_lane else "")
            yield f'<path d="{path}" fill="none" stroke="{_EDGE_COLOUR}"/>'
        if tip:
            yield f'<path d="M{x} {y}l-{tip} -4v8z" fill="{_EDGE_COLOUR}"/>'
        if not is_lane:
            yield from _box(box, x, end, y)
    yield "</svg>"


def _middles(feeders: dict[_Slot, list[_Slot]], homes: set[_Slot]) -> dict[_Slot, int]:
    """Each slot stands as near as it can to the height of those that feed it, which keeps crossings few."""
    by_column = defaultdict(list)
    for slot in feeders:
        by_column[slot.column].append(slot)
    middle: dict[_Slot, int] = {}
    for column in sorted(by_column):
        wished = {slot: round(fmean([middle[each] for each in feeders[slot]] or [0])) for slot in by_column[column]}
        top = _MARGIN
        for slot in sorted(wished, key=wished.__getitem__):
            half = (_BOX_HEIGHT if slot in homes else _LANE_HEIGHT) // 2
            middle[slot] = max(wished[slot], top + half)
            top = middle[slot] + half + _SPACING
    return middle


def _width(box: Box) -> int:
    characters = max(sum(2 if east_asian_width(char) in "WF" else 1 for char in line) for line in box.label.split("\n"))
    return _CHARACTER_WIDTH * (2 + characters) if box.fill else _SMALL_CHARACTER_WIDTH * (1 + characters)


def _box(box: Box, left: int, right: int, middle: int) -> Iterator[str]:
    if box.fill:
        place = f'x="{left}" y="{middle - _BOX_HEIGHT // 2}" width="{right - left}" height="{_BOX_HEIGHT}"'
        yield f'<rect {place} rx="6" fill="{box.fill}" stroke="#333333" stroke-width="{1 + box.is_bold}"/>'
    elif spare := (right - left - _width(box)) // 2:  # Its edges come up to the label.
        yield f'<path d="M{left} {middle}h{spare}M{right} {middle}h-{spare}" stroke="{_EDGE_COLOUR}"/>'
    look = 'fill="#000000"' if box.fill else f'fill="{_LABEL_COLOUR}" font-size="11"'
    lines = box.label.split("\n")
    for at, line in enumerate(lines):
        baseline = middle + 4 + _LINE_HEIGHT * (2 * at + 1 - len(lines)) // 2
        yield f'<text x="{(left + right) // 2}" y="{baseline}" text-anchor="middle" {look}>{escape(line)}</text>'
