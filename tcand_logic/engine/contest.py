"""A contest from start to end: an arena, a plan for it, and a schedule."""

import math

from ..core.instance import Instance
from ..core.run import Run
from .arena import Arena
from .contestants import Z3_FROM_ABOVE, Z3_FROM_BELOW
from .plan import plan, plan_without_solvers
from .players import Entry
from .schedule import Plan, Schedule


def for_a_proof(instance: Instance, run: Run) -> None:
    _hold(Arena(instance, run), plan)


def for_keys(instance: Instance, run: Run, turns: float) -> None:
    _hold(Arena(instance, run), plan_without_solvers, turns)


def within_z3(instance: Instance, run: Run) -> None:
    entries = [Entry(Z3_FROM_BELOW, warm_up=2, second_thread=True), Entry(Z3_FROM_ABOVE)]
    Schedule(Arena(instance, run), lambda _: entries).run()


def _hold(arena: Arena, plan: Plan, turns: float = math.inf) -> None:
    try:
        Schedule(arena, plan, turns).run()
    finally:
        arena.secure_key()
