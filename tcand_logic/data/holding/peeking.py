"""Reading a file that may be a database which this process has locked.

On POSIX, closing any descriptor of a file drops all of the process's locks on it. Another process could then write in
the middle of the caller's transaction. So a file that is already open here is read through that very descriptor.
"""

import os
from contextlib import suppress
from pathlib import Path

SQLITE_SIGNATURE = b"SQLite format 3\0"

_SMALLEST_SQLITE_PAGE = 512
_COPIED_AT_ONCE = 2**20


def first_bytes(path: Path, count: int) -> bytes:
    """Of a SQLite file, it may give only the signature."""
    if not (size := path.stat().st_size):
        return b""
    for descriptor in descriptors_of(path):
        with suppress(OSError):  # It may be open only for writing, or have been closed since.
            start = os.pread(descriptor, count, 0)
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return start
    # Another thread may lock it at any moment. SQLite's own way of closing a file keeps such locks.
    if size % _SMALLEST_SQLITE_PAGE == 0 and _opens_in_sqlite(path):
        return SQLITE_SIGNATURE
    with open(path, "rb") as file:
        return file.read(count)


def descriptors_of(path: Path) -> list[int]:
    """Those that this process has open. Windows lists none, and its locks need no such care."""
    status, found = path.stat(), []
    with suppress(OSError):
        for descriptor in map(int, os.listdir("/dev/fd")):
            with suppress(OSError):
                if os.path.samestat(os.fstat(descriptor), status):
                    found.append(descriptor)
    return found


def copy_through(descriptor: int, destination: Path) -> None:
    with open(destination, "wb") as copy:
        while chunk := os.pread(descriptor, _COPIED_AT_ONCE, copy.tell()):
            copy.write(chunk)


def _opens_in_sqlite(path: Path) -> bool:
    from .sqlite_file import opens_in_sqlite  # Few files get this far, and the rest need no SQLite.

    return opens_in_sqlite(path)
