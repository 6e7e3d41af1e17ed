"""Stopping a query at a run's deadline. The query stays on the caller's thread, to which a connection may be tied."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ...core.run import OutOfTime, Run

POLL_SECONDS = 0.02


@contextmanager
def watched(run: Run, cancel: Callable[[], object]) -> Iterator[None]:
    """Whatever the block raises after the deadline is taken for the cancellation."""
    run.check_time()
    done = threading.Event()

    def watch() -> None:
        while not done.wait(POLL_SECONDS):
            if run.expired:
                with suppress(Exception):  # A query that cannot be cancelled only ends later.
                    cancel()

    thread = threading.Thread(target=watch, name="tcand-watchdog", daemon=True)
    if run.deadline < math.inf:
        thread.start()
    try:
        yield
    except Exception:
        if run.expired:
            raise OutOfTime from None
        raise
    finally:
        done.set()
        if thread.ident:
            thread.join()
