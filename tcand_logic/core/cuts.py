"""Finding cuts in large instances. A *cut* is a set of candidates that every key meets: in MaxSAT, a core."""

import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from random import Random

from .bits import mask_of, members
from .closure import Closures
from .instance import Instance
from .run import LOOKUP

_FIRST_SIZE_LIMIT = 64


def plain_cuts(instance: Instance) -> list[list[int]] | None:
    """Every cut, if candidates give targets directly and that is all."""
    rules = instance.rules
    if instance.given or instance.target & instance.candidates or not rules.simple:
        return None
    roots = instance.roots()
    if any(source not in roots for (source,), _ in rules.fds):
        return None
    return [[source for (source,) in rules.ways[target]] for target in members(instance.target)]


def cut_missed_by(instance: Instance, chosen: Collection[int]) -> list[int]:
    """For a set that is no key, under any round limit. The cut is minimal if closures are cheap."""
    failing = mask_of(chosen)
    outside = members(instance.candidates & ~failing)
    return list(minimal_cut(failing, outside, partial(still_failing, instance))) if instance.rules.maskable else outside


def minimal_cut(failing: int, order: Sequence[int], grow: Callable[[int, int], int | None]) -> Iterator[int]:
    """To the mask `failing`, which is no key, add all candidates in order, but yield those that would complete a key.

    No part of a set that fails is a key, so every key holds one of those. `grow` takes a mask to add and a failing one,
    and gives a failing mask that holds both, or None. Candidates are tried in blocks that grow while they fit.
    """
    at = fitted_in_a_row = 0
    while at < len(order):
        size = fitted_in_a_row // 2 or 1
        added = (1 << order[at] if size == 1 else mask_of(order[at : at + size])) & ~failing
        if not added:
            at += size
        elif (grown := grow(added, failing)) is not None:
            failing, at, fitted_in_a_row = grown, at + size, fitted_in_a_row + size
        elif size > 1:
            fitted_in_a_row //= 2
        else:
            yield order[at]
            at, fitted_in_a_row = at + 1, 0


def still_failing(instance: Instance, added: int, failing: int) -> int | None:
    return added | failing if instance.missed_by(added | failing, Closures.MANY) else None


def packing_bound(cuts: Iterable[Sequence[int]], cost: Sequence[int]) -> int:
    """Each cut in turn takes what its cheapest member has left of its cost, and takes that from all its members.

    A key meets each cut, so each share was taken from one of its attributes. No attribute gave more than it costs.
    """
    left, bound = list(cost), 0
    for cut in sorted(cuts, key=len):
        if share := min([left[attribute] for attribute in cut]):
            bound += share
            for attribute in cut:
                left[attribute] -= share
    return bound


class CutPool(list[list[int]]):
    """The cuts that the searches of one instance have found, each once."""

    def __init__(self) -> None:
        self._seen: set[tuple[int, ...]] = set()
        self._adding = threading.Lock()
        self.entries = 0

    def add(self, cut: list[int] | None) -> None:
        """Once this returns the cut is in the list, even if another thread was adding it too."""
        with self._adding:
            if cut and tuple(cut) not in self._seen:
                self._seen.add(tuple(cut))
                self.entries += len(cut)
                self.append(cut)

    def shortest(self, count: int) -> list[list[int]]:
        return sorted(self, key=len)[:count]


class CutFinder:
    """For an instance with no round limit.

    A set of attributes is *unfounded* if every way to each of them passes through the set, so that none is known
    until one is chosen. The candidates in an unfounded set that holds a target are a cut. With simple FDs each target
    has one cut, and `missed_by(())` gives them all.
    """

    def __init__(self, instance: Instance, random: Random):
        self._rules = instance.rules
        self._targets = set(members(instance.target))
        self._candidates = set(members(instance.candidates))
        self._closure = instance.start_closure()
        self._start = len(self._closure.trail)
        self._random = random
        self._work_per_attribute = LOOKUP + instance.rules.terms // instance.rules.size
        self.work = 0
        """The steps taken so far."""

    def missed_by(self, chosen: Collection[int]) -> Iterator[list[int] | None]:
        """Minimal cuts that `chosen` misses: at least one, unless it is a key. None marks a failed attempt."""
        self._closure.roll_back(self._start)
        self._closure.add(chosen)
        self.work += len(self._closure.trail) * self._work_per_attribute
        known = self._closure.known
        missed = [target for target in self._targets if not known[target]] if self._closure.targets_left else []
        self._random.shuffle(missed)
        # Small unfounded sets are quick to find and give strong cuts, so large ones are a last resort.
        limit = self._rules.size if self._rules.simple else _FIRST_SIZE_LIMIT
        while missed:
            found = False
            explored: set[int] = set()
            for target in missed:
                if target in explored:
                    continue
                unfounded = self._unfounded_around(target, known, limit)
                if not self._rules.simple:
                    explored |= unfounded
                if len(unfounded) > limit:
                    yield None
                    continue
                if not self._rules.simple:
                    self._shrink(unfounded)
                found = True
                yield sorted(unfounded & self._candidates)
            if found:
                return
            limit *= 8

    def _unfounded_around(self, target: int, known: list[int], limit: int) -> set[int]:
        """An unfounded set that holds the target, unless it has grown past `limit`."""
        ways, random = self._rules.ways, self._random.random
        unfounded, queue = {target}, [target]

        def ways_left_open(attribute: int) -> float:
            self.work += LOOKUP + len(ways[attribute])
            return sum(map(unfounded.isdisjoint, ways[attribute])) + 2 * random()

        for attribute in queue:
            for way in ways[attribute]:
                if unfounded.isdisjoint(way):
                    unknown = [other for other in way if not known[other]] if len(way) > 1 else way
                    queue.append(unknown[0] if len(unknown) == 1 else min(unknown, key=ways_left_open))
                    unfounded.add(queue[-1])
            if len(unfounded) > limit:
                break
        self.work += LOOKUP * len(unfounded)
        return unfounded

    def _shrink(self, unfounded: set[int]) -> None:
        """Let each candidate be known, unless that would free every target in the set."""
        order = sorted(unfounded & self._candidates)
        self._random.shuffle(order)
        targets_left = len(unfounded & self._targets)
        essential: set[int] = set()
        for candidate in order:
            if candidate in unfounded:
                freed, contained = self._free(candidate, unfounded, essential)
                self.work += LOOKUP + len(freed) * self._work_per_attribute
                targets_freed = len(self._targets.intersection(freed))
                if contained and targets_freed < targets_left:
                    targets_left -= targets_freed
                else:
                    unfounded.update(freed)
                    essential.add(candidate)

    def _free(self, candidate: int, unfounded: set[int], essential: set[int]) -> tuple[list[int], bool]:
        """Remove all that follows from the candidate; stop early, and say so, at an attribute that frees all."""
        fds, uses = self._rules.fds, self._rules.uses
        freed = [candidate]
        unfounded.remove(candidate)
        for attribute in freed:
            for number in uses[attribute]:
                lhs, rhs = fds[number]
                if unfounded.isdisjoint(lhs):
                    for head in rhs:
                        if head in unfounded:
                            if head in essential:
                                return freed, False
                            unfounded.remove(head)
                            freed.append(head)
        return freed, True
