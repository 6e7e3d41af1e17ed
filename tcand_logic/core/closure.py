"""The closure for searches on large instances, which add and take away attributes many times."""

from collections.abc import Iterable

from .bits import members
from .instance import Instance


class Closure:
    """A closure, with no round limit, that grows and can be rolled back. Each FD counts what it lacks."""

    def __init__(self, instance: Instance):
        rules = instance.rules
        self._fds, self._uses, self._missing = rules.fds, rules.uses, rules.widths.copy()
        self._wanted = set(members(instance.target))
        self.known = bytearray(rules.size)
        self.trail: list[int] = []
        self.targets_left = len(self._wanted)
        self.add(members(instance.given))
        self.add(attribute for number in rules.unconditional for attribute in rules.fds[number][1])

    def add(self, attributes: Iterable[int]) -> None:
        known, missing, fds, uses = self.known, self._missing, self._fds, self._uses
        fresh = []
        for attribute in attributes:
            if not known[attribute]:
                known[attribute] = True
                fresh.append(attribute)
        for attribute in fresh:
            for number in uses[attribute]:
                missing[number] -= 1
                if not missing[number]:
                    for head in fds[number][1]:
                        if not known[head]:
                            known[head] = True
                            fresh.append(head)
        self.trail += fresh
        self.targets_left -= len(self._wanted.intersection(fresh))

    def is_useful(self, attribute: int) -> bool:
        """Whether it is not yet known, and is wanted or helps to give something that is not yet known."""
        known, fds = self.known, self._fds
        gains = (head for number in self._uses[attribute] for head in fds[number][1] if not known[head])
        return not known[attribute] and (attribute in self._wanted or next(gains, None) is not None)

    def roll_back(self, length: int) -> None:
        """Return to when the trail had this length."""
        undone, missing = self.trail[length:], self._missing
        del self.trail[length:]
        for attribute in undone:
            self.known[attribute] = False
            for number in self._uses[attribute]:
                missing[number] += 1
        self.targets_left += len(self._wanted.intersection(undone))
