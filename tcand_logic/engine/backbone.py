"""Which attributes are in every cheapest key, and which in some, without listing those keys.

Keys are minimal here, as in `keys`. That matters only for attributes that cost nothing. Sets are masks.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

from ..core.bits import mask_of, members
from ..core.closure import closure
from ..core.errors import SolverError
from ..core.instance import Costs, Instance
from ..core.pruning import prune
from ..core.rules import Rules
from ..core.run import OutOfTime, Run
from ..core.scenarios import Scenarios
from ..model.prices import prices_in
from . import portfolio
from .enumeration import cheapest_key, minimal_keys

_SCENARIOS_PER_PASS = 4096


class BackboneSearch(ABC):
    """Every cheapest key that turns up is a witness: for all that it holds, and against all that it lacks.

    So a solve is needed only for what no witness has settled. The masks hold only what is proved, at any moment.
    """

    def __init__(self, instance: Instance, run: Run):
        self.instance, self.run = instance, run
        self.some_key: int | None = None
        """A cheapest one."""
        self.always = self.sometimes = 0
        self.maybe_always = self.maybe_sometimes = instance.candidates

    @property
    def undecided(self) -> int:
        return self.maybe_always & ~self.always | self.maybe_sometimes & ~self.sometimes

    def search(self, report: Callable[[], object]) -> None:
        """Raises OutOfTime if the run ends first."""
        for _ in self._steps():
            report()
            if self.undecided:
                self.run.check_time()
        # A free attribute can join any key, and no solve says whether a key then needs it. Only the list does.
        if self.undecided:
            self.go_through(self.all_cheapest(), report)

    def go_through(self, cheapest_keys: Iterator[int], report: Callable[[], object]) -> None:
        """Decide what is left by the list of all the cheapest keys."""
        for key in cheapest_keys:
            self.witness(key)
            report()
            if not self.undecided:
                break
        self.always, self.maybe_sometimes = self.maybe_always, self.sometimes
        report()

    def _steps(self) -> Iterator[None]:
        first = self.cheapest()
        optimum = self.instance.cost.of(members(first))
        self.witness(first)
        yield
        while doubtful := members(self.maybe_always & ~self.always):
            if (key := self.key_without(doubtful[0], optimum)) is None:
                self.always |= 1 << doubtful[0]
            else:
                self.witness(key)
            yield
        self.narrow(optimum)
        yield
        free = mask_of([each for each, cost in enumerate(self.instance.cost) if not cost])
        while unseen := self.maybe_sometimes & ~self.sometimes & ~free:
            tried, key = self.key_with_one_of(unseen, optimum)
            if key is None:
                self.maybe_sometimes &= ~tried
            else:
                self.witness(key)
            yield

    def witness(self, key: int) -> None:
        self.some_key = key
        self.sometimes |= key
        self.maybe_always &= key

    def narrow(self, optimum: int) -> None:
        """Once `always` is whole: whatever else a key holds must fit into what is left of the optimum."""
        cost = self.instance.cost
        left = optimum - cost.of(members(self.always))
        self.maybe_sometimes &= self.always | mask_of([each for each, own in enumerate(cost) if own <= left])

    @abstractmethod
    def cheapest(self) -> int:
        """Some cheapest key."""

    @abstractmethod
    def key_without(self, attribute: int, optimum: int) -> int | None:
        """A cheapest key that lacks it, if there is one."""

    @abstractmethod
    def key_with_one_of(self, attributes: int, optimum: int) -> tuple[int, int | None]:
        """Those of the attributes that were tried, and a cheapest key that holds one of those, if there is one."""

    @abstractmethod
    def all_cheapest(self) -> Iterator[int]: ...


class FdBackboneSearch(BackboneSearch):
    def cheapest(self) -> int:
        self.always = self.sometimes = indispensable(self.instance, self.run)
        return mask_of(cheapest_key(self.instance, self.run))

    def witness(self, key: int) -> None:
        """The keys that are one swap away are witnesses too, and take only closures to find."""
        super().witness(key)
        cost = prices_in(self.instance.cost).stated  # Rounding can make costs equal that are not.
        for leaving in members(key & ~self.always):
            self.run.check_time()
            rest = key ^ 1 << leaving
            rivals = self.maybe_sometimes & ~key & of_use_beside(self.instance, rest)
            if not self.maybe_always >> leaving & 1:
                rivals &= ~self.sometimes
            as_dear = [each for each in members(rivals) if cost[each] == cost[leaving] > 0]
            # Each of these makes a key of the same cost. So it is cheapest, and needs all in it that is not free.
            if found := stand_ins(self.instance, rest, as_dear, self.run):
                self.sometimes |= found
                self.maybe_always &= ~(1 << leaving)

    def narrow(self, optimum: int) -> None:
        super().narrow(optimum)
        self.maybe_sometimes &= self.always | of_use_beside(self.instance, self.always)

    def key_without(self, attribute: int, optimum: int) -> int | None:
        rest = self._rest()
        key = self._key_within(rest._replace(candidates=rest.candidates & ~(1 << attribute)), optimum)
        return None if key is None else self._checked(key, optimum)

    def key_with_one_of(self, attributes: int, optimum: int) -> tuple[int, int | None]:
        """All at once, so that a single solve rules out all that are in no cheapest key."""
        key = self._key_within(forced_to_choose(self._rest(), attributes), optimum)
        size = self.instance.rules.size
        return attributes, None if key is None else self._checked([each % size for each in key], optimum)

    def all_cheapest(self) -> Iterator[int]:
        return map(mask_of, minimal_keys(self.instance, self.run, minimum=True))

    def _rest(self) -> Instance:
        """What is left to choose, since each cheapest key holds `always` and stays within `maybe_sometimes`."""
        return self.instance._replace(
            candidates=self.maybe_sometimes & ~self.always, given=self.instance.given | self.always
        )

    def _key_within(self, rest: Instance, optimum: int) -> list[int] | None:
        if rest.missed_by(rest.candidates):
            return None
        run = self.run.child(rest.cost)
        run.at_most = budget = optimum - self.instance.cost.of(members(self.always))
        portfolio.solve(rest, run)
        if run.key is not None and run.cost <= budget:
            return list(run.key)
        if run.bound > budget:
            return None
        raise OutOfTime

    def _checked(self, rest: list[int], optimum: int) -> int:
        instance = self.instance
        key = [*rest, *members(self.always)]
        if not instance.is_key(key) or instance.cost.of(key) != optimum:
            raise SolverError("a key failed its check; please report this problem")
        return mask_of(prune(instance, key, Run(instance.cost), [each for each in key if not instance.cost[each]]))


def _batches(attributes: list[int], run: Run) -> Iterator[list[int]]:
    for start in range(0, len(attributes), _SCENARIOS_PER_PASS):
        run.check_time()
        yield attributes[start : start + _SCENARIOS_PER_PASS]


def indispensable(instance: Instance, run: Run) -> int:
    """The candidates without which all the others together are no key. Every key holds them."""
    candidates, found = members(instance.candidates), []
    for batch in _batches(candidates, run):
        scenarios = Scenarios(instance, len(batch), candidates)
        for at, attribute in enumerate(batch):
            scenarios.known[attribute] ^= 1 << at
        found += [batch[at] for at in members(scenarios.all & ~scenarios.spread())]
    return mask_of(found)


def stand_ins(instance: Instance, chosen: int, rivals: list[int], run: Run) -> int:
    """Those of the rivals that make a key when they alone join `chosen`."""
    found, start = [], members(chosen)
    if rivals and instance.rounds is None:  # What all the scenarios share is quicker to find once.
        start = members(closure(instance.rules, chosen | instance.given))
    for batch in _batches(rivals, run):
        scenarios = Scenarios(instance, len(batch), start)
        for at, attribute in enumerate(batch):
            scenarios.known[attribute] |= 1 << at
        found += [batch[at] for at in members(scenarios.spread())]
    return mask_of(found)


def of_use_beside(instance: Instance, chosen: int) -> int:
    """All that a minimal key could hold besides `chosen`: what is not yet known, and leads to a target that is not.

    Under a round limit, it may help to choose what would follow later, so then only what is chosen or given is known.
    """
    known = chosen | instance.given
    if instance.rounds is None:
        known = closure(instance.rules, known)
    useful = members(instance.target & ~known)
    seen = {*useful, *members(known)}
    for attribute in useful:
        fresh = {each for way in instance.rules.ways[attribute] for each in way} - seen
        seen |= fresh
        useful += fresh
    return mask_of(useful)


def forced_to_choose(instance: Instance, attributes: int) -> Instance:
    """An instance whose keys are those that hold one of the attributes. In a key, `size + a` stands for a.

    Such a token is chosen in the attribute's place, at its cost. It gives the attribute, and a new target that nothing
    else gives. That takes a round, so under a round limit everything starts one round later: each candidate has a
    token, and what was known from the start is given by an FD.
    """
    size, rounds, fds = instance.rules.size, instance.rounds, list(instance.rules.fds)
    chose_one, started = 2 * size, 2 * size + 1
    with_token, given = attributes, instance.given
    if rounds is not None:
        fds = [(lhs or (started,), rhs) for lhs, rhs in fds] + [((), (*members(given), started))]
        with_token, given, rounds = instance.candidates, 0, rounds + 1
    fds += [((size + each,), (each, chose_one) if attributes >> each & 1 else (each,)) for each in members(with_token)]
    return Instance(
        Rules(2 * size + 2, fds),
        instance.target | 1 << chose_one,
        instance.candidates & ~with_token | with_token << size,
        given,
        Costs((*instance.cost, *instance.cost, instance.cost.least, instance.cost.least)),
        rounds,
    )
