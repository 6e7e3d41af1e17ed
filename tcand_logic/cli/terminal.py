"""Results go to standard output; notices, and progress on a terminal, to standard error."""

import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from ..core.run import log
from ..model.names import counted, printable, without_password

OK, FAILED, USAGE, UNDECIDED, INTERRUPTED, TERMINATED = 0, 1, 2, 3, 130, 143

_REDRAW_SECONDS = 0.2
_SECONDS_BEFORE_A_HINT = 3
_CLEAR_LINE = "\r\x1b[K"
_BAR_WIDTH = 20
_NAME_WIDTH = 34


def print_json(data: object) -> None:
    import json

    print(json.dumps(data))


def notice(message: str) -> None:
    print("tcand:", "\n".join(map(printable, without_password(message).split("\n"))), file=sys.stderr)


@contextmanager
def logging_to_stderr(verbosity: int) -> Iterator[None]:
    if not verbosity:
        yield
        return
    handler, level = logging.StreamHandler(), log.level
    handler.setFormatter(logging.Formatter("{relativeCreated:8.0f} ms  {message}", style="{"))
    log.addHandler(handler)
    log.setLevel(logging.INFO if verbosity == 1 else logging.DEBUG)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


class Status:
    """The text of the progress line. Its methods are the library's progress callbacks."""

    def __init__(self, text: str):
        self.text = text
        self.shown = False
        self.drawing = threading.Lock()

    def of_search(self, cost: float | None, lower_bound: float) -> None:
        self.text = f"best key {'none yet' if cost is None else cost}, lower bound {lower_bound}"

    def of_text(self, text: str) -> None:
        self.text = text

    def of_keys(self, count: int) -> None:
        self.text = f"{counted(count, 'key')} so far"

    def print(self, line: str) -> None:
        """A result, which may be bound for the same screen."""
        with self.drawing:
            print(_CLEAR_LINE * self.shown, end="", file=sys.stderr, flush=True)
            self.shown = False
            print(line, flush=True)

    def of_batch(self, done: int, total: int, in_hand: str | None = None) -> None:
        bar = "#" * (_BAR_WIDTH * done // max(1, total))
        name = printable(in_hand or "")
        if len(name) > _NAME_WIDTH:  # A line that wraps cannot be cleared.
            name = "..." + name[3 - _NAME_WIDTH :]
        self.text = f"[{bar:.<{_BAR_WIDTH}}] {done}/{total} {name}".rstrip()


@contextmanager
def progress_line(text: str = "working", hint: str = "") -> Iterator[Status | None]:
    """None where standard error is no terminal, or shows the log. Work that ends at once shows nothing.

    The `hint` is added once the work has taken a few seconds.
    """
    if not sys.stderr.isatty() or log.isEnabledFor(logging.INFO):
        yield None
        return
    status, finished, started = Status(text), threading.Event(), perf_counter()

    def redraw() -> None:
        while not finished.wait(_REDRAW_SECONDS):
            with status.drawing:
                status.shown, elapsed = True, perf_counter() - started
                aside = f" ({hint})" if hint and elapsed > _SECONDS_BEFORE_A_HINT else ""
                print(f"{_CLEAR_LINE}{status.text}, {elapsed:.1f} s{aside}", end="", file=sys.stderr, flush=True)
        print(_CLEAR_LINE * status.shown, end="", file=sys.stderr, flush=True)

    painter = threading.Thread(target=redraw, daemon=True)
    painter.start()
    try:
        yield status
    finally:
        finished.set()
        painter.join()
