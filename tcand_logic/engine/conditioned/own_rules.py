"""`auto` under a user's own rules: their solver, and beside it our engine on the problem without them.

Rules only remove keys. So the engine's bound holds under them, and if its key happens to meet them, that is a key.
"""

import math
from contextlib import suppress

from ...core.bits import members
from ...core.conditions import Conditioned
from ...core.errors import LimitError
from ...core.run import OutOfTime, Run
from ...solvers.conditioned.search import RuleSolver
from ...solvers.supervisor import POLL_SECONDS, Background
from . import portfolio

_SECONDS_ALONE = 0.5  # Most questions are answered by then.
_SHARE_FOR_THE_ENGINE = 0.8  # The rest is for judging its key.


def solve(conditioned: Conditioned, solver: RuleSolver, run: Run) -> None:
    # The engine's bound may end the run at any key of the solver's. An optimal one is minimal, if nothing is free.
    has_free_attributes = not all(conditioned.cost[each] for each in members(conditioned.unconditioned.candidates))
    if run.threads == 1 or run.at_most is not None or has_free_attributes:
        solver.solve(run)
        return
    relaxed = run.child(conditioned.cost)
    relaxed.threads = run.threads - 1

    def solve_exactly() -> None:
        try:
            solver.solve(run)
        finally:
            relaxed.cancelled = True

    with Background(solve_exactly, "tcand-rules", run) as exact:
        if not exact.wait(_SECONDS_ALONE):
            with suppress(OutOfTime):
                _solve_without_the_rules(conditioned, solver, relaxed, run)
        while not exact.wait(POLL_SECONDS):
            pass


def _solve_without_the_rules(conditioned: Conditioned, solver: RuleSolver, relaxed: Run, run: Run) -> None:
    relaxed.check_time()
    if run.deadline < math.inf:
        relaxed.allow(_SHARE_FOR_THE_ENGINE * run.remaining)
    with suppress(OutOfTime, LimitError, MemoryError):
        portfolio.solve(conditioned, relaxed)
    run.check_time()
    if run.is_answered:
        return
    key = relaxed.key or []
    if relaxed.key is not None and not relaxed.solved:
        key = conditioned.pruned(key, key, run.deadline)
    # Even with no key to judge, a fault in the rules must come before any answer.
    if all(solver.are_met(key, run.child(conditioned.cost))) and relaxed.key is not None:
        run.offer(key, relaxed.found_by)
    run.prove(relaxed.bound, relaxed.proved_by)
