"""Making a key minimal."""

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial

from .bits import mask_of, members
from .closure import Closure, Closures
from .instance import Instance
from .layers import layered_terms, unroll
from .run import TURN, OutOfTime, Run, Task
from .scenarios import Scenarios

_MAX_UNROLLED_TERMS = 300_000
_SECONDS_PER_FD = 1e-6
_FEW_SUSPECTS, _SUSPECTS_PER_PASS = 64, 1024

_Steps = Iterator[int]
"""Work that pauses to say how many steps it has taken."""

Judge = Callable[[int, Collection[int], dict[int, int]], tuple[int, int]]
"""Takes a number of scenarios, a key, and for some of its attributes the mask of the scenarios that still hold them.

Returns the mask of the scenarios that hold a key, and the steps that it took.
"""


def prune(instance: Instance, key: Collection[int], run: Run, suspects: Collection[int] | None = None) -> list[int]:
    """Drop attributes that the key can do without, dearest first, and only `suspects` if they are named.

    The result is minimal unless the run's time is up first; it is a key either way.
    """
    dropped: set[int] = set()
    for _ in _drop(instance, key, key if suspects is None else suspects, dropped, run):
        pass
    return sorted(set(key) - dropped)


def pruned_in_turns(instance: Instance, key: Collection[int], run: Run, turns: float = math.inf) -> Task[list[int]]:
    """The same for a search, within so many turns. Where all depends on all, each attribute takes a whole closure."""
    return _in_turns(key, partial(_drop, instance, key, key, run=run), turns)


def pruned_by(judge: Judge, dearest_first: list[int]) -> Task[list[int]]:
    """The same, for a search that has a quicker way to judge scenarios."""
    return _in_turns(dearest_first, partial(drop_in_scenarios, judge, dearest_first, dearest_first), math.inf)


def _in_turns(key: Collection[int], drop: Callable[[set[int]], _Steps], turns: float) -> Task[list[int]]:
    dropped: set[int] = set()
    steps = 0
    for taken in drop(dropped):
        steps += taken
        if steps > TURN:
            yield steps / TURN
            turns, steps = turns - steps / TURN, 0
        if turns <= 0:
            break
    return sorted(set(key) - dropped)


def suits_masks(instance: Instance) -> bool:
    return instance.rules.dense and instance.rules.maskable


def _drop(instance: Instance, key: Collection[int], suspects: Collection[int], dropped: set[int], run: Run) -> _Steps:
    if run.remaining <= _SECONDS_PER_FD * len(instance.rules.fds):  # Not even the indexes could be built.
        return
    order, rounds = sorted(suspects, key=lambda each: (-instance.cost[each], -each)), instance.rounds
    with suppress(OutOfTime):
        if suits_masks(instance):
            work = _one_by_one(instance, key, order, dropped)
        elif rounds is not None and not _repays_unrolling(instance, rounds, order, run):
            work = drop_in_scenarios(partial(_judge, instance, run), key, order, dropped)
        else:
            if rounds is not None:
                instance = unroll(instance, rounds, run).as_instance(instance.cost)
            closure = instance.start_closure()
            closure.add(set(key).difference(order))
            work = _by_halves(closure, order, dropped, 1 + 2 * instance.rules.terms // max(1, instance.rules.size))
        for steps in work:
            yield steps
            run.check_time()


def _repays_unrolling(instance: Instance, rounds: int, suspects: list[int], run: Run) -> bool:
    return len(suspects) > _FEW_SUSPECTS and layered_terms(instance, rounds, run) <= _MAX_UNROLLED_TERMS


def _one_by_one(instance: Instance, key: Collection[int], suspects: list[int], dropped: set[int]) -> _Steps:
    chosen = mask_of(key)
    for attribute in suspects:
        if not instance.missed_by(chosen ^ 1 << attribute, Closures.MANY):
            chosen ^= 1 << attribute
            dropped.add(attribute)
        yield instance.rules.size


def drop_in_scenarios(judge: Judge, key: Collection[int], suspects: list[int], dropped: set[int]) -> _Steps:
    """One pass tries the key without each suspect alone, and without each suspect and all before it."""
    while suspects:
        judged, waiting = suspects[:_SUSPECTS_PER_PASS], suspects[_SUSPECTS_PER_PASS:]
        count = len(judged)
        held_in = {each: ((1 << count) - 1 ^ 1 << at) << count | (1 << at) - 1 for at, each in enumerate(judged)}
        keys, steps = judge(2 * count, set(key) - dropped, held_in)
        spare_alone, spare_in_a_row = divmod(keys, 1 << count)
        dropped.update(judged[: spare_in_a_row.bit_count()])
        suspects = [judged[at] for at in members(spare_alone) if at > spare_in_a_row.bit_count()] + waiting
        yield steps


def _judge(instance: Instance, run: Run, count: int, key: Collection[int], held_in: dict[int, int]) -> tuple[int, int]:
    scenarios = Scenarios(instance, count, key)
    for attribute, own in held_in.items():
        scenarios.known[attribute] = own
    return scenarios.spread(run.check_time), scenarios.steps


def _by_halves(closure: Closure, suspects: list[int], dropped: set[int], steps_per_attribute: int) -> _Steps:
    """`closure` holds the rest of the key. Each half is judged with the other added, so they share the work."""
    if not closure.targets_left:
        dropped.update(suspects)
    elif len(suspects) > 1:
        mark = len(closure.trail)
        first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        for judged, other in (first, second), (second, first):
            closure.add([attribute for attribute in other if attribute not in dropped])
            yield (len(closure.trail) - mark) * steps_per_attribute
            yield from _by_halves(closure, judged, dropped, steps_per_attribute)
            closure.roll_back(mark)
