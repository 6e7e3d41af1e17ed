"""A key, with the FD by which each attribute follows from it. Windows are cut from it, and pasted back.

An attribute outside a window is known as soon as the window's attributes that it *depends* on are: those to which its
reasons lead back. So in the window's FDs, it is replaced by them.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from random import Random

from ...core.bits import flags, mask_of, members
from ...core.closure import Closure
from ...core.instance import Instance
from ...core.masks import Side
from ...core.run import LOOKUP
from .window import Window

_MOST_WAYS = 48  # of one attribute in a window


class Derivation:
    """Outside a window every attribute keeps its reason, so a window stays small however much depends on it."""

    def __init__(self, instance: Instance, random: Random):
        size = instance.rules.size
        self._instance, self._neighbours, self._random = instance, instance.rules.neighbours, random
        self._is_target, self._is_candidate = flags(instance.target, size), flags(instance.candidates, size)
        self._never = size
        """Stands for an attribute that is never known. It is the reason of those that do not follow from the key."""
        self._reasons: list[Side] = []
        """Per attribute, the left side that gives it. That is empty for one in the key."""
        self._window: list[int] = []
        self.key: set[int] = set()
        self.work = 0

    def start_from(self, key: Collection[int]) -> None:
        """Give each attribute its earliest reason. It then depends on little, which leaves windows more freedom."""
        rules, start = self._instance.rules, sorted(key)
        self._random.shuffle(start)
        self.key = set(key)
        self._reasons = [(self._never,)] * rules.size
        for attribute in start:
            self._reasons[attribute] = ()
        for _, attribute, number in Closure(rules, start).steps():
            self._reasons[attribute] = rules.fds[number][0]
        self.work += 2 * rules.terms

    def focus(self, area: list[int]) -> None:
        """The next windows all lie within these attributes.

        Reasons outside the area now stay as they are, so each is followed back to the area only once.
        """
        area = [*area, self._never]
        dependence = _Dependence(area, self._reasons)

        def back_to_the_area(attribute: int) -> Side:
            before = len(dependence)
            premises = tuple([area[at] for at in members(dependence[attribute])])
            self.work += LOOKUP * (len(dependence) - before) + len(premises)
            return premises

        self._premises = _OnDemand(back_to_the_area)
        self._premises.update({each: self._reasons[each] for each in area[:-1]})

    def cut(self, attributes: list[int], prices: Sequence[float]) -> Window:
        """The window's bits stand for these attributes."""
        dependence = _Dependence([*attributes, self._never], self._premises)
        never = dependence[self._never]
        self._window, self._way_behind = attributes, dict[tuple[int, int], Side]()
        heads: dict[int, int] = defaultdict(int)
        for at, attribute in enumerate(attributes):
            head = 1 << at
            for way in self._ways(attribute):
                lhs = 0
                for premise in way:
                    lhs |= dependence[premise]
                self.work += len(way) + 2
                if not lhs & (head | never):
                    heads[lhs | head] |= head
                    self._way_behind[lhs | head, at] = way
        self.work += LOOKUP * len(dependence)
        self._cut = Window(list(heads.items()), self._goal(attributes), self._candidates_among(attributes), prices)
        return self._cut

    def paste(self, key: int) -> None:
        """Take over a key of the latest window."""
        self._paste_key(key)
        for whole, at in self._cut.derivation(key):
            self._reasons[self._window[at]] = self._way_behind[whole, at]
        self._premises.update({each: self._reasons[each] for each in self._window})

    def _goal(self, attributes: list[int]) -> int:
        """The targets in a window, and what the targets outside it depend on."""
        needless = set(attributes)

        def is_needed(attribute: int) -> bool:
            seen, stack = {attribute}, [attribute]
            while stack:
                for user in self._users(stack.pop()):
                    if user not in needless and user not in seen:
                        if self._is_target[user]:
                            return True
                        seen.add(user)
                        stack.append(user)
            needless.update(seen)
            return False

        return mask_of([at for at, each in enumerate(attributes) if self._is_target[each] or is_needed(each)])

    def _ways(self, attribute: int) -> list[Side]:
        ways = self._instance.rules.ways[attribute]
        if len(ways) > _MOST_WAYS:
            ways = self._random.sample(ways, _MOST_WAYS)
            ways += [reason] if (reason := self._reasons[attribute]) else []
        return ways

    def _users(self, attribute: int) -> Iterator[int]:
        """Those whose reason holds the attribute."""
        self.work += len(self._neighbours[attribute])
        return (other for other in self._neighbours[attribute] if attribute in self._reasons[other])

    def _candidates_among(self, attributes: Iterable[int]) -> int:
        return mask_of([at for at, each in enumerate(attributes) if self._is_candidate[each]])

    def _paste_key(self, key: int) -> None:
        for at, attribute in enumerate(self._window):
            if key >> at & 1:
                self.key.add(attribute)
                self._reasons[attribute] = ()
            else:
                self.key.discard(attribute)
                self._reasons[attribute] = (self._never,)


class _Dependence(dict[int, int]):
    """Per attribute, the mask of the `roots` at which its premises end, and theirs."""

    def __init__(self, roots: list[int], premises: Mapping[int, Side] | Sequence[Side]):
        super().__init__({root: 1 << at for at, root in enumerate(roots)})
        self._premises = premises

    def __missing__(self, attribute: int) -> int:
        premises, get, stack = self._premises, self.get, [attribute]
        while stack:
            mask, is_complete = 0, True
            for premise in premises[stack[-1]]:
                if (own := get(premise)) is None:
                    stack.append(premise)  # All at once, so that a long side is read only twice.
                    is_complete = False
                else:
                    mask |= own
            if is_complete:
                self[stack.pop()] = mask
        return mask


class _OnDemand(dict[int, Side]):
    def __init__(self, compute: Callable[[int], Side]):
        self._compute = compute

    def __missing__(self, attribute: int) -> Side:
        return self.setdefault(attribute, self._compute(attribute))
