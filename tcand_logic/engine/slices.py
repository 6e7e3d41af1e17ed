"""One stretch of a solver's work, on a thread of its own."""

import threading
from collections.abc import Callable
from time import perf_counter

from ..core.run import SECONDS_PER_TURN, OutOfTime, Relay
from .clients import UNTIL_IT_ENDS, Client, Solve


class Slice:
    """Its thread reports keys and bounds to `run`, sets `has_more_to_do` or `error`, and then calls `on_end`.

    All else is for the coordinator's thread. A slice that `is_timed` lasts until it is stopped, and another for about
    so many `turns` of the solver's own steps.
    """

    def __init__(self, client: Client, solve: Solve, turns: float, is_timed: bool, on_end: Callable[["Slice"], None]):
        self.client, self.run = client, Relay(client.shared.run)
        self.has_more_to_do = True
        self.error: BaseException | None = None
        self._turns, self._is_timed = turns, is_timed
        self._started = perf_counter()
        self._turns_charged = 0.0

        def work() -> None:
            try:
                self.has_more_to_do = solve(self.run, UNTIL_IT_ENDS if is_timed else turns)
            except OutOfTime:
                pass
            except BaseException as error:
                self.error = error
            on_end(self)

        # No daemon: a solver that returns into a Python that has shut down aborts the process.
        self._thread = threading.Thread(target=work, name="tcand-worker", daemon=False)

    def start(self) -> None:
        try:
            self._thread.start()
        except RuntimeError as error:
            raise MemoryError(str(error)) from None

    def stop(self) -> None:
        self.run.cancelled = True

    def join(self) -> None:
        if self._thread.is_alive():
            self._thread.join()

    @property
    def has_just_begun(self) -> bool:
        client = self.client
        return client.has_head_start and self._turns_taken < min(client.row.head_start, client.turns_to_get_going)

    @property
    def is_overdue(self) -> bool:
        return self._turns_taken > self._turns

    def charge(self) -> None:
        """Charge the client for the turns that it has not yet paid for."""
        taken = self._turns_taken
        self.client.charge(taken - self._turns_charged)
        self.client.longest_slice = max(self.client.longest_slice, taken)
        self._turns_charged = taken

    def extend(self) -> None:
        """Double it."""
        self._turns = 2 * self._turns_taken

    @property
    def is_behind(self) -> bool:
        """Whether some other subsolver has a higher bound than its own, or it works on what is unlikely to help."""
        shared = self.client.shared
        return self.run.bound < shared.run.bound or shared.is_unpromising

    @property
    def _turns_taken(self) -> float:
        return (perf_counter() - self._started) / SECONDS_PER_TURN if self._is_timed else self._turns
