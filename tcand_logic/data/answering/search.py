"""Keys from rows, with no FDs in between.

Take the cheapest set that meets the cuts so far, whose cost is a lower bound. If it is a key, it is optimal. If not,
the rows give new cuts.
"""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from itertools import chain
from operator import and_
from random import Random
from time import perf_counter

from ...core.bits import mask_of, members
from ...core.first_keys import first_key
from ...core.instance import Costs, Instance
from ...core.pruning import prune
from ...core.rules import Rules
from ...core.run import OutOfTime, Run
from ...engine import portfolio
from ...engine.enumeration import Enumeration
from ...model.prices import COST_LIMIT
from ...solvers.encoding import Encoding
from .judge import Judge
from .likely import likeliest_key

_MANY_CUTS = 100
_ROWS_PER_IMPROVEMENT = 10_000
_VARIETY_STEPS = 4  # per doubling of a column's number of values
_FLAW_STEPS = 2  # per unit of a flawed column's doubt
_BY_GRAIN = "the grain"
_TRIES_FOR_A_LIKELIER_KEY = 8


class RowSearch(Judge):
    _has_tried_the_grain = False

    def solve(self) -> None:
        """Report keys and bounds to the run until it is over."""
        run, improved_at = self.run, -1
        if run.deadline < math.inf:  # With no limit, it can wait until the proof turns out to be long.
            self._offer_the_grain()
        while not run.finished:
            if len(self.cuts) > _MANY_CUTS and run.bound > improved_at:  # The proof may be long in coming.
                improved_at = run.bound
                self.improve()
            chosen = self._cheapest()
            if not (run.finished or self.new_cuts(chosen, whole=False)):
                chosen = self._likeliest(chosen)
                if not self.new_cuts(chosen):
                    run.offer(chosen, "rows")
        if run.solved and run.found_by not in ("rows", _BY_GRAIN):
            likeliest = self._likeliest(list(run.key or ()))
            if not self.new_cuts(likeliest):
                run.key = likeliest

    def _offer_the_grain(self) -> None:
        if self._has_tried_the_grain:
            return
        self._has_tried_the_grain = True
        if (declared := self.declared_key()) is not None and not self.new_cuts(declared):
            for column in reversed(declared):
                if not self.new_cuts(rest := [each for each in declared if each != column]):
                    declared = rest
            self.run.offer(declared, _BY_GRAIN)
        if (key := likeliest_key(self, self.question.candidates)) is not None:
            self.run.offer(key, _BY_GRAIN)

    def minimal_keys(self, minimum: bool) -> Iterator[list[int]]:
        if not (cuts := self.new_cuts([])):
            yield []
            return
        keys = Enumeration(Encoding(self.question._replace(target=0), cuts=cuts), self.run, self.new_cuts, minimum)
        while not keys.complete:
            yield from keys.step()

    def improve(self) -> None:
        """Offer the grain, and a greedy key. Where passes are quick, drop two columns and complete it, many times."""
        self._offer_the_grain()
        run, random, start = self.run, Random(len(self.cuts)), list(self.run.key or ())[2:]
        for _ in range(1 + _ROWS_PER_IMPROVEMENT // (1 + len(self.rows.sample(run))) * (not self.allowance)):
            while run.costs.of(key := self._completed(start)) < run.cost and self.new_cuts(key):
                pass
            if run.costs.of(key) < run.cost:
                run.offer(key, "a greedy pass")
            if run.finished:
                return
            start = random.sample(key, max(0, len(key) - 2 - random.randrange(2)))

    def _completed(self, start: list[int]) -> list[int]:
        """A key of the sample with nothing to spare. Each step takes the column that tells most clashing rows apart."""
        cost, key = self.question.cost, start.copy()

        def missed(chosen: list[int]) -> list[int]:
            mask = mask_of(chosen)
            return self.missed_cuts(chosen, whole=False) or [cut for cut in self.cuts if not cut & mask]

        while cuts := missed(key):
            counts = Counter(chain.from_iterable(map(members, cuts)))
            gain = {each: count / cost[each] if cost[each] else math.inf for each, count in counts.items()}
            key.append(max(gain, key=lambda each: (gain[each], len(self.column(each).counts))))
        for column in sorted(key, key=cost.__getitem__, reverse=True):
            if not missed(rest_of_key := [each for each in key if each != column]):
                key = rest_of_key
        return key

    def _cover(self, cost: Costs) -> Instance:
        width, cuts = self.rows.width, self.cuts
        met = [[at for at, cut in enumerate(cuts, width) if cut >> column & 1] for column in range(width)]
        rules = Rules(width + len(cuts), [((column,), tuple(own)) for column, own in enumerate(met) if own])
        costs = Costs(cost + (cost.least,) * len(cuts))
        return Instance(rules, (1 << len(cuts)) - 1 << width, self.question.candidates, 0, costs, None)

    def _cheapest(self) -> list[int]:
        """A minimal set that meets the cuts so far: the cheapest, unless a share of the time left runs out."""
        cover = self._cover(self.question.cost)
        run = self.run.child(cover.cost)
        run.allow(self.run.remaining / (8 if self.run.key is None else 2))
        run.listener = lambda run: self.run.prove(run.bound, run.proved_by)
        with suppress(OutOfTime):
            portfolio.solve(cover, run)
        self.run.prove(run.bound, run.proved_by)
        return prune(cover, first_key(cover) if run.key is None else run.key, Run(cover.cost))

    def _likeliest(self, chosen: list[int]) -> list[int]:
        """Of the sample's keys of this cost, a plausible one with few values per column, if a short search finds it.

        Chance alone would not make such a set a key, and each wrong guess may take a pass over all rows.
        """
        cost, doubt = self.question.cost, [0] * self.rows.width
        rivals = self.question.candidates
        if cost.of(chosen) < 2 * cost.least:  # Only a column that is in every cut could do alone.
            rivals = reduce(and_, self.cuts, rivals)
        for each in members(rivals) if chosen else ():
            column = self.column(each)
            doubt[each] = round(_VARIETY_STEPS * math.log2(len(column.counts) or 1))
            if column.flaw:
                doubt[each] += round(_FLAW_STEPS * column.doubt)
        scale = 1 + sum(doubt[each] for each in chosen)
        if not chosen or scale * sum(cost) + sum(doubt) >= COST_LIMIT:
            return chosen
        refined = Costs(scale * own + extra for own, extra in zip(cost, doubt, strict=True))
        for _ in range(_TRIES_FOR_A_LIKELIER_KEY if self.rows.all_in_sample else COST_LIMIT):
            cover = self._cover(refined)
            run = Run(cover.cost, 1)
            run.offer(chosen, "")
            portfolio.approximate(cover, run)
            better = prune(cover, run.key or chosen, Run(cover.cost))
            if refined.of(better) >= refined.of(chosen) or perf_counter() > self.run.deadline:
                break
            if not self.new_cuts(better, whole=False):
                return better
        return chosen
