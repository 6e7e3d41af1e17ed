"""Finding cuts in large instances. A *cut* is a set of candidates that every key meets."""

from collections.abc import Collection, Iterator
from random import Random

from .bits import members
from .closure import Closure
from .instance import Instance

_FIRST_SIZE_LIMIT = 64


class CutFinder:
    """For an instance with no round limit.

    A set of attributes is *stuck* if every way to each of them passes through the set, so that none is known
    until one is chosen. The candidates in a stuck set that holds a target are a cut. With simple FDs each target has
    one cut, and `missed_by(())` gives them all.
    """

    def __init__(self, instance: Instance, random: Random):
        self._rules = instance.rules
        self._targets = set(members(instance.target))
        self._candidates = set(members(instance.candidates))
        self._closure = Closure(instance)
        self._start = len(self._closure.trail)
        self._random = random
        self._work_per_attribute = 1 + instance.rules.terms // (12 * instance.rules.size)
        self.work = 0
        """Roughly the microseconds spent so far."""

    def missed_by(self, chosen: Collection[int]) -> Iterator[list[int] | None]:
        """Minimal cuts that `chosen` misses: at least one, unless it is a key. None marks a failed attempt."""
        self._closure.roll_back(self._start)
        self._closure.add(chosen)
        self.work += len(self._closure.trail) * self._work_per_attribute
        known = self._closure.known
        missed = [target for target in self._targets if not known[target]] if self._closure.targets_left else []
        self._random.shuffle(missed)
        # Small stuck sets are quick to find and give strong cuts, so large ones are a last resort.
        limit = self._rules.size if self._rules.simple else _FIRST_SIZE_LIMIT
        while missed:
            found = False
            explored: set[int] = set()
            for target in missed:
                if target in explored:
                    continue
                stuck = self._stuck_around(target, known, limit)
                if not self._rules.simple:
                    explored |= stuck
                if len(stuck) > limit:
                    yield None
                    continue
                if not self._rules.simple:
                    self._shrink(stuck)
                found = True
                yield sorted(stuck & self._candidates)
            if found:
                return
            limit *= 8

    def _stuck_around(self, target: int, known: bytearray, limit: int) -> set[int]:
        """A stuck set that holds the target, unless it has grown past `limit`."""
        ways, random = self._rules.ways, self._random.random
        stuck, queue = {target}, [target]

        def ways_left_open(attribute: int) -> float:
            self.work += 1 + len(ways[attribute]) // 8
            return sum(map(stuck.isdisjoint, ways[attribute])) + 2 * random()

        for attribute in queue:
            for way in ways[attribute]:
                if stuck.isdisjoint(way):
                    unknown = [other for other in way if not known[other]] if len(way) > 1 else way
                    queue.append(unknown[0] if len(unknown) == 1 else min(unknown, key=ways_left_open))
                    stuck.add(queue[-1])
            if len(stuck) > limit:
                break
        self.work += len(stuck)
        return stuck

    def _shrink(self, stuck: set[int]) -> None:
        """Let each candidate be known, unless that would free every target in the set."""
        order = sorted(stuck & self._candidates)
        self._random.shuffle(order)
        targets_left = len(stuck & self._targets)
        essential: set[int] = set()
        for candidate in order:
            if candidate in stuck:
                freed, contained = self._free(candidate, stuck, essential)
                self.work += 1 + len(freed) * self._work_per_attribute
                targets_freed = len(self._targets.intersection(freed))
                if contained and targets_freed < targets_left:
                    targets_left -= targets_freed
                else:
                    stuck.update(freed)
                    essential.add(candidate)

    def _free(self, candidate: int, stuck: set[int], essential: set[int]) -> tuple[list[int], bool]:
        """Remove all that follows from the candidate; stop early, and say so, at an attribute that frees all."""
        fds, uses = self._rules.fds, self._rules.uses
        freed = [candidate]
        stuck.remove(candidate)
        for attribute in freed:
            for number in uses[attribute]:
                lhs, rhs = fds[number]
                if stuck.isdisjoint(lhs):
                    for head in rhs:
                        if head in stuck:
                            if head in essential:
                                return freed, False
                            stuck.remove(head)
                            freed.append(head)
        return freed, True
