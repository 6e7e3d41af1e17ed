"""How long a solver may work at a stretch. It cannot pause, so each stop loses all that it has learnt."""

import math
from bisect import bisect
from collections.abc import Callable
from time import perf_counter

from ..core.run import Run
from .arena import ENOUGH_CUTS
from .players import Player

_MORE_CUTS = 4  # So many times the cuts that it was told are worth a fresh start.
_CATCHING_UP = 3  # It may be behind by so many times what it gained in the second half of its time.


class Lot(Run):
    """A solver's own run. It passes on what it finds, and so knows its own bound beside the arena's.

    After its `seconds` it goes on for as long as nobody `is_waiting`. If it `may_hold_on`, it also does while its bound
    is the best, or is rising fast enough to become the best soon. A steady solver need only be near the best.
    """

    def __init__(self, player: Player, seconds: float, is_waiting: Callable[[], bool], may_hold_on: bool):
        arena, self._is_steady = player.arena, player.entry.is_steady
        outer = self._outer = arena.run
        super().__init__(outer.costs, outer.threads, outer.seed)
        self.parent, self.deadline, self.listener = outer, outer.deadline, self._pass_on
        if outer.key is not None:
            self.key, self.cost = outer.key, outer.costs.of(outer.key)
        self._arena, self._is_waiting, self._may_hold_on = arena, is_waiting, may_hold_on
        self._started, self._seconds = perf_counter(), seconds
        self._bounds = [(0.0, 0)]
        """When it proved each bound, and the bound."""
        self._cuts = len(arena.cuts)
        self._name = player.entry.contestant.name
        self.has_found_a_key = False

    def _pass_on(self, _: Run) -> None:
        outer, key = self._outer, self.key
        if key is not None and self.cost < outer.cost:
            self.has_found_a_key = True
            outer.offer(key, self.found_by)
        outer.prove(self.bound, self.proved_by, claimant=self._name)
        self._bounds.append((perf_counter(), self.bound))

    @property
    def expired(self) -> bool:
        is_overdue = self._seconds < math.inf and perf_counter() > self._started + self._seconds
        if is_overdue and not self.cancelled and not self._goes_on():
            self.cancelled = True
        return super().expired

    def _goes_on(self) -> bool:
        arena = self._arena
        if arena.is_done or self._should_hear_new_cuts():
            return False
        may_hold_on = self._may_hold_on and self.bound > 0 and not arena.lags
        if may_hold_on and self.bound >= arena.aim:
            return True
        if arena.is_claimed:
            return False
        return (may_hold_on and self._is_in_the_running()) or not self._is_waiting()

    def _should_hear_new_cuts(self) -> bool:
        has_few_of_them = self._cuts < ENOUGH_CUTS and len(self._arena.cuts) > _MORE_CUTS * (self._cuts + _MORE_CUTS**2)
        return self._is_steady and has_few_of_them and perf_counter() - self._started > 1

    def _is_in_the_running(self) -> bool:
        arena, halfway = self._arena, (self._started + perf_counter()) / 2
        if self._is_steady and not arena.is_far_below(self.bound, arena.aim):
            return True
        _, bound_halfway = self._bounds[bisect(self._bounds, (halfway, 0)) - 1]
        rise = self.bound - bound_halfway
        has_the_best_bound = self.bound >= arena.run.bound
        return rise > 0 and (has_the_best_bound or arena.aim - self.bound <= _CATCHING_UP * rise)
