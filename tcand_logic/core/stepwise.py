"""A key in nearly linear time, for FDs that seldom fire."""

from collections.abc import Iterator
from heapq import heappop, heappush

from .bits import flags, members
from .instance import Instance
from .masks import Side
from .pacing import CheckTime, paced
from .run import TURN, Task


class Stepwise:
    """Again and again, buy what one of the cheapest FDs lacks. Among equals, look at those that were touched last.

    That grows what is known at one edge, where each purchase helps the next. It ignores the round limit.
    """

    def __init__(self, instance: Instance, check_time: CheckTime = None):
        self._instance, self._closure = instance, instance.start_closure(check_time)
        self._check_time = check_time
        self._unaffordable = sum(instance.cost) + 1
        is_candidate, known = flags(instance.candidates, instance.rules.size), self._closure.known
        self._cost = cost = [own if is_candidate[at] else self._unaffordable for at, own in enumerate(instance.cost)]
        fds = paced(instance.rules.fds, check_time)
        self._price = [sum([cost[each] for each in lhs if not known[each]]) for lhs, _ in fds]
        self._is_spent = bytearray(len(self._price))
        """Whether an FD was seen to have nothing left to give. It waits once for each premise, but is read once."""
        self._waiting = _Stacks()
        for number, price in enumerate(self._price):
            self._waiting[price].append(number)

    def purchases(self, tries: int) -> Task[list[int]]:
        """Each is the one of so many that gives most. They fall short of a key if barred attributes get in the way."""
        instance, closure = self._instance, self._closure
        bought: list[int] = []
        steps_per_attribute = 2 * (1 + tries) * instance.rules.terms / max(1, instance.rules.size)
        counted = len(closure.trail)
        while closure.targets_left and (options := self._cheapest(tries)):
            best = max(options, key=self._gain) if len(options) > 1 else options[0]
            bought += best
            self._buy(best)
            if (steps := (len(closure.trail) - counted) * steps_per_attribute) > TURN:
                counted = len(closure.trail)
                yield steps / TURN
                if self._check_time:
                    self._check_time()
        return bought + [each for each in members(instance.target & instance.candidates) if not closure.known[each]]

    def _cheapest(self, count: int) -> list[Side]:
        """What some FDs of the lowest price lack, latest first."""
        fds, known, is_spent = self._instance.rules.fds, self._closure.known, self._is_spent
        for stack in self._waiting.cheapest_first(self._unaffordable):
            options: dict[Side, int] = {}
            while stack and len(options) < count:
                lhs, rhs = fds[number := stack.pop()]
                if is_spent[number] or all(map(known.__getitem__, rhs)):
                    is_spent[number] = True
                else:
                    options[tuple([each for each in lhs if not known[each]])] = number
            if options:
                stack += reversed(options.values())
                return list(options)
        return []

    def _gain(self, purchase: Side) -> int:
        closure, mark = self._closure, len(self._closure.trail)
        closure.add(purchase)
        gain = len(closure.trail) - mark
        closure.roll_back(mark)
        return gain

    def _buy(self, purchase: Side) -> None:
        closure, mark = self._closure, len(self._closure.trail)
        uses, price, cost, waiting = self._instance.rules.uses, self._price, self._cost, self._waiting
        closure.add(purchase)
        for attribute in paced(closure.trail[mark:], self._check_time):
            for touched in uses[attribute]:
                price[touched] -= cost[attribute]
                if price[touched]:
                    waiting[price[touched]].append(touched)


class _Stacks(dict[int, list[int]]):
    """The numbers of FDs, by price."""

    def __init__(self) -> None:
        self._prices: list[int] = []

    def __missing__(self, price: int) -> list[int]:
        heappush(self._prices, price)
        return self.setdefault(price, [])

    def cheapest_first(self, below: int) -> Iterator[list[int]]:
        """To ask for the next stack is to throw away the last."""
        while self._prices and self._prices[0] < below:
            yield self[self._prices[0]]
            del self[heappop(self._prices)]
