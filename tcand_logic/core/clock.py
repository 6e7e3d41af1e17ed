"""When a run must end, and when its searches should let a solver have the GIL."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

_LULL_SECONDS = 0.002


class OutOfTime(Exception):
    """Unwinds a method whose time is up. `solve` catches it and answers with the best key so far."""


class Clock:
    # Defaults live on the class, because most solves take microseconds and change few of them.
    deadline = math.inf
    cancelled = False
    on_a_daemon = False
    """Then it must not hold up Python's exit, as its solvers' threads would."""

    def allow(self, seconds: float) -> None:
        """Set the deadline, counting from now."""
        self.deadline = perf_counter() + seconds

    @property
    def remaining(self) -> float:
        return 0.0 if self.expired else self.deadline - perf_counter()

    @property
    def expired(self) -> bool:
        """Whether time is up, or nobody wants the result any more."""
        return self.cancelled or perf_counter() >= self.deadline or self._is_abandoned()

    def check_time(self) -> None:
        if self.expired:
            raise OutOfTime

    def _is_abandoned(self) -> bool:
        return self.on_a_daemon and _python_is_exiting()


class GilRequests:
    """Each call to or from a solver gives up the GIL, and winning it back from a busy thread takes 5 ms.

    This is only a hint: if two solvers overwrite each other's, one of them waits longer for the GIL.
    """

    _until = 0.0

    @contextmanager
    def wanted(self) -> Iterator[None]:
        """Asks searches on other threads to pause, until there is a lull."""
        self._until = math.inf
        try:
            yield
        finally:
            self._until = perf_counter() + _LULL_SECONDS

    @property
    def is_wanted(self) -> bool:
        return perf_counter() < self._until


def _python_is_exiting() -> bool:
    if threading.main_thread().is_alive():
        return False
    return all(each.daemon or each.name.startswith("tcand") or not each.is_alive() for each in threading.enumerate())
