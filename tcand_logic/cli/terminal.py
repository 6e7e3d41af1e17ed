"""Results go to standard output; notices, and progress on a terminal, to standard error."""

import json
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from ..model.names import printable

OK, FAILED, USAGE, INTERRUPTED = 0, 1, 2, 130

_REDRAW_SECONDS = 0.2
_CLEAR_LINE = "\r\x1b[K"
_BAR_WIDTH = 24


def print_json(data: object) -> None:
    print(json.dumps(data))


def notice(message: str) -> None:
    print("tcand:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)


class Status:
    """The text of the progress line. Its methods are the library's progress callbacks."""

    text = "working"

    def of_search(self, cost: int | None, lower_bound: int) -> None:
        self.text = f"best key {'none yet' if cost is None else cost}, lower bound {lower_bound}"

    def of_batch(self, done: int, total: int) -> None:
        self.text = f"[{'#' * (_BAR_WIDTH * done // total):.<{_BAR_WIDTH}}] {done}/{total}"


@contextmanager
def progress_line() -> Iterator[Status | None]:
    """None where standard error is no terminal. Work that ends at once shows nothing."""
    if not sys.stderr.isatty():
        yield None
        return
    status, finished, started = Status(), threading.Event(), perf_counter()

    def redraw() -> None:
        erase = ""
        while not finished.wait(_REDRAW_SECONDS):
            erase = _CLEAR_LINE
            print(f"{erase}{status.text}, {perf_counter() - started:.1f} s", end="", file=sys.stderr, flush=True)
        print(erase, end="", file=sys.stderr, flush=True)

    painter = threading.Thread(target=redraw, daemon=True)
    painter.start()
    try:
        yield status
    finally:
        finished.set()
        painter.join()
