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
    summary: str
    exact: bool = False
    from_paper: bool = False
    """Whether it is one of the paper's approximation algorithms."""


TABLE = {
    "auto": Entry("engine.portfolio", "solve", "presolve, direct searches and solvers together", exact=True),
    "clingo": Entry("exact.asp", "solve", "the ASP encodings alone", exact=True),
    "z3": Entry("exact.smt", "solve", "Z3 alone, on the layered model", exact=True),
    "ip": Entry("exact.ip", "solve", "the paper's layered integer program, on HiGHS", exact=True),
    "lp": Entry("approx.threshold", "solve", "the paper's deterministic LP rounding", from_paper=True),
    "lp-random": Entry("approx.randomized", "solve", "the paper's randomized LP rounding", from_paper=True),
    "greedy": Entry("approx.greedy", "solve", "the paper's greedy algorithm, for simple FDs", from_paper=True),
    "red-blue": Entry("approx.red_blue.method", "solve", "Red-Blue Set Cover, for one round", from_paper=True),
    "heuristic": Entry("engine.portfolio", "approximate", "fast local search, with no promise of a proof"),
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
