"""How long a solver may work at a stretch. It cannot pause, so each stop loses all that it has learnt."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from time import perf_counter

from ..core.run import Run
from .arena import Arena

_DOUBLINGS_TO_CATCH_UP = 2


class Lot(Run):
    """A solver's own run. It passes on what it finds, and so knows its own bound beside the arena's.

    After its `seconds` it goes on for as long as nobody `is_waiting`. If it `may_hold_on`, it also does while its bound
    is the best, or is rising fast enough to become the best soon.
    """

    def __init__(self, arena: Arena, seconds: float, is_waiting: Callable[[], bool], may_hold_on: bool):
        outer = self._outer = arena.run
        super().__init__(outer.costs, outer.threads, outer.seed)
        self.parent, self.deadline, self.listener = outer, outer.deadline, self._pass_on
        if outer.key is not None:
            self.key, self.cost = outer.key, outer.costs.of(outer.key)
        self._arena, self._is_waiting, self._may_hold_on = arena, is_waiting, may_hold_on
        self._started, self._seconds = perf_counter(), seconds
        self._bound_halfway = 0
        self.has_gained = False

    def _pass_on(self, _: Run) -> None:
        outer, key = self._outer, self.key
        self.has_gained |= self.cost < outer.cost or self.bound > outer.bound
        if key is not None and self.cost < outer.cost:
            outer.offer(key, self.found_by)
        outer.prove(self.bound, self.proved_by)

    def precedence(self) -> AbstractContextManager[None]:  # type: ignore[override]
        return self._outer.precedence()

    @property
    def expired(self) -> bool:
        if not self.cancelled and self._seconds < math.inf and perf_counter() > self._started + self._seconds:
            self.cancelled = not self._goes_on()
        return super().expired

    def _goes_on(self) -> bool:
        arena = self._arena
        if arena.is_done:
            return False
        gap = self._outer.bound - self.bound
        if self._may_hold_on and self.bound and gap <= 0 and not arena.lags:
            return True
        if arena.is_claimed:
            return False
        gain = self.bound - self._bound_halfway
        if self._may_hold_on and 0 < gap <= gain * _DOUBLINGS_TO_CATCH_UP and not arena.lags:
            self._seconds, self._bound_halfway = 2 * (perf_counter() - self._started), self.bound
            return True
        return not self._is_waiting()
