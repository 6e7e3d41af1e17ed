"""The ways of an instance, numbered, as arrays."""

from collections.abc import Callable
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ...core.bits import members
from ...core.instance import Instance
from .matrix import Integers


class Ways:
    """A *relation* is the set of all attributes of a way, with its head. A *term* is one premise of one way."""

    def __init__(self, instance: Instance, check_time: Callable[[], None]):
        self.size, ways = instance.rules.size, instance.rules.ways
        all_ways = list(chain.from_iterable(ways))
        self.choices = np.array(members(instance.candidates), np.int64)
        # For each way:
        self.head_of = np.repeat(np.arange(self.size), list(map(len, ways)))
        self.relation_of = np.zeros(len(all_ways), np.int64)
        relations: dict[frozenset[int], int] = {}
        for number, (head, lhs) in enumerate(zip(self.head_of.tolist(), all_ways, strict=True)):
            self.relation_of[number] = relations.setdefault(frozenset((head, *lhs)), len(relations))
            if not number % self.size:
                check_time()
        self.has_rivals = varies(self.relation_of, self.head_of)
        """Whether its relation can also give another attribute."""
        # For each term:
        self.premise = np.fromiter(chain.from_iterable(all_ways), np.int64)
        self.way = np.repeat(np.arange(len(all_ways)), list(map(len, all_ways)))
        self.head = self.head_of[self.way]
        lower, higher = np.minimum(self.head, self.premise), np.maximum(self.head, self.premise)
        self.pair = np.unique(lower * self.size + higher, return_inverse=True)[1]
        """A number for its head and its premise, in either order."""
        self.pair_is_in_several_relations = varies(self.pair, self.relation_of[self.way])


def varies(groups: Integers, values: Integers) -> NDArray[np.bool_]:
    """For each entry, whether its group has more than one value."""
    one_value = np.zeros(len(groups), np.int64)
    one_value[groups] = values
    varies = np.zeros(len(groups), bool)
    varies[groups[one_value[groups] != values]] = True
    return varies[groups]
