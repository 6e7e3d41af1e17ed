"""Solving an instance with no round limit: presolve, then a schedule for each part that remains."""

import math
import threading
from collections.abc import Callable, Sequence
from functools import partial

from ..core.instance import Instance
from ..core.pruning import first_key, prune
from ..core.run import Run, log
from .plan import Features
from .presolve import Part, reduce, trim
from .schedule import Arena, Contestant, Schedule

Plan = Callable[[Features], list[Contestant]]

SECONDS_PER_TERM = 1e-5
"""What presolve may take, at worst."""


class Contest:
    """Keeps the run's key and bound equal to the sum of the parts'. It can be left and taken up again."""

    def __init__(self, instance: Instance, run: Run, plan: Plan):
        self.run, self._instance, self._plan = run, instance, plan
        self._chosen: list[int] = []
        self._rest = instance
        self._parts: list[Part] | None = None
        self._schedules: list[Schedule] = []
        self._runs: list[Run] = []
        self._bounds: list[int] = []
        self._bound = 0
        self._keyless = set[int]()
        self._adding_up = threading.Lock()

    def open(self) -> None:
        """Presolve, and give the contestants of each part their head starts."""
        self._presolve()
        for part, run in zip(self._parts or (), self._runs, strict=True):
            run.check_time()
            self._schedules.append(Schedule(Arena(part.instance, run), self._plan(Features.of(part.instance))))
            self._schedules[-1].open()

    def race(self, turns: float = math.inf, guests: Sequence[Contestant] = ()) -> None:
        """Smallest part first. Each may use its share of the time left, and passes on what it does not."""
        waiting = [each for each in self._schedules if not each.arena.run.solved]
        count, size = len(waiting), sum(each.arena.instance.rules.size for each in waiting)
        for position, schedule in enumerate(waiting):
            if self.run.finished:
                return
            own = schedule.arena.instance.rules.size
            schedule.arena.run.allow(self.run.remaining * max(own / size, 1 / (count - position)))
            size -= own
            schedule.race(turns, guests)
        time_was_shared = turns == math.inf and self.run.deadline < math.inf
        if time_was_shared and any(each.arena.run.solved for each in waiting):
            self.race(turns, guests)

    def close(self) -> None:
        """Make sure of a key, however far the work has come."""
        if self.run.key is None and not self.run.solved:
            if self._parts is None:
                self.run.offer(self._chosen + first_key(self._rest), "a first guess")
            for at in sorted(self._keyless):
                self._runs[at].offer(first_key((self._parts or [])[at].instance), "a first guess")

    def _presolve(self) -> None:
        run = self.run
        self._chosen, self._rest = trim(self._instance)
        run.prove(run.costs.of(self._chosen), "presolve")
        if self._rest.target and run.remaining < 1.5 * SECONDS_PER_TERM * self._rest.rules.terms:
            run.offer(self._chosen + prune(self._rest, first_key(self._rest), run), "a first guess")
        more, parts = reduce(self._rest, run) if self._rest.target else ([], [])
        log.info(
            "presolve chose %d of %d attributes, and left %d, with %d of %d FDs; independent parts: %d",
            *(len(self._chosen) + len(more), self._instance.rules.size, sum(len(part.origin) for part in parts)),
            *(sum(len(part.instance.rules.fds) for part in parts), len(self._instance.rules.fds), len(parts)),
        )
        self._runs = [run.child(part.instance.cost) for part in parts]
        for at, child in enumerate(self._runs):
            child.listener = partial(self._add_up, at)
        self._bounds, self._keyless = [0] * len(parts), set(range(len(parts)))
        self._chosen, self._parts = self._chosen + more, parts
        self._bound = run.costs.of(self._chosen)
        run.prove(self._bound, "presolve")
        if not parts:
            run.offer(self._chosen, "presolve")

    def _add_up(self, at: int, changed: Run) -> None:
        with self._adding_up:
            bound = changed.bound
            self._bound += bound - self._bounds[at]
            self._bounds[at], total = bound, self._bound
            if changed.key is not None:
                self._keyless.discard(at)
        self.run.prove(total, changed.proved_by)
        if not self._keyless and self.run.costs.of(self._chosen) + sum(run.cost for run in self._runs) < self.run.cost:
            pairs = zip(self._parts or (), self._runs, strict=True)
            self.run.offer(
                self._chosen + [part.origin[each] for part, run in pairs for each in run.key or ()], changed.found_by
            )
