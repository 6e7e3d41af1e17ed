"""The methods in which several subsolvers share the work: `auto`, `heuristic` and `z3`."""

import math
from itertools import islice
from time import perf_counter
from typing import TYPE_CHECKING

from ..core.instance import FEW_TARGETS, Instance
from ..core.run import SECONDS_PER_TURN, Run
from ..search import branching

if TYPE_CHECKING:
    from .coordinator import Planner
    from .shared import Shared

_FDS_PER_TURN = 25
_LEAST_HEURISTIC_TURNS = 25


def solve(instance: Instance, run: Run) -> None:
    search_directly(instance, run)
    if not run.solved:
        from . import plan  # Most questions are settled by now, sooner than this is imported.

        _coordinate(instance, run, plan.for_a_proof)


def approximate(instance: Instance, run: Run) -> None:
    """The same without the solvers: an effort that grows with the input, or all the time there is if it is limited."""
    search_directly(instance, run)
    if not run.solved:
        from . import plan

        _coordinate(instance, run, plan.for_keys, last_turn_of_a_heuristic(instance, run))


def last_turn_of_a_heuristic(instance: Instance, run: Run) -> float:
    return math.inf if run.deadline < math.inf else _LEAST_HEURISTIC_TURNS + len(instance.rules.fds) / _FDS_PER_TURN


def solve_with_z3(instance: Instance, run: Run) -> None:
    from . import plan

    _coordinate(instance, run, plan.within_z3)


def _coordinate(instance: Instance, run: Run, planner: "Planner", last_turn: float = math.inf) -> None:
    from .shared import SharedState

    coordinate(SharedState(instance, run), planner, last_turn)


def coordinate(shared: "Shared", planner: "Planner", last_turn: float = math.inf) -> None:
    from .coordinator import Coordinator

    has_a_fixed_effort = last_turn < math.inf  # It is then counted in steps, which workers would upset.
    workers = 0 if has_a_fixed_effort else shared.run.threads - 1
    try:
        Coordinator(shared, planner, workers, last_turn).run()
    finally:
        shared.secure_key()


def suits_direct_search(instance: Instance) -> bool:
    """The shapes that need no presolve: mined FDs, and an optimizer's question about a few columns."""
    return instance.rules.maskable and (instance.rules.dense or instance.target.bit_count() <= FEW_TARGETS)


def search_directly(instance: Instance, run: Run) -> None:
    rules = instance.rules
    if suits_direct_search(instance):
        search = branching.begin(instance, run)
        if search:
            # About what handing the FDs to a solver would cost.
            turns = 2 + rules.dense * len(rules.fds) // _FDS_PER_TURN
            # Long derivations make turns slow. The clock may say so only where the result need not be reproducible.
            until = perf_counter() + turns * SECONDS_PER_TURN if run.threads > 1 and rules.dense else math.inf
            for _ in islice(search, turns):
                if run.finished or perf_counter() > until:
                    return
