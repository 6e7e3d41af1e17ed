"""Starting processes that cannot outlive us, and ending a process together with all that it started.

The guard runs this file by itself, so it imports nothing of ours.
"""

import os
import signal
import subprocess
import sys
import sysconfig
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import psutil

_ORPHAN_POLL_SECONDS = 0.2


class ProcessTree:
    """A process that leads a session of its own. Its group holds its orphans, and psutil finds those that left it."""

    def __init__(self, pid: int):
        self.pid = pid
        self._root = psutil.Process(pid)
        self._descendants: list[psutil.Process] = []

    def ask_to_end(self) -> None:
        self._find_descendants()  # Once the root has ended, nothing leads to them.
        if not _signal_group(self._root, signal.SIGTERM):
            with suppress(psutil.Error):
                self._root.terminate()

    def kill(self) -> None:
        with suppress(psutil.Error):
            self._root.suspend()  # Or it could start another process in the meantime.
        self._find_descendants()
        for process in *filter(psutil.Process.is_running, self._descendants), self._root:
            if sys.platform != "win32":
                _signal_group(process, signal.SIGKILL)
            with suppress(psutil.Error):
                process.kill()

    def _find_descendants(self) -> None:
        with suppress(psutil.Error):
            self._descendants += self._root.children(recursive=True)


def _signal_group(leader: psutil.Process, number: int) -> bool:
    """False if it leads no group."""
    if sys.platform == "win32":
        return False
    if psutil.pid_exists(leader.pid) and not leader.is_running():  # Its number has gone to another process.
        return False
    try:
        os.killpg(leader.pid, number)
    except OSError:
        return False
    return True


def how_it_ended(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    names = {each.value: each.name for each in signal.Signals}
    return f"was killed by {names.get(-status, f'signal {-status}')}"


class Children:
    """The processes of one sweep. They end when it is closed, or when this process dies in whatever way.

    A child cannot be trusted to see to that: it may be any program, or be in compiled code that keeps the GIL. So a
    guard, in a process of its own, is told of each child, and ends them once we are gone.
    """

    def __init__(self) -> None:
        self._trees: set[ProcessTree] = set()
        self._guard: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self.is_closed = False

    def start(self, words: Sequence[str], **options: Any) -> tuple["subprocess.Popen[bytes]", ProcessTree]:
        with self._lock:
            if self.is_closed:
                raise CancelledError
            self._guard = self._guard or _new_guard()
            child = subprocess.Popen(words, start_new_session=True, **options)
            self._trees.add(tree := ProcessTree(child.pid))
            self._tell_the_guard(f"watch {child.pid}")
        return child, tree

    def end(self, tree: ProcessTree) -> None:
        with self._lock:
            if tree in self._trees:
                tree.kill()
                self._trees.remove(tree)
                self._tell_the_guard(f"forget {tree.pid}")

    def close(self) -> None:
        with self._lock:
            self.is_closed = True
        for tree in list(self._trees):
            self.end(tree)
        if self._guard:
            with self._guard:
                self._guard.kill()

    def _tell_the_guard(self, line: str) -> None:
        if self._guard and self._guard.stdin and self._guard.poll() is None:
            with suppress(OSError):
                self._guard.stdin.write(f"{line}\n".encode())


def python_running(code: str) -> list[str]:
    """A command line. It finds the libraries that we do, and no file of the user's stands in for one of Python's."""
    standard = Path(sysconfig.get_path("stdlib"))
    path = [os.path.abspath(folder) for folder in sys.path]
    first = [str(standard), str(standard / "lib-dynload"), str(Path(__file__).parents[2])]
    return [sys.executable, "-P", "-c", f"import sys; sys.path[:] = sys.argv[1:]; {code}", *first, *path]


def in_the_background(work: Callable[..., None], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=work, args=arguments, daemon=True)
    thread.start()
    return thread


def _new_guard() -> "subprocess.Popen[bytes] | None":
    """None where Python is embedded in a program that cannot start another. Commands can still run there."""
    words = python_running(f"import runpy; runpy.run_path({__file__!r}, run_name='__main__')")
    try:
        guard = subprocess.Popen(
            words, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )
    except OSError:
        return None
    assert guard.stdout
    guard.stdout.read(1)  # Its start-up must not compete with a run that is being timed.
    return guard


def _stand_guard(orders: IO[bytes]) -> None:
    host, trees = os.getppid(), dict[int, ProcessTree]()

    def listen() -> None:
        for verb, pid in map(bytes.split, orders):
            if verb == b"forget":
                trees.pop(int(pid), None)
            else:
                with suppress(psutil.Error):
                    trees[int(pid)] = ProcessTree(int(pid))

    listener = in_the_background(listen)
    os.write(1, b"\n")
    while listener.is_alive() and os.getppid() == host:  # A fork of the host would keep the pipe open.
        listener.join(_ORPHAN_POLL_SECONDS)
    listener.join(_ORPHAN_POLL_SECONDS)
    for tree in list(trees.values()):
        tree.kill()
    os._exit(0)


if __name__ == "__main__":
    _stand_guard(sys.stdin.buffer)
