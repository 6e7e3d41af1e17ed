"""The methods in which several contestants share the work: `auto`, `heuristic` and `z3`."""

import math
from contextlib import ExitStack
from itertools import islice

from ..core.instance import Instance
from ..core.layers import enough_rounds
from ..core.run import Run
from ..search import branching
from . import contestants
from .contest import Contest, Plan
from .plan import plan, plan_without_solvers
from .rounds import WithinRounds
from .schedule import Arena, Schedule

_FEW_TARGETS = 32
_HEURISTIC_TURNS = 20


def solve(instance: Instance, run: Run) -> None:
    search_directly(instance, run)
    if not run.solved:
        compete(instance, run, plan, math.inf)


def approximate(instance: Instance, run: Run) -> None:
    """The same without the solvers: a fixed effort, or all the time there is if it is limited."""
    search_directly(instance, run)
    if not run.solved:
        turns = _HEURISTIC_TURNS + instance.rules.terms // 400 if run.deadline == math.inf else math.inf
        compete(instance, run, plan_without_solvers, turns)


def solve_with_z3(instance: Instance, run: Run) -> None:
    schedule = Schedule(Arena(instance, run), contestants.z3(enough_rounds(instance)))
    schedule.open()
    schedule.race()


def search_directly(instance: Instance, run: Run) -> None:
    """Try the shapes that need no presolve: mined FDs, and an optimizer's question about a few columns."""
    rules = instance.rules
    if rules.maskable and (rules.dense or instance.target.bit_count() <= _FEW_TARGETS):
        search = branching.begin(instance, run)
        if search:
            # About what handing the FDs to a solver would cost.
            for _ in islice(search, 8 + len(rules.fds) // 25 if rules.dense else 2):
                if run.finished:
                    return


def compete(instance: Instance, run: Run, plan: Plan, turns: float) -> None:
    with ExitStack() as cleanup:
        if instance.rounds is not None:
            WithinRounds(instance, run, plan, cleanup).solve(turns)
            return
        contest = Contest(instance, run, plan)
        cleanup.callback(contest.close)
        contest.open()
        contest.race(turns)
