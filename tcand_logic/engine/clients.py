"""The three kinds of subsolver, and the one rule for their shares of time.

That rule is stride scheduling (Waldspurger and Weihl, "Stride scheduling: deterministic proportional-share resource
management", 1995). Each *client* has a virtual time, which each of its turns advances by its *stride*. Whoever's next
time slice would end first goes next. `Client.stride` is all that decides a share.
"""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from ..core.run import Run, Task
from .reformulations import Reformulation
from .shared import Link, Shared

State = TypeVar("State", bound=Shared, contravariant=True)

UNTIL_IT_ENDS = math.inf
"""As a number of turns."""

_TURNS_TO_START = 20
_STRIDE_NEAR_THE_END = 1 / 32
_PENALTY_IF_UNPROMISING = 4


@dataclass
class Outlook:
    """What a search and the coordinator tell each other between turns."""

    expects_to_finish: bool = False
    wants_cores: bool = False
    cores: int = 1
    """How many it may use: its own, and those of idle workers."""
    opened: Link | None = None
    """The last reformulation that it opened."""


Steps = Generator[float | Reformulation[Any], None, None]
"""A search pauses to say how many turns it has taken. Or it opens a reformulation, and waits until that is done."""


class Searcher(NamedTuple, Generic[State]):
    """A search of ours, which can pause. It reports to the run under its name."""

    name: str
    begin: Callable[[State, Outlook], Steps]


Solve = Callable[[Run, float], bool]
"""Works until the run is finished, or for about so many turns. Says whether more time could help."""


class Solver(NamedTuple, Generic[State]):
    """It spends its time outside Python, so it can run beside the searches. A stop loses what it has learnt."""

    name: str
    begin: Callable[[State], Solve]


class Reformulator(NamedTuple, Generic[State]):
    """A search that may end with a reformulation, whose parts then get plans of their own."""

    name: str
    begin: Callable[[State], Task[Reformulation[Any] | None]]


Subsolver = Searcher[State] | Solver[State] | Reformulator[State]


class Row(NamedTuple, Generic[State]):
    """One subsolver in a plan."""

    subsolver: Subsolver[State]
    head_start: float = 0
    """Turns that it is not charged for. So it has them before later rows, and before those that are racing."""
    delay: float = 0
    """Turns that it is charged for in advance."""
    until_reformulated: bool = False
    """Whether an exact reformulation of its instance makes it needless."""
    waits_while: Callable[[State], bool] | None = None


class Plan(NamedTuple, Generic[State]):
    """Who takes part, by role."""

    openers: Sequence[Row[State]] = ()
    """Searches whose head starts come before the lead's, since they may settle the problem or replace it."""
    lead: Row[State] | None = None
    """The solver that gets the first worker, and keeps it."""
    rivals: Sequence[Row[State]] = ()
    replacement: Callable[[State], Reformulation[Any]] | None = None
    """One pass that is made at once, however short the time, because any other way to a key takes longer."""

    def rows(self) -> Iterator[Row[State]]:
        yield from self.openers
        if self.lead:
            yield self.lead
        yield from self.rivals

    def led_by(self, solver: Solver[State]) -> "Plan[State]":
        """It takes over the lead's head start, and the lead becomes a rival."""
        assert self.lead
        rivals = [*self.rivals, self.lead._replace(head_start=0)]
        return Plan(self.openers, self.lead._replace(subsolver=solver), rivals, self.replacement)

    def changed(self, change: Callable[[Row[State]], Row[State] | None]) -> "Plan[State]":
        """With each row replaced, or dropped for None."""
        openers, rivals = (list(filter(None, map(change, rows))) for rows in (self.openers, self.rivals))
        return Plan(openers, self.lead and change(self.lead), rivals, self.replacement)


Rank = tuple[float, tuple[int, ...]]
"""When a client is due, and its place. The lowest goes first."""


@dataclass(eq=False)
class Client:
    """A subsolver at work on one instance. Only the coordinator's thread touches it."""

    shared: Shared
    row: Row[Any]
    place: tuple[int, ...]
    """Its row's number, after those of the rows and parts that led to it. This breaks ties, depth first."""
    virtual_time: float
    is_lead: bool = False
    outlook: Outlook = field(default_factory=Outlook)
    search: Steps | None = None
    solve: Solve | None = None
    has_waited: bool = False
    has_ended: bool = False
    spent: float = 0
    longest_slice: float = 0

    @property
    def is_done(self) -> bool:
        is_replaced = self.row.until_reformulated and self.shared.is_reformulated
        return self.has_ended or is_replaced or self.shared.is_done

    @property
    def is_waiting(self) -> bool:
        opened, waits_while = self.outlook.opened, self.row.waits_while
        return (opened is not None and not opened.is_done) or (waits_while is not None and waits_while(self.shared))

    @property
    def has_head_start(self) -> bool:
        return self.spent < self.row.head_start

    @property
    def turns_to_get_going(self) -> float:
        return _TURNS_TO_START + self.shared.turns_to_read

    @property
    def time_slice(self) -> float:
        """In turns. A solver starts afresh each time, so only a longer slice can get it further."""
        if isinstance(self.row.subsolver, Solver):
            return max(self.row.head_start, self.turns_to_get_going, 2 * self.longest_slice)
        return 1

    @property
    def rank(self) -> Rank:
        """It is *due* at the virtual time at which its next slice would end, or at once if it has a head start."""
        wait = 0 if self.has_head_start else self.time_slice * self.stride
        return self.virtual_time + wait, self.place

    @property
    def stride(self) -> float:
        """Shares are even, but for a search that expects to finish, and for what is unlikely to help."""
        stride = _STRIDE_NEAR_THE_END if self.outlook.expects_to_finish else 1
        return stride * _PENALTY_IF_UNPROMISING if self.shared.is_unpromising else stride

    def charge(self, turns: float) -> None:
        free_turns = max(0, self.row.head_start - self.spent)
        self.spent += turns
        self.virtual_time += max(0, turns - free_turns) * self.stride
        for link in self.shared.enclosing_links():
            link.turns += turns

    def wake(self, now: float) -> None:
        """Waiting earns no credit. A reformulation's head starts were free, so whoever opened it pays for its time."""
        self.virtual_time, self.has_waited = max(self.virtual_time, now), True
        if self.is_lead:  # Its head start gets it a worker again.
            self.spent = self.longest_slice = 0
        if opened := self.outlook.opened:
            self.virtual_time += opened.turns * self.stride
            opened.turns = 0
