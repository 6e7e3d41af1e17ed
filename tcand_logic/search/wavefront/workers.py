"""Batches on several threads. NumPy gives up the GIL while it works."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")


class Workers:
    def __init__(self, threads: int):
        self._threads = threads
        self._pool = ThreadPoolExecutor(threads, "tcand-wavefront")

    def results(self, tasks: Iterable[Callable[[], Result]], in_parallel: bool) -> Generator[Result, None, None]:
        """A task is begun only shortly before its result is wanted."""
        if self._threads == 1 or not in_parallel:
            yield from (task() for task in tasks)
            return
        running: deque[Future[Result]] = deque()
        for task in tasks:
            try:
                running.append(self._pool.submit(task))
            except RuntimeError:  # No thread can be started, or the main thread has ended.
                yield task()
            if len(running) > self._threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()

    def stop(self) -> None:
        self._pool.shutdown(cancel_futures=True)
