"""Handing a problem with conditions to a method that can honour them all."""

from ...core.run import Run
from ...model.problem import Problem, refuse_conditions, unpack_conditions
from ..methods import method_under_conditions


def search(problem: Problem, method: str, run: Run) -> None:
    """Report keys and bounds to the run. It may raise OutOfTime, and neither checks a key nor explains its absence."""
    find_key = method_under_conditions(method)
    if find_key is None:
        refuse_conditions(problem, f"the method {method}")
    assert find_key is not None
    run.needs_a_key = True
    find_key(unpack_conditions(problem, f"the method {method}")[1], run)
