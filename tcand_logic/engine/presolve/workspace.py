"""A trimmed instance, in a form that presolve can rewrite."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ...core.bits import members
from ...core.instance import Instance

Way = frozenset[int]

_FDS_BETWEEN_CLOCK_CHECKS = 1024
NEARBY = 48
"""The most FDs or attributes that a rule looks through for one attribute, which keeps presolve near linear."""


class Workspace:
    """FDs with one attribute on the right, over what is not yet known.

    A *way* to an attribute is the left side of such an FD, and a *use* of an attribute is an FD that has it on
    the left. Simple FDs, with one attribute on the left, are kept apart from joint ones: they are the common
    case, and plain set operations handle them. Any cheapest key of the workspace, together with `chosen`,
    is a cheapest key of the instance.
    """

    def __init__(self, instance: Instance, check_time: Callable[[], None]):
        rules = instance.rules
        self.cost, self._check_time = instance.cost, check_time
        self.chosen: list[int] = []
        self.target = set(members(instance.target))
        self.remaining = self.target.union(*[side for fd in rules.fds for side in fd])
        self.choices = self.remaining.intersection(members(instance.candidates))
        self.touched = self.remaining.copy()
        """Attributes around which something changed, so that a rule may now apply."""
        self.gives: list[set[int]] = _sets_for(self.remaining, rules.size)
        self.suppliers: list[set[int]] = _sets_for(self.remaining, rules.size)
        # No rule makes a joint FD out of simple ones.
        self.joint_ways: list[set[Way]] = _sets_for(() if rules.simple else self.remaining, rules.size)
        self.joint_uses: list[set[tuple[Way, int]]] = _sets_for(() if rules.simple else self.remaining, rules.size)
        for number, (lhs, rhs) in enumerate(rules.fds):
            if not number % _FDS_BETWEEN_CLOCK_CHECKS:
                check_time()
            way = frozenset(lhs)
            self._add_all(way, rhs if way.isdisjoint(rhs) else [each for each in rhs if each not in way])

    def _add_all(self, way: Way, heads: Sequence[int]) -> None:
        if len(way) == 1:
            (supplier,) = way
            self.gives[supplier].update(heads)
            for head in heads:
                self.suppliers[head].add(supplier)
            return
        for head in heads:
            self.joint_ways[head].add(way)
            use = way, head
            for attribute in way:
                self.joint_uses[attribute].add(use)

    def ways(self, attribute: int) -> list[Way]:
        return [frozenset((each,)) for each in self.suppliers[attribute]] + list(self.joint_ways[attribute])

    def uses(self, attribute: int) -> list[tuple[Way, int]]:
        alone = frozenset((attribute,))
        return [(alone, head) for head in self.gives[attribute]] + list(self.joint_uses[attribute])

    def heads(self, attribute: int) -> set[int]:
        """All that the attribute helps to give in one step."""
        joint = self.joint_uses[attribute]
        return self.gives[attribute].union([head for _, head in joint]) if joint else self.gives[attribute]

    def is_incidental(self, attribute: int) -> bool:
        """Whether nothing is lost by not asking for it: it is no target, or follows from other targets."""
        target = self.target
        return (
            attribute not in target
            or not target.isdisjoint(self.suppliers[attribute])
            or any(map(target.issuperset, self.joint_ways[attribute]))
        )

    def follows_from(self, attribute: int) -> set[int]:
        """A part of the attribute's closure, found in a bounded number of steps."""
        all_gives, all_uses = self.gives, self.joint_uses
        known = all_gives[attribute] | {attribute}
        queue = [each for each in known if all_uses[each] or (all_gives[each] and each != attribute)]
        steps = 0
        for each in queue:
            gives, uses = all_gives[each], all_uses[each]
            steps += len(gives) + len(uses)
            if steps > NEARBY:
                break
            fresh = gives.union([head for way, head in uses if head not in known and way <= known]) - known
            known |= fresh
            queue += fresh
        return known

    def bar(self, attribute: int) -> None:
        self.choices.remove(attribute)
        self.touched.add(attribute)
        self.touched |= self.suppliers[attribute]

    def add(self, way: Way, head: int) -> None:
        """Add an FD with a non-empty left side, unless it says nothing new, and drop those that it subsumes."""
        if head in way or not way.isdisjoint(self.suppliers[head]):
            return
        others = self.joint_ways[head]
        if others and len(others) <= NEARBY:
            if any(map(way.issuperset, others)):
                return
            for other in [other for other in others if way < other]:
                self.remove_joint(other, head)
        self._add_all(way, [head])
        self.touched.update(way)
        self.touched.add(head)

    def remove_joint(self, way: Way, head: int) -> None:
        if len(way) > NEARBY:  # One batch may rewrite it for each of its attributes in turn.
            self._check_time()
        self.joint_ways[head].discard(way)
        use = way, head
        for attribute in way:
            self.joint_uses[attribute].discard(use)
        self.touched.update(way)
        self.touched.add(head)

    def delete(self, attribute: int) -> None:
        """Remove an attribute and every FD that mentions it."""
        for own, others in (self.suppliers[attribute], self.gives), (self.gives[attribute], self.suppliers):
            for neighbour in own:
                others[neighbour].remove(attribute)
            self.touched |= own
            own.clear()
        while self.joint_ways[attribute]:
            self.remove_joint(self.joint_ways[attribute].pop(), attribute)
        while self.joint_uses[attribute]:
            self.remove_joint(*self.joint_uses[attribute].pop())
        self.target.discard(attribute)
        self.choices.discard(attribute)
        self.remaining.discard(attribute)

    def choose(self, attribute: int) -> None:
        """Put an attribute in the key, and remove all that is then known."""
        self.chosen.append(attribute)
        known = {attribute}
        queue = [attribute]
        shortened: set[tuple[Way, int]] = set()
        for each in queue:
            shortened |= self.joint_uses[each]
            fresh = self.gives[each].union([head for way, head in self.joint_uses[each] if way <= known]) - known
            known |= fresh
            queue += fresh
        for each in queue:
            self.delete(each)
        for way, head in shortened:
            if head not in known:
                self.add(way - known, head)


def _sets_for(attributes: Iterable[int], size: int) -> list[set[Any]]:
    """The other attributes share one set, which stays empty."""
    sets: list[set[Any]] = [set()] * size
    for attribute in attributes:
        sets[attribute] = set()
    return sets
