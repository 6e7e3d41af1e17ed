"""What runs inside a worker process. `workers.py` is the other side."""

import gc
import os
import pickle
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import IO, NoReturn

import psutil

from .functions import OwnFunction, Seed, row_of_error
from .parcels import unpickled
from .workers import READY, Workers


def serve() -> NoReturn:
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What a heuristic prints must not be taken for a reply, or end up in a report.
    replies.write(b"\n" + READY)
    server = _Server(replies)
    with suppress(EOFError, BrokenPipeError):
        while True:
            verb, *arguments = pickle.load(orders)
            try:
                getattr(server, verb)(*arguments)
            except Exception as error:
                server.reply(error, has_raised=True)
    os._exit(0)


class _Server:
    """Its methods are the orders."""

    def __init__(self, replies: IO[bytes]):
        self._replies = replies
        self._functions: dict[str, OwnFunction] = {}  # So a function keeps its state between runs, as it would at home.
        self._workers = Workers()
        self._at_the_start: object = None

    def prepare(self, modules: Sequence[str], path: Sequence[str]) -> None:
        for module in ("..analysis.inference", "..analysis.bounds", *modules):
            import_module(module, __package__)
        sys.path[:0] = path
        gc.freeze()  # Or each collection would go through all of that.

    def call(self, job: bytes) -> None:
        self.reply(unpickled(job)(workers=self._workers))

    def run(self, label: str, function: OwnFunction | None, problem: bytes, seed: Seed) -> None:
        """Replies at the start, with the row, and with whether this process is fit for another run."""
        if function is not None:
            self._functions[label] = function
        try:
            row = self._functions[label].run(unpickled(problem), seed, self._start)
        except KeyboardInterrupt as error:  # Ctrl-C does not reach this process, so the function raised it.
            row = row_of_error(error)
        for stream in sys.__stdout__, sys.__stderr__:
            with suppress(Exception):
                stream.flush()  # type: ignore[union-attr]
        self.reply(row)
        self.reply(_surroundings() == self._at_the_start)

    def _start(self) -> None:
        gc.collect()
        self._at_the_start = _surroundings()
        self.reply(None)

    def reply(self, outcome: object, has_raised: bool = False) -> None:
        self._replies.write(pickle.dumps((has_raised, outcome)))
        self._replies.flush()


def _surroundings() -> object:
    """What a run could leave behind to slow down or mislead the next."""
    has_an_alarm = sys.platform != "win32" and any(signal.getitimer(signal.ITIMER_REAL))
    folder = os.stat(os.curdir).st_ino
    return set(threading.enumerate()), _own_processes(), has_an_alarm, folder, dict(os.environ)


def _own_processes() -> set[int]:
    if sys.platform == "win32":
        return {child.pid for child in psutil.Process().children()}
    found, session = set(), os.getsid(0)
    for pid in psutil.pids():  # Our session also holds the orphans.
        with suppress(OSError):
            if os.getsid(pid) == session:
                found.add(pid)
    with suppress(ChildProcessError):  # A child may have left it. This is far quicker than asking psutil.
        if hasattr(os, "waitid"):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        found.update(child.pid for child in psutil.Process().children())
    return found
