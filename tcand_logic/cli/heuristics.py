"""The heuristic that --heuristic names."""

import sys
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any

import tcand_logic as tc

from ..verification.heuristics import Heuristic

HEURISTIC = "a function, as module:function or file.py:function, or the name of a method"


@dataclass(frozen=True)
class _UserFunction:
    """Held by name, so that a worker process can import it for itself."""

    name: str

    def resolve(self) -> Any:
        module, _, function = self.name.rpartition(":")
        path = Path(module)
        folder = str((path.parent if path.suffix == ".py" else Path()).resolve())
        if folder not in sys.path:
            sys.path.insert(0, folder)
        return reduce(getattr, function.split("."), import_module(path.stem if path.suffix == ".py" else module))

    def __call__(self, problem: tc.Problem) -> Any:
        with redirect_stdout(sys.stderr):  # What it prints must not end up in the report.
            return self.resolve()(problem)


def heuristic_named(name: str) -> Heuristic:
    if ":" not in name:
        if name not in tc.METHODS:
            raise tc.InputError(f"--heuristic {name}: write module:function, or one of {', '.join(tc.METHODS)}")
        return name
    try:
        with redirect_stdout(sys.stderr):
            found = _UserFunction(name).resolve()
    except (Exception, SystemExit) as error:
        raise tc.InputError(f"cannot import the heuristic {name}: {type(error).__name__}: {error}") from None
    if not callable(found):
        raise tc.InputError(f"the heuristic {name} is not a function")
    return _UserFunction(name)
