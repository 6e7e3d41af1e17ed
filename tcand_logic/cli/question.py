"""The options that change a file's question."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ..language.option_values import read_conditions, read_costs, read_names
from ..language.source import read_text
from ..model.conditions import Asp
from ..model.errors import InputError
from ..model.names import normalized
from ..model.problem import Problem, prices_of
from .terminal import notice

_LISTS = {
    "target": "what must follow",
    "among": "the key may use only these",
    "avoid": "the key may not use these",
    "given": "known at no cost",
}


def add_question_options(command: ArgumentParser) -> None:
    group = command.add_argument_group("the question (a list replaces the file's, or with a leading + adds to it)")
    for part, meaning in _LISTS.items():
        group.add_argument(f"--{part}", action="append", metavar="A,B", help=meaning)
    group.add_argument("--cost", action="append", metavar="A=2,B=0.5", help="the rest cost 1, or N after *=N")
    group.add_argument("--rounds", type=int, metavar="D", help="at most so many rounds of inference")
    group.add_argument("--reach", type=int, metavar="N", help="any N of the target's attributes are enough")
    group.add_argument("--condition", action="append", metavar="TEXT", help='one more, such as "at most 1 of: a, b"')
    group.add_argument("--asp", action="append", metavar="FILE", help="rules of your own, over key/1 and follows/1")


def changes_to(problem: Problem, arguments: Namespace, is_from_a_file: bool = True) -> dict[str, Any]:
    """Keywords for `replace`."""
    changes = _conditions(problem, arguments)
    if getattr(arguments, "rounds", None) is not None:
        changes["rounds"] = arguments.rounds
    for part in *_LISTS, "cost":
        if (typed := getattr(arguments, part, None)) is None:
            continue
        texts = [text[1:] if _is_an_addition(text, problem) else text for text in typed]
        adds = all(_is_an_addition(text, problem) for text in typed)
        changes[part] = _costs(texts, adds, problem) if part == "cost" else _names(part, texts, adds, problem)
        if is_from_a_file and not adds and _is_replaced(part, changes[part], problem):
            _tell_once(f"--{part} replaces the file's `{part}:`; to add to it, start the list with +", arguments)
    return changes


def _is_an_addition(text: str, problem: Problem) -> bool:
    """A name may itself start with a plus."""
    if not text.startswith("+"):
        return False
    return {normalized(text), normalized(text.split(",")[0].strip())}.isdisjoint(problem.attributes)


def _names(part: str, texts: list[str], adds: bool, problem: Problem) -> list[str]:
    names = [name for text in texts for name in read_names(text, problem, f"--{part}")]
    return [*getattr(problem, part), *names] if adds else names


def _costs(texts: list[str], adds: bool, problem: Problem) -> dict[Any, Any]:
    costs = read_costs(",".join(texts), problem, "--cost")
    if not adds:
        return costs
    if ... in costs:  # A problem does not remember which of its costs were stated.
        raise InputError("--cost: * cannot be added to the file's costs; state it there, or give all costs without +")
    return {...: prices_of(problem).default, **problem.cost, **costs}


def _is_replaced(part: str, new: Any, problem: Problem) -> bool:
    """Whether the file states that part, and states it otherwise."""
    if part == "cost":
        stated = prices_of(problem).stated
        return any(cost != 1 for cost in stated) and stated != prices_of(problem.replace(cost=new)).stated
    old = getattr(problem, part)
    return old != (problem.attributes if part in ("target", "among") else ()) and set(old) != set(new)


def _tell_once(message: str, arguments: Namespace) -> None:
    """One command may read many files."""
    told = vars(arguments).setdefault("told", set())
    if message not in told:
        told.add(message)
        notice(message)


def _conditions(problem: Problem, arguments: Namespace) -> dict[str, Any]:
    stated = [read_conditions(text, problem, "--condition") for text in getattr(arguments, "condition", None) or ()]
    more = [condition for each in stated for condition in each.get("conditions", ())] + _own_rules(arguments)
    changes: dict[str, Any] = {"conditions": [*problem.conditions, *more]} if more else {}
    reaches = {getattr(arguments, "reach", None), *(each.get("reach") for each in stated)} - {None}
    if len(reaches) > 1:
        raise InputError("the options give reach two different values")
    return changes | {"reach": reaches.pop()} if reaches else changes


def _own_rules(arguments: Namespace) -> list[Asp]:
    """They are read once for all of a command's problems, since a pipe would be empty the second time."""
    if not hasattr(arguments, "own_rules"):
        paths = getattr(arguments, "asp", None) or []
        if "-" in paths and "-" in [getattr(arguments, "file", None), *getattr(arguments, "files", ())]:
            raise InputError("--asp: standard input cannot hold both the FDs and the rules")
        texts = (read_text(path, arguments.encoding) for path in paths)
        arguments.own_rules = [Asp(text.removeprefix("\ufeff"), source=name) for text, name in texts]
    return list(arguments.own_rules)
