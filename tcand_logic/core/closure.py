"""The closure in linear time, for any number of attributes. Each FD counts what it still lacks."""

from collections.abc import Iterable, Iterator

from .bits import flags, from_flags, mask_of, members
from .pacing import CheckTime, paced
from .rules import Rules

_MANY_FDS = 10_000
_POOR_SWEEP = 0.9  # the share of FDs that it leaves unfired
_FEW_SWEEPS = 4


class Closures:
    """How many closures a caller will ask of the same FDs. That decides which index is worth building."""

    FEW, MANY, OF_MANY_QUESTIONS = range(3)  # No Enum, whose members are slow to look up.


def closure(rules: Rules, known: int, rounds: int | None = None, goal: int = -1, expected: int = Closures.FEW) -> int:
    """The mask of all that follows from the mask `known`. It may stop short once it holds the `goal`.

    The arguments alone decide how it is computed. For dense FDs, masks take no longer to build than any other index.
    """
    if rules.maskable and expected == Closures.OF_MANY_QUESTIONS and rounds is None:
        return rules.lineage.extend(rules.lineage.constants, known, goal)
    if rules.maskable and (rules.dense or expected != Closures.FEW):
        return rules.masks.spread(known, goal, rounds)[0]
    if expected == Closures.FEW and len(rules.fds) > _MANY_FDS:
        return _by_sweeps(rules, known, rounds)
    return mask_of(Closure(rules, members(known), rounds=rounds).trail)


def _by_sweeps(rules: Rules, start: int, rounds: int | None) -> int:
    """Going through the FDs needs no index, and reads memory in order. Once sweeps stop paying, counters finish.

    Even with their index at hand, counters take longer to check a key. Under a limit, each sweep is one round.
    """
    known, unfired = flags(start, rules.size), rules.fds
    while 0 in known and rounds != 0:
        before, rounds = (known, None) if rounds is None else (known.copy(), rounds - 1)
        waiting, unfired = unfired, []
        for fd in waiting:
            for attribute in fd[0]:
                if not before[attribute]:
                    unfired.append(fd)
                    break
            else:
                for attribute in fd[1]:
                    known[attribute] = True
        if len(unfired) == len(waiting):
            break
        has_many_rounds_left = rounds is None or rounds > _FEW_SWEEPS
        if has_many_rounds_left and len(unfired) > _POOR_SWEEP * len(waiting):
            return mask_of(Closure(Rules(rules.size, unfired), members(from_flags(known)), rounds=rounds).trail)
    return from_flags(known)


class Closure:
    """All that follows from `start`. With no limit on the `rounds`, it can grow and be rolled back."""

    def __init__(
        self,
        rules: Rules,
        start: Iterable[int] = (),
        target: int = 0,
        rounds: int | None = None,
        check_time: CheckTime = None,
    ):
        """Once `check_time` has raised, the closure is of no more use."""
        self._check_time = check_time
        self._fds, self._uses, self._missing = rules.fds, rules.uses, rules.widths.copy()
        self._last_stage = rules.size + 1 if rounds is None else rounds
        self._wanted = set(members(target))
        self.targets_left = len(self._wanted)
        self.known = [0] * (rules.size + 1)
        """0 if unknown, 1 if added, and 1 more for each round that it took. The last entry stays 0."""
        self._reason = [0] * rules.size
        self.trail: list[int] = []
        """What is known, in the order that it came."""
        self._counted = 0
        fresh = self._learn(start)
        for number in rules.unconditional if rounds != 0 else ():
            for head in self._learn(rules.fds[number][1]):
                self.known[head], self._reason[head] = 2, number
                fresh.append(head)
        self._spread(fresh)

    def add(self, attributes: Iterable[int]) -> None:
        self._spread(self._learn(attributes))

    def would_give(self, attributes: Iterable[int], goal: int) -> bool:
        """Stops at the goal, and changes nothing."""
        mark = len(self.trail)
        self._spread(self._learn(attributes), goal)
        given = self.known[goal] > 0
        self.roll_back(mark)
        return given

    def hold(self, number: int, held: bool) -> None:
        """Keep an FD that has not fired from firing, or let it fire again."""
        self._missing[number] += 1 if held else -1

    def steps(self) -> Iterator[tuple[int, int, int]]:
        """(round, attribute, FD number) for each attribute that was derived."""
        return ((self.known[each] - 1, each, self._reason[each]) for each in self.trail if self.known[each] > 1)

    def roll_back(self, length: int) -> None:
        """Return to when the trail had this length."""
        undone, missing = self.trail[length:], self._missing
        for attribute in self.trail[length : self._counted]:
            for number in self._uses[attribute]:
                missing[number] += 1
        for attribute in undone:
            self.known[attribute] = 0
        del self.trail[length:]
        self._counted = length
        self.targets_left += len(self._wanted.intersection(undone))

    def _learn(self, attributes: Iterable[int]) -> list[int]:
        known, fresh = self.known, []
        for attribute in attributes:
            if not known[attribute]:
                known[attribute] = 1
                fresh.append(attribute)
        return fresh

    def _spread(self, fresh: list[int], goal: int = -1) -> None:
        known, missing, reason, fds, uses = self.known, self._missing, self._reason, self._fds, self._uses
        last_stage, counted = self._last_stage, 0
        for attribute in paced(fresh, self._check_time) if self._check_time else fresh:
            stage = known[attribute]
            if stage > last_stage or known[goal]:
                break
            counted += 1
            for number in uses[attribute]:
                missing[number] -= 1
                if not missing[number]:
                    for head in fds[number][1]:
                        if not known[head]:
                            known[head], reason[head] = stage + 1, number
                            fresh.append(head)
        self._counted += counted
        self.trail += fresh
        self.targets_left -= len(self._wanted.intersection(fresh))
