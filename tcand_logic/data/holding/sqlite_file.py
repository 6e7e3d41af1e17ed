"""Opening a SQLite file so that it is not changed, and nothing is left beside it.

A database in WAL mode needs a log and an index beside it, which the first connection makes and the last removes. One
that is read-only makes them too, but cannot remove them. If they are another user's, the owner can no longer write.
"""

import os
import sqlite3
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, nullcontext
from functools import partial
from pathlib import Path

from ...model.errors import InputError
from ...model.names import printable
from .files import Watch


class _Connection(sqlite3.Connection):
    watch: Watch | None = None
    """Stands in for locks, where it takes none."""


def read_only(file: str) -> Callable[[], sqlite3.Connection]:
    """Makes connections. Each is for one question, since the right way to open the file may change."""
    if not Path(file).is_file():  # SQLite would create it.
        raise InputError(f"{printable(file) or 'the URL'}: no such SQLite file")
    return partial(_connect, Path(file).resolve(), printable(file))


def unchanged(connection: object) -> AbstractContextManager[None]:
    """Raises an error if a connection that holds no lock may have read half of a change."""
    return connection.watch.unchanged() if isinstance(connection, _Connection) and connection.watch else nullcontext()


def with_stray_bytes(text: bytes) -> str:
    """SQLite does not check that text is UTF-8. Different texts stay different, and `as_text` shows the bytes."""
    return text.decode(errors="surrogateescape")


def opens_in_sqlite(path: Path) -> bool:
    return not _error_in_reading(path.resolve(), "immutable=1")


def _connect(path: Path, name: str) -> sqlite3.Connection:
    watch = Watch(name, [path])  # Before the look for a log, so that no change falls between the two.
    log, index = Path(f"{path}-wal"), Path(f"{path}-shm")
    if log.exists():
        if index.exists() or _is_ours(path):
            return _open(path, "mode=ro")
        if log.stat().st_size:
            raise InputError(
                f"{name} has changes in its -wal file, which only its owner can read in place without a -shm file; "
                "copy the database and that file to a folder of your own"
            )
    elif not _is_in_wal_mode(path):
        return _open(path, "mode=ro")
    elif _is_ours(path):
        connection = _open(path, "mode=rw")  # So that closing it removes the log and the index.
        connection.execute("PRAGMA query_only = true")
        return connection
    # With no log, all is in the file itself. A writer that comes later changes that file only at a checkpoint.
    connection = _open(path, "mode=ro&immutable=1")
    connection.watch = watch
    return connection


def _is_ours(path: Path) -> bool:
    """Whether we can make files beside it that its owner can use. SQLite gives those that root makes to the owner."""
    can_write = os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)
    return can_write and (os.name != "posix" or os.geteuid() in (0, path.stat().st_uid))


def _is_in_wal_mode(path: Path) -> bool:
    """That mode cannot do without locks. To read the header ourselves would drop the caller's: see `peeking.py`."""
    return _error_in_reading(path, "nolock=1") == sqlite3.SQLITE_CANTOPEN


def _error_in_reading(path: Path, option: str) -> int | None:
    try:
        with closing(_open(path, f"mode=ro&{option}")) as connection:
            connection.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        return error.sqlite_errorcode
    return None


def _open(path: Path, options: str) -> _Connection:
    connection = sqlite3.connect(f"{path.as_uri()}?{options}", uri=True, check_same_thread=False, factory=_Connection)
    connection.text_factory = with_stray_bytes
    return connection
