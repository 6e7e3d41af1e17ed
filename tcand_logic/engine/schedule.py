"""Giving contestants their turns on one instance. The scheduler knows nothing of what they are."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import Enum
from typing import NamedTuple

from ..core.cuts import CutPool
from ..core.errors import SolverError
from ..core.instance import Instance
from ..core.run import OutOfTime, Run, Search, log
from ..solvers.supervisor import Background

_FIRST_TURNS = 16
_POLL_SECONDS = 0.005


class Arena:
    """All that contestants share: an instance, its best key and bound, and the cuts found so far."""

    def __init__(self, instance: Instance, run: Run):
        self.instance, self.run = instance, run
        self.cuts = CutPool()
        self.paused: dict[str, Search] = {}
        """The searches that are between two turns."""


class Lane(Enum):
    OPENING = "plays only its head start"
    FIRST = "takes turns on the calling thread"
    SECOND = "takes turns on a second thread, if the run may use one"


class Contestant(NamedTuple):
    name: str
    play: Callable[[Arena, float], bool]
    """Works for about so many turns, reporting to the arena's run. Says whether more turns could help."""
    lane: Lane
    head_start: float = 0
    """Turns that it gets alone, before the race."""
    resumes: bool = False
    """Whether it goes on where it stopped. Otherwise it starts afresh, so it gets its turns in ever larger lots."""


class Schedule:
    def __init__(self, arena: Arena, contestants: Sequence[Contestant]):
        self.arena = arena
        self._contestants = list(contestants)
        # What outlasted a solver's head start is unlikely to yield to a shorter run.
        lot = max([_FIRST_TURNS, *(each.head_start for each in contestants if not each.resumes)])
        self._lot = {Lane.FIRST: lot, Lane.SECOND: lot}

    def open(self) -> None:
        """Give each contestant its head start, in order. That is all that most instances need."""
        for contestant in self._contestants.copy():
            if contestant.head_start and not self.arena.run.finished:
                log.debug("head start for %s", contestant.name)
                self._play(contestant, contestant.head_start)
        self._contestants = [each for each in self._contestants if each.lane is not Lane.OPENING]

    def race(self, turns: float = math.inf, guests: Sequence[Contestant] = ()) -> None:
        """Go on for so many turns of the first lane, or until the run is over. Guests join only for this call."""
        run = self.arena.run
        field = [*self._contestants, *guests]
        second = [each for each in field if each.lane is Lane.SECOND]
        log.info("racing: %s", ", ".join(each.name for each in field))
        if run.threads == 1 or not second or len(second) == len(field):
            self._rotate(field, Lane.FIRST, turns)
            return
        with Background(lambda: self._rotate(second, Lane.SECOND, math.inf), "tcand-lane", run) as lane:
            self._rotate([each for each in field if each.lane is Lane.FIRST], Lane.FIRST, turns)
            while turns == math.inf and not lane.wait(_POLL_SECONDS):
                pass
            run.cancelled = True
        run.cancelled = False

    def _rotate(self, field: list[Contestant], lane: Lane, turns: float) -> None:
        run = self.arena.run
        while field and turns > 0 and not run.finished:
            lot = turns if len(field) == 1 else min(turns, self._lot[lane])
            if lot == self._lot[lane]:
                self._lot[lane] *= 2
            turns -= lot if lot < math.inf else 0
            # The searches go first, since a solver's turns can be long and a better key helps it.
            resuming, left = [each for each in field if each.resumes], lot
            while resuming and left > 0 and not run.over:
                left -= 1
                for contestant in resuming.copy():
                    if not self._play(contestant, 1):
                        resuming.remove(contestant)
                        field.remove(contestant)
            for contestant in [each for each in field if not each.resumes]:
                if not run.finished and not self._play(contestant, lot):
                    field.remove(contestant)

    def _play(self, contestant: Contestant, turns: float) -> bool:
        with suppress(OutOfTime):
            if not contestant.play(self.arena, turns):
                self._contestants = [each for each in self._contestants if each is not contestant]
                return False
        if turns == math.inf and not self.arena.run.finished:
            raise SolverError(f"{contestant.name} stopped without an answer")
        return True
