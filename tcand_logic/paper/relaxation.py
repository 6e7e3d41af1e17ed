"""The LP relaxation of the layered integer program, from which both roundings start."""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from time import perf_counter
from typing import NamedTuple

from ..core.bits import members
from ..core.errors import TcandError
from ..core.instance import Instance
from ..core.layers import Layers, enough_rounds, layered_terms, unroll
from ..core.masks import Side
from ..core.pruning import complete
from ..core.run import OutOfTime, Run
from ..solvers.linear import LayeredProgram, layered_program
from .lp.solver import Optimum, choose_solver, solve_lp


class Relaxed(NamedTuple):
    layers: Layers
    program: LayeredProgram
    optimum: Optimum
    solver: str

    def of_node(self, node: int) -> float:
        variable = self.program.node_variable.get(node)
        return 0.0 if variable is None else self.optimum.values[variable]

    def of_way(self, way: Side) -> float:
        return self.optimum.values[self.program.way_variable[way]]


@dataclass
class SharedLP:
    """The one LP of a verification."""

    outcome: Relaxed | Exception | None = None
    seconds = 0.0


_shared: ContextVar[SharedLP | None] = ContextVar("shared LP", default=None)


@contextmanager
def sharing(lp: SharedLP) -> Iterator[None]:
    """Within the block, the LP is solved at most once, and not tried again if that fails."""
    token = _shared.set(lp)
    try:
        yield
    finally:
        _shared.reset(token)


def relax(instance: Instance, run: Run) -> Relaxed:
    """Solve the LP, and pass its bound to the run."""
    lp = _shared.get() or SharedLP()
    if lp.outcome is None:
        started = perf_counter()
        try:
            lp.outcome = _relaxed(instance, run)
        except (OutOfTime, TcandError) as error:
            lp.outcome = error
        lp.seconds = perf_counter() - started
    if isinstance(lp.outcome, Exception):
        raise lp.outcome
    run.prove(math.ceil(lp.outcome.optimum.bound), "lp")
    return lp.outcome


def _relaxed(instance: Instance, run: Run) -> Relaxed:
    # Each layer lowers the LP's value, even one that no closure needs, so a stated limit is taken as it is.
    rounds = enough_rounds(instance) if instance.rounds is None else min(instance.rounds, instance.rules.size)
    solver = choose_solver(layered_terms(instance, rounds), run.lp)
    layers = unroll(instance, rounds, run)
    program = layered_program(layers, instance.cost, run)
    return Relaxed(layers, program, solve_lp(program.model, solver, run), solver)


def repair(instance: Instance, relaxed: Relaxed, chosen: Collection[int]) -> list[int]:
    """Make a rounded set a key, adding what is free first, and then what the LP favours."""
    spare = sorted(
        set(members(instance.candidates)).difference(chosen),
        key=lambda each: (instance.cost[each] > 0, -relaxed.of_node(each), instance.cost[each], each),
    )
    return complete(instance, chosen, spare)


def power(base: float, exponent: int) -> float:
    """Infinite where it would overflow."""
    try:
        return float(base) ** exponent
    except OverflowError:
        return math.inf
