"""`verify_many`: many problems, of which none can spoil another's result."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..families import Grid, Origin
from ..language.files import load
from ..language.source import FilePath
from ..many import Jobs
from ..model.errors import TcandError
from ..model.problem import Problem, is_table
from ..model.relation import Names
from .cache import Cache
from .heuristics import Heuristics, Named, by_name
from .reports import Batch, Report
from .settings import DEFAULT_TIME_LIMIT, Settings
from .verify import verify_one
from .workers import Workers

Problems = Iterable[Problem | FilePath] | Mapping[str, Any]

Job = Callable[..., Report]
"""Verifies one problem, given the settings and perhaps workers."""

Watcher = Callable[[int, int, str | None], object]
"""Told at the start, and after each problem: how many are done, of how many, and the first that is not."""


def verify_many(
    problems: Problems,
    heuristics: Heuristics | None = None,
    *,
    executor: Executor | None = None,
    key: Names | None = None,
    max_ratio: float | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Callable[[int, int], object] | None = None,
    heuristic_time_limit: float | None = None,
    repeats: int | None = None,
    lp: str = "auto",
    cache: FilePath | None = None,
) -> Batch:
    """`verify` for each problem, file or folder. What cannot be read or verified gets a report with an `error`.

    Files are read here, not on the executor's workers. `progress(done, total)` is called after each problem. On Ctrl-C,
    the KeyboardInterrupt has a `batch`, in which the reports that are not whole are marked `interrupted`.
    """

    def watch(done: int, total: int, _in_hand: str | None) -> None:
        if progress and done:
            progress(done, total)

    kept = None if cache is None else Cache(cache)
    settings = Settings(max_ratio, time_limit, seed, heuristic_time_limit, repeats, lp, kept)
    named = None if heuristics is None else by_name(heuristics)
    same_key = key if key is None or isinstance(key, str | Mapping) else list(key)
    origins = problems.origins if isinstance(problems, Grid) else {}
    return sweep(problems, named, same_key, settings, executor, watch, origins)


def sweep(
    problems: Problems,
    named: Named | None,
    key: Names | None,
    settings: Settings,
    executor: Executor | None,
    watch: Watcher,
    origins: Mapping[str, Origin],
) -> Batch:
    reports: list[Report] = []
    try:
        sources = _named(problems)
        reports += [Report(name, interrupted=True) for name, _ in sources]
        jobs = {}
        for at, (name, source) in enumerate(sources):
            try:
                jobs[at] = partial(verify_one, source if _is_loaded(source) else load(source), named, key, name)
            except TcandError as error:
                reports[at] = _failure(name, error)
        with Workers() as workers:
            _fill_in(reports, jobs, settings, executor, workers, watch)
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["batch"] = _batch(reports, origins)
        raise
    return _batch(reports, origins)


def _batch(reports: list[Report], origins: Mapping[str, Origin]) -> Batch:
    def placed(report: Report) -> Report:
        if report.name not in origins:
            return report
        family, size, seed, command = origins[report.name]
        return replace(report, family=family, size=size, problem_seed=seed, command=command)

    return Batch(tuple(map(placed, reports)))


def _fill_in(
    reports: list[Report],
    jobs: Mapping[int, Job],
    settings: Settings,
    executor: Executor | None,
    workers: Workers,
    watch: Watcher,
) -> None:
    waiting = dict.fromkeys(jobs)

    def tell() -> None:
        watch(len(jobs) - len(waiting), len(jobs), next((reports[at].name for at in waiting), None))

    tell()
    is_here = executor is None or isinstance(executor, ThreadPoolExecutor)
    shared = {"workers": workers} if is_here else {}  # A process can use only the workers that it started.
    with closing(Jobs([(at, partial(job, settings, **shared)) for at, job in jobs.items()], executor)) as running:
        try:
            for at, outcome in running.as_they_finish():
                if _has_lost_its_worker(outcome):
                    outcome = _again_with_care(jobs[at], settings, workers)
                reports[at] = _failure(reports[at].name, outcome) if isinstance(outcome, Exception) else outcome
                del waiting[at]
                tell()
        except KeyboardInterrupt as interrupt:
            if executor is None and waiting and (part := vars(interrupt).get("report")):
                reports[next(iter(waiting))] = part
            for at, report in running.results():
                reports[at] = report
            raise


def _has_lost_its_worker(outcome: object) -> bool:
    return isinstance(outcome, BrokenExecutor) or type(outcome).__name__ == "KilledWorker"  # That is Dask's word.


def _again_with_care(job: Job, settings: Settings, workers: Workers) -> Report | Exception:
    """An executor cannot say which job killed its worker. Here each function has a worker of ours, which can."""
    try:
        return workers.call(partial(job, settings.with_workers()))
    except Exception as error:
        return error


def _failure(name: str, error: Exception) -> Report:
    return Report(name, error=str(error) if isinstance(error, TcandError) else f"{type(error).__name__}: {error}")


def files_in(path: FilePath) -> list[str]:
    """The .fd files in a folder and those below it. Any other path stands for itself."""
    found = sorted(Path(path).rglob("*.fd")) if os.path.isdir(path) else []
    return list(map(str, found)) or [os.fspath(path)]


def _is_loaded(problem: object) -> bool:
    return isinstance(problem, Problem) or is_table(problem)


def _named(problems: Problems) -> list[tuple[str, Any]]:
    if isinstance(problems, Mapping):
        return [(str(name), problem) for name, problem in problems.items()]
    if isinstance(problems, str | os.PathLike | Problem):
        problems = [problems]
    found = [file for each in problems for file in (files_in(each) if isinstance(each, str | os.PathLike) else [each])]
    return [(f"problem {at}" if _is_loaded(each) else str(each), each) for at, each in enumerate(found)]
