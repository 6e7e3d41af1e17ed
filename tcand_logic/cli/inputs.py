"""The problem that a command line describes."""

from argparse import Namespace
from typing import Any

from ..language.files import load
from ..language.reader import read_costs, read_names
from ..model.problem import Problem


def load_problem(arguments: Namespace, path: str | None = None) -> Problem:
    problem = load(arguments.file if path is None else path, encoding=arguments.encoding, letters=arguments.letters)
    return with_question(problem, arguments)


def with_question(problem: Problem, arguments: Namespace) -> Problem:
    question: dict[str, Any] = {} if arguments.rounds is None else {"rounds": arguments.rounds}
    for part in "target", "among", "avoid", "given":
        if (typed := getattr(arguments, part)) is not None:
            question[part] = names(typed, problem, f"--{part}")
    if arguments.cost is not None:
        question["cost"] = read_costs(",".join(arguments.cost), problem, "--cost")
    return problem.replace(**question)


def names(lists: list[str], problem: Problem, what: str) -> list[str]:
    return [name for text in lists for name in read_names(text, problem, what)]
