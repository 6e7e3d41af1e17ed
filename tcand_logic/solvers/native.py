"""Running a compiled solver so that a deadline or Ctrl-C always stops the wait for it."""

import threading
from collections.abc import Callable
from typing import TypeVar

from ..core.run import OutOfTime, Run
from ..model.errors import SolverError, TcandError

Result = TypeVar("Result")

_POLL_SECONDS = 0.005
_GRACE_SECONDS = 0.12


def run_native(work: Callable[[], Result], cancel: Callable[[], object], run: Run) -> Result:
    """Do `work` on its own thread, calling `cancel` once the run is over.

    Signals reach only the main thread, so the solver can neither swallow Ctrl-C nor die of it. A step that
    cannot be interrupted, such as grounding, is left to end by itself, and OutOfTime is raised.
    """
    results: list[Result] = []
    errors: list[Exception] = []
    done = threading.Event()

    def attempt() -> None:
        try:
            results.append(work())
        except Exception as error:
            errors.append(error)
        finally:
            done.set()

    def insist() -> None:
        # A single request that lands before the solver has started is lost.
        cancel()
        while not done.wait(_POLL_SECONDS):
            cancel()

    try:
        threading.Thread(target=attempt, name="tcand-solver").start()
        while not (done.wait(_POLL_SECONDS) or run.solved or run.expired):
            pass
    finally:
        if not done.is_set():
            threading.Thread(target=insist, name="tcand-cancel", daemon=True).start()
            done.wait(_POLL_SECONDS if run.solved else _GRACE_SECONDS)
    if errors and isinstance(errors[0], TcandError | OutOfTime | MemoryError):
        raise errors[0]
    if errors and not run.over:
        raise SolverError(f"the solver failed: {errors[0]}") from errors[0]
    if not results:
        raise OutOfTime
    return results[0]
