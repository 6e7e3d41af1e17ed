"""Options that several commands share. Those that describe the input are in `inputs.py`."""

from argparse import ArgumentParser, ArgumentTypeError
from contextlib import suppress

from ..engine.options import LP_SOLVERS
from ..language.numbers import NumberError, cost_in
from ..model.prices import Exact

FAMILIES = "random, tight, simple, joins, set-cover, vertex-cover or gap"


def add_json(command: ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print JSON")


def add_seed(command: ArgumentParser) -> None:
    command.add_argument("--seed", type=int, default=0, metavar="N", help="the seed of all random choices (default: 0)")


def add_encoding(command: ArgumentParser) -> None:
    command.add_argument("--encoding", help="the input's text encoding (default: detected)")


def add_lp(command: ArgumentParser) -> None:
    command.add_argument("--lp", choices=LP_SOLVERS, default="auto", help="the LP solver (default: auto)")
    add_time_limit(command)


def add_time_limit(command: ArgumentParser) -> None:
    command.add_argument("--time-limit", type=float, metavar="S", help="stop after S seconds")


def amount(text: str) -> Exact:
    """The `type` of an option that takes a cost."""
    with suppress(ValueError):
        return int(text)
    try:
        return cost_in(text.strip())
    except NumberError as error:
        raise ArgumentTypeError(str(error).replace("\n", ". ").rstrip(".")) from None
