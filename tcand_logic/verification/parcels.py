"""Sending a user's function to another process, so that what runs there is the function that was given here.

Pickle sends only the names of a module's functions, and the other process imports them. That is best where it works:
the function may then use what cannot be pickled, and may start a pool of its own. But the file may have been edited
since, the name may lead to another file, or the program may have changed a setting in the module. So the names travel
with a fingerprint of the user's modules, and where that does not match, a copy made by cloudpickle runs instead.
"""

import io
import marshal
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib import import_module
from types import CodeType, ModuleType
from typing import Any
from uuid import uuid4

import cloudpickle

from ..model.errors import InputError
from .fingerprints import Fingerprint, differences, fingerprint, home_of, is_the_users

_CACHED_FUNCTION: Any = type(lru_cache(len))

_registering = threading.Lock()


class Unsendable(InputError):
    """Something could not be pickled here, or unpickled there."""


@contextmanager
def _or_unsendable() -> Iterator[None]:
    try:
        yield
    except Unsendable:
        raise
    except (Exception, SystemExit) as error:
        raise _unsendable(f"{type(error).__name__}: {error}") from None


def _unsendable(why: str) -> Unsendable:
    return Unsendable(f"the heuristic and its problem cannot be sent to a worker process: {why}")


def pickled(value: object) -> bytes:
    with _or_unsendable():
        return _Pickler().pickled(value)


def unpickled(data: bytes) -> Any:
    with _or_unsendable():
        return cloudpickle.loads(data)


@dataclass(frozen=True)
class Parcel:
    label: str
    """Tells it from every other parcel."""
    path: tuple[str, ...]
    """Where its imports are looked for."""
    by_name: bytes
    fingerprint: Fingerprint
    copy: bytes | None
    """None if the function needs nothing of the user's modules, or something of theirs that cannot be pickled."""

    def open(self) -> tuple[Callable[..., Any], tuple[str, ...]]:
        """The function, and notes for its rows."""
        try:
            function = unpickled(self.by_name)
            with _or_unsendable():
                changed = differences(self.fingerprint, fingerprint(map(import_module, self.fingerprint)))
        except Unsendable:
            if self.copy is None:
                raise
            return unpickled(self.copy), ()
        if not changed:
            return function, ()
        if self.copy is not None:
            return unpickled(self.copy), ()
        if code := [name for name, is_code in changed.items() if is_code]:
            raise _unsendable(f"{code[0]} is no longer what its file says, and cannot be copied; import it afresh")
        # A random generator or a cache differs in every process, so this is no reason to refuse.
        return function, (f"it could not be copied, and ran with {', '.join(changed)} as a fresh import gives it",)


def pack(function: Callable[..., Any]) -> Parcel:
    pickler = _Pickler()
    with _or_unsendable():
        by_name = pickler.pickled(function)
    modules = fingerprint(pickler.users_modules)
    try:
        with _by_value(modules):
            copy = pickled(function) if modules else None
    except Unsendable:
        copy = None
    path = tuple(os.path.abspath(folder) for folder in sys.path)
    return Parcel(uuid4().hex, path, by_name, modules, copy)


@contextmanager
def _by_value(names: Iterable[str]) -> Iterator[None]:
    with _registering:
        modules = [sys.modules[name] for name in set(names) - cloudpickle.list_registry_pickle_by_value()]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            yield
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self) -> None:
        self._file = io.BytesIO()
        self.users_modules: set[ModuleType] = set()
        super().__init__(self._file)

    def pickled(self, value: object) -> bytes:
        self.dump(value)
        return self._file.getvalue()

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle drops its file's name, which says where a heuristic raised.
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, _CACHED_FUNCTION) and not _goes_by_name(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, cached_property):  # Before Python 3.12 it holds a lock.
            return cached_property, (value.func,), {"attrname": value.attrname}
        reduced = super().reducer_override(value)
        if reduced is NotImplemented and (module := home_of(value)) and is_the_users(module):
            self.users_modules.add(module)
        return reduced


def _goes_by_name(function: Any) -> bool:
    module = home_of(function)
    if module is None or module.__name__ in ("__main__", *cloudpickle.list_registry_pickle_by_value()):
        return False
    return "<locals>" not in function.__qualname__


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
