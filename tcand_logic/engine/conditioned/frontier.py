"""The least cost of reaching each number of targets, by solves under `reach`.

That cost never falls as the number rises. So a bound for one number holds for all above it, a key serves all below it,
and bisection settles most numbers with no solve of their own.
"""

import math
from collections.abc import Callable, Collection
from itertools import groupby

from ...core.bits import mask_of
from ...core.run import NO_KEY, OutOfTime, Run
from ...model.prices import COST_LIMIT, Exact
from ...model.problem import Problem, prices_of, unpack_own_rules
from .inquiries import any_key, search


class Frontier:
    """A *count* is a number of targets. Costs are scaled, but for `budget`. At any moment, all it holds is true."""

    def __init__(self, problem: Problem, budget: Exact | None, run: Run, report: Callable[[int, int], object]):
        """The problem's own `reach` is the least count that is of interest."""
        self._problem, self._budget, self._run, self._report = problem, budget, run, report
        _, conditioned, _ = unpack_own_rules(problem)
        self._prices, self._instance = prices_of(problem), conditioned.unconditioned
        self._most_spent = COST_LIMIT if budget is None else min(COST_LIMIT, self._prices.budget(budget, "the budget"))
        most = self._reached_by(self._instance.candidates)
        self._counts = range(problem.reach or 0, most + 1)
        self.bounds = [0] * (most + 1) + [NO_KEY]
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
        if (first := any_key(self._problem.replace(reach=self._counts.start), self._run)) is not None:
            self._record(first)
        self._run.check_time()
        self._seconds = self._run.remaining / (4 * len(self._counts).bit_length())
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
                is_bought = self._most_bought >= count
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

    def _record(self, key: Collection[int]) -> None:
        count, cost = self._reached_by(mask_of(key)), self._prices.of(key)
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

    def _reached_by(self, chosen: int) -> int:
        return (self._instance.target & ~self._instance.missed_by(chosen)).bit_count()
