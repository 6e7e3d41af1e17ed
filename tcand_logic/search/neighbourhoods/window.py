"""A few attributes of a large instance, as a small problem on bit masks, and a quick way to another key for it."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from ...core.bits import mask_of, members

MaskedFD = tuple[int, int]
"""Its two sides."""

_NOISE = 0.6  # A price counts as up to so much higher, so that each attempt takes another path.


class Progress(NamedTuple):
    chosen: int
    known: int
    unfired: list[MaskedFD]


class Window:
    """Any key of the window, together with the part of the whole key that lies outside, is a key of the whole."""

    def __init__(self, fds: list[MaskedFD], goal: int, candidates: int, costs: Sequence[int]):
        self._fds, self._goal, self._candidates = fds, goal, candidates
        self.price = _Prices(costs)
        self.work = 0

    def extend(self, progress: Progress, added: int) -> Progress:
        """It may stop short once it has the goal."""
        known, fds, goal = progress.known | added, progress.unfired, self._goal
        before = -1
        while known != before and goal & ~known:
            self.work += len(fds)
            before, unfired = known, []
            for fd in fds:
                lhs, rhs = fd
                if lhs & known == lhs:
                    known |= rhs
                elif rhs & known != rhs:
                    unfired.append(fd)
            fds = unfired
        return Progress(progress.chosen | added, known, fds)

    def rebuilt(self, key: int, random: Random, most: float) -> int | None:
        """Keep a random part of a key, complete it greedily, and prune. None unless that costs at most so much."""
        order = members(key)
        random.shuffle(order)
        del order[int(random.random() * len(order)) :]
        start = self.extend(Progress(0, 0, self._fds), 0)
        progress = self.extend(start, mask_of(order))
        while self._goal & ~progress.known:
            if not (purchase := self._next_purchase(progress, random)):
                return None
            order += members(purchase)
            progress = self.extend(progress, purchase)
        return self._pruned(start, order, most)

    def _next_purchase(self, progress: Progress, random: Random) -> int:
        """About the cheapest way to make an FD fire, or to have the goal outright. Failing both, any candidate."""
        unknown, barred, price, noise = ~progress.known, ~self._candidates, self.price, random.random
        options = {lhs & unknown for lhs, _ in progress.unfired}
        options.add(self._goal & unknown)
        self.work += 2 * (len(progress.unfired) + len(options))
        priced = [(price[each] * (1 + _NOISE * noise()), each) for each in options if each and not each & barred]
        if priced:
            return min(priced)[1]
        spare = self._candidates & ~progress.chosen
        return 1 << random.choice(members(spare & unknown or spare)) if spare else 0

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
        """For each attribute that a key gives, in order: a left side that gives it, and the attribute."""
        known, before = key, -1
        while known != before:
            before = known
            for lhs, rhs in self._fds:
                if lhs & before == lhs and rhs & ~known:
                    yield from ((lhs, head) for head in members(rhs & ~known))
                    known |= rhs


class _Prices(dict[int, int]):
    """The cost of each mask."""

    def __init__(self, costs: Sequence[int]):
        self._costs = costs
        self._only_cost = costs[0] if len(set(costs)) == 1 else None

    def __missing__(self, mask: int) -> int:
        if self._only_cost is None:
            price = self[mask] = sum([self._costs[each] for each in members(mask)])
        else:
            price = self[mask] = self._only_cost * mask.bit_count()
        return price
