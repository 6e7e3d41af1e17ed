"""An exact search in plain Python, for instances with few attributes and a small optimum.

A *cut* is a set of candidates that every key meets: the complement of any set that is no key. The search
branches on the smallest cut not yet met, and learns a new one whenever a set meets them all and still fails.
"""

import math

from ..model.bits import members
from ..model.instance import Instance
from ..model.run import Run

_MAX_DEPTH = 128
_DEAD_ENDS_PER_CUT = 16
_WORK_BETWEEN_CLOCK_CHECKS = 1000


def solve(instance: Instance, run: Run, work: int) -> None:
    """Search for about `work` microseconds, counted in steps so that the result is reproducible."""
    rules, target, candidates, given, cost, rounds = instance
    index = rules.masks
    if rounds is not None:
        _Search(instance, run, 0, [], work).deepen()
        return
    reach, ancestors, no_cheaper = index.reach, index.ancestors, cost.no_cheaper
    known = index.close(given)
    missing = members(target & ~known)
    helpful = 0
    for attribute in missing:
        helpful |= ancestors[attribute]
    allowed = unvisited = candidates & helpful & ~known
    while unvisited:
        bit = unvisited & -unvisited
        attribute = bit.bit_length() - 1
        if not target & ~(reach[attribute] | known) and cost[attribute] == cost.least:
            run.settle([attribute])
            return
        # What follows from a candidate and costs no less is never the better choice.
        allowed = allowed & ~(reach[attribute] & no_cheaper[attribute]) | bit
        unvisited = (unvisited ^ bit) & allowed
    forced = 0
    for attribute in missing:
        cut = ancestors[attribute] & allowed
        if not cut & (cut - 1):
            forced |= cut
    known = index.close(forced, known)
    if not target & ~known:
        run.settle(members(forced))
        return
    allowed &= ~known
    cuts = {ancestors[attribute] & allowed for attribute in members(target & ~known)}
    _Search(Instance(rules, target, allowed, known, cost, None), run, forced, list(cuts), work).deepen()


class _GiveUp(Exception):
    pass


class _Search:
    """Iterative deepening on the cost. With no round limit, `instance.given` must be closed."""

    def __init__(self, instance: Instance, run: Run, forced: int, cuts: list[int], work: int):
        self.instance, self.run, self.forced, self.cuts = instance, run, forced, cuts
        self.index = instance.rules.masks
        self.work = work
        self.next_clock_check = work - _WORK_BETWEEN_CLOCK_CHECKS
        by_cost: dict[int, int] = {}
        for attribute in members(instance.candidates):
            by_cost[instance.cost[attribute]] = by_cost.get(instance.cost[attribute], 0) | 1 << attribute
        self.by_cost = sorted(by_cost.items())
        self.least = min(by_cost, default=0)
        self.dead_ends = 0
        self.limit = 0
        """This pass looks for keys that cost at most so much."""
        self.beyond = math.inf
        """The least cost that this pass has turned away."""

    def deepen(self) -> None:
        run = self.run
        spent = self.instance.cost.of(members(self.forced))
        self.limit = max(spent, run.bound) if run.key is None else int(run.cost) - 1
        try:
            while not run.solved:
                self.beyond = math.inf
                self._branch(0, spent, self.instance.candidates, self.cuts.copy())
                run.prove(int(min(self.beyond, run.cost)))
                # Growing by a share keeps the passes few when costs vary widely.
                self.limit = int(min(max(run.bound, self.limit * 1.25), run.cost - 1))
        except _GiveUp:
            pass

    def _branch(self, chosen: int, spent: int, allowed: int, unmet: list[int]) -> None:
        """Try each way to extend `chosen` from `allowed`. `unmet` has the cuts it misses, within `allowed`."""
        self._spend(3 + len(unmet) // 6)
        if not unmet:
            failing = self._failing_set(chosen, self.instance.given)
            if failing is None:
                self.run.offer(members(chosen | self.forced))
                self.limit = min(self.limit, spent - 1)
                return
            # A cut takes a closure per candidate, which a dead end repays only now and then.
            self.dead_ends += self._too_dear(spent + self.least)
            if spent + self.least > self.limit and self.dead_ends % _DEAD_ENDS_PER_CUT != 1:
                return
            cut = self._minimal_cut(failing)
            self.cuts.append(cut)
            unmet = [cut & allowed]
        unmet.sort(key=int.bit_count)
        options = unmet[0]
        if not options or self._too_dear(spent + self._packing_bound(unmet)):
            return
        if self._too_dear(spent + 2 * self.least):  # There is room for one attribute, so it must meet every cut.
            for cut in unmet:
                options &= cut
        if chosen.bit_count() > _MAX_DEPTH:
            raise _GiveUp
        while options:
            bit = options & -options
            options ^= bit
            allowed ^= bit
            total = spent + self.instance.cost[bit.bit_length() - 1]
            if not self._too_dear(total):
                learnt = len(self.cuts)
                self._branch(chosen | bit, total, allowed, [cut & allowed for cut in unmet if not cut & bit])
                if len(self.cuts) > learnt:
                    unmet += self.cuts[learnt:]

    def _too_dear(self, cost: int) -> bool:
        if cost <= self.limit:
            return False
        if cost < self.beyond:
            self.beyond = cost
        return True

    def _packing_bound(self, cuts: list[int]) -> int:
        """Disjoint cuts each need an attribute of their own."""
        used = bound = 0
        for cut in cuts:
            if not cut & used:
                used |= cut
                for cost, attributes in self.by_cost:
                    if cut & attributes:
                        bound += cost
                        break
        return bound

    def _failing_set(self, added: int, failing: int) -> int | None:
        """Both sets together, with all else that can join at no risk; None if they make a key."""
        self._spend(self.index.closure_work)
        instance = self.instance
        if instance.rounds is None:
            grown = reached = self.index.close(added, failing)
        else:
            grown = added | failing
            reached = instance.rules.closure(grown, instance.rounds)
        return grown if instance.target & ~reached else None

    def _minimal_cut(self, failing: int) -> int:
        cut = 0
        while untried := self.instance.candidates & ~(failing | cut):
            bit = 1 << untried.bit_length() - 1
            grown = self._failing_set(bit, failing)
            if grown is None:
                cut |= bit
            else:
                failing = grown
        return cut

    def _spend(self, work: int) -> None:
        self.work -= work
        if self.work < self.next_clock_check:
            self.next_clock_check = self.work - _WORK_BETWEEN_CLOCK_CHECKS
            if self.work < 0 or self.run.over:
                raise _GiveUp
