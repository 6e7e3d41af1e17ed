"""Many closures at once. Each attribute has one big integer, with a bit for each *scenario* that knows it."""

from collections.abc import Iterable, Sequence
from itertools import count

from .bits import members, transposed
from .instance import Instance
from .pacing import CheckTime, paced

_STEPS_PER_FD = 6
_FDS_BETWEEN_CLOCK_CHECKS = 4096


class Scenarios:
    """Fill in `known`, and then `spread`. An FD is an AND and an OR, whatever the number of scenarios."""

    def __init__(self, instance: Instance, number: int, always: Iterable[int]):
        self._instance = instance
        self.all = (1 << number) - 1
        self.known = [0] * instance.rules.size
        for attribute in (*always, *members(instance.given)):
            self.known[attribute] = self.all
        self.steps = _STEPS_PER_FD * instance.rules.size
        """The work done so far."""

    def spread(self, check_time: CheckTime = None) -> int:
        """Follow the FDs as far as the round limit allows. Returns the scenarios that then know every target."""
        rules, rounds, known, everywhere = self._instance.rules, self._instance.rounds, self.known, self.all
        fds, uses = rules.fds, rules.uses
        due: Iterable[int] = range(len(fds))
        for _ in count() if rounds is None else range(rounds):
            if check_time:
                check_time()
            after: dict[int, int] = {}
            for number in paced(due, check_time, _FDS_BETWEEN_CLOCK_CHECKS):
                lhs, rhs = fds[number]
                firing = everywhere
                for attribute in lhs:
                    firing &= known[attribute]
                if firing:
                    for head in rhs:
                        after[head] = firing | after.get(head, known[head])
            changed = [head for head, scenarios in after.items() if scenarios != known[head]]
            if not changed:
                break
            for head in changed:
                known[head] = after[head]
            due = {number for head in changed for number in uses[head]}
            self.steps += _STEPS_PER_FD * len(due)
        for target in members(self._instance.target):
            everywhere &= known[target]
        return everywhere


def closures(instance: Instance, starts: Sequence[int]) -> list[int]:
    """The closure of each mask, for an instance with nothing given."""
    scenarios = Scenarios(instance, len(starts), ())
    scenarios.known = transposed(starts, instance.rules.size)
    scenarios.spread()
    return transposed(scenarios.known, len(starts))
