"""What contestants share, and how it passes from a view to the instance that it is a view of."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from functools import partial

from ..core.cuts import CutPool
from ..core.first_keys import first_key, repair
from ..core.instance import Instance
from ..core.memory import Allowance
from ..core.run import Run
from .views import Key, Stage, View

TERMS_READ_PER_TURN = 150
_MANY = 16  # attributes
ENOUGH_CUTS = 300
"""clingo is told so many. They can make its proof several times shorter."""


class Favour(IntEnum):
    """What a search asks for. A *favourite* is one that expects to finish, whatever it has gained so far."""

    NONE = 0
    MOST_TURNS = 1
    EVERY_CORE = 2


class Arena:
    """An instance, its best key and bound, the cuts found so far, and the views that have been opened on it."""

    def __init__(self, instance: Instance, run: Run, stage: Stage = Stage.RAW, link: "Link | None" = None):
        self.instance, self.run, self.stage = instance, run, stage
        self._link = link
        self.claims = run.claims = dict[str, int]()
        self.cuts = CutPool()
        self.allowance: Allowance = link.outer.allowance if link else Allowance()
        self._favours: dict[tuple[Arena, str], Favour] = link.outer._favours if link else {}
        self.views: list[Link] = []
        self.near_key: Key | None = None
        """The latest set from an inexact view that was cheaper than the best key, but no key."""

    @property
    def is_done(self) -> bool:
        """Whether work here can no longer help."""
        link = self._link
        return self.run.finished or (link is not None and (link.is_spent or link.outer.is_done))

    @property
    def turns_to_read(self) -> float:
        """About what it takes to presolve the instance, to hand it to a solver, or to get a search going on it."""
        return self.instance.rules.terms / TERMS_READ_PER_TURN

    @contextmanager
    def favouring(self, name: str) -> Iterator[Callable[[Favour], None]]:
        """Gives a search the means to say how it fares, for as long as it runs."""
        try:
            yield partial(self._favours.__setitem__, (self, name))
        finally:
            self._favours.pop((self, name), None)

    def is_favourite(self, name: str) -> bool:
        return bool(self._favours.get((self, name)))

    @property
    def favourites(self) -> list["Arena"]:
        """The arenas of this solve that have one."""
        return [arena for (arena, _), favour in self._favours.copy().items() if favour]

    @property
    def is_claimed(self) -> bool:
        """Whether solvers should wait."""
        return Favour.EVERY_CORE in self._favours.copy().values()

    @property
    def leader(self) -> str | None:
        """Whoever has the best bound, if no other is near it."""
        claims = sorted((bound, name) for name, bound in self.claims.copy().items())
        if len(claims) < 2 or claims[-1][0] - claims[-2][0] < 2 * self.instance.cost.least:
            return None
        return claims[-1][1]

    @property
    def lags(self) -> bool:
        """Whether this arena is within a view whose bound something else has passed."""
        link = self._link
        return link is not None and (link.bound < link.outer.run.bound or link.outer.lags)

    @property
    def aim(self) -> float:
        """What a solver's bound is measured against: the best bound, or if that is far from a proof, the best key."""
        run = self.run
        if run.key is None:
            return 2 * run.bound
        return run.cost if self.is_far_below(run.bound, run.cost) else run.bound

    def is_far_below(self, low: float, high: float) -> bool:
        """Whether many attributes of the best key would fit between two costs."""
        if not (key := self.run.key):
            return False
        return (high - low) * len(key) > _MANY * self.run.cost

    @property
    def has_exact_view(self) -> bool:
        return any(link.view.exact for link in self.views)

    def open(self, view: View, name: str) -> list["Arena"]:
        self.views.append(Link(self, view, name))
        return self.views[-1].arenas

    def secure_key(self) -> None:
        """Make sure of a key, however far the work has come."""
        run = self.run
        for link in reversed([link for link in self.views if link.view.carry]):
            for arena in link.arenas if run.key is None and self.near_key is None else ():
                arena.secure_key()
        if self.near_key is not None and not run.solved:
            run.offer(repair(self.instance, self.near_key), "a repair")
        if run.key is None:
            run.offer(first_key(self.instance, is_urgent=run.expired), "a first guess")


class Link:
    """An open view. It adds up the bounds of its parts, and carries their keys to the outer arena."""

    def __init__(self, outer: Arena, view: View, name: str):
        self.outer, self.view, self._name = outer, view, name
        self.arenas = [Arena(part, outer.run.child(part.cost), view.stage, self) for part in view.parts]
        self.bound = self._cost = view.offset
        self._bounds, self._costs = [0] * len(view.parts), [0] * len(view.parts)
        self._keyless = set(range(len(view.parts)))
        self._adding_up = threading.Lock()
        for at, arena in enumerate(self.arenas):
            arena.run.listener = partial(self._add_up, at)
            arena.run.outer_ceiling = partial(self._ceiling_of, at)
        outer.run.prove(self.bound, name)
        if not self.arenas:
            self._carry(name)

    @property
    def is_spent(self) -> bool:
        """An inexact view may have a key as cheap as the outer bound. Then it cannot raise that bound."""
        return not self._keyless and self._cost <= self.outer.run.bound

    def _ceiling_of(self, at: int) -> float:
        """The other parts cost at least their bounds. So from this cost on, a part's key is in no better outer key.

        A ceiling only lets a search stop early. What the search proves is true of the part, whatever the ceiling.
        """
        with self._adding_up:
            others = self.bound - self._bounds[at]
        return self.outer.run.ceiling - others

    def _add_up(self, at: int, changed: Run) -> None:
        with self._adding_up:
            bound, known_cost = changed.bound, changed.cost  # Another thread may be changing them.
            has_key = known_cost < math.inf
            cost = int(known_cost) if has_key else 0
            self.bound += bound - self._bounds[at]
            self._cost += cost - self._costs[at]
            has_new_key = has_key and (at in self._keyless or cost < self._costs[at])
            self._bounds[at], self._costs[at], total = bound, cost, self.bound
            if has_new_key:
                self._keyless.discard(at)
        self.outer.run.prove(total, changed.proved_by, claimant=self._name)
        if has_new_key and not self._keyless and self._cost < self.outer.run.cost:
            self._carry(changed.found_by)

    def _carry(self, found_by: str) -> None:
        if self.view.carry is None:
            return
        key = self.view.carry([arena.run.key or () for arena in self.arenas])
        if self.view.exact or self.outer.instance.is_key(key):
            self.outer.run.offer(key, found_by)
        else:
            self.outer.near_key = key
