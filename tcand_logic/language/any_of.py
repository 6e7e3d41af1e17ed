"""`any 2 of: a, b, c` and `any 2 of: a, b, c -> d`, written out as FDs."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations
from math import comb
from typing import NamedTuple

from ..model.errors import LimitError
from ..model.names import counted, printable, spelled
from .source import Source

MAX_TERMS = 2_000_000
"""Names in all the FDs that one file's `any` statements stand for."""


class AnyOf(NamedTuple):
    """Any `needed` of the `names` give `rhs`, or if that is empty, the rest of the names."""

    line: int
    needed: int
    names: list[str]
    rhs: list[str]

    def fds(self) -> Iterator[tuple[tuple[str, ...], list[str]]]:
        for lhs in combinations(self.names, self.needed):
            held = set(lhs)
            yield lhs, self.rhs or [name for name in self.names if name not in held]


def check_any_of(statements: Iterable[AnyOf], source: Source) -> None:
    terms = 0
    for line, needed, names, rhs in statements:
        if len(set(names)) < len(names):
            raise source.error(f"{spelled(Counter(names).most_common(1)[0][0])} stands twice in this list", line)
        choice = f"any {needed:,} of {counted(len(names), 'name')}"
        if not rhs and needed >= len(names):
            raise source.error(f"{choice} leaves nothing to follow\nThe number says how many give the rest.", line)
        if needed > len(names):
            raise source.error(f"{choice} is more than the list has\nThe number says how many are needed.", line)
        # Choosing 32 is past the limit already, and choosing more takes long to count.
        fds = comb(len(names), min(needed, len(names) - needed, 32))
        terms += fds * (needed + len(rhs) if rhs else len(names))
        if terms > MAX_TERMS:
            raise LimitError(
                f"{printable(source.name)}:{line}: {choice} stands for too many FDs; "
                f"the FDs of all `any` statements together may hold {MAX_TERMS:,} names"
            )
