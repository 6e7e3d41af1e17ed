"""Giving contestants their turns. The scheduler knows nothing of what they do, only of what they gain.

Each has a clock, which its turns advance by its handicap, and whoever is furthest behind goes next. On one thread a
turn is so many steps of work, which keeps the result reproducible. On more it is so much time.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from time import perf_counter, sleep

from ..core.errors import SolverError
from ..core.run import SECONDS_PER_TURN, OutOfTime, Search, log
from .arena import Arena
from .lanes import Lane, Lanes
from .lots import Lot
from .players import Entry, Player, Searcher, Solver, Viewer

_HEAD_STARTS_PER_LOT = 3

Plan = Callable[[Arena], Iterable[Entry]]


class Schedule:
    def __init__(self, root: Arena, plan: Plan, turns: float = math.inf):
        self._root, self._plan, self._turns = root, plan, turns
        has_two_lanes = root.run.threads > 1 and turns == math.inf
        self._lanes = Lanes(root, has_two_lanes, lambda player, lane: self._play(player, player.lot, lane))
        self._searches: list[Search] = []

    def run(self) -> None:
        """Warm up, which is all that most instances need. Then race until the run is over or the turns are up."""
        with closing(self), self._lanes:
            self._enter(self._root)
            self._lanes.race(self._turns)

    def close(self) -> None:
        for search in self._searches:
            with suppress(ValueError):  # It is still running, in a lane that was slow to stop and was left behind.
                search.close()

    def _enter(self, arena: Arena) -> None:
        lanes, players, is_replaced = self._lanes, [], False
        for entry in self._plan(arena):
            if is_replaced and not entry.outlives_views:
                continue
            contestant, player = entry.contestant, Player(arena, entry, clock=lanes.now)
            if entry.warm_up and lanes.of(player) is lanes.second and not lanes.second_is_busy:
                self._give_head_start(player)
            else:
                if entry.warm_up:
                    lanes.more_are_coming = isinstance(contestant, Searcher)
                    self._play(player, max(entry.warm_up, player.lot), lane=None)
                players.append(player)
            is_replaced |= isinstance(contestant, Viewer) and contestant.replaces and arena.has_exact_view
            if arena.is_done:
                break
        players = [player for player in players if not player.is_done]
        if len(players) > 1:
            log.info("racing: %s", ", ".join(player.entry.contestant.name for player in players))
        for player in players:
            player.clock = lanes.now
            lanes.queue(player)
        lanes.more_are_coming = False

    def _give_head_start(self, player: Player) -> None:
        """A warm-up on the second thread, so that the solver need not stop when the others begin."""
        head_start = min(player.entry.warm_up, 2 * player.lot)
        player.lot = max(2 * player.lot, _HEAD_STARTS_PER_LOT * head_start)
        player.clock -= player.lot  # It is due at once.
        self._lanes.start_on_second(player, head_start * SECONDS_PER_TURN)

    def _play(self, player: Player, turns: float, lane: Lane | None) -> None:
        """With no lane, this is its warm-up."""
        contestant, started = player.entry.contestant, perf_counter()
        if isinstance(contestant, Solver):
            spent, has_found_a_key = turns, self._run_solver(contestant, player, turns, lane)
        else:
            spent, has_found_a_key = self._run_search(contestant, player, turns)
        if self._lanes.are_two and not isinstance(contestant, Viewer):  # A viewer that waits takes no time.
            spent = (perf_counter() - started) / SECONDS_PER_TURN
        player.record(spent, has_found_a_key)
        if isinstance(contestant, Solver):  # It starts afresh, so only a longer lot can get further.
            player.lot = max(player.lot, 2 * turns, spent)

    def _run_solver(self, solver: Solver, player: Player, turns: float, lane: Lane | None) -> bool:
        """Returns whether it found a better key."""

        def is_waiting() -> bool:
            return lane is None or self._lanes.anyone_waits_in(lane)

        seconds = turns * SECONDS_PER_TURN if self._lanes.are_two else math.inf
        if self._lanes.are_two or not is_waiting():
            turns = math.inf
        lot = Lot(player, seconds, is_waiting, may_hold_on=lane is self._lanes.second)
        with suppress(OutOfTime):
            solver.solve(player.arena, lot, turns)
            if turns == math.inf and not lot.finished:
                raise SolverError(f"{solver.name} stopped without an answer")
        return lot.has_found_a_key

    def _run_search(self, contestant: Searcher | Viewer, player: Player, turns: float) -> tuple[float, bool]:
        """Returns the turns that it took, and whether it found a better key."""
        run = player.arena.run
        cost, spent = run.cost, 0.0
        with suppress(OutOfTime):
            for taken in player.search or self._begin(contestant, player):
                has_begun_a_new_turn = int(spent + taken) > int(spent)
                spent += taken
                if has_begun_a_new_turn and self._lanes.second_is_busy:
                    sleep(0)  # Hands the GIL to a solver that is waiting to report.
                if spent >= turns or run.finished or self._root.run.over:
                    is_of_use = run.cost <= run.ceiling  # In a view, it may be no better than a key from outside.
                    return spent, run.cost < cost and run.found_by == contestant.name and is_of_use
        player.retire()
        return spent, False

    def _begin(self, contestant: Searcher | Viewer, player: Player) -> Search:
        if isinstance(contestant, Searcher):
            player.search = contestant.begin(player.arena)
        else:
            player.search = self._opening(contestant, player.arena)
        self._searches.append(player.search)
        return player.search

    def _opening(self, viewer: Viewer, arena: Arena) -> Search:
        if (view := (yield from viewer.look(arena))) is not None:
            log.debug("opening a view: %s", viewer.name)
            for part in arena.open(view, viewer.name):
                part.run.check_time()
                self._enter(part)
