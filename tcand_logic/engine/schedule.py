"""Giving contestants their turns. The scheduler knows nothing of what they do, only of what they gain.

Each has a clock, which its turns advance by its handicap, and whoever is furthest behind goes next. On one thread a
turn is so many steps of work, which keeps the result reproducible. On more it is so much time.
"""

import heapq
import math
import threading
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing, suppress
from itertools import count
from time import perf_counter, sleep

from ..core.errors import SolverError
from ..core.run import SECONDS_PER_TURN, OutOfTime, Search, log
from ..solvers.supervisor import POLL_SECONDS, Background
from .arena import ENOUGH_CUTS, Arena
from .lots import Lot
from .players import Entry, Player, Searcher, Solver, Viewer

_FIRST_LOT = 16  # turns
_TERMS_LOADED_PER_TURN = 150
_HEAD_STARTS_PER_LOT = 3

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
        self._second_thread, self._has_second_thread = ExitStack(), False
        self._second_is_busy = self._is_warming_up = False
        self._wake_second, self._turn_has_ended = threading.Event(), threading.Event()
        self._lent_search: Player | None = None

    def run(self) -> None:
        """Warm up, which is all that most instances need. Then race until the run is over or the turns are up."""
        with closing(self), self._second_thread:
            self._enter(self._root)
            run = self._root.run
            self._race_first_lane()
            if self._has_second_thread:
                run.cancelled |= not run.finished

    def close(self) -> None:
        for search in self._searches:
            with suppress(ValueError):  # It is still running, in a lane that was slow to stop and was left behind.
                search.close()

    def _enter(self, arena: Arena) -> None:
        players, is_replaced = [], False
        for entry in self._plan(arena):
            if is_replaced and not entry.outlives_views:
                continue
            contestant, player = entry.contestant, Player(arena, entry, clock=self._now)
            if isinstance(contestant, Solver):
                player.lot = _FIRST_LOT + arena.instance.rules.terms / _TERMS_LOADED_PER_TURN
            if entry.warm_up and self._lane_of(player) is self._second and not self._second_is_busy:
                self._give_head_start(player)
            else:
                if entry.warm_up:
                    self._warm_up(player)
                players.append(player)
            is_replaced |= isinstance(contestant, Viewer) and contestant.replaces and arena.has_exact_view
            if arena.is_done:
                break
        players = [player for player in players if not player.is_done]
        if len(players) > 1:
            log.info("racing: %s", ", ".join(player.entry.contestant.name for player in players))
        for player in players:
            player.clock = self._now
            self._queue(player)
        self._is_warming_up = False

    def _warm_up(self, player: Player) -> None:
        """The rest of its plan is not queued yet, but is waiting all the same. A view only hands on to another plan."""
        self._is_warming_up = isinstance(player.entry.contestant, Searcher)
        self._play(player, max(player.entry.warm_up, player.lot), lane=None)

    def _give_head_start(self, player: Player) -> None:
        """A warm-up on the second thread. This one waits a little, and the solver need not stop when it goes on."""
        head_start = min(player.entry.warm_up, 2 * player.lot)
        player.lot = max(2 * player.lot, _HEAD_STARTS_PER_LOT * head_start)
        player.clock -= player.lot  # It is due at once.
        self._is_warming_up = False
        self._turn_has_ended.clear()
        self._queue(player)
        until = perf_counter() + head_start * SECONDS_PER_TURN
        while perf_counter() < until and not self._turn_has_ended.wait(POLL_SECONDS) and not self._root.run.expired:
            pass

    def _lane_of(self, player: Player) -> _Lane:
        return self._second if player.entry.second_thread and self._has_two_lanes else self._first

    def _queue(self, player: Player) -> None:
        lane = self._lane_of(player)
        with self._lanes:
            heapq.heappush(lane, (player.due, next(self._order), player))
        if lane is self._second:
            if not self._has_second_thread:
                self._has_second_thread = True
                lane_thread = Background(self._race_second_lane, "tcand-lane", self._root.run, self._wake_second.set)
                self._second_thread.enter_context(lane_thread)
            self._wake_second.set()

    def _race_first_lane(self) -> None:
        while self._now < self._turns and not self._root.run.over:
            with self._lanes:
                own_due = _next_due(self._first)
                may_borrow = self._second_is_busy and _next_due(self._second) < own_due
                lane = self._second if may_borrow else self._first
                taken = heapq.heappop(lane) if lane else None
                is_pending = self._second_is_busy or bool(self._second)
                if taken and may_borrow and isinstance(taken[2].entry.contestant, Searcher):
                    self._lent_search = taken[2]
            if taken:
                self._now = max(self._now, taken[0])
                self._take_turn(taken[2], self._first)
                self._lent_search = None
            elif is_pending:
                sleep(POLL_SECONDS)
            else:
                return

    def _race_second_lane(self) -> None:
        while not self._root.run.finished:
            self._wake_second.clear()
            with self._lanes:
                # Rivals that are lent, or not yet queued, are soon here. A solver that began now would stay for long.
                must_wait = self._lent_search or self._is_warming_up or self._root.is_claimed
                is_free = _next_due(self._second) < math.inf and not must_wait
                player = heapq.heappop(self._second)[2] if is_free else None
                self._second_is_busy = player is not None
            if player:
                self._take_turn(player, self._second)
                self._second_is_busy = not player.is_done
                self._turn_has_ended.set()
            else:
                self._wake_second.wait(POLL_SECONDS)

    def _take_turn(self, player: Player, lane: _Lane) -> None:
        self._play(player, player.lot, lane)
        if not player.retired:
            self._queue(player)

    def _play(self, player: Player, turns: float, lane: _Lane | None) -> None:
        """With no lane, this is its warm-up."""
        contestant, started = player.entry.contestant, perf_counter()
        if isinstance(contestant, Solver):
            spent, has_gained = turns, self._run_solver(contestant, player, turns, lane)
        else:
            spent, has_gained = self._run_search(contestant, player, turns)
        if self._has_two_lanes:
            spent = (perf_counter() - started) / SECONDS_PER_TURN
        player.record(spent, has_gained)
        if isinstance(contestant, Solver):  # What outlasted one lot is unlikely to yield to one no longer.
            player.lot = max(player.lot, 2 * turns, spent)

    def _run_solver(self, solver: Solver, player: Player, turns: float, lane: _Lane | None) -> bool:
        def is_waiting() -> bool:
            with self._lanes:
                return lane is None or self._is_warming_up or any(not player.is_done for *_, player in lane)

        if self._has_two_lanes:
            seconds, turns = turns * SECONDS_PER_TURN, math.inf
        else:
            seconds, turns = math.inf, turns if is_waiting() else math.inf
        lot = Lot(player, seconds, is_waiting, may_hold_on=lane is self._second)
        with suppress(OutOfTime):
            solver.solve(player.arena, lot, turns)
            if turns == math.inf and not lot.finished:
                raise SolverError(f"{solver.name} stopped without an answer")
        player.own_bound = lot.bound
        return lot.has_gained

    def _run_search(self, contestant: Searcher | Viewer, player: Player, turns: float) -> tuple[float, bool]:
        arena, run = player.arena, player.arena.run
        cost, claim, cuts, spent = run.cost, arena.claims.get(contestant.name), len(arena.cuts), 0.0
        with suppress(OutOfTime):
            if player.search is None:
                if isinstance(contestant, Searcher):
                    player.search = contestant.begin(arena)
                else:
                    player.search = self._opening(contestant, arena)
                self._searches.append(player.search)
            for taken in player.search:
                spent += taken
                if self._second_is_busy and int(spent) > int(spent - taken):
                    sleep(0)  # Hands the GIL to a solver that is waiting to report.
                if spent >= turns or run.finished or self._root.run.over:
                    is_of_use = run.cost <= run.ceiling  # In a view, it may be no better than a key from outside.
                    found_a_key = run.cost < cost and run.found_by == contestant.name and is_of_use
                    found_cuts = cuts < len(arena.cuts) < ENOUGH_CUTS
                    return spent, found_a_key or found_cuts or arena.claims.get(contestant.name) != claim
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
    while lane:
        due, order, player = lane[0]
        if player.is_done:
            heapq.heappop(lane)[2].retire()
        elif (now_due := player.due) > due:  # Others have left it behind while it waited.
            heapq.heapreplace(lane, (now_due, order, player))
        else:
            return due
    return math.inf
