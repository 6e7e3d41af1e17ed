"""A few attributes of a large instance, as a small problem on bit masks, and a quick way to another key for it."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from ...core.bits import mask_of, members

Relation = tuple[int, int]
"""The mask of all attributes of some FDs, and of those that it can give: each once all the others are known."""

_TRIES = 3  # purchases, of which the one that gives most is made
_NOISE = 0.6  # A price counts as up to so much higher, so that each attempt takes another path.


class Progress(NamedTuple):
    chosen: int
    known: int
    unused: list[Relation]


class Window:
    """Any key of the window, together with the part of the whole key that lies outside, is a key of the whole.

    Its attributes should be in the order of their costs, with barred ones last.
    """

    def __init__(self, relations: list[Relation], goal: int, candidates: int, costs: Sequence[float]):
        self._relations, self._goal, self._candidates = relations, goal, candidates
        self.price = _Prices(costs)
        self.work = 0

    def extend(self, progress: Progress, added: int) -> Progress:
        """It may stop short once it has the goal."""
        unknown, relations, goal = ~(progress.known | added), progress.unused, self._goal
        before = 0
        while unknown != before and goal & unknown:
            self.work += len(relations)
            before, unused = unknown, []
            for relation in relations:
                missing = relation[0] & unknown
                if missing & relation[1]:
                    if missing & missing - 1:
                        unused.append(relation)
                    else:
                        unknown ^= missing
            relations = unused
        return Progress(progress.chosen | added, ~unknown, relations)

    def rebuilt(self, key: int, random: Random, most: float) -> int | None:
        """Keep a random part of a key, complete it greedily, and prune. None unless that costs at most so much."""
        order = members(key)
        random.shuffle(order)
        del order[int(random.random() * len(order)) :]
        start = self.extend(Progress(0, 0, self._relations), 0)
        progress = self.extend(start, mask_of(order))
        while self._goal & ~progress.known:
            if not (purchases := self._next_purchases(progress, random)):
                return None
            grown = max([self.extend(progress, each) for each in purchases], key=lambda each: each.known.bit_count())
            order += members(grown.chosen ^ progress.chosen)
            progress = grown
        return self._pruned(start, order, most)

    def _next_purchases(self, progress: Progress, random: Random) -> list[int]:
        """Some of the cheapest ways to make an FD fire, or to have the goal outright. Failing both, any candidate."""
        unknown, barred, price, noise = ~progress.known, ~self._candidates, self.price, random.random
        # Of what a relation lacks and can give, the dearest is left for it to give.
        options = {
            whole & unknown ^ 1 << (heads & unknown).bit_length() - 1
            for whole, heads in progress.unused
            if heads & unknown
        }
        options.add(self._goal & unknown)
        self.work += 2 * (len(progress.unused) + len(options))
        priced = [(price[each] * (1 + _NOISE * noise()), each) for each in options if each and not each & barred]
        if priced:
            priced.sort()
            return [each for _, each in priced[:_TRIES] if price[each] <= price[priced[0][1]]]
        spare = self._candidates & ~progress.chosen
        return [1 << random.choice(members(spare & unknown or spare))] if spare else []

    def _pruned(self, kept: Progress, order: list[int], most: float) -> int | None:
        """What was there before is tried first, so that the key moves."""
        undecided = mask_of(order)
        for attribute in order:
            undecided ^= 1 << attribute
            if self._goal & ~self.extend(kept, undecided).known:
                kept = self.extend(kept, 1 << attribute)
                if self.price[kept.chosen] > most:
                    return None
        return kept.chosen

    def derivation(self, key: int) -> Iterator[tuple[int, int]]:
        """For each attribute that a key gives, in order: the attributes of a relation that gives it, and itself."""
        unknown, before = ~key, 0
        while unknown != before:
            before = unknown
            for whole, heads in self._relations:
                missing = whole & before
                if missing & heads & unknown and missing.bit_count() == 1:
                    unknown ^= missing
                    yield whole, missing.bit_length() - 1


class _Prices(dict[int, float]):
    """The cost of each mask."""

    def __init__(self, costs: Sequence[float]):
        self._costs = costs
        self._only_cost = costs[0] if len(set(costs)) == 1 else None

    def __missing__(self, mask: int) -> float:
        if self._only_cost is None:
            price = self[mask] = sum([self._costs[each] for each in members(mask)])
        else:
            price = self[mask] = self._only_cost * mask.bit_count()
        return price
