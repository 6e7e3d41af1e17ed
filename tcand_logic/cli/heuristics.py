"""The heuristics that a command line names."""

import sys
from argparse import ArgumentParser
from contextlib import redirect_stdout
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any

from ..engine.methods import METHODS
from ..model.errors import InputError
from ..model.problem import Problem
from ..verification.heuristics import Heuristic

HEURISTIC = "a function, as module:function or file.py:function, or the name of a method"
COMMAND = "a program that reads numbered FDs and prints the numbers of a key"


def add_heuristic_time_limit(command: ArgumentParser) -> None:
    meaning = "seconds for each run of your function or command (default: no limit)"
    command.add_argument("--heuristic-time-limit", type=float, metavar="S", help=meaning)


class _UserFunction:
    """Pickled by name, so that a worker process imports it for itself, before any clock starts."""

    def __init__(self, name: str):
        self._name = name
        module, _, function = name.rpartition(":")
        path = Path(module)
        folder = str((path.parent if path.suffix == ".py" else Path()).resolve())
        if folder not in sys.path:
            sys.path.insert(0, folder)
        with redirect_stdout(sys.stderr):
            imported = import_module(path.stem if path.suffix == ".py" else module)
        # Under this name, `inspect.signature` finds it, and so whether it takes a seed.
        self.__wrapped__: Any = reduce(getattr, function.split("."), imported)

    def __reduce__(self) -> tuple[Any, ...]:
        return _UserFunction, (self._name,)

    def __call__(self, problem: Problem, **keywords: int) -> Any:
        with redirect_stdout(sys.stderr):  # What it prints must not end up in the report.
            return self.__wrapped__(problem, **keywords)


def heuristic_named(name: str) -> Heuristic:
    if ":" not in name:
        if name not in METHODS:
            raise InputError(f"--heuristic {name}: write module:function, or one of {', '.join(METHODS)}")
        return name
    try:
        function = _UserFunction(name)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import the heuristic {name}: {type(error).__name__}: {error}") from None
    if not callable(function.__wrapped__):
        raise InputError(f"the heuristic {name} is not a function")
    return function
