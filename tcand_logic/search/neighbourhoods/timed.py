"""Windows under a round limit.

A change in a window may delay all that is derived from it. So those attributes join the window, with only the reasons
that they have, and may not be chosen. Every other attribute is known no later than before.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from ...core.bits import mask_of, members
from ...core.closure import Closure
from ...core.masks import Side
from ...core.run import LOOKUP
from .derivation import Derivation
from .window import Progress, Window

MaskedFD = tuple[int, int]
"""Its left side, and the one attribute on its right."""


class TimedWindow(Window):
    """Each FD waits for the round in which its premises outside the window are known."""

    def __init__(self, fds: dict[int, list[MaskedFD]], rounds: int, goal: int, candidates: int, costs: Sequence[int]):
        super().__init__([(lhs | head, head) for some in fds.values() for lhs, head in some], goal, candidates, costs)
        self._ready_after, self._rounds = fds, rounds

    def extend(self, progress: Progress, added: int) -> Progress:
        known = chosen = progress.chosen | added
        for _, _, heads in self.firings(chosen):
            known |= heads
        return Progress(chosen, known, self._relations)

    def firings(self, key: int) -> Iterator[tuple[int, int, int]]:
        """The round, the left side and the new attributes, for each FD that gives any."""
        known, ready, last_wait = key, list[MaskedFD](), max(self._ready_after, default=0)
        for passed in range(self._rounds):
            ready += self._ready_after.get(passed, ())
            self.work += len(ready)
            before, unfired = known, []
            for fd in ready:
                lhs, rhs = fd
                if fresh := rhs & ~known:
                    if lhs & before == lhs:
                        known |= fresh
                        yield passed + 1, lhs, fresh
                    else:
                        unfired.append(fd)
            ready = unfired
            if known == before and passed >= last_wait:
                return


class Timed(Derivation):
    def start_from(self, key: Collection[int], given: Collection[int]) -> Closure:
        closure = super().start_from(key, given)
        assert self._instance.rounds is not None
        self._limit = self._instance.rounds
        self._known_in = [stage - 1 if stage else self._limit for stage in closure.known]
        """Per attribute, its round. One that is not known is as useless as one that is known only in the last."""
        return closure

    def focus(self, area: list[int]) -> None:
        """The round limit already keeps each window's work near it."""

    def cut(self, attributes: list[int]) -> Window:
        self._window = list(attributes)
        position = {attribute: at for at, attribute in enumerate(attributes)}
        for attribute in self._window:
            for user in self._users(attribute):
                if user not in position:
                    position[user] = len(self._window)
                    self._window.append(user)
        self._soonest = dict[tuple[int, int], tuple[int, Side]]()
        """For a left side within the window and an attribute: the least wait for the rest of a way, and that way."""
        for attribute, at in position.items():
            for way in self._ways(attribute) if at < len(attributes) else [self._reasons[attribute]]:
                lhs = mask_of([position[each] for each in way if each in position])
                wait = max([self._known_in[each] for each in way if each not in position], default=0)
                if wait < self._soonest.get((lhs, at), (self._limit,))[0]:
                    self._soonest[lhs, at] = wait, way
                self.work += 2 * LOOKUP + 2 * len(way)
        fds: dict[int, list[MaskedFD]] = defaultdict(list)
        for (lhs, at), (wait, _) in self._soonest.items():
            fds[wait].append((lhs, 1 << at))
        goal = mask_of([at for each, at in position.items() if self._is_target[each]])
        costs = [self._instance.cost[each] for each in attributes]
        self._cut = TimedWindow(fds, self._limit, goal, self._candidates_among(attributes), costs)
        return self._cut

    def paste(self, key: int) -> None:
        self._paste_key(key)
        for attribute in self._window:
            self._known_in[attribute] = 0 if attribute in self.key else self._limit
        for known_in, lhs, heads in self._cut.firings(key):
            for at in members(heads):
                self._known_in[self._window[at]] = known_in
                self._reasons[self._window[at]] = self._soonest[lhs, at][1]
