"""A problem as a program for a stock solver.

Each format offers `key` and `follows` for every attribute, exact in both directions, for a user's own constraints.
"""

from ...model.errors import InputError
from ...model.problem import Problem, checked_problem, has_conditions, require_key_of
from . import asp, lp, smt2

_WRITERS = {"asp": asp.lines, "smt2": smt2.lines, "lp": lp.lines}
FORMATS = tuple(_WRITERS)


def export(problem: Problem, format: str) -> str:
    """A program that clingo ("asp"), Z3 ("smt2") or a MIP solver ("lp") runs to the problem's optimum.

    Its first lines say how to run it, read its answer and add to it. It holds all conditions: "asp" also takes `Asp`,
    and "smt2" takes `Smt`. If they leave no key, it is the solver that says so.
    """
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r:.40} (choose from {', '.join(FORMATS)})")
    if not has_conditions(checked_problem(problem)):
        require_key_of(problem)
    return "\n".join(_WRITERS[format](problem)) + "\n"
