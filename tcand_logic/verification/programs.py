"""Running another program, which may hang, print without end or leave processes behind."""

import math
import os
import subprocess
import threading
from collections.abc import Mapping, Sequence
from tempfile import TemporaryFile
from time import perf_counter
from typing import IO, NamedTuple

from .processes import Children, in_the_background

_SECONDS_TO_PRINT = 1.0
_SECONDS_TO_DRAIN = 0.5  # A process that could not be found may still hold a pipe open.
_POLL_SECONDS = 0.1
_STDERR_BYTES_KEPT = 2000
_CHUNK_BYTES = 2**16


class Outcome(NamedTuple):
    status: int
    """Negative if a signal ended it."""
    stdout: str
    stderr: str
    """The end of it."""
    seconds: float
    is_overdue: bool
    has_printed_too_much: bool


def run_program(
    children: Children,
    words: Sequence[str],
    text: str,
    environment: Mapping[str, str],
    time_limit: float | None,
    most_output: int,
) -> Outcome:
    """Nothing that it started is left running."""
    with TemporaryFile() as stdin:  # Unlike a pipe, a file does not care whether it is read.
        stdin.write(text.encode())
        stdin.seek(0)
        program = _Program(children, words, stdin, environment, most_output)
    try:
        is_overdue = not program.is_over_within(math.inf if time_limit is None else time_limit)
        if is_overdue:
            program.tree.ask_to_end()
            program.is_over_within(_SECONDS_TO_PRINT)
    finally:
        program.end()
    stdout, stderr = (bytes(each).decode(errors="replace") for each in (program.stdout, program.stderr))
    return Outcome(program.status, stdout, stderr, program.seconds, is_overdue, len(program.stdout) > most_output)


class _Program:
    def __init__(
        self,
        children: Children,
        words: Sequence[str],
        stdin: IO[bytes],
        environment: Mapping[str, str],
        most_output: int,
    ):
        self.stdout, self.stderr = bytearray(), bytearray()
        self.status, self.seconds = 0, 0.0
        self._most_output, self._over = most_output, threading.Event()
        self._children = children
        self._child, self.tree = children.start(
            words,
            bufsize=0,
            stdin=stdin,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, **environment},
        )
        self._started = perf_counter()
        self._waiter = in_the_background(self._await_exit)
        self._readers = [in_the_background(self._read_stdout), in_the_background(self._read_stderr)]

    def is_over_within(self, seconds: float) -> bool:
        deadline = perf_counter() + seconds
        while not self._over.wait(min(_POLL_SECONDS, deadline - perf_counter())):
            if perf_counter() >= deadline:
                return False
        return True

    def end(self) -> None:
        self._children.end(self.tree)
        self._waiter.join()
        for reader in self._readers:
            reader.join(_SECONDS_TO_DRAIN)

    def _await_exit(self) -> None:
        self.status = self._child.wait()
        self.seconds = perf_counter() - self._started
        self._over.set()

    def _read_stdout(self) -> None:
        assert self._child.stdout
        with self._child.stdout as pipe:
            while chunk := pipe.read(_CHUNK_BYTES):
                if len(self.stdout) <= self._most_output:
                    self.stdout += chunk
                if len(self.stdout) > self._most_output:
                    self._over.set()

    def _read_stderr(self) -> None:
        assert self._child.stderr
        with self._child.stderr as pipe:
            while chunk := pipe.read(_CHUNK_BYTES):
                self.stderr = (self.stderr + chunk)[-_STDERR_BYTES_KEPT:]
