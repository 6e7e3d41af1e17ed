"""Giving contestants their turns. The scheduler knows nothing of what they do, only of what they gain.

Each has a clock, which its turns advance by its handicap, and whoever is furthest behind goes next. On one thread a
turn is so many steps of work, which keeps the result reproducible. On more it is so much time.
"""

import heapq
import math
import threading
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from itertools import count
from time import perf_counter, sleep

from ..core.errors import SolverError
from ..core.run import SECONDS_PER_TURN, OutOfTime, Search, log
from ..solvers.supervisor import POLL_SECONDS, Background
from .arena import Arena
from .lots import Lot
from .players import Entry, Player, Searcher, Solver, Viewer

_FIRST_LOT = 16  # turns
_TERMS_LOADED_PER_TURN = 200

Plan = Callable[[Arena], Iterable[Entry]]

_Lane = list[tuple[float, int, Player]]
"""A heap, by the time on each player's clock at which its next lot would end."""


class Schedule:
    """The second lane has the players that can run beside Python, on a thread of its own.

    The first has the others. It also takes a player of the second that has fallen behind all of its own, so a solver
    that holds on to the second thread does not shut out its rivals.
    """

    def __init__(self, root: Arena, plan: Plan, turns: float = math.inf):
        self._root, self._plan, self._turns = root, plan, turns
        self._has_two_lanes = root.run.threads > 1 and turns == math.inf
        self._first: _Lane = []
        self._second: _Lane = []
        self._lanes = threading.Lock()
        self._order = count()
        self._now = 0.0
        self._searches: list[Search] = []
        self._second_is_busy = False
        self._lent_search: Player | None = None

    def run(self) -> None:
        """Warm up, which is all that most instances need. Then race until the run is over or the turns are up."""
        with closing(self):
            self._enter(self._root)
            run = self._root.run
            if run.finished:
                return
            players = [player for *_, player in self._first + self._second if not player.is_done]
            log.info("racing: %s", ", ".join(dict.fromkeys(player.entry.contestant.name for player in players)))
            if not self._has_two_lanes:
                self._race_first_lane()
                return
            with Background(self._race_second_lane, "tcand-lane", run):
                self._race_first_lane()
                run.cancelled |= not run.finished

    def close(self) -> None:
        for search in self._searches:
            with suppress(ValueError):  # It is still running, in a lane that was slow to stop and was left behind.
                search.close()

    def _enter(self, arena: Arena) -> None:
        players = []
        for entry in self._plan(arena):
            contestant, player = entry.contestant, Player(arena, entry)
            if entry.warm_up:
                self._play(player, entry.warm_up, lane=None)
            if isinstance(contestant, Solver):
                # What outlasted a warm-up is unlikely to yield to a shorter run.
                player.lot = max(_FIRST_LOT, 2 * entry.warm_up, arena.instance.rules.terms / _TERMS_LOADED_PER_TURN)
            if not player.retired:
                players.append(player)
            is_replaced = isinstance(contestant, Viewer) and contestant.replaces and arena.has_exact_view
            if is_replaced or arena.is_done:
                break
        solvers_queued = 0
        for player in players:  # Solvers start in the order of the plan.
            is_solver = isinstance(player.entry.contestant, Solver)
            is_first_solver = is_solver and not solvers_queued and self._has_two_lanes
            self._queue(player, self._now + (0 if is_first_solver else player.lot))
            solvers_queued += is_solver

    def _queue(self, player: Player, due: float) -> None:
        lane = self._second if player.entry.second_thread and self._has_two_lanes else self._first
        with self._lanes:
            heapq.heappush(lane, (due, next(self._order), player))

    def _race_first_lane(self) -> None:
        while self._now < self._turns and not self._root.run.over:
            with self._lanes:
                may_borrow = self._second_is_busy and _next_due(self._second) < _next_due(self._first)
                lane = self._second if may_borrow else self._first
                taken = heapq.heappop(lane) if _next_due(lane) < math.inf else None
                if taken and may_borrow and taken[2].search:
                    self._lent_search = taken[2]
            if taken:
                self._now = max(self._now, taken[0])
                self._take_turn(taken[0], taken[2], self._first)
                self._lent_search = None
            elif self._second_is_busy or self._second:
                sleep(POLL_SECONDS)
            else:
                return

    def _race_second_lane(self) -> None:
        while not self._root.run.finished:
            with self._lanes:
                # A search is soon back, and a solver that took its place would stay for long.
                is_free = _next_due(self._second) < math.inf and not self._lent_search
                taken = heapq.heappop(self._second) if is_free and not self._second[0][2].arena.is_claimed else None
                self._second_is_busy = taken is not None
            if taken:
                self._take_turn(taken[0], taken[2], self._second)
            else:
                sleep(POLL_SECONDS)

    def _take_turn(self, due: float, player: Player, lane: _Lane) -> None:
        started = due - player.lot * player.handicap
        spent = self._play(player, player.lot, lane)
        if not player.retired:
            if isinstance(player.entry.contestant, Solver):
                player.lot = 2 * max(player.lot, spent / 2)
            self._queue(player, max(due, started + (spent + player.lot) * player.handicap))

    def _play(self, player: Player, turns: float, lane: _Lane | None) -> float:
        """Returns the turns that it took. With no lane, this is its warm-up."""
        contestant, started = player.entry.contestant, perf_counter()
        if isinstance(contestant, Solver):
            spent, has_gained = turns, self._run_solver(contestant, player.arena, turns, lane)
        else:
            spent, has_gained = self._run_search(contestant, player, turns)
        if self._has_two_lanes:
            spent = (perf_counter() - started) / SECONDS_PER_TURN
        player.record(spent, has_gained)
        return spent

    def _run_solver(self, solver: Solver, arena: Arena, turns: float, lane: _Lane | None) -> bool:
        def is_waiting() -> bool:
            with self._lanes:
                return lane is None or any(not player.is_done for *_, player in lane)

        if self._has_two_lanes:
            seconds, turns = turns * SECONDS_PER_TURN, math.inf
        else:
            seconds, turns = math.inf, turns if is_waiting() else math.inf
        lot = Lot(arena, seconds, is_waiting, may_hold_on=lane is self._second)
        with suppress(OutOfTime):
            solver.solve(arena, lot, turns)
            if turns == math.inf and not lot.finished:
                raise SolverError(f"{solver.name} stopped without an answer")
        return lot.has_gained

    def _run_search(self, contestant: Searcher | Viewer, player: Player, turns: float) -> tuple[float, bool]:
        arena, run = player.arena, player.arena.run
        cost, bound, spent = run.cost, run.bound, 0.0
        with suppress(OutOfTime):
            if player.search is None:
                if isinstance(contestant, Searcher):
                    player.search = contestant.begin(arena)
                else:
                    player.search = self._opening(contestant, arena)
                self._searches.append(player.search)
            for taken in player.search:
                sleep(0)  # Hands the GIL to a solver that is waiting to report.
                spent += taken
                if spent >= turns or run.over:
                    is_of_use = run.cost <= run.ceiling  # In a view, it may be no better than a key from outside.
                    found_a_key = run.cost < cost and run.found_by == contestant.name and is_of_use
                    return spent, found_a_key or (run.bound > bound and run.proved_by == contestant.name)
        player.retire()
        return spent, False

    def _opening(self, viewer: Viewer, arena: Arena) -> Search:
        if (view := (yield from viewer.look(arena))) is not None:
            log.debug("opening a view: %s", viewer.name)
            for part in arena.open(view, viewer.name):
                part.run.check_time()
                self._enter(part)


def _next_due(lane: _Lane) -> float:
    """Infinite if nobody is left."""
    while lane and lane[0][2].is_done:
        heapq.heappop(lane)[2].retire()
    return lane[0][0] if lane else math.inf
