"""A quick guess at a key. Under conditions it may fail, and is then a place for other searches to start from."""

from collections.abc import Collection
from functools import partial

from ...core.bits import members, tally
from ...core.conditions import Conditioned
from ...core.first_keys import offer_first_keys
from ...core.pruning import pruned_by
from ...core.run import TURN, Run, Task
from ...core.scenarios import Scenarios


def key_without_the_conditions(conditioned: Conditioned, run: Run) -> Task[Collection[int]]:
    """Of all the targets that can follow. It comes even if time is up."""
    instance = conditioned.unconditioned
    own = run.child(instance.cost)
    reachable = instance.target & ~instance.missed_by(instance.candidates)
    yield from offer_first_keys(instance._replace(target=reachable), own, tries=0 if run.expired else 1)
    return own.key or ()


def thinned(conditioned: Conditioned, key: Collection[int], run: Run) -> Task[list[int]]:
    """Pruned, beginning with what loses the fewest targets for its cost."""
    instance, order = conditioned.unconditioned, list(key)
    scenarios = Scenarios(instance, len(order), order)
    for at, attribute in enumerate(order):
        scenarios.known[attribute] ^= 1 << at
    scenarios.spread(run.check_time)
    yield scenarios.steps / TURN
    losses = dict.fromkeys(order, 0)
    for place, digit in enumerate(tally([scenarios.all ^ scenarios.known[each] for each in members(instance.target)])):
        for at in members(digit):
            losses[order[at]] += 1 << place
    order.sort(key=lambda each: losses[each] / (instance.cost[each] or 0.5))
    return (yield from pruned_by(partial(conditioned.judge, run), order))
