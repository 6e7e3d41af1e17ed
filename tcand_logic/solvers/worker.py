"""The process in which `supervisor` runs a job on a large model, or with a user's own rules."""

import os
import pickle
import signal
import threading
from queue import SimpleQueue
from time import sleep
from typing import BinaryIO, NoReturn

from ..core.run import Run
from .supervisor import READY, Job, supervise

_ORPHAN_SECONDS = 0.5


def main() -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # On Windows it shares the console, but Ctrl-C is the supervisor's.
    orders, reports = _private_pipes()

    def report(*message: object) -> None:
        reports.write(pickle.dumps(message))
        reports.flush()

    def pass_on(run: Run) -> None:
        if run.key is not None:
            report("offer", run.key, run.found_by)
        report("prove", run.bound, run.proved_by)

    reports.write(READY)
    reports.flush()
    jobs = SimpleQueue[tuple[Job[object], Run]]()
    threading.Thread(target=_take_orders, args=(orders, jobs), daemon=True).start()
    while True:
        job, run = jobs.get()
        run.listener = pass_on
        try:
            report("return", supervise(job, run))
        except Exception as error:
            report("raise", error)


def _private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Take both pipes off the standard streams. This must come before any thread waits, and any solver is loaded.

    What a solver prints must not be taken for a report. And a library such as NumPy looks at standard input as it
    loads, which on Windows hangs for as long as another thread is reading from it.
    """
    orders, reports = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "r+b") as nothing:
        os.dup2(nothing.fileno(), 0)
        os.dup2(nothing.fileno(), 1)
    return orders, reports


def _take_orders(orders: BinaryIO, jobs: SimpleQueue[tuple[Job[object], Run]]) -> None:
    """They end when the supervisor wants no more, and also if it is killed."""
    run = None
    try:
        while True:
            job, costs, threads, seed, key = pickle.load(orders)
            run = Run(costs, threads, seed)
            if key is not None:
                run.offer(key, "")
            jobs.put((job, run))
    finally:
        if run:
            run.cancelled = True
            sleep(_ORPHAN_SECONDS)
        os._exit(1)
