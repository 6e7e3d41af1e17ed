"""Whether some columns are a key of some rows, and if not, cuts that they miss.

Two rows that differ on the target give a cut: the candidates on which they differ. Rows in an engine are asked only
about sets on which a sample does not clash.
"""

from collections.abc import Sequence
from functools import cache
from itertools import islice
from operator import ne
from typing import TYPE_CHECKING

from ...core.bits import from_flags, mask_of, members
from ...core.instance import Instance
from ...core.run import Run, log
from ..holding.rows import Pair, Rows, clashing_pairs, data_changed
from .plausibility import Column

if TYPE_CHECKING:
    from .tolerance import CodedRows

_PAIRS_PER_PASS, _CELLS_PER_PASS = 400, 20_000
_CUTS_PER_PASS = 30
_CELLS_CODED = 1_000_000


class NoKey(Exception):
    """Rows clash even on all the candidates."""


class Judge:
    """`question` has no FDs. All its attributes are columns."""

    def __init__(self, rows: Rows, names: Sequence[str], question: Instance, run: Run):
        self.rows, self.names, self.question, self.run = rows, names, question, run
        self.allowance = 0
        """How many exceptions a key may have. Raising it voids the cuts."""
        self.cuts: list[int] = []
        """The masks of those found so far, of which none holds another."""
        self._coded: tuple[CodedRows, bool] | None = None
        self.column = cache(self._column)

    def _column(self, position: int) -> Column:
        return Column(self.names[position], position, self.rows.sample(self.run), self.rows.title)

    def allowing(self, exceptions: int) -> "Judge":
        """Another judge of the same rows, with no cuts yet."""
        other = Judge(self.rows, self.names, self.question, self.run)
        other.allowance, other.column = exceptions, self.column
        return other

    def declared_key(self) -> list[int] | None:
        """What is left to choose of the key that a database declares, if the question allows all of that."""
        rest = mask_of(self.rows.declared_key) & ~self.question.given
        return members(rest) if self.rows.declared_key and not rest & ~self.question.candidates else None

    def exceptions(self, chosen: int, target: int) -> int:
        key, wanted = self.sides(chosen, target)
        return self.rows.damage(key, wanted, self.run).exceptions if wanted else 0

    def undetermined(self, chosen: int, target: int) -> int:
        """The mask of the targets that the mask `chosen` does not determine.

        Where exceptions are allowed, the targets share them. If there are too many, all that have some are named.
        """
        if self.allowance and self.exceptions(chosen, target) <= self.allowance:
            return 0
        missed = 0
        while pairs := self._clashing(chosen, target & ~missed, whole=True):
            for pair in pairs:
                missed |= _differences(pair) & target
        return missed

    def new_cuts(self, chosen: list[int], whole: bool = True) -> list[list[int]]:
        """The smallest of some cuts that a set misses: none if it is a key, or without `whole`, a key of the sample."""
        return list(map(members, self._learn(self.missed_cuts(chosen, whole))))

    def missed_cuts(self, chosen: list[int], whole: bool) -> list[int]:
        """Masks of cuts that the set misses, with repeats."""
        question = self.question
        if self.allowance:
            cuts = list(map(mask_of, self._tolerant_cuts(mask_of(chosen), whole)))
        else:
            cuts = [
                _differences(pair) & question.candidates
                for pair in self._clashing(mask_of(chosen), question.target, whole)
            ]
        if not all(cuts):
            raise NoKey
        return cuts

    def _learn(self, found: list[int]) -> list[int]:
        cuts: list[int] = []
        for cut in sorted(set(found), key=int.bit_count):
            if len(cuts) < _CUTS_PER_PASS and all(smaller & ~cut for smaller in cuts):
                cuts.append(cut)
        if cuts:
            self.cuts = [old for old in self.cuts if all(cut & ~old for cut in cuts)] + cuts
        return cuts

    def sides(self, chosen: int, target: int) -> tuple[list[int], list[int]]:
        """The columns that are known, and those of the target that are not."""
        known = chosen | self.question.given
        return members(known), members(target & ~known)

    def _clashing(self, chosen: int, target: int, whole: bool) -> list[Pair]:
        key, wanted = self.sides(chosen, target)
        if not wanted:
            return []
        self.run.check_time()
        most = min(_PAIRS_PER_PASS, 20 + _CELLS_PER_PASS // self.rows.width)
        pairs = list(islice(clashing_pairs(self.rows.sample(self.run), key, wanted), most))
        if pairs or not whole or self.rows.all_in_sample:
            return pairs
        log.info("checking %d columns on all rows", len(key))
        rows = self.rows.some_clashing(key, wanted, self.run)
        pairs = list(clashing_pairs(rows, key, wanted))
        if rows and not pairs:
            raise data_changed("the table")
        return pairs

    def _tolerant_cuts(self, chosen: int, whole: bool) -> list[list[int]]:
        from .tolerance import CodedRows

        rows, run, target = self.rows, self.run, members(self.question.target)
        key, wanted = self.sides(chosen, self.question.target)
        if not wanted:
            return []
        run.check_time()
        if self._coded is None:
            most = rows.count(run) + 1 if rows.all_in_sample else max(rows.sample_size, _CELLS_CODED // rows.width)
            first = rows.first(most, run)
            self._coded = CodedRows(first, target), len(first) < most
        (coded, has_all), others = self._coded, members(self.question.candidates & ~chosen)
        if (cuts := coded.cuts(key, others, self.allowance)) or has_all or not whole:
            return cuts
        log.info("counting the exceptions of %d columns on all rows", len(key))
        if rows.damage(key, wanted, run).exceptions <= self.allowance:
            return []
        witnesses = rows.clashing(key, wanted, 3 * (self.allowance + 1) + rows.sample_size, run)
        if not (cuts := CodedRows(witnesses, target).cuts(key, others, self.allowance)):
            raise data_changed("the table")
        return cuts


def _differences(pair: Pair) -> int:
    return from_flags(bytearray(map(ne, *pair)))
