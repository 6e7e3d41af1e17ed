"""The entry point, and the one place where errors become messages and exit statuses."""

import io
import os
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Sequence
from time import monotonic
from typing import NoReturn

from ..model.errors import InputError, NoKeyError, ParseError, TcandError, UndecidedError
from ..model.names import printable
from .parsing import parser_for
from .terminal import FAILED, INTERRUPTED, OK, TERMINATED, UNDECIDED, USAGE, logging_to_stderr, notice, print_json

_ECHO_SECONDS = 1


def run() -> NoReturn:
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            # Whatever the locale, a .fd file on standard output has to read back the same.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
    terminations = _treat_sigterm_as_ctrl_c()
    status = main(sys.argv[1:])
    if terminations and status == INTERRUPTED:
        status = TERMINATED
    if _a_solver_is_running():
        os._exit(status)  # Nobody is waiting for a solver that is still in a step it cannot leave.
    sys.exit(status)


def _treat_sigterm_as_ctrl_c() -> list[float]:
    """Then a command prints what it has. The list gets the time of each such signal.

    `timeout` sends one to the command and one to its group. The second would cut the answer short, so it is ignored.
    """
    received: list[float] = []

    def interrupt(*_: object) -> None:
        is_an_echo = bool(received) and monotonic() - received[-1] < _ECHO_SECONDS
        received.append(monotonic())
        if not is_an_echo:
            raise KeyboardInterrupt

    if threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, interrupt)
    return received


def _a_solver_is_running() -> bool:
    if threading.active_count() == 1:  # Most commands never import a solver.
        return False
    from ..solvers.supervisor import THREAD_NAME

    return any(thread.name == THREAD_NAME for thread in threading.enumerate())


def main(argv: Sequence[str]) -> int:
    try:
        arguments = parser_for(argv).parse_args(argv)
        with warnings.catch_warnings(), logging_to_stderr(arguments.verbose):
            warnings.showwarning = lambda message, *_, **__: notice(str(message))
            status = _dispatch(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        # Closed like this, standard output cannot fail once more when Python exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return OK if isinstance(error, BrokenPipeError) else _fail(printable(str(error)), USAGE)
    except MemoryError:
        return _fail("out of memory: this input needs more than the process may use", USAGE)
    except Exception as error:
        return _fail(f"internal error, please report it: {printable(repr(error))}", FAILED)
    return status


def _dispatch(arguments: Namespace) -> int:
    try:
        return int(arguments.run(arguments) or OK)
    except ParseError as error:
        print(error, file=sys.stderr)
        return USAGE
    except NoKeyError as error:
        if getattr(arguments, "json", False):
            evidence = {"evidence": vars(error.evidence)} if error.evidence else {}
            conflict = {"conflict": list(map(str, error.conflict))} if error.conflict else {}
            print_json({"key": None, "unreachable": error.unreachable} | evidence | conflict)
        return _fail(str(error), FAILED)
    except UndecidedError as error:
        if getattr(arguments, "json", False):
            print_json({"key": None, "undecided": True, "lower_bound": error.lower_bound})
        return _fail(str(error), UNDECIDED)
    except Warning as warning:  # PYTHONWARNINGS=error, or python -W error
        return _fail(f"{warning}\nThis is an error, because Python was told to raise warnings.", USAGE)
    except TcandError as error:
        return _fail(str(error), USAGE if isinstance(error, InputError) else FAILED)


def _fail(message: str, status: int) -> int:
    notice(message)
    return status
