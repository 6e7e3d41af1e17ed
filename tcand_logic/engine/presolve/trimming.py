"""One linear pass, which often settles most of a large instance before any set is built for it."""

from ...model.bits import mask_of, members
from ...model.instance import Instance
from ...model.memory import collector_paused
from ...model.pruning import Closure
from ...model.rules import Rules
from ...model.run import Run


@collector_paused()
def trim(instance: Instance, run: Run) -> tuple[list[int], Instance]:
    """Choose what is free and the targets that no FD gives, then remove all that is known. No round limit.

    What remains has nothing given, no empty left side and no free candidate.
    """
    rules, cost = instance.rules, instance.cost
    open_targets = instance.target & ~instance.given
    chosen = set(members(open_targets)).difference(*[rhs for _, rhs in rules.fds])
    if not cost.least:
        chosen.update(attribute for attribute in members(instance.candidates) if not cost[attribute])
    if not (chosen or instance.given or rules.unconditional):
        return [], instance
    run.check_time()
    closure = Closure(instance)
    closure.add(chosen)
    run.check_time()
    known, unknown = set(closure.trail), ~mask_of(closure.trail)
    fds = [
        (lhs, rhs) if known.isdisjoint(lhs + rhs) else (_without(lhs, known), _without(rhs, known))
        for lhs, rhs in (rules.fds if closure.targets_left else ())
        if not known.issuperset(rhs)
    ]
    candidates = instance.candidates & unknown if closure.targets_left else 0
    return sorted(chosen), Instance(
        Rules(rules.size, fds), instance.target & unknown, candidates, 0, cost, None
    )


def _without(side: tuple[int, ...], known: set[int]) -> tuple[int, ...]:
    return tuple([attribute for attribute in side if attribute not in known])
