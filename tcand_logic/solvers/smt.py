"""Z3 on the layered model, from both ends: `raise_bound` from below, and `lower_cost` from above."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any

from ..core.first_keys import first_key
from ..core.instance import Costs, Instance
from ..core.layers import Layers, check_size, layered_terms, unroll
from ..core.masks import Side
from ..core.pruning import prune
from ..core.run import Run
from .supervisor import Session, supervise

NAME = "z3"

_NODES_PER_CHUNK = 500
_SLOW_TERMS = 40_000


def declarations(nodes: Iterable[int]) -> Iterator[str]:
    return (f"(declare-const x{node} Bool)" for node in nodes)


def definition(node: int, ways: list[Side]) -> str:
    """A node may hold only if one of its ways does. It need not: the layers are acyclic."""
    options = " ".join(_all_of(way) for way in ways)
    return f"(assert (or (not x{node}) {options}))"


def _all_of(way: Side) -> str:
    nodes = " ".join([f"x{node}" for node in way])
    return f"(and {nodes})" if len(way) > 1 else nodes or "true"


def goals(layers: Layers) -> Iterator[str]:
    return (f"(assert x{goal})" for goal in layers.goals)


def objective(layers: Layers, cost: Costs) -> Iterator[str]:
    return (f"(assert-soft (not x{each}) :weight {cost[each]} :id cost)" for each in layers.choices if cost[each])


def raise_bound(instance: Instance, rounds: int, run: Run, steps: float) -> None:
    """Weighted MaxSAT, which has no useful key until it ends."""
    supervise(partial(_raise_bound, instance, rounds, steps), run, _load(instance, rounds))


def lower_cost(instance: Instance, rounds: int, run: Run, steps: float) -> None:
    """Ask for a cheaper key than the best, until there is none."""
    supervise(partial(_lower_cost, instance, rounds, steps), run, _load(instance, rounds))


def _load(instance: Instance, rounds: int) -> float:
    check_size(terms := layered_terms(instance, rounds))
    return terms / _SLOW_TERMS


def _raise_bound(instance: Instance, rounds: int, steps: float, session: Session) -> None:
    import z3

    run, context = session.run, z3.Context()
    optimizer = z3.Optimize(ctx=context)
    # Of Z3's MaxSAT engines, RC2 on the SMT core is the fastest on layered models: 2 to 15 times the default.
    # It takes no seed, because Z3 refuses one before 5.1.
    layers = _fill(optimizer, instance, rounds, steps, session, maxsat_engine="rc2", enable_sat=False)
    optimizer.from_string("".join([*declarations(layers.choices), *objective(layers, instance.cost)]))
    if _check(optimizer, session) == z3.sat:
        key = _key_in(optimizer.model(), layers, instance)
        run.offer(key, NAME)
        run.prove(instance.cost.of(key), NAME)
    elif any(instance.cost[attribute] for attribute in layers.choices):
        run.prove(z3.OptimizeObjective(optimizer, 0, False).lower().as_long(), NAME)


def _lower_cost(instance: Instance, rounds: int, steps: float, session: Session) -> None:
    import z3

    run, context = session.run, z3.Context()
    if run.key is None:
        run.offer(prune(instance, first_key(instance), run), "a first guess")
    solver = z3.SolverFor("QF_FD", ctx=context)
    layers = _fill(solver, instance, rounds, steps, session, random_seed=run.seed % 2**31)
    priced = [each for each in layers.choices if instance.cost[each]]
    while priced and not run.finished:
        to_beat = int(run.cost)
        weights = " ".join(str(min(instance.cost[each], to_beat)) for each in priced)
        cheaper = f"(assert ((_ pble {to_beat - 1} {weights}) {' '.join(f'x{each}' for each in priced)}))"
        solver.from_string(cheaper)
        answer = _check(solver, session)
        if answer == z3.unsat:
            run.prove(to_beat, NAME)
        if answer != z3.sat:
            return
        run.offer(prune(instance, _key_in(solver.model(), layers, instance), run), NAME)
        if run.cost >= to_beat:
            raise RuntimeError("Z3 gave a key that is no cheaper")
    if not priced:
        run.offer(layers.choices, NAME)


def _fill(solver: Any, instance: Instance, rounds: int, steps: float, session: Session, **settings: object) -> Layers:
    import z3

    run = session.run
    # In one call, because each call resets the optimizer's engine.
    solver.set(ctrl_c=False, rlimit=0 if steps == math.inf else int(min(steps, 2**31)), **settings)
    layers = unroll(instance, rounds, run)
    # Parsing cannot be interrupted, so it goes in chunks. The optimizer forgets each chunk's declarations.
    declared: set[int] = set()

    def add(nodes: set[int], assertions: Iterable[str]) -> None:
        solver.from_string("".join([*declarations(sorted(nodes - declared)), *assertions]))
        if isinstance(solver, z3.Solver):
            declared.update(nodes)

    nodes = iter(layers.ways.items())
    while chunk := dict(islice(nodes, _NODES_PER_CHUNK)):
        run.check_time()
        mentioned = {other for ways in chunk.values() for way in ways for other in way}.union(chunk)
        add(mentioned, map(definition, chunk, chunk.values()))
    add({*layers.goals, *layers.choices}, goals(layers))
    return layers


def _check(solver: Any, session: Session) -> Any:
    """After an interruption, only `unknown`: the answer and the model may be wrong."""
    import z3

    session.interrupt = solver.ctx.interrupt
    answer = solver.check()
    session.interrupt = None
    if answer == z3.unknown and "memory" in solver.reason_unknown():
        raise MemoryError("Z3 ran out of memory")
    return z3.unknown if session.run.finished else answer


def _key_in(model: Any, layers: Layers, instance: Instance) -> list[int]:
    import z3

    chosen = {each: z3.Bool(f"x{each}", model.ctx) for each in layers.choices}
    key = [each for each, variable in chosen.items() if z3.is_true(model.eval(variable, model_completion=True))]
    if not instance.is_key(key):
        raise RuntimeError("Z3 gave a set that is no key")
    return key
