"""`method="z3"`: the layered model as weighted MaxSAT, on Z3's optimizer."""

from collections.abc import Iterable, Iterator
from itertools import islice

from ..core.instance import Costs, Instance
from ..core.layers import Layers, enough_rounds, unroll
from ..core.masks import Side
from ..core.run import Run
from .native import run_native

_NODES_PER_CHUNK = 500


def declarations(nodes: Iterable[int]) -> Iterator[str]:
    return (f"(declare-const x{node} Bool)" for node in nodes)


def definition(node: int, ways: list[Side]) -> str:
    """A node may hold only if one of its ways does. It need not: the layers are acyclic."""
    options = " ".join(_all_of(way) for way in ways)
    return f"(assert (or (not x{node}) {options}))"


def _all_of(way: Side) -> str:
    nodes = " ".join([f"x{node}" for node in way])
    return f"(and {nodes})" if len(way) > 1 else nodes or "true"


def question(layers: Layers, cost: Costs) -> Iterator[str]:
    yield from (f"(assert x{goal})" for goal in layers.goals)
    yield from (f"(assert-soft (not x{each}) :weight {cost[each]} :id cost)" for each in layers.choices if cost[each])


def solve(instance: Instance, run: Run) -> None:
    import z3

    layers = unroll(instance, enough_rounds(instance), run)
    context = z3.Context()
    optimizer = z3.Optimize(ctx=context)
    # Of Z3's MaxSAT engines, RC2 on the SMT core is the fastest on layered models: 2 to 15 times the default.
    optimizer.set(maxsat_engine="rc2", enable_sat=False, ctrl_c=False, random_seed=run.seed % 2**31)
    # Parsing cannot be interrupted, so it goes in chunks, each declaring the nodes that it mentions.
    nodes = iter(layers.ways.items())
    while chunk := dict(islice(nodes, _NODES_PER_CHUNK)):
        run.check_time()
        mentioned = {other for ways in chunk.values() for way in ways for other in way}.union(chunk)
        optimizer.from_string("".join([*declarations(mentioned), *map(definition, chunk, chunk.values())]))
    optimizer.from_string("".join([*declarations({*layers.goals, *layers.choices}), *question(layers, instance.cost)]))
    chosen = {f"x{attribute}": attribute for attribute in layers.choices}
    has_objective = any(instance.cost[attribute] for attribute in layers.choices)

    def search() -> None:
        proved = optimizer.check() == z3.sat and not run.expired
        if has_objective:
            run.prove(z3.OptimizeObjective(optimizer, 0, False).lower().as_long())
        # After an interruption the model may be missing, partial or wrong.
        model = optimizer.model()
        barred = {name for each in model if (name := each.name()) in chosen and z3.is_false(model[each])}
        key = [attribute for name, attribute in chosen.items() if name not in barred]
        if instance.is_key(key):
            run.offer(key)
            if proved:
                run.prove(instance.cost.of(key))

    run_native(search, context.interrupt, run)
