"""The LP relaxations of a problem, and the parameters behind the paper's ratios."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..core.bits import members
from ..core.graph import strong_components
from ..core.instance import Instance
from ..core.lineage import simple_graph
from ..core.run import OutOfTime, Run
from ..engine.options import start_run
from ..model.errors import InputError, LimitError
from ..model.prices import Cost, prices_in
from ..model.problem import Problem, checked_problem, refuse_conditions, require_key_of, unpack, without_conditions
from ..model.relation import Relation
from ..paper import relaxation
from ..paper.cut_lp import CutLP
from ..paper.flow import rounds_of_the_lp
from ..paper.lp.solver import rounded_down
from ..paper.parameters import count_sources, most_overlapping, most_ways

MODELS = ("layers", "cuts")


@dataclass(frozen=True)
class Relaxation:
    value: float
    """The LP's optimum, certified from its duals: rounding error can lower it, never raise it.

    For the LP on cuts, it is the optimum over the cuts that were found.
    """
    lower_bound: Cost
    """`value` rounded up to what a key could cost. No key costs less."""
    fractions: Mapping[str, float]
    """How much of each attribute the LP chooses."""
    rounds: int
    """The round limit, or if there is none, a number of rounds that is enough for any closure."""
    lp: str
    """The solver that ran: "python" or "highs"."""
    model: str = "layers"
    finished: bool = True
    """False if the LP on cuts stopped while it was still finding cuts. Its bound holds all the same."""
    notes: tuple[str, ...] = ()
    """In words: that the value is nil, or why the LP stopped early."""


def relax(problem: Problem, *, model: str = "layers", lp: str = "auto", time_limit: float | None = None) -> Relaxation:
    """A lower bound on the cost of a key: the least cost if fractions of attributes could be chosen.

    The model "layers" is the layered LP. It raises LimitError if it is too large or takes too long. The model "cuts"
    is much stronger where FDs form cycles, and at the time limit it gives the bound that it has reached.
    Neither has rows for conditions on the key, so both refuse them.
    """
    if model not in MODELS:
        raise InputError(f"unknown model {model!r:.40} (choose from {', '.join(MODELS)})")
    refuse_conditions(checked_problem(problem), "relax")
    relation, instance = unpack(problem)
    run = start_run(instance.cost, time_limit, lp=lp)
    require_key_of(problem)
    if model == "cuts":
        return _on_cuts(relation, instance, run)
    try:
        return _on_layers(relation, instance, run)
    except OutOfTime:
        raise LimitError(
            f"the layered LP was not solved within {time_limit} s; "
            'the LP on cuts, model="cuts" (--model cuts), has a bound whenever it stops'
        ) from None


def _on_layers(relation: Relation, instance: Instance, run: Run) -> Relaxation:
    relaxed = relaxation.relax(instance, run)
    fractions = _by_name(relation, relaxed.flow.fractions)
    advice = f'{relaxed.nil_note}, so it says nothing; use the LP on cuts, model="cuts" (--model cuts)'
    value, bound = _in_stated_units(relaxed.bound, instance)
    notes = (advice,) if relaxed.nil_note else ()
    return Relaxation(value, bound, fractions, relaxed.rounds, relaxed.solver, notes=notes)


def _on_cuts(relation: Relation, instance: Instance, run: Run) -> Relaxation:
    rounds, lp = rounds_of_the_lp(instance), CutLP(instance, run)
    try:
        lp.solve()
        why = "its value had all but stopped rising"
    except OutOfTime:
        why = "time ran out"
    notes = () if lp.is_finished else (f"the LP on cuts stopped early, because {why}; its bound holds all the same",)
    value, bound = _in_stated_units(lp.bound, instance)
    return Relaxation(
        value, bound, _by_name(relation, lp.fractions()), rounds, lp.solver, "cuts", lp.is_finished, notes
    )


def _in_stated_units(value: Fraction, instance: Instance) -> tuple[float, Cost]:
    """The LP's value, and the bound that it gives."""
    prices = prices_in(instance.cost)
    return rounded_down(value / prices.scale), prices.unscaled(math.ceil(value))


def _by_name(relation: Relation, fractions: Mapping[int, float]) -> dict[str, float]:
    return {name: fractions.get(attribute, 0.0) for attribute, name in enumerate(relation.attributes)}


@dataclass(frozen=True)
class Parameters:
    f: int
    """The most left sides that give one attribute."""
    delta: int
    """The most left sides that one left side meets, itself included."""
    components: int
    """Strongly connected components, in the graph of the FDs that have one attribute on the left."""
    source_components: int
    """Those that no other leads to."""
    target_components: int
    """Those that hold a target."""


def parameters(problem: Problem) -> Parameters:
    """They describe the FDs and the target, so conditions on the key play no part."""
    _, instance = unpack(without_conditions(problem))
    rules, targets = instance.rules, set(members(instance.target))
    graph = simple_graph(rules.size, rules.fds)
    components = strong_components(graph)
    return Parameters(
        f=most_ways(rules),
        delta=most_overlapping(rules),
        components=len(components),
        source_components=count_sources(graph, components),
        target_components=sum(not targets.isdisjoint(component) for component in components),
    )
