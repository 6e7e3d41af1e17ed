"""A key in nearly linear time, for FDs that seldom fire."""

from heapq import heappop, heappush

from .bits import flags, members
from .instance import Instance


def stepwise_purchases(instance: Instance) -> list[int]:
    """Again and again, buy what the cheapest FD lacks. Among equals, take the FD that was touched last.

    That grows what is known at one edge, where each purchase helps the next. It ignores the round limit, and stops
    short of a key if no FD that gives something can be completed.
    """
    rules, closure = instance.rules, instance.start_closure()
    fds, uses, known = rules.fds, rules.uses, closure.known
    unaffordable = sum(instance.cost) + 1
    is_candidate = flags(instance.candidates, rules.size)
    cost = [own if may_buy else unaffordable for own, may_buy in zip(instance.cost, is_candidate, strict=True)]
    price = [sum([cost[each] for each in lhs if not known[each]]) for lhs, _ in fds]
    waiting = _Stacks()
    for number, own in enumerate(price):
        waiting[own].append(number)
    bought: list[int] = []
    while closure.targets_left and (number := waiting.pop_cheapest(unaffordable)) >= 0:
        lhs, rhs = fds[number]
        if all(map(known.__getitem__, rhs)):  # As is so for one that has fired, at a lower price.
            continue
        mark, lacking = len(closure.trail), [each for each in lhs if not known[each]]
        bought += lacking
        closure.add(lacking)
        for attribute in closure.trail[mark:]:
            for touched in uses[attribute]:
                price[touched] -= cost[attribute]
                if price[touched]:
                    waiting[price[touched]].append(touched)
    return bought + [each for each in members(instance.target & instance.candidates) if not known[each]]


class _Stacks(dict[int, list[int]]):
    """The numbers of FDs, by price."""

    def __init__(self) -> None:
        self._prices: list[int] = []

    def __missing__(self, price: int) -> list[int]:
        heappush(self._prices, price)
        return self.setdefault(price, [])

    def pop_cheapest(self, below: int) -> int:
        """-1 if there is none."""
        while self._prices and self._prices[0] < below:
            if stack := self[self._prices[0]]:
                return stack.pop()
            del self[heappop(self._prices)]
        return -1
