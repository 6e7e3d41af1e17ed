"""The three kinds of contestant, and the record that each earns in an arena."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ..core.run import Run, Search, Task
from .arena import Arena
from .views import View

_PATIENCE, _TERMS_PER_TURN_OF_PATIENCE = 8, 300  # A large instance takes long to get going on.
_MOST_HANDICAP, _MOST_HANDICAP_OF_A_PROVER = 10, 4
_LAGGING_HANDICAP = 4


class Searcher(NamedTuple):
    """A search of ours, which goes on where it stopped. It reports to the run under its name."""

    name: str
    begin: Callable[[Arena], Search]
    proves: bool = True


class Solver(NamedTuple):
    """Works until the run that it is given is over, or for about so many turns. It starts afresh each time."""

    name: str
    solve: Callable[[Arena, Run, float], object]


class Viewer(NamedTuple):
    """Opens a view, whose parts get contestants of their own. It may let turns pass first, or find none to open."""

    name: str
    look: Callable[[Arena], Task[View | None]]
    replaces: bool = False
    """Whether an exact view makes the rest of the plan needless."""


Contestant = Searcher | Solver | Viewer


class Entry(NamedTuple):
    """One row of a plan."""

    contestant: Contestant
    warm_up: float = 0
    """Turns that it gets alone, before the race."""
    second_thread: bool = False
    """Whether it spends most of its time in a solver, and so can run beside Python."""


@dataclass
class Player:
    """A contestant at work in one arena."""

    arena: Arena
    entry: Entry
    lot: float = 1
    """How many turns it gets at a time."""
    search: Search | None = None
    retired: bool = False
    clock: float = 0
    own_bound: int = 0
    """What a solver proved in its last lot, without the others' help."""
    _spent: float = 0
    _spent_at_last_gain: float = 0

    @property
    def is_done(self) -> bool:
        return self.retired or self.arena.is_done

    def retire(self) -> None:
        self.retired = True
        if self.search:
            self.search.close()

    def record(self, turns: float, has_gained: bool) -> None:
        self._spent += turns
        if has_gained:
            self._spent_at_last_gain = self._spent
        self.clock += turns * self.handicap

    @property
    def due(self) -> float:
        """The time on its clock at which its next lot would end. Until it has had one, it need not wait."""
        return self.clock + self.lot * self.handicap if self._spent else self.clock

    @property
    def handicap(self) -> float:
        """Each of its turns counts as so many. That grows for as long as it neither finds a key nor raises the bound.

        Gains come ever more slowly, so the wait for the next is measured against the time that the last one took.
        """
        contestant, arena = self.entry.contestant, self.arena
        only_finds_keys = isinstance(contestant, Searcher) and not contestant.proves
        idle = self._spent - self._spent_at_last_gain
        patience = _PATIENCE + arena.instance.rules.terms / _TERMS_PER_TURN_OF_PATIENCE
        handicap = 1 + idle / max(patience, self._spent_at_last_gain)
        is_outclassed = self.own_bound > 0 and arena.is_far_below(self.own_bound, arena.run.bound)
        if only_finds_keys:
            return min(handicap, _MOST_HANDICAP)
        if arena.favourite == contestant.name:
            handicap = 1
        elif is_outclassed or arena.is_claimed:
            handicap = _MOST_HANDICAP
        else:
            handicap = min(handicap, _MOST_HANDICAP if arena.favourite else _MOST_HANDICAP_OF_A_PROVER)
        return handicap * _LAGGING_HANDICAP if arena.lags else handicap
