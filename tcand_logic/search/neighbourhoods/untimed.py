"""Windows with no round limit.

An attribute outside a window is known as soon as the window's attributes that it *depends* on are: those to which its
reasons lead back. So in the window's FDs, it is replaced by them.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from ...core.bits import mask_of, members
from ...core.masks import Side
from ...core.run import LOOKUP
from .derivation import Derivation
from .window import Window


class Untimed(Derivation):
    def focus(self, area: list[int]) -> None:
        """Reasons outside the area now stay as they are, so each is followed back to the area only once."""
        area = [*area, self._never]
        dependence = _Dependence(area, self._reasons)

        def back_to_the_area(attribute: int) -> Side:
            before = len(dependence)
            premises = tuple([area[at] for at in members(dependence[attribute])])
            self.work += LOOKUP * (len(dependence) - before) + len(premises)
            return premises

        self._premises = _OnDemand(back_to_the_area)
        self._premises.update({each: self._reasons[each] for each in area[:-1]})

    def cut(self, attributes: list[int]) -> Window:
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
        costs = [self._instance.cost[each] for each in attributes]
        self._cut = Window(list(heads.items()), self._goal(attributes), self._candidates_among(attributes), costs)
        return self._cut

    def paste(self, key: int) -> None:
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


class _Dependence(dict[int, int]):
    """Per attribute, the mask of the `roots` at which its premises end, and theirs."""

    def __init__(self, roots: list[int], premises: Mapping[int, Side] | Sequence[Side]):
        super().__init__({root: 1 << at for at, root in enumerate(roots)})
        self._premises = premises

    def __missing__(self, attribute: int) -> int:
        premises, get, stack = self._premises, self.get, [attribute]
        while stack:
            mask = 0
            for premise in premises[stack[-1]]:
                if (own := get(premise)) is None:
                    stack.append(premise)
                    break
                mask |= own
            else:
                self[stack.pop()] = mask
        return mask


class _OnDemand(dict[int, Side]):
    def __init__(self, compute: Callable[[int], Side]):
        self._compute = compute

    def __missing__(self, attribute: int) -> Side:
        return self.setdefault(attribute, self._compute(attribute))
