"""Weighting local search for a cheaper key: meet the known cuts, and learn more whenever that is not enough.

It is nearest to NuMVC, with cuts for edges: Cai, Su, Luo and Sattar, "NuMVC: an efficient local search algorithm for
minimum vertex cover", Journal of Artificial Intelligence Research 46, 2013.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable
from itertools import count, islice
from random import Random

from ..core.cuts import CutFinder, CutPool, packing_bound
from ..core.first_keys import offer_first_keys
from ..core.instance import Instance
from ..core.pruning import pruned_in_turns
from ..core.run import TURN, Run, Search
from .cut_tally import CutTally

NAME = "local search"

STEPS_PER_MOVE = 400
HOLES = 4
MAX_STORED_ENTRIES = 10_000_000


class CutSearch(ABC):
    """It keeps a tally of the pool of cuts, and pauses after each turn of work."""

    def __init__(self, tally: CutTally, cuts: CutPool):
        self._tally, self._cuts, self._turns = tally, cuts, 0

    @property
    @abstractmethod
    def _work_on_finding(self) -> int: ...

    def _learn(self, cuts: Iterable[list[int] | None]) -> Search:
        """Also those that others have added to the pool."""
        for cut in cuts:
            self._cuts.add(cut)
            for fresh in self._cuts[len(self._tally.cuts) :]:
                self._tally.add_cut(fresh)
            while self._turn_is_over():
                yield 1

    def _turn_is_over(self) -> bool:
        if self._work_on_finding + self._tally.work < (self._turns + 1) * TURN:
            return False
        self._turns += 1
        return True


class LocalSearch(CutSearch):
    """For an instance with no round limit. It offers each better key to the run, and adds to the pool of cuts."""

    def __init__(self, instance: Instance, run: Run, cuts: CutPool):
        super().__init__(CutTally(instance), cuts)
        self._instance, self._run = instance, run
        self._random = Random(run.seed)
        self._finder = CutFinder(instance, self._random)
        self._moved_at = [0] * instance.rules.size
        self._has_every_cut = False

    def search(self) -> Search:
        yield from self._collect_first_cuts()
        self._run.prove(packing_bound(self._cuts, self._instance.cost), "disjoint cuts")
        yield from self._build_greedily()
        tally, run = self._tally, self._run
        added = -1
        for step in count(1):
            if not tally.unmet and tally.spent < run.cost:
                yield from self._learn_cuts_missed_by(tally.chosen)
                if not tally.unmet:
                    run.offer(list(tally.chosen), NAME)
            if self._cuts.entries > MAX_STORED_ENTRIES:
                return
            added = self._swap(step, added)
            while self._turn_is_over():
                yield 1

    def _collect_first_cuts(self) -> Search:
        instance, run = self._instance, self._run
        if instance.rules.simple:
            yield from self._learn_cuts_missed_by(())
            self._has_every_cut = True
            return
        yield from offer_first_keys(instance, run, NAME, tries=0)
        key = yield from pruned_in_turns(instance, run.key or (), run)
        run.offer(key, NAME)
        for _ in range(HOLES):  # Small holes in a key show small cuts.
            yield from self._learn_cuts_missed_by([each for each in key if self._random.randrange(HOLES)])

    def _build_greedily(self) -> Search:
        tally = self._tally
        while True:
            for number in sorted(tally.unmet, key=lambda number: len(tally.cuts[number])):
                if number in tally.unmet:
                    tally.choose(max(tally.cuts[number], key=tally.score.__getitem__))
                while self._turn_is_over():
                    yield 1
            yield from self._learn_cuts_missed_by(tally.chosen)
            if not tally.unmet:
                break
        self._run.offer((yield from pruned_in_turns(self._instance, list(tally.chosen), self._run)), NAME)

    def _swap(self, step: int, last_added: int) -> int:
        """Drop an attribute, add for unmet cuts, and get back below the best cost. Returns what it added last."""
        tally, best_cost = self._tally, self._run.cost
        self._drop_least_useful(step, last_added)
        while tally.unmet:
            number = next(islice(tally.unmet, int(self._random.random() * len(tally.unmet)), None))
            last_added = self._most_useful(tally.cuts[number], step)
            tally.choose(last_added)
            self._moved_at[last_added] = step
            if tally.spent + self._instance.cost.least >= best_cost:
                break
        while tally.chosen and tally.spent >= best_cost:
            self._drop_least_useful(step, last_added)
        tally.stress_unmet()
        return last_added

    def _most_useful(self, cut: list[int], step: int) -> int:
        """The best attribute to add, and among equals the one longest at rest. Never one that has just left."""
        score, moved_at = self._tally.score, self._moved_at
        best, best_score = cut[0], -math.inf
        for each in cut:
            if (
                score[each] >= best_score
                and moved_at[each] < step
                and (score[each] > best_score or moved_at[each] < moved_at[best])
            ):
                best, best_score = each, score[each]
        return best

    def _drop_least_useful(self, step: int, spared: int) -> None:
        tally, score = self._tally, self._tally.score
        if tally.chosen:
            own, score[spared] = score[spared], math.inf
            least = min(tally.chosen, key=score.__getitem__)
            score[spared] = own
            tally.drop(least)
            tally.work += STEPS_PER_MOVE + len(tally.chosen) * 2
            self._moved_at[least] = step

    def _learn_cuts_missed_by(self, chosen: Collection[int]) -> Search:
        return self._learn(() if self._has_every_cut else self._finder.missed_by(chosen))

    @property
    def _work_on_finding(self) -> int:
        return self._finder.work
