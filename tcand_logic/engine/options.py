"""Checking the options of a solve."""

import logging
import os
import threading
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

from ..core.instance import Costs
from ..core.run import Run, log
from ..model.errors import InputError
from ..model.prices import COST_LIMIT, Amount, Cost, Prices, prices_in
from ..model.relation import whole_number

LP_SOLVERS = ("auto", "python", "highs")

Progress = Callable[[Any, Any], object]
"""Told the cost of the best key so far, if there is one, and the proven lower bound, in the user's units."""

_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start_run(
    costs: Costs,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    lp: str = "auto",
    progress: Progress | None = None,
    at_most: Amount | None = None,
) -> Run:
    if type(seed) is not int:
        if not isinstance(seed, Integral):
            raise InputError(f"seed must be an integer, not {seed!r:.40}")
        seed = int(seed)
    run = Run(costs, _CORES if threads is None else whole_number(threads, "threads", 1), seed)
    if threading.current_thread().daemon:
        run.on_a_daemon = True
    if time_limit is not None:
        run.allow(seconds(time_limit))
    if at_most is not None:
        run.at_most = min(prices_in(costs).budget(at_most, "at_most"), COST_LIMIT)
    if lp != "auto":
        if lp not in LP_SOLVERS:
            raise InputError(f"unknown LP solver {lp!r:.40} (choose from {', '.join(LP_SOLVERS)})")
        run.lp = lp
    if progress is not None or log.isEnabledFor(logging.INFO):
        run.listener = _Reporter(progress, prices_in(costs))
    return run


class _Reporter:
    """Tells the log and the caller's function of each improvement, one call at a time, whichever thread found it."""

    def __init__(self, progress: Progress | None, prices: Prices):
        if not (progress is None or callable(progress)):
            raise InputError(f"progress must be a function of (cost, lower bound), not {progress!r:.40}")
        self._progress, self._lock = progress, threading.Lock()
        self._prices = prices
        self._cost: Cost | None = None
        self._bound: Cost = 0

    def __call__(self, run: Run) -> None:
        with self._lock:
            key, bound = run.key, self._prices.unscaled(run.bound)
            cost = None if key is None else self._prices.cost_of(key)
            if run.failure or run.has_no_key or (cost, bound) == (self._cost, self._bound):
                return
            try:
                if cost != self._cost:
                    log.info("key of cost %s, by %s", cost, run.found_by)
                if bound != self._bound:
                    log.info("lower bound %s, by %s", bound, run.proved_by)
                self._cost, self._bound = cost, bound
                if self._progress:
                    self._progress(cost, bound)
            except BaseException as error:  # It belongs to the caller, and this may be a solver's thread.
                run.failure, run.cancelled = error, True


def seconds(time_limit: object) -> float:
    if isinstance(time_limit, bool) or not isinstance(time_limit, Real) or not time_limit >= 0:  # type: ignore[operator]
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {time_limit!r:.40}")
    try:
        return float(time_limit)
    except OverflowError:
        raise InputError("the time limit is too large to be a number of seconds; for no limit, write None") from None
