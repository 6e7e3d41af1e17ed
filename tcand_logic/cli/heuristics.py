"""The heuristics that a command line names."""

import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from contextlib import AbstractContextManager, redirect_stdout
from functools import reduce
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from ..engine.methods import METHODS
from ..model.errors import InputError
from ..verification.fingerprints import is_the_users
from ..verification.functions import OwnFunction
from ..verification.heuristics import Named
from ..verification.settings import Settings

HEURISTIC = "a function, as module:function or file.py:function, or the name of a method"
COMMAND = "a program that reads numbered FDs and prints the numbers of a key"


def add_heuristic_time_limit(command: ArgumentParser) -> None:
    meaning = "seconds for each run of your function or command (default: no limit)"
    command.add_argument("--heuristic-time-limit", type=float, metavar="S", help=meaning)


def heuristics_named(names: Sequence[str], settings: Settings) -> tuple[Named, Settings]:
    """One process can hold only one module of a name. So where two folders have one, each function gets a worker."""
    folders = {_folder_of(name) for name in names if ":" in name}
    modules = [module for folder in folders for module in _importable_from(folder)]
    if len(set(modules)) == len(modules):
        return {name: heuristic_named(name) for name in names}, settings
    return {name: _packed_and_forgotten(name) for name in names}, settings.with_workers()


def heuristic_named(name: str) -> str | OwnFunction:
    if ":" not in name:
        if name not in METHODS:
            raise InputError(f"--heuristic {name}: write module:function, or one of {', '.join(METHODS)}")
        return name
    module, _, path_in_it = name.rpartition(":")
    if (folder := _folder_of(name)) not in sys.path:
        sys.path.insert(0, folder)
    try:
        with printing_aside():
            imported = _import_file(Path(module).absolute()) if module.endswith(".py") else import_module(module)
        function = reduce(getattr, path_in_it.split("."), imported)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import the heuristic {name}: {type(error).__name__}: {error}") from None
    if not callable(function):
        raise InputError(f"the heuristic {name} is not a function")
    return OwnFunction(function)


def printing_aside() -> AbstractContextManager[object]:
    """What a heuristic prints must not end up in the report."""
    return redirect_stdout(sys.stderr)


def _folder_of(name: str) -> str:
    module = Path(name.rpartition(":")[0])
    return str((module.parent if module.suffix == ".py" else Path()).resolve())


def _importable_from(folder: str) -> set[str]:
    modules = {file.stem for file in Path(folder).glob("*.py")}
    return modules | {file.parent.name for file in Path(folder).glob("*/*.py")}


def _import_file(path: Path) -> ModuleType:
    """That very file, even if its name is also a library's."""
    name = path.stem
    while name in sys.modules or name in sys.stdlib_module_names:
        if _file_of(sys.modules.get(name)) == path.resolve():
            return sys.modules[name]
        name += "_"
    spec = spec_from_file_location(name, path)
    assert spec and spec.loader
    module = sys.modules[name] = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def _file_of(module: ModuleType | None) -> Path | None:
    file = getattr(module, "__file__", None)
    return Path(file).resolve() if file else None


def _packed_and_forgotten(name: str) -> str | OwnFunction:
    """Its modules are unloaded again, so that the next function imports its own."""
    path, loaded = list(sys.path), set(sys.modules)
    try:
        if isinstance(heuristic := heuristic_named(name), OwnFunction):
            heuristic.packed()
        return heuristic
    finally:
        for module in set(sys.modules) - loaded:
            is_a_bare_folder = hasattr(sys.modules[module], "__path__") and not _file_of(sys.modules[module])
            if is_the_users(sys.modules[module]) or (is_a_bare_folder and Path(_folder_of(name), module).is_dir()):
                del sys.modules[module]
        sys.path[:] = path
