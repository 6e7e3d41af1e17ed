"""Where rows of text go: Python holds a small file's, and DuckDB gets a large one's."""

import csv
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, islice

from ...core.instance import Costs
from ...core.memory import collector_paused
from ...core.run import Run
from .embedded import EmbeddedRows
from .held import HeldRows
from .rows import Rows

MAX_HELD_BYTES = 2**23
_ROWS_BETWEEN_CLOCK_CHECKS = 10_000


def stored(rows: Iterable[Sequence[str]], width: int, size: int, name: str, missing: Collection[str]) -> Rows:
    """`size` is that of their file."""
    if size <= MAX_HELD_BYTES:
        with collector_paused():
            return HeldRows(list(map(tuple, rows)), width, missing)
    embedded = EmbeddedRows(name, width)
    hand_over(rows, embedded, missing, Run(Costs()))
    return embedded


def hand_over(rows: Iterable[Sequence[str]], embedded: EmbeddedRows, missing: Collection[str], run: Run) -> None:
    """Through a file that leaves nothing to interpret."""
    clean, rest = embedded.scratch.folder / "clean", chain([["header"] * embedded.width], rows)
    with open(clean, "w", encoding="utf-8", errors="backslashreplace", newline="") as out:
        while batch := list(islice(rest, _ROWS_BETWEEN_CLOCK_CHECKS)):
            run.check_time()
            csv.writer(out, quoting=csv.QUOTE_ALL).writerows(batch)
    embedded.scan_text(clean, ",", 1, missing)
