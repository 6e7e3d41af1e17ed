"""Find the smallest set of attributes that determines a target, and prove it smallest.

The public API is what `__all__` lists here, and in `data`, `families`, `red_blue` and `sql`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .engine.methods import METHODS
from .language.encodings import EncodingNotice
from .language.files import dumps, load, parse
from .model.conditions import Asp, Choose, Never, NeverTogether, Smt
from .model.errors import (
    IncompleteNotice,
    InputError,
    Interrupted,
    LimitError,
    NoKeyError,
    NotApplicableError,
    ParseError,
    ReadingNotice,
    SolverError,
    TcandError,
    UndecidedError,
)
from .model.problem import Problem
from .model.relation import FD
from .model.solution import Solution
from .solving import solve
from .version import __version__ as __version__

if TYPE_CHECKING:
    from . import data, families, red_blue, sql
    from .analysis.backbone import Backbone, backbone
    from .analysis.bounds import Parameters, Relaxation, parameters, relax
    from .analysis.explanation import explain
    from .analysis.export import export
    from .analysis.inference import closure, equivalent, implies
    from .analysis.keys import keys
    from .analysis.minimal_cover import minimal_cover
    from .analysis.normal.questions import check_decomposition, decompose, normal_form, prime_attributes
    from .analysis.normal.results import Decomposition, NormalForm
    from .analysis.renderable import Explanation
    from .analysis.tradeoff import Tradeoff, tradeoff
    from .many import solve_many
    from .proofs.proof import Proof
    from .proofs.proving import check_proof, prove
    from .verification.batch import verify_many
    from .verification.command import Command
    from .verification.counterexamples import counterexample
    from .verification.reports import Batch, Report
    from .verification.verify import verify
else:
    # The rest is imported on first use, so that a plain solve starts quickly.
    _SUBMODULES = ("data", "families", "red_blue", "sql")
    _ON_FIRST_USE = {
        "analysis.backbone": ("Backbone", "backbone"),
        "analysis.bounds": ("Parameters", "Relaxation", "parameters", "relax"),
        "analysis.minimal_cover": ("minimal_cover",),
        "analysis.explanation": ("explain",),
        "analysis.renderable": ("Explanation",),
        "analysis.export": ("export",),
        "analysis.inference": ("closure", "equivalent", "implies"),
        "analysis.keys": ("keys",),
        "analysis.normal.questions": ("check_decomposition", "decompose", "normal_form", "prime_attributes"),
        "analysis.normal.results": ("Decomposition", "NormalForm"),
        "analysis.tradeoff": ("Tradeoff", "tradeoff"),
        "many": ("solve_many",),
        "proofs.proof": ("Proof",),
        "proofs.proving": ("check_proof", "prove"),
        "verification.batch": ("verify_many",),
        "verification.command": ("Command",),
        "verification.counterexamples": ("counterexample",),
        "verification.reports": ("Batch", "Report"),
        "verification.verify": ("verify",),
    }

    def __getattr__(name):
        if name in _SUBMODULES:
            return import_module(f".{name}", __name__)
        for module, names in _ON_FIRST_USE.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f".{module}", __name__), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__


__all__ = [
    "FD", "METHODS", "Asp", "Backbone", "Batch", "Choose", "Command", "Decomposition", "EncodingNotice", "Explanation",
    "IncompleteNotice", "InputError", "Interrupted", "LimitError", "Never", "NeverTogether", "NoKeyError", "NormalForm",
    "NotApplicableError", "Parameters", "ParseError", "Problem", "Proof", "ReadingNotice", "Relaxation", "Report",
    "Smt", "Solution", "SolverError", "TcandError", "Tradeoff", "UndecidedError",
    "backbone", "check_decomposition", "check_proof", "closure", "counterexample", "data", "decompose", "dumps",
    "equivalent", "explain", "export", "families", "implies", "keys", "load", "minimal_cover", "normal_form",
    "parameters", "parse", "prime_attributes", "prove", "red_blue", "relax", "solve", "solve_many", "sql",
    "tradeoff", "verify", "verify_many",
]  # fmt: skip
