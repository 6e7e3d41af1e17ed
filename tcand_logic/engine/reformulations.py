"""Reformulations: other instances whose bounds and keys can be carried back to ours."""

import math
from collections.abc import Callable, Collection, Sequence
from enum import Enum, auto
from typing import Generic, NamedTuple, TypeVar

from ..core.bits import mask_of, members
from ..core.conditions import Conditioned
from ..core.instance import Costs, Instance
from ..core.layers import unroll
from ..core.run import Run, Task, log
from .presolve import reduce, trim

Key = Collection[int]
Kind = TypeVar("Kind", bound=Instance | Conditioned, covariant=True)
Inner = TypeVar("Inner", bound=Instance | Conditioned)

FEW_ATTRIBUTES = 200
"""Up to here, a search over whole closed sets has a chance."""
SLOW_TO_PRESOLVE = 20_000  # terms
_MOST_LEVELS = 6


class Stage(Enum):
    """How far an instance has been simplified, which decides what the plan does with it next."""

    RAW = auto()
    TRIMMED = auto()
    PRESOLVED = auto()
    TRANSPOSED = auto()


class Reformulation(NamedTuple, Generic[Kind]):
    """No key of ours costs less than `offset`, which may be negative, plus the optima of the `parts`.

    `carry` makes one key for each part into a set of our attributes. If it is `exact`, that set is a key, and
    costs no more than the sum. Otherwise this is a *relaxation*: the set is a key only by luck, and may need repair.
    Some carry only a bound.

    It may stand for only some of our keys. Then none of the `others` costs less than that.
    """

    parts: Sequence[Kind]
    offset: int
    carry: Callable[[Sequence[Key]], Key] | None
    stage: Stage = Stage.RAW
    exact: bool = True
    others: float = math.inf

    def then(self, inner: "Reformulation[Inner]") -> "Reformulation[Inner]":
        """This one, which has one part, followed by a reformulation of that part."""
        outwards, inwards = self.carry, inner.carry
        return Reformulation(
            inner.parts,
            self.offset + inner.offset,
            (lambda keys: outwards([inwards(keys)])) if outwards and inwards else None,
            inner.stage,
            self.exact and inner.exact,
            min(self.others, self.offset + inner.others),
        )


def as_it_is(instance: Instance, stage: Stage = Stage.RAW) -> Reformulation[Instance]:
    return Reformulation([instance], 0, lambda keys: keys[0], stage)


def trimmed(instance: Instance) -> Reformulation[Instance]:
    chosen, rest = trim(instance)
    return Reformulation(
        [rest] if rest.target else [],
        instance.cost.of(chosen),
        lambda keys: chosen + [each for key in keys for each in key],
        Stage.TRIMMED,
    )


def presolved(instance: Instance, run: Run) -> Task[Reformulation[Instance]]:
    """For a trimmed instance."""
    chosen, parts = yield from reduce(instance, run)
    log.info(
        "presolve chose %d of %d attributes, and left %d, with %d of %d FDs; independent parts: %d",
        *(len(chosen), instance.rules.size, sum(len(part.origin) for part in parts)),
        *(sum(len(part.instance.rules.fds) for part in parts), len(instance.rules.fds), len(parts)),
    )

    def carry(keys: Sequence[Key]) -> Key:
        return chosen + [part.origin[each] for part, key in zip(parts, keys, strict=True) for each in key]

    return Reformulation([part.instance for part in parts], instance.cost.of(chosen), carry, Stage.PRESOLVED)


def unlimited(instance: Instance) -> Reformulation[Instance]:
    """Without the round limit. Every key of ours is one there, and its keys often keep to the limit all the same."""
    return as_it_is(instance._replace(rounds=None))._replace(exact=False)


def unrolled(instance: Instance, run: Run) -> Reformulation[Instance]:
    """An attribute for each pair of an attribute and a round, and no limit: the same keys, in a larger instance.

    A round that adds nothing is the last to matter, so there need be no more rounds than attributes.
    """
    assert instance.rounds is not None
    layers = unroll(instance, min(instance.rounds, instance.rules.size), run)
    return as_it_is(layers.as_instance(instance.cost))


def cost_levels(instance: Instance) -> Reformulation[Instance] | None:
    """Problems with equal costs, which can be transposed. None if costs are equal, or if it would take many.

    With costs of 1, 3 and 4, a key pays 1 for each of its attributes, 2 more for each that costs at least 3, and 1 more
    for each that costs 4. Its attributes that cost at least 3 are a key if all cheaper candidates are given. So there
    are no fewer of them than the smallest such key has, and likewise at each level.
    """
    candidates, size = members(instance.candidates), instance.rules.size
    parts: list[Instance] = []
    below = 0
    for level in sorted({instance.cost[each] for each in candidates}):
        cheaper = mask_of([each for each in candidates if instance.cost[each] < level])
        if not instance.missed_by(cheaper):
            break
        if len(parts) == _MOST_LEVELS:
            return None
        given, rest, rise = instance.given | cheaper, instance.candidates & ~cheaper, Costs([level - below] * size)
        parts.append(instance._replace(candidates=rest, given=given, cost=rise))
        below = level
    return None if instance.has_equal_costs else Reformulation(parts, 0, None, exact=False)
