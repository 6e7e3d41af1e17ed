"""Every method that takes conditions, against brute force."""

from functools import cache

import pytest
from oracle import conditioned_problem, is_minimal, optimum

import tcand_logic as tc


@cache
def cases():
    return [(problem, optimum(problem)) for problem in map(conditioned_problem, range(400))]


@pytest.mark.parametrize("method", ["auto", "clingo", "z3"])
def test_each_method_proves_the_optimum_or_that_there_is_no_key(method):
    assert 100 < sum(best is None for _, best in cases()) < 250
    for problem, best in cases()[:: 3 if method == "z3" else 1]:
        if best is None:
            with pytest.raises(tc.NoKeyError):
                tc.solve(problem, method=method)
        else:
            solution = tc.solve(problem, method=method)
            assert (solution.cost, solution.optimal) == (best, True) and is_minimal(problem, solution.key)
