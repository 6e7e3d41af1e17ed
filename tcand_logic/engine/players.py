"""The three kinds of contestant, and the record that each earns in an arena."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ..core.run import Run, Search, Task
from .arena import Arena
from .views import View

_FAIR_CHANCE = 20  # turns
_FAVOURITE, _BEHIND, _HOPELESS = 1 / 4, 4, 16  # handicaps


class Searcher(NamedTuple):
    """A search of ours, which goes on where it stopped. It reports to the run under its name."""

    name: str
    begin: Callable[[Arena], Search]
    proves: bool = True
    shows_progress: bool = True
    """If not, it has nothing to show until a long pass ends, so it keeps an even share."""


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
    _spent: float = 0
    _spent_at_last_gain: float = 0
    _bound_at_last_gain: int = 0

    def __post_init__(self) -> None:
        if isinstance(self.entry.contestant, Solver):
            self.lot = self._fair_chance

    @property
    def is_done(self) -> bool:
        return self.retired or self.arena.is_done

    def retire(self) -> None:
        self.retired = True
        if self.search:
            self.search.close()

    def record(self, turns: float, has_found_a_key: bool) -> None:
        """A *gain* is a better key, or a rise of its own bound that may lead somewhere."""
        self._spent += turns
        if has_found_a_key or self._is_catching_up:
            self._spent_at_last_gain, self._bound_at_last_gain = self._spent, self.own_bound
        self.clock += turns * self.handicap

    @property
    def _is_catching_up(self) -> bool:
        """At its pace since its last gain, it would have the best bound within twice the time that it has had."""
        rise, behind = self.own_bound - self._bound_at_last_gain, self.arena.run.bound - self.own_bound
        return rise > 0 and behind * (self._spent - self._spent_at_last_gain) <= 2 * rise * self._spent

    @property
    def due(self) -> float:
        """The time on its clock at which its next lot would end."""
        return self.clock + self.lot * self.handicap

    @property
    def own_bound(self) -> int:
        """The best that it has proved without the others' help."""
        return self.arena.claims.get(self.entry.contestant.name, 0)

    @property
    def handicap(self) -> float:
        """Each of its turns counts as so many."""
        arena, contestant = self.arena, self.entry.contestant
        if arena.is_favourite(contestant.name):
            handicap = _FAVOURITE
        elif isinstance(contestant, Viewer) or (isinstance(contestant, Searcher) and not contestant.shows_progress):
            handicap = 1
        elif isinstance(contestant, Searcher) and not contestant.proves:
            handicap = self._handicap_for_keys
        else:
            handicap = self._handicap_for_bounds
        return handicap * _BEHIND if arena.lags else handicap

    @property
    def _handicap_for_keys(self) -> float:
        if self.arena.run.key is None:
            return _FAVOURITE
        if self.arena.run.found_by != self.entry.contestant.name:
            return min(2 * self._staleness, _HOPELESS)
        return min(self._staleness, _BEHIND if self.arena.favourites else 2)

    @property
    def _handicap_for_bounds(self) -> float:
        arena, contestant, leader = self.arena, self.entry.contestant, self.arena.leader
        is_far_off = self.own_bound > 0 and arena.is_far_below(self.own_bound, arena.aim)
        if is_far_off and isinstance(contestant, Solver) and not self.entry.is_steady:  # It has to start afresh.
            return _HOPELESS
        if leader == contestant.name and not is_far_off:
            return min(self._staleness, _HOPELESS) * _FAVOURITE
        is_outclassed = arena.favourites or ((leader or is_far_off) and not self.entry.is_steady)
        return min(self._staleness, _HOPELESS if is_outclassed else _BEHIND)

    @property
    def _staleness(self) -> float:
        """Gains come ever more slowly, so the wait for the next is measured against the time that the last one took."""
        idle = self._spent - self._spent_at_last_gain
        return 1 + idle / max(self._fair_chance, self._spent_at_last_gain)

    @property
    def _fair_chance(self) -> float:
        """The turns that it may need before it has anything to show."""
        return _FAIR_CHANCE + self.arena.turns_to_read
