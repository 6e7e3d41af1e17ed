"""Keys from rows, with no FDs in between.

Two rows that differ on the target give a cut: the candidates on which they differ. So take the cheapest set that meets
the cuts so far, whose cost is a lower bound. If no rows clash on it, it is optimal; if some do, they give new cuts.
Rows in an engine are asked only about sets on which a sample does not clash.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress, islice
from operator import ne

from ..core.bits import from_flags, mask_of, members
from ..core.errors import SolverError
from ..core.instance import Costs, Instance
from ..core.pruning import first_key, prune
from ..core.rules import Rules
from ..core.run import OutOfTime, Run, log
from ..engine import portfolio
from ..engine.enumeration import Enumeration
from ..solvers.encoding import Encoding
from .rows import Pair, Row, Rows, clashing_pairs

_PAIRS_PER_PASS, _CELLS_PER_PASS = 400, 20_000
_CUTS_PER_PASS = 30
_VARIETY_STEPS = 4  # per doubling of a column's number of values


class NoKey(Exception):
    """Two rows differ on the target, and on no candidate."""


class RowSearch:
    """`question` has no FDs. All its attributes are columns."""

    def __init__(self, rows: Rows, question: Instance, run: Run):
        self._rows, self._question, self._run = rows, question, run
        self._cuts: list[int] = []
        self._sample: Sequence[Row] | None = None

    def solve(self) -> None:
        """Report keys and bounds to the run until it is over."""
        run = self._run
        while not run.solved:
            run.check_time()
            chosen = self._cheapest(self._question.cost, bounds=True)
            if not (run.solved or self.new_cuts(chosen, whole=False)):
                chosen = self._likeliest(chosen)
                if not self.new_cuts(chosen):
                    run.offer(chosen, "rows")

    def minimal_keys(self, minimum: bool) -> Iterator[list[int]]:
        if not (cuts := self.new_cuts([])):
            yield []
            return
        keys = Enumeration(Encoding(self._question._replace(target=0), cuts=cuts), self._run, self.new_cuts, minimum)
        while not keys.complete:
            yield from keys.step()

    def undetermined(self, chosen: int, target: int) -> int:
        """The mask of the targets that the mask `chosen` does not determine."""
        missed = 0
        while pairs := self._clashing(chosen, target & ~missed, whole=True):
            for pair in pairs:
                missed |= _differences(pair) & target
        return missed

    def new_cuts(self, chosen: list[int], whole: bool = True) -> list[list[int]]:
        """The smallest of some cuts that a set misses: none if it is a key, or without `whole`, a key of the sample."""
        question = self._question
        pairs = self._clashing(mask_of(chosen), question.target, whole)
        cuts: list[int] = []
        for cut in sorted({_differences(pair) & question.candidates for pair in pairs}, key=int.bit_count):
            if not cut:
                raise NoKey
            if len(cuts) < _CUTS_PER_PASS and all(smaller & ~cut for smaller in cuts):
                cuts.append(cut)
        if cuts:
            self._cuts = [old for old in self._cuts if all(cut & ~old for cut in cuts)] + cuts
        return list(map(members, cuts))

    def _clashing(self, chosen: int, target: int, whole: bool) -> list[Pair]:
        known = chosen | self._question.given
        key, wanted = members(known), members(target & ~known)
        if not wanted:
            return []
        self._run.check_time()
        if self._sample is None:
            self._sample = self._rows.sample(self._run)
        most = min(_PAIRS_PER_PASS, 20 + _CELLS_PER_PASS // self._rows.width)
        pairs = list(islice(clashing_pairs(self._sample, key, wanted), most))
        if pairs or not whole or self._rows.all_in_sample:
            return pairs
        log.info("checking %d columns on all rows", len(key))
        groups, rows = self._rows.clashes(key, wanted, self._run)
        pairs = list(clashing_pairs(rows, key, wanted))
        if groups and not pairs:
            raise SolverError("the rows that clash could not be fetched; is the table being changed?")
        return pairs

    def _cheapest(self, cost: Costs, bounds: bool) -> list[int]:
        """A minimal set that meets the cuts so far: the cheapest, unless a share of the time left runs out."""
        width, cuts = self._rows.width, self._cuts
        met = [[at for at, cut in enumerate(cuts, width) if cut >> column & 1] for column in range(width)]
        rules = Rules(width + len(cuts), [((column,), tuple(own)) for column, own in enumerate(met) if own])
        costs = Costs(cost + (cost.least,) * len(cuts))
        cover = Instance(rules, (1 << len(cuts)) - 1 << width, self._question.candidates, 0, costs, None)
        run = self._run.child(costs)
        run.allow(self._run.remaining / (8 if self._run.key is None else 1))
        if bounds:
            run.listener = lambda run: self._run.prove(run.bound, run.proved_by)
        with suppress(OutOfTime):
            portfolio.solve(cover, run)
        if bounds:
            self._run.prove(run.bound, run.proved_by)
        return prune(cover, first_key(cover) if run.key is None else run.key, Run(costs))

    def _likeliest(self, chosen: list[int]) -> list[int]:
        """Of the sample's keys of this cost, one with few values per column: chance alone would not make it a key.

        Each wrong guess takes a pass over all rows.
        """
        cost = self._question.cost
        if self._rows.all_in_sample or not self._sample or not 0 < len(chosen) <= 4:
            return chosen
        variety = [round(_VARIETY_STEPS * math.log2(len(set(column)))) for column in zip(*self._sample, strict=True)]
        scale = 1 + sum(compress(variety, map(chosen.__contains__, range(len(variety)))))
        if scale * sum(cost) + sum(variety) >= 2**31:
            return chosen
        refined = Costs(scale * own + extra for own, extra in zip(cost, variety, strict=True))
        while self.new_cuts(better := self._cheapest(refined, bounds=False), whole=False):
            pass
        return better if cost.of(better) <= cost.of(chosen) else chosen


def _differences(pair: Pair) -> int:
    return from_flags(bytearray(map(ne, *pair)))
