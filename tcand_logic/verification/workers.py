"""Worker processes, which may be killed or crash at no cost to any other run. `serving.py` is their side.

They belong to one sweep and end with it, so none can hold an earlier sweep's modules, folder or environment.
"""

import math
import pickle
import signal
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue
from time import perf_counter
from typing import Any, Self, TypeVar

from ..model.errors import SolverError
from .findings import Row, stopped_at
from .functions import OwnFunction, Seed
from .parcels import pickled
from .processes import Children, how_it_ended, in_the_background, python_running

Result = TypeVar("Result")

READY = b"a worker is ready\n"

_POLL_SECONDS = 0.05
_SECONDS_TO_REPLY = 0.1  # A run is timed by the worker's clock, so its reply may come after the limit.
_SOLVING_PACKAGES = ("core", "solvers", "search", "paper", "engine")


class Crashed(BrokenExecutor):
    """The worker died. The message says how."""


class Workers:
    """The workers and commands of one sweep. Threads may share it, and leaving its `with` block ends them all."""

    def __init__(self) -> None:
        self.children = Children()
        self._idle: defaultdict[tuple[str, ...], list[_Worker]] = defaultdict(list)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.children.close()
        for workers in list(self._idle.values()):
            while workers:
                workers.pop().end()

    def run(self, function: OwnFunction, problem: object, seed: Seed, time_limit: float) -> Row:
        parcel, problem_pickled = function.packed(), pickled(problem)
        worker = self._free_worker(parcel.path, seed.is_imposed)
        is_fit_for_more = False
        try:
            worker.send("run", parcel.label, None if parcel.label in worker.holds else function, problem_pickled, seed)
            worker.receive()  # All is loaded, and the run starts.
            worker.holds.add(parcel.label)
            row: Row = worker.receive(time_limit + _SECONDS_TO_REPLY)
            with suppress(Crashed):  # The answer stands, whatever becomes of the worker.
                is_fit_for_more = worker.receive()
        except Empty:
            return stopped_at(time_limit)
        except Crashed as crash:
            return Row("", error=f"crashed: {crash}", broke_down=True)
        finally:
            self._put_away(worker, is_fit_for_more)
        return stopped_at(time_limit) if (row.seconds or 0) > time_limit else row

    def call(self, job: Callable[..., Result]) -> Result:
        """`job(workers=...)` in a worker, which has workers of its own."""
        job_pickled = pickled(job)
        worker, has_returned = self._free_worker((), needs_numpy=False), False
        try:
            worker.send("call", job_pickled)
            result: Result = worker.receive()
            has_returned = True
        finally:
            self._put_away(worker, has_returned)
        return result

    def _free_worker(self, path: tuple[str, ...], needs_numpy: bool) -> "_Worker":
        """Functions that import from different folders never share one, since two modules could have one name."""
        with suppress(IndexError):
            while not (worker := self._idle[path].pop()).is_alive():
                worker.end()
            return worker
        return _Worker(self.children, path, needs_numpy)

    def _put_away(self, worker: "_Worker", is_fit_for_more: bool) -> None:
        if is_fit_for_more:
            self._idle[worker.path].append(worker)
        else:
            worker.end()


class WorkerPool(Executor):
    """Runs each job by `Workers.call`. Shutting it down kills those that are still at work."""

    def __init__(self, size: int):
        self._threads, self._workers = ThreadPoolExecutor(size), Workers()

    def submit(self, job: Callable[..., Result], /) -> Future[Result]:  # type: ignore[override]
        return self._threads.submit(self._workers.call, job)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._workers:
            self._workers.children.close()
            self._threads.shutdown(cancel_futures=True)


class _Worker:
    def __init__(self, children: Children, path: tuple[str, ...], needs_numpy: bool):
        self.path = path
        self.holds: set[str] = set()
        """The labels of the parcels that it has opened."""
        self._children = children
        self._orders, self._replies = SimpleQueue[bytes](), SimpleQueue[tuple[bool, Any] | None]()
        words = python_running(f"from {__package__}.serving import serve; serve()")
        try:
            self._process, self._tree = children.start(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        except OSError as error:
            raise SolverError(f"no worker process could be started: {error}") from None
        in_the_background(self._write)
        in_the_background(self._read)
        self.send("prepare", _solving_modules() + (["numpy.random"] if needs_numpy else []), path)

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, *order: object) -> None:
        self._orders.put(pickle.dumps(order))

    def receive(self, seconds: float = math.inf) -> Any:
        """Raises Empty if nothing comes in time, and what the worker raised if it could not follow the order."""
        deadline = perf_counter() + seconds
        while True:
            was_alive = self.is_alive()  # Its pipe stays open if a child of it holds that.
            try:
                reply = self._replies.get(timeout=_POLL_SECONDS)
            except Empty:
                if was_alive and perf_counter() < deadline:
                    continue
                if was_alive:
                    raise
                reply = None
            if reply is None:
                raise self._why_it_is_gone()
            has_raised, outcome = reply
            if has_raised:
                raise outcome
            return outcome

    def end(self) -> None:
        self._children.end(self._tree)
        self._orders.put(b"")
        self._process.wait()

    def _why_it_is_gone(self) -> Exception:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)  # Its pipe closes a moment before it has a status.
        self.end()
        if self._children.is_closed:
            return CancelledError()
        return Crashed(f"its process {how_it_ended(self._process.returncode)}")

    def _write(self) -> None:
        if hasattr(signal, "SIGPIPE"):  # A host may have restored its default, which is to end the process.
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGPIPE])
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while order := self._orders.get():
                pipe.write(order)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout
        with suppress(Exception), self._process.stdout as pipe:
            while pipe.readline() not in (READY, b""):  # Python's start-up may have printed something.
                pass
            while True:
                self._replies.put(pickle.load(pipe))
        self._replies.put(None)


def _solving_modules() -> list[str]:
    """Those that are loaded here. A heuristic that solves would not pay for importing them, so nor does it there."""
    prefixes = tuple(f"{__name__.partition('.')[0]}.{package}." for package in _SOLVING_PACKAGES)
    return [name for name in list(sys.modules) if name.startswith(prefixes)]
