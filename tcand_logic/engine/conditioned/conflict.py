"""Why there is no key."""

from ...core.run import Run
from ...model.errors import NoKeyError
from ...model.problem import Problem


def why_there_is_no_key(problem: Problem, run: Run) -> NoKeyError:
    """For a problem that is proved to have none."""
    return NoKeyError((), conflict=problem.conditions, cause="no set meets all the conditions")
