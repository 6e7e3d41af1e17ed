"""The table of methods. A new method is one file, and one row here."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import NamedTuple

from ..model.errors import InputError
from ..model.instance import Instance
from ..model.names import suggestion
from ..model.run import Approximation, Run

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


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name not in TABLE:
        hint = suggestion(name, TABLE) if isinstance(name, str) else ""
        raise InputError(f"unknown method {name!r:.40}{hint} (the methods are {', '.join(TABLE)})")
    return _imported(name)


@cache
def _imported(name: str) -> Method:
    entry = TABLE[name]
    method: Method = getattr(import_module(f"..{entry.module}", __package__), entry.function)
    return method
