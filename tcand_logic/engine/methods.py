"""The table of methods. A new method is one file, and one row here."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, Literal, NamedTuple

from ..core.conditions import Conditioned
from ..core.instance import Instance
from ..core.run import Approximation, Run
from ..model.errors import InputError
from ..model.names import suggestion
from . import portfolio

Method = Callable[[Instance, Run], Approximation | None]
"""Reports keys and bounds to the run. The paper's algorithms also return their key as they produced it."""


class Entry(NamedTuple):
    module: str
    function: str
    summary: str
    kind: Literal["portfolio", "solver", "paper"]
    """Our own mix of searches, one exact solver alone, or an approximation from the package `paper`."""


TABLE = {
    "auto": Entry("engine.portfolio", "solve", "presolve, direct searches and solvers together", "portfolio"),
    "clingo": Entry("solvers.asp", "solve", "the ASP encodings alone", "solver"),
    "z3": Entry("engine.portfolio", "solve_with_z3", "Z3 alone, on the layered model", "solver"),
    "ip": Entry("solvers.ip", "solve", "the paper's layered integer program, on HiGHS", "solver"),
    "lp": Entry("paper.threshold", "solve", "the paper's deterministic LP rounding", "paper"),
    "lp-random": Entry("paper.randomized", "solve", "the paper's randomized LP rounding", "paper"),
    "lp-cuts": Entry("paper.cut_lp", "solve", "the LP on cuts, rounded; far stronger, and not from the paper", "paper"),
    "greedy": Entry("paper.greedy", "solve", "the paper's greedy algorithm, for simple FDs", "paper"),
    "red-blue": Entry("paper.red_blue.method", "solve", "Red-Blue Set Cover, for one round", "paper"),
    "heuristic": Entry("engine.portfolio", "approximate", "fast local search, with no promise of a proof", "portfolio"),
}

METHODS = tuple(TABLE)

_UNDER_CONDITIONS = {
    "auto": ("engine.conditioned.portfolio", "solve"),
    "clingo": ("solvers.asp", "solve_under_conditions"),
    "ip": ("solvers.ip", "solve_under_conditions"),
    "heuristic": ("engine.conditioned.portfolio", "approximate"),
    "z3": ("solvers.conditioned.with_z3", "solve"),
}


_imported: dict[str, Method] = {"auto": portfolio.solve}


def method_named(name: str) -> Method:
    try:
        return _imported[name]
    except (KeyError, TypeError):
        check_method(name)
    _imported[name] = _function(TABLE[name].module, TABLE[name].function)
    return _imported[name]


@cache
def _function(module: str, name: str) -> Any:
    return getattr(import_module(f"..{module}", __package__), name)


def method_under_conditions(name: str) -> Callable[[Conditioned, Run], None] | None:
    """None for a method that cannot honour them."""
    if isinstance(name, str) and name in _UNDER_CONDITIONS:
        return _function(*_UNDER_CONDITIONS[name])  # type: ignore[no-any-return]
    check_method(name)
    return None


def check_method(name: object) -> None:
    if not isinstance(name, str) or name not in TABLE:
        hint = suggestion(name, TABLE) if isinstance(name, str) else ""
        raise InputError(f"unknown method {name!r:.40} (the methods are {', '.join(TABLE)}){hint}")
