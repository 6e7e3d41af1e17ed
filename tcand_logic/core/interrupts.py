"""Ctrl-C that lands where it would be lost: in a finalizer, or in the import of NumPy."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from .run import Run


@contextmanager
def no_interrupt_lost(run: Run) -> Iterator[None]:
    """Such an interrupt cancels the run, and is raised when the block ends.

    Solvers, threads and generators all have finalizers. Only the main thread gets signals, so only it sets the hook.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    hosts_hook, lost = sys.unraisablehook, list[KeyboardInterrupt]()

    def hook(unraisable: "sys.UnraisableHookArgs") -> None:
        if isinstance(unraisable.exc_value, KeyboardInterrupt):
            lost.append(unraisable.exc_value)
            run.cancelled = True
        else:
            hosts_hook(unraisable)

    try:
        sys.unraisablehook = hook
        yield
    finally:
        sys.unraisablehook = hosts_hook
        if lost:
            raise lost[0]


def import_numpy() -> None:
    """On another thread, where no signal lands. NumPy takes a Ctrl-C for a broken install, and then stays broken."""

    def attempt() -> None:
        with suppress(Exception):  # The caller's own import then raises it.
            import_module("numpy")

    if "numpy" not in sys.modules and threading.current_thread() is threading.main_thread():
        with suppress(RuntimeError):  # No thread can be started.
            thread = threading.Thread(target=attempt, name="tcand-import")
            thread.start()
            thread.join()
