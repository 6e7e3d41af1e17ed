"""Local search for a cheaper key: hit the known cuts, and learn more whenever that is not enough."""

from collections.abc import Collection, Iterable
from itertools import islice
from random import Random

from ..model.bits import members
from ..model.cuts import CutFinder
from ..model.instance import Instance
from ..model.pruning import first_key, prune
from ..model.run import Run

_MAX_COMPARED = 400
_STEPS_BETWEEN_CLOCK_CHECKS = 8


class CutCover:
    """A growing list of cuts, and a set of attributes that tries to meet them all.

    Each cut has a weight that grows for as long as it is unmet, which leads the search out of local optima.
    An attribute's score is the weight that it would gain or lose by joining or leaving, per unit of cost.
    """

    def __init__(self, instance: Instance):
        size = instance.rules.size
        self.cuts: list[list[int]] = []
        self.chosen: dict[int, None] = {}
        """Oldest first, so that `min` breaks ties by age."""
        self.unmet: dict[int, None] = {}
        self.spent = 0
        self.score = [0.0] * size
        self._cost = instance.cost
        self._per_cost = [1 / (cost or 1e-9) for cost in instance.cost]
        self._cuts_of: list[list[int]] = [[] for _ in range(size)]
        self._weight: list[int] = []
        self._hits: list[int] = []
        self._sum_of_hits: list[int] = []  # Names the attribute when there is just one.

    def add_cut(self, cut: list[int]) -> None:
        number = len(self.cuts)
        hits = [attribute for attribute in cut if attribute in self.chosen]
        self.cuts.append(cut)
        self._weight.append(1)
        self._hits.append(len(hits))
        self._sum_of_hits.append(sum(hits))
        for attribute in cut:
            self._cuts_of[attribute].append(number)
        if not hits:
            self.unmet[number] = None
        for attribute in (hits or cut) if len(hits) < 2 else ():
            self.score[attribute] += self._per_cost[attribute]

    def choose(self, attribute: int) -> None:
        score, per_cost, hits, sums = self.score, self._per_cost, self._hits, self._sum_of_hits
        own = score[attribute]
        for number in self._cuts_of[attribute]:
            hits[number] += 1
            if hits[number] == 1:
                del self.unmet[number]
                weight = self._weight[number]
                for other in self.cuts[number]:
                    score[other] -= weight * per_cost[other]
            elif hits[number] == 2:
                other = sums[number]
                score[other] -= self._weight[number] * per_cost[other]
            sums[number] += attribute
        score[attribute] = own
        self.chosen[attribute] = None
        self.spent += self._cost[attribute]

    def drop(self, attribute: int) -> None:
        score, per_cost, hits, sums = self.score, self._per_cost, self._hits, self._sum_of_hits
        own = score[attribute]
        for number in self._cuts_of[attribute]:
            hits[number] -= 1
            sums[number] -= attribute
            if not hits[number]:
                self.unmet[number] = None
                weight = self._weight[number]
                for other in self.cuts[number]:
                    score[other] += weight * per_cost[other]
            elif hits[number] == 1:
                other = sums[number]
                score[other] += self._weight[number] * per_cost[other]
        score[attribute] = own
        del self.chosen[attribute]
        self.spent -= self._cost[attribute]

    def stress_unmet(self) -> None:
        score, per_cost = self.score, self._per_cost
        for number in self.unmet:
            self._weight[number] += 1
            for attribute in self.cuts[number]:
                score[attribute] += per_cost[attribute]

    def move_to(self, attributes: Collection[int]) -> None:
        for attribute in self.chosen.keys() - attributes:
            self.drop(attribute)
        for attribute in attributes:
            if attribute not in self.chosen:
                self.choose(attribute)


class LocalSearch:
    """For an instance with no round limit. It offers each better key to the run, and can be resumed."""

    def __init__(self, instance: Instance, run: Run):
        self._instance, self._run = instance, run
        self._random = Random(run.seed)
        self._finder = CutFinder(instance, self._random)
        self._seen: set[tuple[int, ...]] = set()
        self._moved_at = [0] * instance.rules.size
        self._step = 0
        self.cover = CutCover(instance)
        self.complete = self._finder.simple
        """Whether meeting the known cuts is sure to make a key."""

    def start(self) -> None:
        """Collect the first cuts, and build a key from them."""
        instance, run = self._instance, self._run
        if self.complete:
            self._learn(self._finder.missed_by(()))
        else:
            key = prune(instance, first_key(instance) if run.key is None else run.key, run)
            run.offer(key)
            # Small holes in a key show small cuts.
            for share in 0.1, 0.2, 0.3, 0.4:
                self._learn(self._finder.missed_by([each for each in key if self._random.random() > share]))
        self.repair(())

    def repair(self, start: Collection[int]) -> None:
        """Grow a set into a key, greedily, and go on from there."""
        cover = self.cover
        cover.move_to(start)
        while cover.unmet or self._learn_from_failure():
            self._run.check_time()
            for number in sorted(cover.unmet, key=lambda number: len(cover.cuts[number])):
                if number in cover.unmet:
                    cover.choose(max(cover.cuts[number], key=cover.score.__getitem__))
        self._run.offer(prune(self._instance, list(cover.chosen), self._run))

    def improve(self, steps: int) -> bool:
        """Take so many steps, each swapping an attribute. Says whether that led to a key or a new cut."""
        cover, run, cost = self.cover, self._run, self._instance.cost
        score, moved_at, random = cover.score, self._moved_at, self._random.random
        progress = False
        added = -1
        for step in range(self._step + 1, self._step + steps + 1):
            self._step = step
            if not step % _STEPS_BETWEEN_CLOCK_CHECKS and run.over:
                break
            if not cover.unmet:
                if cover.spent < run.cost:
                    progress = True
                    if run.over:
                        break
                    if not self._learn_from_failure():
                        run.offer(list(cover.chosen))
                if not cover.chosen:
                    continue
            if cover.chosen:
                dropped = self._least_useful(added)
                cover.drop(dropped)
                moved_at[dropped] = step
            while cover.unmet:
                cut = cover.cuts[next(islice(cover.unmet, int(random() * len(cover.unmet)), None))]
                best, added = -1.0, cut[0]
                for each in cut:
                    if score[each] >= best and moved_at[each] < step and (score[each] > best or moved_at[each] < moved_at[added]):
                        best, added = score[each], each
                cover.choose(added)
                moved_at[added] = step
                if cover.spent + cost.least >= run.cost:
                    break
            while cover.spent >= run.cost and cover.chosen:
                dropped = self._least_useful(added)
                cover.drop(dropped)
                moved_at[dropped] = step
            cover.stress_unmet()
        return progress

    def _least_useful(self, spared: int) -> int:
        chosen, score = self.cover.chosen, self.cover.score
        own, score[spared] = score[spared], float("inf")
        least = min(chosen, key=score.__getitem__)
        score[spared] = own
        return least

    def _learn_from_failure(self) -> bool:
        """Learn cuts that the chosen set misses. False if it is a key."""
        return not self.complete and self._learn(self._finder.missed_by(self.cover.chosen))

    def _learn(self, cuts: Iterable[list[int]]) -> bool:
        found = False
        for cut in cuts:
            self._run.check_time()
            found = True
            if tuple(cut) not in self._seen:
                self._seen.add(tuple(cut))
                self.cover.add_cut(cut)
        return found
