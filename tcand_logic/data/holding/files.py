"""Temporary files, and files that must not change while they are read."""

import os
import shutil
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkdtemp

from ...model.errors import InputError
from .rows import data_changed


class Scratch:
    """A temporary folder that lasts as long as this object."""

    def __init__(self) -> None:
        self.folder = Path(mkdtemp(prefix="tcand-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)

    def alias(self, path: Path) -> Path:
        """The file under a name that DuckDB cannot take for a pattern or an address."""
        alias = self.folder / "alias"
        try:
            alias.symlink_to(os.path.abspath(path))
        except OSError:  # Windows may not allow links.
            shutil.copyfile(path, alias)
        return alias


class Watch:
    """Notices that files have changed since it was made."""

    def __init__(self, name: str, paths: Iterable[Path]):
        self._name, self._paths = name, [path.absolute() for path in paths]
        self._stamps = self._current()

    def _current(self) -> object:
        try:
            return [
                (each.st_ino, each.st_size, each.st_mtime_ns, each.st_ctime_ns) for each in map(os.stat, self._paths)
            ]
        except OSError:
            return None

    @contextmanager
    def unchanged(self) -> Iterator[None]:
        """A change also explains any error within the block."""
        try:
            yield
        except (InputError, OSError):
            self._check()
            raise
        self._check()

    def _check(self) -> None:
        if self._current() != self._stamps:
            raise data_changed(self._name) from None
