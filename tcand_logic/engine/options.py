"""Checking the options of a solve."""

import os
from collections.abc import Callable
from numbers import Integral, Real
from time import perf_counter

from ..core.instance import Costs
from ..core.run import Run
from ..model.errors import InputError
from ..model.relation import whole_number

LP_SOLVERS = ("auto", "python", "highs")

Progress = Callable[[int | None, int], object]
"""Told the cost of the best key so far, if there is one, and the proven lower bound."""

_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start_run(
    costs: Costs,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    lp: str = "auto",
    progress: Progress | None = None,
) -> Run:
    if type(seed) is not int:
        if not isinstance(seed, Integral):
            raise InputError(f"seed must be an integer, not {seed!r:.40}")
        seed = int(seed)
    run = Run(costs, _CORES if threads is None else whole_number(threads, "threads", 1), seed)
    if time_limit is not None:
        run.deadline = perf_counter() + seconds(time_limit)
    if lp != "auto":
        if lp not in LP_SOLVERS:
            raise InputError(f"unknown LP solver {lp!r:.40} (choose from {', '.join(LP_SOLVERS)})")
        run.lp = lp
    if progress is not None:
        if not callable(progress):
            raise InputError(f"progress must be a function of (cost, lower bound), not {progress!r:.40}")
        run.listener = lambda run: progress(None if run.key is None else int(run.cost), run.bound)
    return run


def seconds(time_limit: object) -> float:
    if isinstance(time_limit, bool) or not isinstance(time_limit, Real) or not float(time_limit) >= 0:
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {time_limit!r:.40}")
    return float(time_limit)
