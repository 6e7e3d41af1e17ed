"""The backbone under conditions. Each question about the cheapest keys is one more condition, and one solve."""

from collections.abc import Iterator

from ...core.bits import mask_of, members
from ...core.run import Run
from ...model.conditions import Choose
from ...model.problem import Problem, amended, unpack_own_rules
from ..backbone import BackboneSearch
from .conflict import why_there_is_no_key
from .enumeration import minimal_keys
from .inquiries import cheapest_key, without_free_extras


class ConditionedBackboneSearch(BackboneSearch):
    def __init__(self, problem: Problem, run: Run):
        self._problem = problem
        self._relation, conditioned, _ = unpack_own_rules(problem)
        super().__init__(conditioned.unconditioned, run)

    def cheapest(self) -> int:
        if (key := cheapest_key(self._problem, self.run)) is None:
            raise why_there_is_no_key(self._problem, self.run)
        return mask_of(without_free_extras(self._problem, key, self.run))

    def key_without(self, attribute: int, optimum: int) -> int | None:
        return self._key_under(Choose(self._relation.named([attribute]), at_most=0), optimum)

    def key_with_one_of(self, attributes: int, optimum: int) -> tuple[int, int | None]:
        """None of them is free, so the one that is held stays when the key is made minimal."""
        return attributes, self._key_under(Choose(self._relation.names(attributes), at_least=1), optimum)

    def all_cheapest(self) -> Iterator[int]:
        return map(mask_of, minimal_keys(self._problem, self.run, minimum=True))

    def _key_under(self, condition: Choose, optimum: int) -> int | None:
        """Each cheapest key holds `always`, and stays within `maybe_sometimes`."""
        held = self._relation.named(members(self.always))
        conditions = [condition, Choose(held, at_least=len(held))] if held else [condition]
        narrowed = amended(self._problem, among=self._relation.names(self.maybe_sometimes), conditions=conditions)
        key = cheapest_key(narrowed, self.run, optimum)
        return None if key is None else mask_of(without_free_extras(self._problem, key, self.run))
