"""What subsolvers share, and how it passes from a reformulation to the instance that it stands for.

Any thread may offer a key, prove a bound or add a cut. Only the coordinator's thread opens a reformulation.
"""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

from ..core.conditions import Conditioned, Quota
from ..core.cuts import CutPool
from ..core.first_keys import FIRST_GUESS, offer_first_keys, repaired_in_time
from ..core.instance import Instance
from ..core.layers import layered_terms
from ..core.memory import Allowance
from ..core.run import NO_KEY, Run, at_once
from ..search.conditioned.first_keys import key_without_the_conditions
from ..search.conditioned.separation import Covering, as_covering
from .reformulations import Key, Reformulation, Stage

TERMS_READ_PER_TURN = 150


class Shared(ABC):
    """A problem's incumbent and bound, the cuts found so far, and the reformulations that are open on it."""

    def __init__(self, run: Run, stage: Stage, link: "Link | None"):
        self.run, self.stage = run, stage
        self._link = link
        self.cuts = CutPool()
        self.allowance: Allowance = link.outer.allowance if link else Allowance()
        self.links: list[Link] = []
        self.first_link: Link | None = None
        self.near_key: Key | None = None
        """The latest set from a relaxation that was cheaper than the incumbent, but no key."""

    @property
    def is_done(self) -> bool:
        """Whether work here can no longer help."""
        link = self._link
        return self.run.finished or (link is not None and (link.is_spent or link.outer.is_done))

    @property
    def is_reformulated(self) -> bool:
        """Whether an exact reformulation of all its keys is open."""
        return any(link.reformulation.exact and link.reformulation.others == math.inf for link in self.links)

    @property
    def is_unpromising(self) -> bool:
        """Whether this is within a reformulation that is."""
        link = self._link
        return link is not None and (link.is_unpromising or link.outer.is_unpromising)

    def enclosing_links(self) -> Iterator["Link"]:
        """From the innermost."""
        link = self._link
        while link:
            yield link
            link = link.outer._link

    def is_within(self, other: "Shared") -> bool:
        return self is other or any(link.outer is other for link in self.enclosing_links())

    def open(self, reformulation: Reformulation[Any], name: str) -> "Link":
        self.links.append(Link(self, reformulation, name))
        self.first_link = self.first_link or self.links[-1]
        return self.links[-1]

    @property
    @abstractmethod
    def turns_to_read(self) -> float:
        """About what it takes to presolve the problem, to hand it to a solver, or to get a search going on it."""

    @abstractmethod
    def admits(self, near_key: Key) -> bool:
        """Whether a key of a relaxation is one of ours."""

    @abstractmethod
    def secure_key(self) -> None:
        """Make sure of a key, however far the work has come, if that can be done at once."""


class SharedState(Shared):
    """Of an instance with no conditions."""

    def __init__(self, instance: Instance, run: Run, stage: Stage = Stage.RAW, link: "Link | None" = None):
        super().__init__(run, stage, link)
        self.instance = instance

    @property
    def turns_to_read(self) -> float:
        return _turns_to_read(self.instance)

    @cached_property
    def terms_if_unrolled(self) -> int:
        return layered_terms(self.instance, min(self.instance.rounds or 0, self.instance.rules.size), self.run)

    def admits(self, near_key: Key) -> bool:
        return self.instance.is_key(near_key)

    def secure_key(self) -> None:
        run = self.run
        for link in reversed([link for link in self.links if link.reformulation.carry]):
            for part in link.parts if run.key is None and self.near_key is None else ():
                part.secure_key()
        if self.near_key is not None and not run.solved:
            repaired = repaired_in_time(self.instance, self.near_key, run)
            if repaired is not None:
                run.offer(repaired, "a repair")
        if run.key is None:
            at_once(offer_first_keys(self.instance, run))


class ConditionedState(Shared):
    """Of an instance with conditions."""

    def __init__(self, conditioned: Conditioned, run: Run, stage: Stage = Stage.RAW, link: "Link | None" = None):
        super().__init__(run, stage, link)
        self.conditioned = conditioned
        self.leaks: list[Quota] = []
        """For each set that is known to leak a secret, the quota that the key leaves out one of it."""

    @property
    def turns_to_read(self) -> float:
        return _turns_to_read(self.conditioned.unconditioned)

    @cached_property
    def covering(self) -> Covering:
        """The cuts are of this."""
        return as_covering(self.conditioned, self.run)

    def admits(self, near_key: Key) -> bool:
        """The only relaxations here drop the conditions, so their keys give the target."""
        return not self.conditioned.broken_by(near_key)

    def secure_key(self) -> None:
        """That is NP-hard here, but a guess may be one."""
        run = self.run
        for part in [part for link in self.links for part in link.parts]:
            if run.key is None and not run.has_no_key:
                part.secure_key()
        if run.key is None and not (run.has_no_key or self.links):
            self.consider(at_once(key_without_the_conditions(self.conditioned, run)), FIRST_GUESS)

    def consider(self, near_key: Key, found_by: str) -> None:
        if self.conditioned.is_key(near_key):
            self.run.offer(near_key, found_by)
        else:
            self.near_key = near_key


def _turns_to_read(instance: Instance) -> float:
    return instance.rules.terms * min(instance.rounds or 1, instance.rules.size) / TERMS_READ_PER_TURN


class Link:
    """An open reformulation. It adds up the bounds of its parts, and carries their keys to the outer instance."""

    def __init__(self, outer: Shared, reformulation: Reformulation[Any], name: str):
        self.outer, self.reformulation = outer, reformulation
        count = len(reformulation.parts)
        self.parts = [self._state_of(part) for part in reformulation.parts]
        self.bound = self._cost = reformulation.offset
        self.turns = 0.0
        """All that has been spent on it."""
        self._bounds, self._costs, self._keyless = [0] * count, [0] * count, set(range(count))
        self._adding_up = threading.Lock()
        for at, part in enumerate(self.parts):
            part.run.listener = partial(self._add_up, at)
            part.run.outer_cutoff = partial(self._cutoff_of, at)
        self._pass_on(self.bound, name)
        if not self.parts:
            self._carry(name)

    def _state_of(self, part: Instance | Conditioned) -> Shared:
        run, stage = self.outer.run.child(part.cost), self.reformulation.stage
        if isinstance(part, Conditioned):
            return ConditionedState(part, run, stage, self)
        return SharedState(part, run, stage, self)

    @property
    def is_done(self) -> bool:
        return all(part.is_done for part in self.parts)

    @property
    def cost(self) -> float:
        """Of its parts' best keys together."""
        return math.inf if self._keyless else self._cost

    @property
    def is_spent(self) -> bool:
        """With a key as cheap as the outer bound, it cannot raise that bound. Or it has no key that would be of use."""
        return self.cost <= self.outer.run.bound or self.bound >= self.outer.run.cost

    @property
    def is_unpromising(self) -> bool:
        """Its bound lags behind the outer one, or its keys show that it cannot close even half of the outer gap."""
        outer = self.outer.run
        is_too_loose = not self._keyless and 2 * self._cost < outer.bound + outer.cost < math.inf
        return self.bound < outer.bound or is_too_loose

    def _cutoff_of(self, at: int) -> float:
        """The other parts cost at least their bounds. So from this cost on, a part's key is in no better outer key.

        A cutoff only lets a search stop early. What the search proves is true of the part, whatever the cutoff.
        """
        with self._adding_up:
            others = self.bound - self._bounds[at]
        return self.outer.run.cutoff - others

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
            has_better_key = has_new_key and not self._keyless and self._cost < self.outer.run.cost
        self._pass_on(NO_KEY if changed.has_no_key else total, changed.proved_by)
        if has_better_key:
            self._carry(changed.found_by)

    def _pass_on(self, bound: int, proved_by: str) -> None:
        self.outer.run.prove(int(min(bound, self.reformulation.others)), proved_by)

    def _carry(self, found_by: str) -> None:
        if self.reformulation.carry is None:
            return
        key = self.reformulation.carry([part.run.key or () for part in self.parts])
        if self.reformulation.exact or self.outer.admits(key):
            self.outer.run.offer(key, found_by)
        else:
            self.outer.near_key = key
