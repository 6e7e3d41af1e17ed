"""Iterative deepening on implicit hitting sets: an exact search in plain Python, for instances with few candidates.

See Korf, "Depth-first iterative-deepening: an optimal admissible tree search", Artificial Intelligence 27, 1985, and
Davies and Bacchus, "Solving MAXSAT by solving a sequence of simpler SAT instances", CP 2011.

A *cut* is a set of candidates that every key meets: the complement of any set that is no key. The search
branches on the smallest cut not yet met, and learns a new one whenever a set meets them all and still fails.

Each pass has a limit on the cost. Every shortcut within a pass drops only keys that cost more than the limit, and
reports to `_too_dear` a cost that none of them is below. So they combine freely. The least cost reported is a bound.
"""

import math
from functools import reduce
from itertools import takewhile
from operator import and_, or_

from ..core.bits import at_least, leaders, mask_of, members, tally
from ..core.closure import Closures, closure
from ..core.cuts import minimal_cut
from ..core.instance import Instance
from ..core.lineage import Rows
from ..core.run import TURN, Run, Search

NAME = "branching"

_MAX_DEPTH = 128
_FEW_PICKS = 5
_STEPS_PER_NODE = 16
_GROWTH = 1.25  # of the limit from pass to pass, which keeps the passes few when costs vary widely


def begin(instance: Instance, run: Run) -> Search | None:
    """Settle the run at once if the key is plain to see, as most of an optimizer's are; else return the search.

    It takes microseconds, so its shortcuts stand in line. Each keeps some cheapest key of what the last one left.
    """
    rules, target, candidates, given, cost, rounds = instance
    if rounds is not None:
        return _Search(instance, run, 0, []).deepen()
    lineage = rules.lineage
    known = lineage.extend(lineage.constants, given, -1) if given else lineage.constants
    ancestors, sources = lineage.ancestors, lineage.sources
    ancestries = []
    helpful, enough = 0, candidates
    rest = target & ~known
    while rest:
        attribute = rest.bit_length() - 1
        rest ^= 1 << attribute
        ancestries.append(ancestors[attribute])
        helpful |= ancestors[attribute]
        enough &= sources[attribute]
    # One will do: something must be chosen, and nothing costs less than this candidate, which gives every target.
    if ancestries and (best := enough & cost.cheapest):
        run.settle([(best & -best).bit_length() - 1])
        return None
    # Two will do: there is a pair only if `sources` is complete, so no one candidate is a key. No two cost less.
    if ancestries and not (enough or given) and (pair := lineage.pair_giving(target, candidates & cost.cheapest)):
        run.settle(members(pair))
        return None
    # Ancestors: only those of a missing target can help to give it. So they are a cut, and one that is alone is forced.
    allowed = _undominated(candidates & helpful & ~known, lineage.givers, lineage.reach, cost.no_cheaper)
    forced = 0
    for ancestry in ancestries:
        if (cut := ancestry & allowed).bit_count() == 1:
            forced |= cut
    known = lineage.extend(known, forced, target)
    if not target & ~known:
        run.settle(members(forced))
        return None
    allowed &= ~known
    cuts = {ancestors[attribute] & allowed for attribute in members(target & ~known)}
    return _Search(Instance(rules, target, allowed, known, cost, None), run, forced, list(cuts)).deepen()


def _undominated(allowed: int, givers: int, reach: Rows, no_cheaper: list[int]) -> int:
    """A key that holds what follows from another candidate, and costs no less, can hold that candidate instead.

    Only a candidate that is still allowed bars others. If it is barred later, then by one that gives all that it gives.
    """
    unvisited = allowed & givers
    while unvisited:
        bit = unvisited & -unvisited
        attribute = bit.bit_length() - 1
        outdone = allowed & reach[attribute] & no_cheaper[attribute]
        allowed ^= outdone ^ bit
        unvisited ^= unvisited & outdone
    return allowed


class _TooDeep(Exception):
    pass


class _Search:
    """Iterative deepening on the cost. With no round limit, `instance.given` must be closed."""

    def __init__(self, instance: Instance, run: Run, forced: int, cuts: list[int]):
        self.instance, self.run, self.forced, self.cuts = instance, run, forced, cuts
        by_cost: dict[int, int] = {}
        for attribute in members(instance.candidates):
            by_cost[instance.cost[attribute]] = by_cost.get(instance.cost[attribute], 0) | 1 << attribute
        self.by_cost = sorted(by_cost.items())
        self.least = min(by_cost, default=0)
        self.work = self.dead_ends = 0
        self.closure_work = instance.rules.size + len(instance.rules.fds) // _STEPS_PER_NODE
        self.closure_work *= 1 if instance.rounds is None else 2
        self.limit = 0
        """This pass looks for keys that cost at most so much."""
        self.beyond = math.inf
        """The least cost that this pass has turned away."""

    def deepen(self) -> Search:
        run = self.run
        spent = self.instance.cost.of(members(self.forced))
        self.limit = max(spent, run.bound) if run.key is None else int(run.cost) - 1
        while not run.solved:
            self.beyond = math.inf
            try:
                yield from self._branch(0, spent, self.instance.candidates, self.cuts.copy())
            except _TooDeep:
                return
            run.prove(int(min(self.beyond, run.cost)), NAME)
            self.limit = int(min(max(run.bound, self.limit * _GROWTH), run.cost - 1))

    def _branch(self, chosen: int, spent: int, allowed: int, unmet: list[int]) -> Search:
        """Try each way to extend `chosen` from `allowed`. `unmet` has the cuts it misses, within `allowed`."""
        self.work += _STEPS_PER_NODE + len(unmet)
        if self.work > TURN:
            self.work -= TURN
            yield 1
            self.limit = int(min(self.limit, self.run.cost - 1))
        if not unmet:
            cut = self._examine(chosen, spent)
            if cut is None:
                return
            unmet = [cut & allowed]
        unmet.sort(key=int.bit_count)
        if not unmet[0] or self._too_dear(spent + self._packing_bound(unmet)):
            return
        allowed &= self._last_pick(unmet) if self._has_room_for_one(spent) else self._busy_enough(unmet, spent)
        options = unmet[0] & allowed
        if chosen.bit_count() > _MAX_DEPTH:
            raise _TooDeep
        if options and (forced := self._forced(unmet)):
            total, allowed = spent + self.instance.cost.of(members(forced)), allowed & ~forced
            if not self._too_dear(total):
                still_unmet = [cut & allowed for cut in unmet if not cut & forced]
                yield from self._branch(chosen | forced, total, allowed, still_unmet)
            return
        # Once all keys with an option have been tried, the later branches do without it.
        while options:
            bit = options & -options
            options ^= bit
            allowed ^= bit
            total = spent + self.instance.cost[bit.bit_length() - 1]
            if not self._too_dear(total):
                learnt = len(self.cuts)
                yield from self._branch(chosen | bit, total, allowed, [cut & allowed for cut in unmet if not cut & bit])
                unmet += self.cuts[learnt:]

    def _examine(self, chosen: int, spent: int) -> int | None:
        """For a set that meets all known cuts: record it if it is a key, else return a new cut to go on with."""
        failing = self._failing_set(chosen, self.instance.given)
        if failing is None:
            self.run.offer(members(chosen | self.forced), NAME)
            self.limit = min(self.limit, spent - 1)
            return None
        if self._too_dear(spent + self.least):
            # A cut takes a closure per candidate, which a dead end repays only now and then.
            self.dead_ends += 1
            if (self.dead_ends - 1) % (1 + self.instance.candidates.bit_count()):
                return None
        outside = members(self.instance.candidates & ~failing)[::-1]
        self.cuts.append(mask_of(list(minimal_cut(failing, outside, self._failing_set))))
        return self.cuts[-1]

    def _too_dear(self, cost: int) -> bool:
        if cost <= self.limit:
            return False
        if cost < self.beyond:
            self.beyond = cost
        return True

    def _packing_bound(self, cuts: list[int]) -> int:
        """Disjoint cuts each need an attribute of their own, which costs at least what their cheapest does."""
        used = bound = 0
        for cut in cuts:
            if not cut & used:
                used |= cut
                for cost, attributes in self.by_cost:
                    if cut & attributes:
                        bound += cost
                        break
        return bound

    def _has_room_for_one(self, spent: int) -> bool:
        return self._too_dear(spent + 2 * self.least)

    def _last_pick(self, cuts: list[int]) -> int:
        """The only attribute that is still to come must meet every cut."""
        return reduce(and_, cuts)

    def _forced(self, cuts: list[int]) -> int:
        """Every key holds the one attribute of a cut. If several cuts are that small, they are met in one go."""
        are_several = len(cuts) > 1 and cuts[1].bit_count() == 1
        return reduce(or_, takewhile(lambda cut: cut.bit_count() == 1, cuts)) if are_several else 0

    def _busy_enough(self, cuts: list[int], spent: int) -> int:
        """The mask of the attributes that can be among the few picks for which the limit leaves room.

        No attribute meets more than `most` of the cuts. So each pick must meet what the others would leave even then.
        """
        has_few_picks = 0 <= self.limit - spent < _FEW_PICKS * self.least
        if not has_few_picks or len(cuts) >= 2 * cuts[0].bit_count() * _FEW_PICKS:  # Counting would not pay.
            return -1
        picks = (self.limit - spent) // self.least
        self._too_dear(spent + (picks + 1) * self.least)
        digits = tally(cuts)
        self.work += len(cuts) * len(digits)
        most, _ = leaders(digits, -1)
        needed = max(0, len(cuts) - (picks - 1) * most)
        return 0 if needed > most else at_least(digits, needed)

    def _failing_set(self, added: int, failing: int) -> int | None:
        """Both sets together, or None if they make a key. With no round limit, what they give can join them too."""
        instance = self.instance
        self.work += self.closure_work
        if instance.rounds is None:
            grown = reached = instance.rules.lineage.extend(failing, added, instance.target)
        else:
            grown = added | failing
            reached = closure(instance.rules, grown, instance.rounds, instance.target, Closures.MANY)
        return grown if instance.target & ~reached else None
