"""The three kinds of contestant, and the record that each earns in an arena."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ..core.run import Run, Search, Task
from .arena import Arena
from .views import View

_PATIENCE, _TERMS_PER_TURN_OF_PATIENCE = 8, 300  # A large instance takes long to get going on.
_MOST_HANDICAP, _MOST_HANDICAP_OF_A_PROVER = 16, 4
_LAGGING_HANDICAP = 4


class Searcher(NamedTuple):
    """A search of ours, which goes on where it stopped. It reports to the run under its name."""

    name: str
    begin: Callable[[Arena], Search]
    proves: bool = True
    forecasts: bool = False
    """Whether it says for itself when it is the favourite. At other times its gains lead nowhere."""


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
    outlives_views: bool = False
    """Whether it goes on when an exact view replaces the rest of the plan."""
    is_steady: bool = False
    """Whether it is the solver most likely to end a long proof, so that it should not be stopped for a small lag."""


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
        """The time on its clock at which its next lot would end."""
        return self.clock + self.lot * self.handicap

    @property
    def handicap(self) -> float:
        """Each of its turns counts as so many. That grows for as long as it neither finds a key nor raises its bound.

        Gains come ever more slowly, so the wait for the next is measured against the time that the last one took.
        """
        contestant, arena = self.entry.contestant, self.arena
        idle = self._spent - self._spent_at_last_gain
        patience = _PATIENCE + arena.instance.rules.terms / _TERMS_PER_TURN_OF_PATIENCE
        handicap = 1 + idle / max(patience, self._spent_at_last_gain)
        if isinstance(contestant, Searcher) and not contestant.proves:
            if arena.run.key is None:
                return 1 / _MOST_HANDICAP
            return min(handicap, _MOST_HANDICAP if arena.favourites else _MOST_HANDICAP / 2)
        is_outclassed = self.own_bound > 0 and arena.is_far_below(self.own_bound, arena.aim)
        if arena.is_favourite(contestant.name):
            handicap = 1 / 2
        elif is_outclassed:
            handicap = _MOST_HANDICAP
        elif isinstance(contestant, Searcher) and contestant.forecasts:
            handicap = _MOST_HANDICAP_OF_A_PROVER
        else:
            is_displaced = arena.favourites and (self.entry.second_thread or arena not in arena.favourites)
            handicap = min(handicap, _MOST_HANDICAP if is_displaced else _MOST_HANDICAP_OF_A_PROVER)
        return handicap * _LAGGING_HANDICAP if arena.lags else handicap
