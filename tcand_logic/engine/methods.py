"""The table of methods. A new method is one file, and one row here."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from ..model.errors import InputError
from ..model.instance import Instance
from ..model.names import suggestion
from ..model.run import Approximation, Run
from . import portfolio

Method = Callable[[Instance, Run], Approximation | None]
"""Reports keys and bounds to the run. The paper's algorithms also return their key as they produced it."""


class Entry(NamedTuple):
    module: str
    function: str
    exact: bool
    summary: str


TABLE = {
    "auto": Entry("engine.portfolio", "solve", True, "presolve, direct searches and solvers together"),
    "clingo": Entry("exact.asp", "solve", True, "the ASP encodings alone"),
    "z3": Entry("exact.smt", "solve", True, "Z3 alone, on the layered model"),
    "ip": Entry("exact.ip", "solve", True, "the paper's layered integer program, on HiGHS"),
    "lp": Entry("approx.threshold", "solve", False, "the paper's deterministic LP rounding"),
    "lp-random": Entry("approx.randomized", "solve", False, "the paper's randomized LP rounding"),
    "greedy": Entry("approx.greedy", "solve", False, "the paper's greedy algorithm, for simple FDs"),
    "red-blue": Entry("approx.red_blue", "solve", False, "Red-Blue Set Cover, for one round"),
    "heuristic": Entry("engine.portfolio", "approximate", False, "fast local search, with no promise of a proof"),
}

METHODS = tuple(TABLE)


_imported: dict[str, Method] = {"auto": portfolio.solve}


def method_named(name: str) -> Method:
    try:
        return _imported[name]
    except (KeyError, TypeError):
        check_method(name)
    entry = TABLE[name]
    _imported[name] = getattr(import_module(f"..{entry.module}", __package__), entry.function)
    return _imported[name]


def check_method(name: object) -> None:
    if not isinstance(name, str) or name not in TABLE:
        hint = suggestion(name, TABLE) if isinstance(name, str) else ""
        raise InputError(f"unknown method {name!r:.40} (the methods are {', '.join(TABLE)}){hint}")
