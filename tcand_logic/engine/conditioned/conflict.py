"""Why there is no key: a minimal set of the conditions that rules out every one."""

from contextlib import suppress
from functools import partial
from time import perf_counter

from ...core.conflicts import Conflict, shrunk
from ...core.errors import LimitError, SolverError
from ...core.run import OutOfTime, Run
from ...model.conditions import OwnRule, in_integers
from ...model.diagnosis import Trial, diagnosis
from ...model.errors import NoKeyError
from ...model.prices import COST_LIMIT
from ...model.problem import Problem, problem_of, trial_of, unpack_conditions, unpack_own_rules
from .direct import search_directly
from .dispatch import search

_FEW_CONDITIONS = 4
"""So many are tried one set at a time, which needs no solver for a small question."""
_CONFLICTS_BEFORE_AUTO = 10_000
_SECONDS_FOR_WORDS = 1.0

_CUT_SHORT = (OutOfTime, MemoryError, LimitError, SolverError)
"""None of these makes it less true that there is no key."""


def why_there_is_no_key(problem: Problem, run: Run) -> NoKeyError:
    """For a problem that is proved to have none. It keeps to the run's time limit."""
    whole = trial_of(problem)
    if whole.reaches_enough():
        unreachable, (positions, is_minimal) = 0, _conflict(whole, _sequel(run, run.deadline))
    else:
        unreachable, positions, is_minimal = whole.missed(), [], True
    conflict = tuple([whole.conditions[each] for each in positions])
    seconds = min(run.deadline - perf_counter(), _SECONDS_FOR_WORDS)

    def words() -> str:
        judge = partial(_has_key, run=_sequel(run, perf_counter() + seconds))
        return diagnosis(whole, conflict, is_minimal, judge)

    # A user's function may say something else by the time that the error is printed.
    can_wait = not any(isinstance(each, OwnRule) for each in whole.conditions)
    return NoKeyError(whole.relation.names(unreachable), conflict=conflict, cause=words if can_wait else words())


def _sequel(finished: Run, deadline: float) -> Run:
    """With the same options. A child would end with the run that has its answer."""
    run = Run(finished.costs, finished.threads, finished.seed)
    run.deadline, run.lp, run.on_a_daemon = deadline, finished.lp, finished.on_a_daemon
    return run


def _conflict(whole: Trial, run: Run) -> Conflict:
    """For a question that has a key without its conditions."""
    everything = list(range(len(whole.conditions)))
    if len(everything) == 1:
        return Conflict(everything, True)
    if len(everything) > _FEW_CONDITIONS and not any(isinstance(each, OwnRule) for each in whole.conditions):
        with suppress(*_CUT_SHORT):
            return _by_switches(whole, run)

    def core_of(positions: list[int]) -> list[int] | None:
        has_key = _has_key(whole._replace(conditions=tuple([whole.conditions[each] for each in positions])), run)
        if has_key is None:
            raise OutOfTime
        return None if has_key else positions

    return shrunk(len(everything), core_of)


def _has_key(trial: Trial, run: Run) -> bool | None:
    """`auto` looks for a cheap key. Any will do here, and plain clingo often has one far sooner."""
    problem, own = problem_of(trial), run.child(trial.instance.cost)
    own.at_most, own.needs_a_key = COST_LIMIT, True
    _, conditioned, own_rules = unpack_own_rules(problem)
    with suppress(*_CUT_SHORT):
        run.check_time()
        if not own_rules:
            search_directly(conditioned, own)
        if not (own_rules or own.is_answered):
            from ...solvers.switches import has_key

            if (verdict := has_key(conditioned, run, _CONFLICTS_BEFORE_AUTO)) is not None:
                return verdict
    with suppress(*_CUT_SHORT):
        if not own.finished:
            search(problem, "auto", own)
    if own.key is not None:
        return True
    return False if own.has_no_key else None


def _by_switches(whole: Trial, run: Run) -> Conflict:
    from ...solvers.switches import conflict_among

    groups = [in_integers(each, whole.relation) for each in whole.conditions if not isinstance(each, OwnRule)]
    return conflict_among(groups, unpack_conditions(problem_of(whole))[1], run)
