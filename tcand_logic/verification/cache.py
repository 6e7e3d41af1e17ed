"""A folder of exact answers, so that a sweep pays for them once.

Why an entry can be trusted: it holds only what the referees and the LPs proved, which depends on nothing but the
problem and our code. Its name is a digest of the whole problem and our version. Its checksum covers that name and all
that it says, so an entry that was damaged, edited or renamed is not read. It is written under another name and then
moved into place, so no reader sees half of one, and of two writers either may win.
"""

import json
import math
import os
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any, Protocol, Self, TypeVar
from uuid import uuid4

from ..language.files import dumps
from ..language.source import FilePath
from ..model.conditions import OwnRule
from ..model.errors import InputError
from ..model.problem import Problem
from ..version import __version__


class Answer(Protocol):
    """A dataclass of values that JSON can hold."""

    @property
    def is_final(self) -> bool:
        """Whether more time could not improve it."""

    def holds_for(self, problem: Problem) -> bool: ...

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self: ...


Kept = TypeVar("Kept", bound=Answer)


class Cache:
    def __init__(self, folder: FilePath):
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
            raise InputError(f"cache must be the path of a folder, not {folder!r:.40}")
        self.folder = Path(folder).expanduser().absolute()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot use {os.fspath(folder)!r} as the cache folder: {error}") from None


class Entries:
    """What a cache has on one problem. With no cache, or for a table, whose rows can change, nothing is kept."""

    def __init__(self, cache: Cache | None, problem: object):
        self.notes: set[str] = set()
        self._folder = None
        if not (cache and isinstance(problem, Problem)):
            return
        if any(isinstance(each, OwnRule) for each in problem.conditions):  # A digest cannot say what a function does.
            self.notes.add("nothing is cached for a problem with rules of your own")
        else:
            self._folder, self._problem = cache.folder, problem
            self._digest = _digest([__version__, dumps(problem)])

    def recall(self, topic: str, kind: type[Kept], time_limit: float | None, find: Callable[[], Kept]) -> Kept:
        """The answer that is kept, unless `find` could do better within this time limit."""
        if self._folder is None:
            return find()
        path = self._folder / f"{self._digest}-{topic}.json"
        seconds = math.inf if time_limit is None else float(time_limit)
        if entry := _read(path):
            kept = kind.from_json(entry["answer"])
            could_improve = not kept.is_final and seconds > float(entry["seconds"])
            if kept.holds_for(self._problem) and not could_improve:
                return kept
        found = find()
        try:
            _write(path, {"answer": vars(found), "seconds": str(seconds)})
        except OSError as error:
            self.notes.add(f"the cache could not be written: {error.strerror}")
        return found


def _digest(content: object) -> str:
    return sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _read(path: Path) -> dict[str, Any] | None:
    try:
        entry = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
    is_intact = isinstance(entry, dict) and entry.pop("checksum", None) == _digest([path.name, entry])
    return entry if is_intact else None


def _write(path: Path, entry: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)  # A cluster's worker may have a disk of its own.
    draft = path.with_name(f"{uuid4().hex}.draft")
    try:
        draft.write_text(json.dumps({**entry, "checksum": _digest([path.name, entry])}), "utf-8")
        draft.replace(path)
    finally:
        with suppress(FileNotFoundError):
            draft.unlink()
