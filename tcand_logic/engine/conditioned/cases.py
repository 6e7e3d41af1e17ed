"""Branch and bound on the conditions, with all of `auto` for each relaxation.

Quotas and secrets only take keys away. So the problem without them is a relaxation: its bounds hold, and if its optimum
meets them, that is the answer. If it breaks one, the keys are divided into *cases* that all exclude that set, and each
case is relaxed in turn, the lowest bound first. Under `reach` that would be wrong, since keys need not give the target.
"""

import heapq
from collections.abc import Collection, Iterator
from itertools import count
from typing import NamedTuple

from ...core.bits import mask_of, members
from ...core.conditions import Conditioned, Quota
from ...core.instance import Instance
from ...core.run import NO_KEY, Run
from ...search.conditioned.separation import minimal_leak
from ..clients import Outlook, Steps
from ..reformulations import Reformulation, Stage
from ..shared import ConditionedState
from .propagation import decided, propagated

NAME = "cases"

_FEW_CASES = 12


class Case(NamedTuple):
    """The keys that hold the mask `chosen`, and nothing `barred`. None costs less than the `bound`."""

    bound: int
    newest_first: int
    chosen: int
    barred: int


def search(shared: ConditionedState, outlook: Outlook) -> Steps:
    """For a propagated problem with no `reach`."""
    whole, run, ages = shared.conditioned, shared.run, count(1)
    assert whole.reach is None
    waiting = [Case(0, 0, 0, 0)]

    def bound_of_the_waiting() -> int:
        """Each case that was dropped has no key that is cheaper than the best."""
        return int(min(run.cost, waiting[0].bound if waiting else NO_KEY))

    for number in count():
        run.prove(bound_of_the_waiting(), NAME)
        if run.solved:
            return
        case = heapq.heappop(waiting)
        outlook.expects_to_finish = number < _FEW_CASES
        restriction: Reformulation[Instance | Conditioned] = _restricted(whole, case)
        if number:
            restriction = restriction.then((yield from propagated(decided(whole, case.chosen, case.barred))))
        if not restriction.parts:
            continue
        yield _relaxed(restriction)._replace(others=bound_of_the_waiting())
        run.check_time()
        assert outlook.opened and restriction.carry
        shared.links.remove(outlook.opened)
        found = outlook.opened.parts[0].run
        if (bound := max(case.bound, restriction.offset + found.bound)) >= run.cost:
            continue
        if found.key is None:
            return
        if whole.is_key(near_key := restriction.carry([found.key])):
            run.offer(near_key, found.found_by)  # It is on its way, from another thread.
            heapq.heappush(waiting, case._replace(bound=bound))
            continue
        for chosen, barred in _without(whole, near_key, case, run):
            heapq.heappush(waiting, Case(bound, -next(ages), chosen, barred))


def _restricted(whole: Conditioned, case: Case) -> Reformulation[Conditioned]:
    chosen = members(case.chosen)
    rest = decided(whole, case.chosen, case.barred)
    return Reformulation([rest], whole.cost.of(chosen), lambda keys: [*chosen, *keys[0]])


def _relaxed(restriction: Reformulation[Instance | Conditioned]) -> Reformulation[Instance]:
    (part,) = restriction.parts
    instance = part.unconditioned if isinstance(part, Conditioned) else part
    return Reformulation([instance], restriction.offset, restriction.carry, Stage.RAW, exact=False)


def _without(whole: Conditioned, near_key: Collection[int], case: Case, run: Run) -> Iterator[tuple[int, int]]:
    """Masks to choose and to bar, which divide all keys of the case. The near key is in none of them."""
    held, divisions = set(near_key), list[list[tuple[int, int]]]()
    undecided = set(members(whole.unconditioned.candidates & ~(case.chosen | case.barred)))
    for broken in whole.broken_by(near_key):
        inside = sorted(held.intersection(broken.attributes))
        if not isinstance(broken, Quota):
            divisions.append(_one_left_out(minimal_leak(whole, broken.attributes, near_key, run), undecided))
        elif len(inside) > broken.most:
            inside.sort(key=undecided.__contains__)
            divisions.append(_one_left_out(inside[: broken.most + 1], undecided))
        else:
            outside = [each for each in broken.attributes if each in undecided and each not in held]
            divisions.append([(1 << each, mask_of(outside[:at])) for at, each in enumerate(outside)])
        if len(divisions[-1]) <= 2:
            break
    for chosen, barred in min(divisions, key=len):
        yield case.chosen | chosen, case.barred | barred


def _one_left_out(too_many: list[int], undecided: set[int]) -> list[tuple[int, int]]:
    """By the first of them that a key leaves out."""
    open_ones = [each for each in too_many if each in undecided]
    return [(mask_of(open_ones[:at]), 1 << each) for at, each in enumerate(open_ones)]
