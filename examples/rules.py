"""A heuristic to verify: try `tcand counterexample --heuristic examples/rules.py:drop_determined`."""

import tcand_logic as tc


def drop_determined(problem):
    """The usual rule in query optimizers: drop each attribute that the others still determine."""
    key = list(problem.candidates)
    for attribute in problem.candidates:
        others = [each for each in key if each != attribute]
        if tc.implies(problem, others, problem.target):
            key = others
    return key
