"""What a user's modules hold, in a form that two processes can compare."""

import io
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

Fingerprint = dict[str, dict[str, tuple[bool, bytes]]]
"""By module and by name in it: whether that is code, and a digest of it."""

_NOT_THE_USERS: tuple[str | Path, ...] = (
    sysconfig.get_path("stdlib"),
    site.getusersitepackages(),
    *site.getsitepackages(),
    Path(__file__).parents[1],
)


def is_the_users(module: ModuleType) -> bool:
    """Whether it has Python source that is neither installed nor ours. The script itself always goes as a copy."""
    if module is sys.modules.get("__main__") or module is not sys.modules.get(module.__name__):
        return False
    file = vars(module).get("__file__")
    if not isinstance(file, str):
        return vars(module).get("__spec__") is None  # The program made it up.
    if not file.endswith(".py"):
        return False
    return "site-packages" not in Path(file).parts and not any(
        Path(file).is_relative_to(each) for each in _NOT_THE_USERS
    )


def home_of(value: object) -> ModuleType | None:
    """The module that defines a function or a class. A module is its own."""
    if isinstance(value, ModuleType):
        return value
    name = getattr(value, "__module__", None) if callable(value) else None
    return sys.modules.get(name) if isinstance(name, str) else None


def fingerprint(modules: Iterable[ModuleType]) -> Fingerprint:
    """Of these modules, and of those of the user's that they draw on."""
    found: Fingerprint = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module.__name__ not in found:
            found[module.__name__] = {
                name: (callable(value), _digest(value, waiting, set())) for name, value in _contents(module).items()
            }
    return found


def differences(expected: Fingerprint, found: Fingerprint) -> dict[str, bool]:
    """The full name of each thing that is missing or not as expected, and whether it is code."""
    return {
        f"{module}.{name}": is_code
        for module, contents in expected.items()
        for name, (is_code, digest) in contents.items()
        if found.get(module, {}).get(name) != (is_code, digest)
    }


def _contents(holder: object) -> dict[str, Any]:
    """Python adds dunder names as a program runs, such as `__warningregistry__`. Of those, only methods count."""
    return {
        name: value
        for name, value in vars(holder).items()
        if not name.startswith("__") or isinstance(value, FunctionType)
    }


def _digest(value: object, modules_met: list[ModuleType], described: set[int]) -> bytes:
    written = io.BytesIO()
    with suppress(Exception):  # What cannot be pickled, such as a lock, cannot be compared either.
        _Describer(written, modules_met, described).dump(value)
    return sha256(written.getbuffer()).digest()


class _Describer(pickle.Pickler):
    """Its bytes depend neither on the order of sets nor on which objects are shared, and show the user's code."""

    def __init__(self, file: io.BytesIO, modules_met: list[ModuleType], described: set[int]):
        super().__init__(file)
        self.fast = True
        self._modules_met, self._described = modules_met, described

    def persistent_id(self, value: Any) -> object:
        """What stands for a value, or None if it stands for itself."""
        if isinstance(value, set | frozenset):
            return sorted(_digest(each, self._modules_met, set(self._described)) for each in value)
        if isinstance(value, CodeType):
            return [value.co_code, value.co_names, value.co_consts]
        if isinstance(value, staticmethod | classmethod):
            return [value.__func__]
        if isinstance(value, property):
            return [value.fget]
        home = home_of(value)
        if home is None or not is_the_users(home):
            return value.__name__ if isinstance(value, ModuleType) else None
        self._modules_met.append(home)
        if isinstance(value, ModuleType) or id(value) in self._described:
            return home.__name__
        self._described.add(id(value))
        return [_digest(part, self._modules_met, self._described) for part in _parts(value)]


def _parts(code: Any) -> list[object]:
    """Of a function, a class or another callable."""
    if isinstance(code, type):
        return [*code.__bases__, *_contents(code).items()]
    if isinstance(code, FunctionType):
        cells = [cell.cell_contents for cell in code.__closure__ or ()]
        return [code.__code__, code.__defaults__, code.__kwdefaults__, vars(code), *cells]
    return [code.__wrapped__] if hasattr(code, "__wrapped__") else [type(code), *getattr(code, "__dict__", {}).items()]
