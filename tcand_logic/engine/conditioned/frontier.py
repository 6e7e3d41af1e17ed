"""The least cost of reaching each number of targets, by solves under `reach`.

That cost never falls as the number rises. So a bound for one number holds for all above it, a key serves all below it,
and bisection settles most numbers with no solve of their own.
"""

import heapq
import math
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from itertools import groupby

from ...core.bits import mask_of, members
from ...core.closure import Closures
from ...core.conditions import Conditioned
from ...core.instance import Instance
from ...core.run import NO_KEY, OutOfTime, Run
from ...model.prices import COST_LIMIT, Exact
from ...model.problem import Problem, prices_of, unpack_own_rules
from .inquiries import any_key, search


class Frontier:
    """A *count* is a number of targets. Costs are scaled, but for `budget`. At any moment, all it holds is true."""

    def __init__(self, problem: Problem, budget: Exact | None, run: Run, report: Callable[[int, int], object]):
        """The problem's own `reach` is the least count that is of interest."""
        self._problem, self._budget, self._run, self._report = problem, budget, run, report
        _, self._conditioned, self._own_rules = unpack_own_rules(problem)
        self._prices, self._instance = prices_of(problem), self._conditioned.unconditioned
        self._most_spent = COST_LIMIT if budget is None else min(COST_LIMIT, self._prices.budget(budget, "the budget"))
        most = _reached_by(self._instance, self._instance.candidates)
        self._counts = range(problem.reach or 0, most + 1)
        self.bounds = _plain_bounds(self._instance, most)
        """For each count: no key that reaches so many costs less."""
        self._costs = [math.inf] * (most + 1)
        """For each count: some key that reaches so many costs this."""
        self.keys: dict[int, Collection[int]] = {}
        """The cheapest found within the budget, by the count that each reaches."""
        self._seconds = math.inf
        """For one solve, so that a hard one leaves time for the others. It doubles when all have had their turn."""

    @property
    def is_complete(self) -> bool:
        return bool(self._counts) and not self._open(self._counts)

    def explore(self) -> None:
        """Raises NoKeyError if there is no key at any cost, and OutOfTime if the run ends first."""
        least = self._counts.start
        is_empty = not self._own_rules and self._conditioned._replace(reach=least).is_key([])
        first = [] if is_empty else any_key(self._problem.replace(reach=least), self._run)
        if first is None:
            raise OutOfTime
        self._record(first)
        self._seconds = self._run.remaining / (4 * len(self._counts).bit_length())
        self._grow(first)
        if self._budget is not None:
            self._spend_the_budget()
        while self._open(self._counts):
            self._sweep()
            self._seconds *= 2

    def _spend_the_budget(self) -> None:
        """Find the most that it buys, and then the least that this costs."""
        while beyond := self._open(range(self._most_bought + 1, self._counts.stop)):
            while beyond:
                count = beyond[len(beyond) // 2]
                # A key can fit the budget only because costs are rounded down. Then a cheaper one may truly fit.
                self._solve(count, None if self._costs[count] <= self._most_spent else self._most_spent)
                if is_bought := self._most_bought >= count:
                    self._grow(self.keys[self._most_bought])
                beyond = self._open(
                    [each for each in beyond if (each > self._most_bought if is_bought else each < count)]
                )
            self._seconds *= 2
        if self.keys and self._open([self._most_bought]):
            self._solve(self._most_bought, None, math.inf)

    def _sweep(self) -> None:
        """Give each open count a solve, always in the middle of the widest gap, so that a curve cut short is even."""
        untried = self._open(self._counts)
        while untried:
            gaps = [list(gap) for _, gap in groupby(enumerate(untried), key=lambda pair: pair[1] - pair[0])]
            widest = max(gaps, key=len)
            _, count = widest[len(widest) // 2]
            if self._counts[-1] in untried:  # The end of the curve comes first.
                count = self._counts[-1]
            self._solve(count, None)
            untried = self._open([each for each in untried if each != count])

    def _solve(self, count: int, at_most: int | None, seconds: float | None = None) -> None:
        self._run.check_time()
        own = self._run.child(self._prices)
        own.at_most = at_most
        own.allow(min(self._run.remaining, self._seconds if seconds is None else seconds))
        is_whole_target = count == self._instance.target.bit_count()  # Without `reach`, more of the engine applies.
        key = search(self._problem.replace(reach=None if is_whole_target else count), own)
        self.bounds[count:] = [max(bound, own.bound) for bound in self.bounds[count:]]
        if key is not None:
            self._record(key)
        if own.failure:
            raise own.failure
        if not own.is_answered and self._run.deadline == math.inf:  # Memory ran out, and would again.
            raise OutOfTime
        self._report(len(self._counts) - len(self._open(self._counts)), len(self._counts))

    def _grow(self, key: Collection[int]) -> None:
        """Quick guesses, so that a curve that is cut short has no long gaps. Only a solver can judge a user's rules."""
        if not self._own_rules:
            own = self._run.child(self._prices)
            own.allow(min(self._run.remaining, 2 * self._seconds))
            with suppress(OutOfTime):
                for larger in greedy_extensions(self._conditioned, key, self._most_spent, own):
                    self._record(larger)

    def _record(self, key: Collection[int]) -> None:
        count, cost = _reached_by(self._instance, mask_of(key)), self._prices.of(key)
        self._costs[: count + 1] = [min(cost, known) for known in self._costs[: count + 1]]
        is_affordable = self._budget is None or self.stated_cost(key) <= self._budget
        if is_affordable and (count not in self.keys or self.stated_cost(key) <= self.stated_cost(self.keys[count])):
            self.keys[count] = key

    def stated_cost(self, key: Collection[int]) -> Exact:
        return sum([self._prices.stated[each] for each in key])

    @property
    def _most_bought(self) -> int:
        return max(self.keys, default=self._counts.start - 1)

    def _open(self, counts: Collection[int]) -> list[int]:
        """Those whose least cost is not known, and may be within the budget."""
        return [each for each in counts if self.bounds[each] < min(self._costs[each], self._most_spent + 1)]


def greedy_extensions(conditioned: Conditioned, key: Collection[int], budget: int, run: Run) -> Iterator[list[int]]:
    """Ever larger keys, each with the attribute that gains the most targets for its cost.

    It is lazy: a gain is computed again only when it heads the queue.
    """
    instance, cost, chosen = conditioned.unconditioned, conditioned.unconditioned.cost, list(key)
    mask, left = mask_of(key), budget - cost.of(key)
    reached = _reached_by(instance, mask)
    # Each entry also has the size of the key for which its gain was computed.
    queue = [(-math.inf, each, -1) for each in members(instance.candidates & ~mask)]
    while queue and reached < instance.target.bit_count():
        run.check_time()
        _, attribute, size = heapq.heappop(queue)
        if cost[attribute] > left:
            continue
        gain = _reached_by(instance, mask | 1 << attribute) - reached
        if size < len(chosen):
            heapq.heappush(queue, (-gain / max(cost[attribute], 0.5), attribute, len(chosen)))
        elif gain and not any(conditioned.broken_by([*chosen, attribute])):
            chosen.append(attribute)
            mask, left, reached = mask | 1 << attribute, left - cost[attribute], reached + gain
            yield conditioned._replace(reach=reached).pruned(chosen, [each for each in chosen if not cost[each]])


def _plain_bounds(instance: Instance, most: int) -> list[int]:
    """To reach more than all the free candidates do, a key must pay for one of the others."""
    candidates, cost = members(instance.candidates), instance.cost
    for_free = _reached_by(instance, mask_of([each for each in candidates if not cost[each]]))
    least_price = min((cost[each] for each in candidates if cost[each]), default=0)
    return [0] * (for_free + 1) + [least_price] * (most - for_free) + [NO_KEY]


def _reached_by(instance: Instance, chosen: int) -> int:
    return (instance.target & ~instance.missed_by(chosen, Closures.MANY)).bit_count()
