"""An optimizer's question with a few conditions, in microseconds: a few cases, each by the direct search."""

from ...core.bits import mask_of, members
from ...core.closure import Closures
from ...core.conditions import Conditioned
from ...core.instance import Instance
from ...core.run import NO_KEY, Run
from .. import portfolio
from .cases import Cases

_FEW_CONDITIONS = 8
_MOST_CASES = 32


def search_directly(conditioned: Conditioned, run: Run) -> None:
    """It gives up at the first case that is not easy."""
    instance, quotas, secrets, reach = conditioned
    is_simple = reach is None and instance.rounds is None and len(quotas) + len(secrets) <= _FEW_CONDITIONS
    if not (is_simple and portfolio.suits_direct_search(instance)):
        return
    # A quota that needs all its attributes has them in every key. What gives a lone secret by itself is in none.
    chosen = barred = 0
    for attributes, least, _ in quotas:
        if least == len(attributes):
            chosen |= mask_of(attributes)
    for (attributes,) in secrets:
        if len(attributes) == 1:
            barred |= instance.rules.lineage.sources[attributes[0]]
    is_hopeless = chosen & (barred | ~instance.candidates) or barred & (instance.target | instance.given)
    if is_hopeless or (relaxed := _relaxed(instance, chosen, barred, run)) is None:
        run.prove(NO_KEY, "inspection")
    elif relaxed.solved and relaxed.key is not None:
        key = [*members(chosen), *relaxed.key] if chosen else relaxed.key
        if not conditioned.broken_by(key):
            run.settle(key)
        else:
            cases = Cases(conditioned, run, chosen, barred)
            if first := cases.take():
                cases.give_back(first, instance.cost.of(key), key, relaxed.found_by)
                _go_through(cases, instance, run)


def _go_through(cases: Cases, instance: Instance, run: Run) -> None:
    for _ in range(_MOST_CASES):
        if (case := cases.take()) is None:
            return
        if (relaxed := _relaxed(instance, case.chosen, case.barred, run)) is None:
            continue
        if not relaxed.solved or relaxed.key is None:
            return
        near_key = [*members(case.chosen), *relaxed.key]
        cases.give_back(case, instance.cost.of(near_key), near_key, relaxed.found_by)


def _relaxed(instance: Instance, chosen: int, barred: int, run: Run) -> Run | None:
    """The search for what completes the chosen attributes, without the conditions. None if nothing does."""
    rules, target, candidates, given, cost, _ = instance
    rest = Instance(rules, target, candidates & ~(chosen | barred), given | chosen, cost, None)
    if target & ~(rest.candidates | rest.given) and rest.missed_by(rest.candidates, Closures.OF_MANY_QUESTIONS):
        return None
    relaxed = run.child(cost) if rules.dense else Run(cost, run.threads)  # Only dense FDs can take long.
    portfolio.search_directly(rest, relaxed)
    return relaxed
