"""Finding a small problem that a heuristic gets wrong."""

import shutil
import warnings
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..model.errors import InputError, NoKeyError, NotApplicableError
from ..model.names import joined
from ..model.problem import Problem, has_conditions
from ..model.solution import Solution
from ..solving import solve
from .command import Command
from .functions import OwnFunction
from .heuristics import Heuristic, Own, ready_to_run, run_own
from .judging import checked, judged
from .methods import new_run, run_method
from .settings import Settings
from .small_problems import sample, simpler
from .workers import Workers

_RERUNS = 20
_RERUNS_OF_A_HANG = 2  # Each takes the whole time limit.


def counterexample(
    heuristic: Heuristic,
    ratio: float = 1.0,
    seed: int = 0,
    *,
    tries: int = 1000,
    vary: str | Collection[str] = (),
    problems: Iterable[Problem] | None = None,
    heuristic_time_limit: float | None = None,
) -> Problem | None:
    """A problem on which the heuristic raises, gives no key, or costs more than `ratio` times the optimum.

    It is shrunk until no FD or attribute can go. The search covers `tries` seeded problems with unit costs and
    only a target, plus the parts of the question named in `vary`; or else the `problems` given. With a
    `heuristic_time_limit`, a crash or a run that passes the limit also counts. If the heuristic does not fail on the
    problem every time, a warning shows the answer that was seen.
    """
    settings = Settings(ratio, seed=seed, heuristic_time_limit=heuristic_time_limit)
    drawn = sample(tries, vary, seed)
    failure = find_failure(ready_to_run(heuristic), settings, drawn if problems is None else problems)
    if failure is None:
        return None
    if failure.doubt:
        warnings.warn(f"the heuristic {failure.description}. {failure.doubt}", stacklevel=2)
    return failure.problem


class Failure(NamedTuple):
    """A run that went wrong, as it was seen."""

    problem: Problem
    cheapest: Solution
    kind: str
    description: str
    doubt: str | None = None
    """A sentence, if the problem may not be the cause."""


Trial = Callable[[Problem], Failure | None]


def find_failure(heuristic: str | Own, settings: Settings, problems: Iterable[Problem]) -> Failure | None:
    """The first, shrunk."""
    if isinstance(heuristic, Command) and not shutil.which(heuristic.words[0]):
        raise InputError(f"the command {heuristic} cannot be started: {heuristic.words[0]!r} is not a program")
    with Workers() as workers:
        trial = partial(_failure_on, heuristic, settings, workers)
        failure = next(filter(None, map(trial, problems)), None)
        if failure is None:
            return None
        while smaller := _smaller(failure, trial):
            failure = smaller
        return failure._replace(doubt=_doubt_about(failure, trial))


def _smaller(failure: Failure, trial: Trial) -> Failure | None:
    """The kind of fault is kept, or a heuristic that raises on the empty problem would hide all else."""
    failures = filter(None, map(trial, simpler(failure.problem)))
    return next((each for each in failures if each.kind == failure.kind), None)


def _doubt_about(failure: Failure, trial: Trial) -> str | None:
    if failure.kind == "raised" and not failure.problem.attributes:
        return "It does so even on the empty problem, so the fault may lie in how it is called."
    reruns = _RERUNS_OF_A_HANG if failure.kind == "unfinished" else _RERUNS
    again = sum(trial(failure.problem) is not None for _ in range(reruns))
    if not again:
        return f"That could not be had again: it passed all of {reruns} more runs."
    return f"It does not fail every time: it did in {again} of {reruns} more runs." if again < reruns else None


def _failure_on(heuristic: str | Own, settings: Settings, workers: Workers, problem: Problem) -> Failure | None:
    try:
        cheapest = solve(problem, threads=1)
    except NoKeyError:
        return None
    if isinstance(heuristic, str):
        row = run_method(heuristic, problem, new_run(problem, time_limit=None, seed=0, threads=1))
    else:
        row = checked(problem, run_own(heuristic, problem, None, settings, workers))
    if row.skipped and has_conditions(problem) and not isinstance(heuristic, OwnFunction):
        raise NotApplicableError(row.skipped)  # To find no failure would suggest that it honours them.
    row = judged(row, cheapest.lower_bound, cheapest.cost, settings.max_ratio)
    if row.unfinished and settings.heuristic_time_limit is not None:
        return Failure(problem, cheapest, "unfinished", f"did not finish: {'; '.join(row.notes)}")
    if row.ok:
        return None
    if row.key is None:
        return Failure(problem, cheapest, "crashed" if row.broke_down else "raised", "; ".join(row.faults))
    faults = replace(row, within_max_ratio=None).faults
    if row.within_max_ratio is False:
        faults += (_too_costly(float(settings.max_ratio or 1)),)
    description = f"gives {joined(row.key) or '{}'} (cost {row.cost}): {'; '.join(faults)}"
    return Failure(problem, cheapest, "too costly" if row.valid else "invalid", description)


def _too_costly(max_ratio: float) -> str:
    return "that is not the cheapest" if max_ratio == 1 else f"that is over {max_ratio:g} times the optimum"
