"""Building large structures without the cycle collector scanning them again and again."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SWITCH = threading.Lock()


@contextmanager
def collector_paused() -> Iterator[None]:
    """For code that makes many containers and no cycles, where collecting takes up to half the time.

    The switch is the whole process's, so only the thread that turned it off turns it on again.
    """
    switched_off = False
    try:
        with _SWITCH:
            switched_off = gc.isenabled()
            if switched_off:
                gc.disable()
        yield
    finally:
        if switched_off:
            gc.enable()
