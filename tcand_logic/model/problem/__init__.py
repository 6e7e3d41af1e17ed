"""`Problem`, the keywords of its question, and the functions by which the library opens one."""

from .definition import Problem
from .question import KEEP, Keep, Question
from .unpacking import (
    amended,
    ask,
    checked_problem,
    has_conditions,
    is_table,
    prices_of,
    problem_of,
    question_in,
    question_of,
    refuse_conditions,
    require_key,
    require_key_of,
    trial_of,
    unpack,
    unpack_conditions,
    unpack_own_rules,
    with_own_conditions,
    without_conditions,
)

__all__ = [
    "KEEP", "Keep", "Problem", "Question", "amended", "ask", "checked_problem", "has_conditions", "is_table",
    "prices_of", "problem_of", "question_in", "question_of", "refuse_conditions", "require_key", "require_key_of",
    "trial_of", "unpack", "unpack_conditions", "unpack_own_rules", "with_own_conditions", "without_conditions",
]  # fmt: skip
