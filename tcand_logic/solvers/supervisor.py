"""The one place that starts, watches and stops compiled solvers.

A solver never runs on the caller's thread: signals reach only the main thread, so it can neither swallow Ctrl-C nor
die of it. On a small model it gets a thread. On a large one it gets a process, because there it has long steps that
cannot be interrupted, and may run out of memory, which a solver answers by ending whatever process it is in.
"""

import atexit
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from time import perf_counter
from typing import ParamSpec, TypeVar

from ..core.errors import SolverDied, SolverError, TcandError
from ..core.interrupts import no_interrupt_lost
from ..core.run import OutOfTime, Run, log

Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")

THREAD_NAME = "tcand-solver"

POLL_SECONDS = 0.005
_SECONDS_TO_REPORT = 0.15  # A process that was told to stop is killed after this.
_SECONDS_TO_STOP = 1.0  # A thread cannot be killed, so after this it is left behind.
_SMALL_SHARE = 0.05
_BRIEF_SECONDS = 2.0

UNKNOWN_LOAD = math.inf
"""Of a job with a user's own rules. It always gets a process. Most are brief, so that is kept for the next."""

READY = b"tcand is ready"
"""A worker's first words. Where Python is embedded, `sys.executable` may be some other program."""
_WORKER = f"""import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
from {__package__}.worker import main
main()"""


class Session:
    """What a job sees of its supervisor."""

    def __init__(self, run: Run):
        self.run = run
        self.interrupt: Callable[[], object] | None = None
        """The job sets this to what stops its solver. It is called from another thread, again and again."""
        self.error: BaseException | None = None

    def guarded(self, callback: Callable[Arguments, Result]) -> Callable[Arguments, Result | None]:
        """A callback that is safe to give to a solver: an exception would kill the process."""

        def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result | None:
            try:
                with self.run.precedence():
                    return callback(*arguments, **keywords)
            except BaseException as error:
                self.error = error
                return None

        return call


Job = Callable[[Session], Result]
"""Builds a model, solves it, and reports to the session's run. It must be picklable unless its load is 0."""


def supervise(job: Job[Result], run: Run, load: float = 0) -> Result:
    """Do the job, and stop it once the run is over or the caller is interrupted. Raises OutOfTime if it has no result.

    `load` is the model's size, as a share of the size at which the solver can take half a second to stop.
    """
    apart = load > 1 or (load > _SMALL_SHARE and _memory_is_limited())
    if apart and sys.executable and not getattr(sys, "frozen", False):
        job = partial(_in_a_process, job, load == UNKNOWN_LOAD)
    session, results = Session(run), list[Result]()
    if not threading.main_thread().is_alive():
        run.check_time()  # No thread may start while Python exits.

    def attempt() -> None:
        try:
            results.append(job(session))
        except BaseException as error:
            if not (run.finished and _is_solvers_own(error)):  # Solvers also raise to say that they were stopped.
                session.error = session.error or error
        finally:
            session.interrupt = None

    def interrupt() -> None:
        if stop := session.interrupt:
            stop()

    with no_interrupt_lost(run), Background(attempt, THREAD_NAME, run, interrupt) as solver:
        while not (solver.wait(POLL_SECONDS) or run.finished or session.error):
            pass
    if session.error:
        raise _explained(session.error)
    if not results:
        raise OutOfTime
    return results[0]


class Background:
    """A thread that works for a run while a `with` block lasts, and is stopped and joined however the block ends."""

    def __init__(self, work: Callable[[], object], name: str, run: Run, interrupt: Callable[[], object] = int):
        self._work, self._run, self._interrupt = work, run, interrupt
        # No daemon: a solver that returns into a Python that has shut down aborts the process.
        self._thread = threading.Thread(target=self._attempt, name=name, daemon=False)
        self._done = threading.Event()
        self._error: BaseException | None = None

    def _attempt(self) -> None:
        try:
            self._work()
        except BaseException as error:
            self._error, self._run.cancelled = error, True
        finally:
            self._done.set()

    def wait(self, seconds: float) -> bool:
        """Whether the work is done."""
        return self._done.wait(seconds)

    def __enter__(self) -> "Background":
        try:
            self._thread.start()
        except RuntimeError as error:
            raise MemoryError(str(error)) from None
        except BaseException:  # Ctrl-C
            self._run.cancelled = True
            if self._thread.ident:
                self._stop()
            raise
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind and not issubclass(kind, OutOfTime):
            self._run.cancelled = True
        self._stop()
        if self._error and not kind:
            raise self._error

    def _stop(self) -> None:
        give_up = perf_counter() + _SECONDS_TO_STOP
        # A single request that lands before the solver has started is lost.
        while not self._done.is_set() and perf_counter() < give_up:
            self._interrupt()
            self._done.wait(POLL_SECONDS)
        if self._done.is_set():
            self._thread.join()


def _is_solvers_own(error: BaseException) -> bool:
    return not isinstance(error, TcandError | OutOfTime | MemoryError)


def _explained(error: BaseException) -> BaseException:
    if not _is_solvers_own(error):
        return error
    if any(sign in str(error) for sign in ("out of memory", "bad_alloc", "failed to map segment")):
        return MemoryError(str(error))
    failure = SolverError(f"the solver failed: {error}")
    failure.__cause__ = error
    return failure


def _memory_is_limited() -> bool:
    if sys.platform == "win32":
        return False
    import resource

    return resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY


class _NoWorker(Exception):
    pass


def _in_a_process(job: Job[Result], keeps_the_worker: bool, session: Session) -> Result:
    """Or on this thread after all, if no worker can be started."""
    if hasattr(signal, "SIGPIPE"):  # A host may have restored its default, which is to end the process.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGPIPE])
    try:
        return _hand_over(job, keeps_the_worker, session)
    except _NoWorker:
        session.interrupt = None
        session.run.check_time()
        log.info("no worker process could be started, so the solver runs on a thread")
        return job(session)


def _hand_over(job: Job[Result], keeps_the_worker: bool, session: Session) -> Result:
    """Hand the job to `worker`, and pass on what it reports."""
    run, worker = session.run, (keeps_the_worker and _an_idle_worker()) or _Worker()
    is_kept = False
    try:
        session.interrupt = worker.process.kill
        worker.greet()
        started, stop = perf_counter(), _Stop(worker)
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            worker.send((job, run.costs, run.threads, run.seed, run.key))
            session.interrupt = stop.ask_then_kill
            while (report := pickle.load(worker.reports))[0] in ("offer", "prove"):
                getattr(run, report[0])(*report[1:])
            # After a long job it may hold much memory, and a new one costs little in comparison.
            is_kept = keeps_the_worker and perf_counter() - started < _BRIEF_SECONDS and stop.forestall()
            if report[0] == "raise":
                raise report[1]
            result: Result = report[1]
            return result
        run.check_time()
        raise SolverDied(f"a solver's process {_how_it_ended(worker.process.wait())}")
    finally:
        _idle_workers.append(worker) if is_kept else worker.end()


class _Worker:
    """A process that does one job after another. Closing its input tells it to stop."""

    def __init__(self) -> None:
        command, pipe = [sys.executable, "-P", "-c", _WORKER], subprocess.PIPE
        try:
            self.process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, start_new_session=True
            )
        except OSError:
            raise _NoWorker from None
        assert self.process.stdin and self.process.stdout
        self.orders, self.reports, self._is_ready = self.process.stdin, self.process.stdout, False

    def greet(self) -> None:
        if not self._is_ready:
            with suppress(OSError):
                self.send(sys.path)
            if self.reports.read(len(READY)) != READY:
                raise _NoWorker
            self._is_ready = True

    def send(self, order: object) -> None:
        pickle.dump(order, self.orders)
        self.orders.flush()

    def end(self) -> None:
        self.process.kill()
        self.let_go()
        self.process.wait()

    def let_go(self) -> None:
        self.reports.close()
        with suppress(OSError):
            self.orders.close()


class _Stop:
    """The request to stop one job. It comes from another thread, and must not hit the worker's next job."""

    def __init__(self, worker: _Worker):
        self._worker, self._is_decided, self._kill_at = worker, threading.Lock(), math.inf

    def ask_then_kill(self) -> None:
        if self._is_decided.acquire(blocking=False):
            self._kill_at = perf_counter() + _SECONDS_TO_REPORT
            self._worker.orders.close()
        elif perf_counter() > self._kill_at:
            self._worker.process.kill()

    def forestall(self) -> bool:
        """False if it is too late."""
        return self._is_decided.acquire(blocking=False)


_idle_workers: list[_Worker] = []


def _an_idle_worker() -> _Worker | None:
    with suppress(IndexError):
        while (worker := _idle_workers.pop()).process.poll() is not None:
            worker.end()
        return worker
    return None


@atexit.register
def _end_idle_workers() -> None:
    while worker := _an_idle_worker():
        worker.end()


def _forget_idle_workers() -> None:
    """After a fork, they are the parent's."""
    while _idle_workers:
        worker = _idle_workers.pop()
        worker.let_go()
        worker.process.poll()  # Or Python would warn that it is still running.


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_idle_workers)


def _how_it_ended(status: int) -> str:
    if status >= 0:
        return f"ended with status {status}"
    names = {each.value: each.name for each in signal.Signals}
    return f"was ended by signal {names.get(-status, -status)}"
