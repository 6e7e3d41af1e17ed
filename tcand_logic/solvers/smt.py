"""Z3 on the layered model, as weighted MaxSAT."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from ..core.instance import Costs, Instance
from ..core.layers import Layers, check_size, enough_rounds, layered_terms, unroll
from ..core.masks import Side
from ..core.run import Run
from .supervisor import Session, supervise

NAME = "z3"

Engine = Mapping[str, object]
"""Settings of Z3's optimizer. There is no seed among them, because Z3 refuses one before 5.1."""
MAXRES: Engine = {}
"""Its default, on its SAT core. That is the quicker where there are many easy cores."""
RC2: Engine = {"maxsat_engine": "rc2", "enable_sat": False}
"""On its SMT core. That is up to 15 times quicker where there are few hard ones."""
_FIRST_WITH_A_SOUND_RC2 = 5, 3
"""Before this version, RC2 can call a dearer answer optimal. One may be installed in spite of our requirements."""

_LP_SETTING, _MOST_NODES_FOR_AN_LP = "maxres.lp_relaxation", 4000
"""Newer versions first try an LP, which on a large model takes seconds and then gives up."""

SLOW_TERMS = 40_000


def _declarations(nodes: Iterable[int]) -> Iterator[str]:
    return (f"(declare-const x{node} Bool)" for node in nodes)


def _definition(node: int, ways: list[Side]) -> str:
    """A node may hold only if one of its ways does. It need not: the layers are acyclic."""
    options = " ".join(_all_of(way) for way in ways)
    return f"(assert (or (not x{node}) {options}))"


def _all_of(way: Side) -> str:
    nodes = " ".join([f"x{node}" for node in way])
    return f"(and {nodes})" if len(way) > 1 else nodes or "true"


def _goals(layers: Layers) -> Iterator[str]:
    return (f"(assert x{goal})" for goal in layers.goals)


def objective(choices: Iterable[int], cost: Costs) -> Iterator[str]:
    return (f"(assert-soft (not x{each}) :weight {cost[each]} :id cost)" for each in choices if cost[each])


def costs_at_most(most: int, choices: Sequence[int], cost: Costs) -> str:
    weights = " ".join(str(cost[each]) for each in choices)
    return f"(assert ((_ pble {most} {weights}) {' '.join(f'x{each}' for each in choices)}))"


def optimize(instance: Instance, engine: Engine, run: Run, steps: float) -> None:
    """Search until the optimum is proved, the run is over, or Z3 has taken so many steps."""
    _on_the_layers(partial(_optimize, engine, steps), instance, run)


def decide(instance: Instance, at_most: int, run: Run, steps: float) -> None:
    """Find a key that costs at most so much, or prove that there is none."""
    _on_the_layers(partial(_decide, at_most, steps), instance, run)


def _on_the_layers(job: Callable[[Instance, int, Session], None], instance: Instance, run: Run) -> None:
    rounds = enough_rounds(instance, run)
    check_size(terms := layered_terms(instance, rounds, run))
    supervise(partial(job, instance, rounds), run, terms / SLOW_TERMS)


def _optimize(engine: Engine, steps: float, instance: Instance, rounds: int, session: Session) -> None:
    import z3

    run, layers = session.run, unroll(instance, rounds, session.run)
    optimizer = new_optimizer(engine, len(layers.ways), steps)
    _load(optimizer, layers, objective(layers.choices, instance.cost))
    if (answer := check(optimizer, session)) == z3.sat:
        run.offer(_key_in(optimizer.model(), layers, instance), NAME)
    if answer in (z3.sat, z3.unknown) and any(instance.cost[attribute] for attribute in layers.choices):
        run.prove(lower_bound(optimizer), NAME)


def new_optimizer(engine: Engine, nodes: int, steps: float = math.inf) -> Any:
    """For a model of so many nodes, in a context of its own."""
    import z3

    optimizer = z3.Optimize(ctx=z3.Context())
    if z3.get_version() < _FIRST_WITH_A_SOUND_RC2:
        engine = MAXRES
    if nodes > _MOST_NODES_FOR_AN_LP and _LP_SETTING in str(optimizer.param_descrs()):
        engine = {**engine, _LP_SETTING: False}
    _configure(optimizer, steps, engine)
    return optimizer


def lower_bound(optimizer: Any) -> int:
    """The bound is always the one from its cores, and never the cost of its model."""
    import z3

    return int(z3.OptimizeObjective(optimizer, 0, False).lower().as_long())


def _decide(at_most: int, steps: float, instance: Instance, rounds: int, session: Session) -> None:
    import z3

    run, layers = session.run, unroll(instance, rounds, session.run)
    if instance.cost.of(layers.choices) <= at_most:
        run.offer(layers.choices, NAME)
        return
    solver = z3.SolverFor("QF_FD", ctx=z3.Context())
    _configure(solver, steps, {"random_seed": run.seed % 2**31})
    _load(solver, layers, [costs_at_most(at_most, layers.choices, instance.cost)])
    if (answer := check(solver, session)) == z3.sat:
        run.offer(_key_in(solver.model(), layers, instance), NAME)
    elif answer == z3.unsat:
        run.prove(at_most + 1, NAME)


def _configure(solver: Any, steps: float, settings: Engine) -> None:
    # In one call, because each call resets the optimizer's engine.
    solver.set(ctrl_c=False, rlimit=0 if steps == math.inf else int(min(steps, 2**31)), **settings)


def _load(solver: Any, layers: Layers, question: Iterable[str]) -> None:
    # In one text. Parsing cannot be interrupted, but a large model is in a process that can be killed.
    nodes, definitions = (
        _declarations([*layers.choices, *layers.ways]),
        map(_definition, layers.ways, layers.ways.values()),
    )
    solver.from_string("".join([*nodes, *definitions, *_goals(layers), *question]))


def check(solver: Any, session: Session) -> Any:
    """None for a `sat` or `unsat` that came after an interruption, since that may be wrong.

    After `unknown`, only the bound from the cores is of use.
    """
    import z3

    was_interrupted = False

    def interrupt() -> None:
        nonlocal was_interrupted
        was_interrupted = True
        solver.ctx.interrupt()

    session.run.check_time()
    session.interrupt = interrupt
    answer = solver.check()
    session.interrupt = None
    if answer == z3.unknown and "memory" in solver.reason_unknown():
        raise MemoryError("Z3 ran out of memory")
    return None if was_interrupted and answer != z3.unknown else answer


def chosen_in(model: Any, choices: Iterable[int]) -> list[int]:
    import z3

    chosen = {each: z3.Bool(f"x{each}", model.ctx) for each in choices}
    return [each for each, variable in chosen.items() if z3.is_true(model.eval(variable, model_completion=True))]


def _key_in(model: Any, layers: Layers, instance: Instance) -> list[int]:
    key = chosen_in(model, layers.choices)
    if not instance.is_key(key):
        raise RuntimeError("Z3 gave a set that is no key")
    return key
