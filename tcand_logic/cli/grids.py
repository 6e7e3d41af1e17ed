"""The generated problems that a command line describes."""

import shlex
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from .. import families
from ..families import Grid
from ..model.errors import InputError, LimitError
from ..model.problem import KEEP
from ..model.relation import whole_number
from .inputs import with_question
from .options import FAMILIES

F = "how many left sides give each attribute; every family but joins takes it"

_DEFAULT_SIZE, _DEFAULT_COUNT = 10, 20
_QUESTION = ("target", "among", "avoid", "given", "cost", "reach", "condition")


def add_round_limits(command: ArgumentParser, meaning: str) -> None:
    """In place of the question's `--rounds`, which takes one number."""
    group = command.add_argument_group(conflict_handler="resolve")
    group.add_argument("--rounds", action="append", dest="round_limits", type=_round_limit, metavar="D", help=meaning)
    command.set_defaults(rounds=None)


def _round_limit(text: str) -> int | None:
    try:
        return None if text.lower() == "none" else int(text)
    except ValueError:
        raise ArgumentTypeError(f"write a whole number or none, not {text!r:.40}") from None


def add_grid(command: ArgumentParser) -> None:
    grid = command.add_argument_group("generated problems (repeat these, --rounds or --seed to get every combination)")
    grid.add_argument("--family", action="append", help=FAMILIES)
    grid.add_argument("--size", action="append", type=int, metavar="N", help=f"(default: {_DEFAULT_SIZE})")
    grid.add_argument("--f", action="append", type=int, metavar="F", help=F)
    counted = f"seeds from each --seed up (default: {_DEFAULT_COUNT}, or 1 if --seed is repeated)"
    grid.add_argument("--count", type=int, metavar="N", help=counted)


def grid_in(arguments: Namespace) -> Grid:
    """It is empty if no family is named."""
    first_seeds = arguments.seed or [0]
    if not arguments.family:
        if arguments.f or len(first_seeds) > 1:
            raise InputError("--f and a second --seed are for --family; for more runs of a heuristic, use --repeats")
        return Grid({}, {})
    default_count = _DEFAULT_COUNT if len(first_seeds) == 1 else 1
    count = default_count if arguments.count is None else whole_number(arguments.count, "--count", 1)
    if count > families.MAX_PROBLEMS:
        raise LimitError(f"--count may be at most {families.MAX_PROBLEMS:,}")
    grid = families.grid(
        arguments.family,
        arguments.size or _DEFAULT_SIZE,
        rounds=arguments.round_limits or KEEP,
        seed=dict.fromkeys(first + offset for first in first_seeds for offset in range(count)),
        f=arguments.f,
    )
    question = _question_as_typed(arguments)
    origins = {name: origin._replace(command=origin.command + question) for name, origin in grid.origins.items()}
    return Grid({name: with_question(problem, arguments) for name, problem in grid.items()}, origins)


def _question_as_typed(arguments: Namespace) -> str:
    text = ""
    for option in _QUESTION:
        if (typed := getattr(arguments, option)) is not None:
            values = typed if isinstance(typed, list) else [typed]
            text += "".join(f" --{option}={shlex.quote(str(value))}" for value in values)
    return f"{text}  # a .fd file cannot hold the rules of --asp" if arguments.asp else text
