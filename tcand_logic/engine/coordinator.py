"""The coordinator, which alone decides who runs. It knows nothing of what subsolvers do.

Of the `threads` cores, one is the coordinator's, and the others are *workers*.

- The coordinator's core goes to whoever is due first, by the rule in `clients`. A search runs on the coordinator's own
  thread. A solver gets the core on *loan* for a time slice, while the coordinator waits, and takes over the next worker
  to fall free.
- A free worker goes to the solver that is due first, which keeps it until its work is done, or it has to wait.
- A lead that had to wait takes a worker from one of its rivals, or from a solver on one of its plan's reformulations.
- While a search wants more cores, the last worker is *kept* for it, unless the solver there has the best bound, or has
  not yet had its slice.

With no workers, a turn is so many steps of work, which keeps the result reproducible. With some, it is so much time.
"""

import heapq
import math
from collections.abc import Callable
from contextlib import closing, suppress
from itertools import count
from queue import Empty, SimpleQueue
from time import perf_counter, sleep
from typing import Any

from ..core.errors import SolverDied
from ..core.interrupts import no_interrupt_lost
from ..core.run import SECONDS_PER_TURN, OutOfTime, log
from ..solvers.supervisor import POLL_SECONDS
from .clients import UNTIL_IT_ENDS, Client, Plan, Rank, Reformulator, Searcher, Solver, Steps
from .reformulations import Reformulation
from .shared import Link, Shared
from .slices import Slice

Planner = Callable[[Any], Plan[Any]]
"""Gives the plan for a shared state."""

_PAUSE_FOR_THE_GIL_SECONDS = 0.0005


class Coordinator:
    def __init__(self, root: Shared, planner: Planner, workers: int, last_turn: float = math.inf):
        self._root, self._planner, self._workers, self._last_turn = root, planner, workers, last_turn
        self._waiting: list[Client] = []
        self._searches, self._solvers = _Queue(self._waiting.append), _Queue(self._waiting.append)
        self._on_workers: list[Slice] = []
        self._on_loan: Slice | None = None
        self._ended = SimpleQueue[Slice]()
        self._now = 0.0
        """The virtual time, at which new clients begin."""
        self._last_to_want_cores: Client | None = None
        self._part_numbers = count()
        self._has_lost_a_solver = False

    def run(self) -> None:
        """Until the run is finished, the virtual time reaches the last turn, or nobody is left."""
        with no_interrupt_lost(self._root.run), closing(self):
            self._admit(self._root, place=())
            while not (self._root.run.finished or self._now >= self._last_turn or self._would_never_end):
                self._review_solvers()
                self._wake()
                if client := self._next():
                    self._give_slice(client)
                elif self._running:
                    self._await_a_solver()
                elif not self._wake():
                    break

    def close(self) -> None:
        for each in self._running:
            each.stop()
        for each in self._running:
            each.join()
        for client in self._waiting:
            _close(client)
        self._searches.clear()
        self._solvers.clear()

    @property
    def _running(self) -> list[Slice]:
        return [*self._on_workers, self._on_loan] if self._on_loan else self._on_workers

    @property
    def _has_a_free_worker(self) -> bool:
        return len(self._on_workers) < self._workers_for_solvers

    @property
    def _workers_for_solvers(self) -> int:
        search = self._last_to_want_cores
        is_one_kept = search is not None and search.outlook.wants_cores and not search.is_done
        return self._workers - 1 if is_one_kept else self._workers

    @property
    def _on_the_kept_worker(self) -> Slice | None:
        return self._on_workers[-1] if len(self._on_workers) > max(0, self._workers_for_solvers) else None

    @property
    def _would_never_end(self) -> bool:
        """With no time limit, a search for keys would go on for ever once the last solver is lost."""
        if not self._has_lost_a_solver or self._root.run.deadline < math.inf:
            return False
        a_solver_waits = any(isinstance(each.row.subsolver, Solver) for each in self._waiting)
        return not (self._running or self._solvers.first or a_solver_waits)

    def _admit(self, shared: Shared, place: tuple[int, ...]) -> None:
        plan = self._planner(shared)
        if plan.replacement:
            self._admit_parts(shared.open(plan.replacement(shared), "presolve"), place)
        for number, row in enumerate(plan.rows()):
            self._queue(Client(shared, row, (*place, number), self._now + row.delay, is_lead=row is plan.lead))

    def _admit_parts(self, link: Link, place: tuple[int, ...]) -> None:
        for part in link.parts:
            if not part.is_done:
                self._admit(part, (*place, next(self._part_numbers)))

    def _queue(self, client: Client) -> None:
        if client.is_waiting and not client.is_done:
            self._waiting.append(client)
        elif isinstance(client.row.subsolver, Solver):
            self._solvers.add(client)
        else:
            self._searches.add(client)

    def _wake(self) -> bool:
        """Says whether anyone's wait was over."""
        woken = [client for client in self._waiting if client.is_done or not client.is_waiting]
        for client in woken:
            self._waiting.remove(client)
            client.wake(self._now)
            self._queue(client)
        return bool(woken)

    def _next(self) -> Client | None:
        """None if no core is free, if nobody waits for one, or if searches should pause for a solver."""
        if self._on_loan:
            return None
        is_search_first = self._searches.rank < self._solvers.rank
        search, solver = self._searches.first, self._solvers.first
        # A head start may settle the instance, or replace it.
        awaits_head_start = is_search_first and search is not None and search.has_head_start
        if solver and self._has_a_free_worker and not awaits_head_start:
            return self._solvers.take()
        if is_search_first and self._should_pause:
            return None
        if client := (self._searches if is_search_first else self._solvers).take():
            self._now = max(self._now, client.virtual_time)
        return client

    @property
    def _should_pause(self) -> bool:
        """A solver needs the GIL to report. One with a head start often ends before a search could get going."""
        if not self._running:
            return False
        solver = self._solvers.first
        would_hold_up_a_part = self._has_a_free_worker and solver is not None and solver.has_head_start
        if not would_hold_up_a_part and any(each.has_just_begun for each in self._running):
            return True
        return self._root.run.gil.is_wanted

    def _give_slice(self, client: Client) -> None:
        subsolver = client.row.subsolver
        if isinstance(subsolver, Solver):
            self._start_solver(client, subsolver)
        else:
            try:
                self._run_search(client, subsolver)
            finally:
                self._queue(client)

    def _run_search(self, client: Client, subsolver: Searcher[Any] | Reformulator[Any]) -> None:
        run, started = client.shared.run, perf_counter()
        steps_in_turns = 0.0
        client.outlook.cores = 1 + self._workers - len(self._on_workers)
        client.search = client.search or _begin(client, subsolver)
        try:
            while steps_in_turns < client.time_slice and not run.finished:
                step = next(client.search)
                if isinstance(step, Reformulation):
                    client.has_ended = isinstance(subsolver, Reformulator)
                    client.outlook.opened = client.shared.open(step, subsolver.name)
                    self._admit_parts(client.outlook.opened, client.place)
                    break
                steps_in_turns += step
        except (StopIteration, OutOfTime):
            client.has_ended = True
        if self._on_workers:
            sleep(0)  # Hands the GIL to a solver that is waiting to report.
        if client.outlook.wants_cores:
            self._last_to_want_cores = client
        client.charge((perf_counter() - started) / SECONDS_PER_TURN if self._workers else steps_in_turns)

    def _start_solver(self, client: Client, solver: Solver[Any]) -> None:
        log.debug("starting %s", solver.name)
        client.solve = client.solve or solver.begin(client.shared)
        has_no_rival = not (self._workers or self._searches.first or self._solvers.first or self._waiting)
        turns = UNTIL_IT_ENDS if has_no_rival else client.time_slice
        started = Slice(client, client.solve, turns, self._workers > 0, self._ended.put)
        if len(self._on_workers) < self._workers:
            self._on_workers.append(started)
        else:
            self._on_loan = started
            if client.is_lead and client.has_waited:
                self._claim_a_worker_for(client.shared)
        started.start()

    def _claim_a_worker_for(self, shared: Shared) -> None:
        for each in reversed(self._on_workers):
            if each.client.shared.is_within(shared):
                each.stop()
                return

    def _review_solvers(self) -> None:
        while not self._ended.empty():
            self._take_back(self._ended.get())
        if not self._workers:  # Its slice is counted in steps, and a stop would come at no fixed step.
            return
        for each in self._running:
            if self._waiting:  # A wait may last for so many turns of this solver's.
                each.charge()
            gives_way = each is self._on_the_kept_worker and each.is_overdue and each.is_behind
            if each.client.is_done or each.client.is_waiting or gives_way:
                each.stop()
            elif each is self._on_loan and each.is_overdue:
                self._extend_or_end_loan(each)

    def _extend_or_end_loan(self, overdue: Slice) -> None:
        overdue.charge()
        if min(self._searches.rank, self._solvers.rank) < overdue.client.rank:
            overdue.stop()
        else:
            overdue.extend()

    def _await_a_solver(self) -> None:
        with suppress(Empty):
            self._take_back(self._ended.get(timeout=_PAUSE_FOR_THE_GIL_SECONDS if self._should_pause else POLL_SECONDS))

    def _take_back(self, ended: Slice) -> None:
        ended.join()
        if ended is not self._on_loan:
            self._on_workers.remove(ended)
            if self._on_loan:
                self._on_workers.append(self._on_loan)
        self._on_loan = None
        if isinstance(ended.error, MemoryError):
            self._go_on_without(ended.client, ended.error)
        elif ended.error:
            raise ended.error
        else:
            ended.client.has_ended = not ended.has_more_to_do
            ended.charge()
            self._queue(ended.client)

    def _go_on_without(self, client: Client, error: MemoryError) -> None:
        """It would most likely fail again. All that it has reported stands."""
        cause = error if isinstance(error, SolverDied) else "memory ran out"
        note = f"{cause}, so the search went on without {client.row.subsolver.name}"
        log.info("%s", note)
        self._has_lost_a_solver = True
        if note not in self._root.run.notes:
            self._root.run.notes += (note,)


def _begin(client: Client, subsolver: Searcher[Any] | Reformulator[Any]) -> Steps:
    log.debug("starting %s", subsolver.name)
    if isinstance(subsolver, Searcher):
        yield from subsolver.begin(client.shared, client.outlook)
    elif reformulation := (yield from subsolver.begin(client.shared)):
        yield reformulation


def _close(client: Client) -> None:
    if client.search:
        client.search.close()


class _Queue:
    """Clients by when they are due. At the front, one that is done is dropped, and one that must wait is set aside."""

    def __init__(self, set_aside: Callable[[Client], object]) -> None:
        self._heap: list[tuple[Rank, Client]] = []
        self._set_aside = set_aside

    def add(self, client: Client) -> None:
        heapq.heappush(self._heap, (client.rank, client))

    @property
    def first(self) -> Client | None:
        while self._heap:
            client = self._heap[0][1]
            if client.is_done:
                _close(heapq.heappop(self._heap)[1])
            elif client.is_waiting:
                self._set_aside(heapq.heappop(self._heap)[1])
            else:
                return client
        return None

    @property
    def rank(self) -> Rank:
        """Of the first."""
        return self._heap[0][0] if self.first else (math.inf, ())

    def take(self) -> Client | None:
        return heapq.heappop(self._heap)[1] if self.first else None

    def clear(self) -> None:
        while self._heap:
            _close(heapq.heappop(self._heap)[1])
