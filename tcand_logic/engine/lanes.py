"""The queues in which players wait for their turns, and the threads that serve them."""

import heapq
import math
import threading
from collections.abc import Callable
from contextlib import ExitStack
from itertools import count
from time import perf_counter, sleep

from ..solvers.supervisor import POLL_SECONDS, Background
from .arena import Arena
from .players import Player, Searcher

Lane = list[tuple[float, int, Player]]
"""A heap, by the time on each player's clock at which its next lot would end."""


class Lanes(ExitStack):
    """The second lane has the players that can run beside Python, on a thread that ends with the `with` block.

    The first has the others. It also borrows a player of the second that has fallen behind all of its own, so a solver
    that holds on to the second thread does not shut out its rivals.
    """

    def __init__(self, root: Arena, are_two: bool, play: Callable[[Player, Lane], None]):
        super().__init__()
        self._root, self.are_two, self._play = root, are_two, play
        self.first: Lane = []
        self.second: Lane = []
        self.now = 0.0
        self.second_is_busy = False
        self.more_are_coming = False
        """Whether players are about to be queued. They count as waiting, and no solver should begin before them."""
        self._lock, self._order = threading.Lock(), count()
        self._has_second_thread = self._has_lent_a_search = False
        self._wake_second, self._turn_has_ended = threading.Event(), threading.Event()

    def of(self, player: Player) -> Lane:
        return self.second if player.entry.second_thread and self.are_two else self.first

    def anyone_waits_in(self, lane: Lane) -> bool:
        with self._lock:
            return self.more_are_coming or any(not player.is_done for *_, player in lane)

    def queue(self, player: Player) -> None:
        lane = self.of(player)
        with self._lock:
            heapq.heappush(lane, (player.due, next(self._order), player))
        if lane is self.second:
            if not self._has_second_thread:
                self._has_second_thread = True
                self.enter_context(Background(self._serve_second, "tcand-lane", self._root.run, self._wake_second.set))
            self._wake_second.set()

    def start_on_second(self, player: Player, seconds_alone: float) -> None:
        """Wait until its turn has ended, but no longer than that."""
        self.more_are_coming = False
        self._turn_has_ended.clear()
        self.queue(player)
        until = perf_counter() + seconds_alone
        while perf_counter() < until and not self._root.run.expired:
            if self._turn_has_ended.wait(POLL_SECONDS):
                return

    def race(self, turns: float) -> None:
        """Serve the first lane until the run is over, the turns are up, or nobody is left in either lane."""
        run = self._root.run
        while self.now < turns and not run.over:
            with self._lock:
                player = self._next_for_first()
                second_has_work = self.second_is_busy or bool(self.second)
            if player:
                self._take_turn(player, self.first)
                self._has_lent_a_search = False
            elif second_has_work:
                sleep(POLL_SECONDS)
            else:
                break
        if self._has_second_thread and not run.finished:
            run.cancelled = True

    def _next_for_first(self) -> Player | None:
        own_due = _next_due(self.first)
        borrows = self.second_is_busy and _next_due(self.second) < own_due
        if not (borrows or self.first):
            return None
        due, _, player = heapq.heappop(self.second if borrows else self.first)
        self.now = max(self.now, due)
        self._has_lent_a_search = borrows and isinstance(player.entry.contestant, Searcher)
        return player

    def _serve_second(self) -> None:
        while not self._root.run.finished:
            self._wake_second.clear()
            with self._lock:
                # A search that is lent is soon back, and a solver that took its place would stay for long.
                must_wait = self._has_lent_a_search or self.more_are_coming or self._root.is_claimed
                may_begin = _next_due(self.second) < math.inf and not must_wait
                player = heapq.heappop(self.second)[2] if may_begin else None
                self.second_is_busy = player is not None
            if player:
                self._take_turn(player, self.second)
                self.second_is_busy = not player.is_done
                self._turn_has_ended.set()
            else:
                self._wake_second.wait(POLL_SECONDS)

    def _take_turn(self, player: Player, lane: Lane) -> None:
        self._play(player, lane)
        if not player.retired:
            self.queue(player)


def _next_due(lane: Lane) -> float:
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
