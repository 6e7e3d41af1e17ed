"""A trimmed instance, in a form that presolve can rewrite."""

from collections import defaultdict
from collections.abc import Sequence

from ...model.bits import members
from ...model.instance import Instance

Way = frozenset[int]

_MAX_WAYS_COMPARED = 32
_MAX_STEPS_FOLLOWED = 60


class Workspace:
    """FDs with one attribute on the right, over what is not yet known.

    A *way* to an attribute is the left side of such an FD, and a *use* of an attribute is an FD that has it on
    the left. Simple FDs, with one attribute on the left, are kept apart from joint ones: they are the common
    case, and plain set operations handle them. Any cheapest key of the workspace, together with `chosen`,
    is a cheapest key of the instance.
    """

    def __init__(self, instance: Instance):
        self.cost = instance.cost
        self.gives: defaultdict[int, set[int]] = defaultdict(set)
        self.suppliers: defaultdict[int, set[int]] = defaultdict(set)
        self.joint_ways: defaultdict[int, set[Way]] = defaultdict(set)
        self.joint_uses: defaultdict[int, set[tuple[Way, int]]] = defaultdict(set)
        self.touched: set[int] = set()
        """Attributes around which something changed, so that a rule may now apply."""
        self.chosen: list[int] = []
        self.target = set(members(instance.target))
        self.choices = set(members(instance.candidates))
        for lhs, rhs in instance.rules.fds:
            way = frozenset(lhs)
            self._add_all(way, rhs if way.isdisjoint(rhs) else [each for each in rhs if each not in way])
        self.remaining = self.target.union(self.gives, self.suppliers, self.joint_ways, self.joint_uses)
        self.choices &= self.remaining
        self.touched |= self.remaining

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
            if steps > _MAX_STEPS_FOLLOWED:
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
        if others and len(others) <= _MAX_WAYS_COMPARED:
            if any(map(way.issuperset, others)):
                return
            for other in [other for other in others if way < other]:
                self.remove_joint(other, head)
        self._add_all(way, [head])
        self.touched.update(way)
        self.touched.add(head)

    def remove_joint(self, way: Way, head: int) -> None:
        self.joint_ways[head].discard(way)
        for attribute in way:
            self.joint_uses[attribute].discard((way, head))
        self.touched.update(way)
        self.touched.add(head)

    def remove_ways(self, attribute: int) -> None:
        suppliers = self.suppliers.pop(attribute, ())
        for supplier in suppliers:
            self.gives[supplier].discard(attribute)
        self.touched.update(suppliers)
        for way in self.joint_ways.pop(attribute, ()):
            self.remove_joint(way, attribute)

    def delete(self, attribute: int) -> None:
        """Remove an attribute and every FD that mentions it."""
        self.remove_ways(attribute)
        heads = self.gives.pop(attribute, ())
        for head in heads:
            self.suppliers[head].discard(attribute)
        self.touched.update(heads)
        for way, head in self.joint_uses.pop(attribute, ()):
            self.remove_joint(way, head)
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
