"""`verify_many`: many problems, of which none can spoil another's result."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

from ..language.files import load
from ..language.source import FilePath
from ..many import outcomes
from ..model.errors import TcandError
from ..model.problem import Problem, is_table
from ..model.relation import Names
from .heuristics import Heuristics, by_name
from .reports import Batch, Report
from .verify import DEFAULT_TIME_LIMIT, check_options, verify


def verify_many(
    problems: Iterable[Problem | FilePath] | Mapping[str, Any],
    heuristics: Heuristics | None = None,
    *,
    executor: Executor | None = None,
    key: Names | None = None,
    max_ratio: float | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Callable[[int, int], object] | None = None,
) -> Batch:
    """`verify` for each problem, file or folder. What cannot be read or verified gets a report with an `error`.

    Files are read here, not on the executor's workers. `progress(done, total)` is called after each problem.
    """
    check_options(max_ratio, time_limit)
    contenders = None if heuristics is None else by_name(heuristics)
    typed = key if key is None or isinstance(key, str) else list(key)
    reports: list[Report] = []
    jobs = {}
    for name, problem in _named(problems):
        try:
            loaded: Any = problem if _is_loaded(problem) else load(problem)
            jobs[len(reports)] = partial(
                verify,
                loaded,
                contenders,
                key=typed,
                max_ratio=max_ratio,
                time_limit=time_limit,
                seed=seed,
                name=name,
            )
            reports.append(Report(name))
        except TcandError as error:
            reports.append(Report(name, error=str(error)))
    for done, (at, outcome) in enumerate(zip(jobs, outcomes(jobs.values(), executor), strict=True), 1):
        if isinstance(outcome, Exception):
            cause = str(outcome) if isinstance(outcome, TcandError) else f"{type(outcome).__name__}: {outcome}"
            outcome = Report(reports[at].name, error=cause)
        reports[at] = outcome
        if progress:
            progress(done, len(jobs))
    return Batch(tuple(reports))


def files_in(path: FilePath) -> list[str]:
    """The .fd files in a folder and those below it. Any other path stands for itself."""
    found = sorted(Path(path).rglob("*.fd")) if os.path.isdir(path) else []
    return list(map(str, found)) or [os.fspath(path)]


def _is_loaded(problem: object) -> bool:
    return isinstance(problem, Problem) or is_table(problem)


def _named(
    problems: Iterable[Problem | FilePath] | Mapping[str, Any],
) -> list[tuple[str, Any]]:
    if isinstance(problems, Mapping):
        return [(str(name), problem) for name, problem in problems.items()]
    if isinstance(problems, str | os.PathLike | Problem):
        problems = [problems]
    found = [file for each in problems for file in (files_in(each) if isinstance(each, str | os.PathLike) else [each])]
    return [(f"problem {at}" if _is_loaded(each) else str(each), each) for at, each in enumerate(found)]
