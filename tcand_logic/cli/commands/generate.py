"""`tcand generate`."""

from argparse import ArgumentParser, Namespace

from ... import families
from ...language.files import dumps
from ...model.errors import InputError
from ..options import FAMILIES, add_seed

EXAMPLES = ("random --size 100 --seed 1", "gap --width 7 --size 3")


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("family", metavar="FAMILY", help=FAMILIES)
    command.add_argument(
        "--size",
        type=int,
        default=10,
        metavar="N",
        help="its number of attributes, tables, sets, vertices or layers (default: 10)",
    )
    command.add_argument("--width", type=int, metavar="W", help="attributes per layer, for gap (default: 5)")
    command.add_argument("--rounds", type=int, metavar="D", help="add a round limit")
    add_seed(command)


def run(arguments: Namespace) -> None:
    if arguments.width is None:
        problem = families.generate(arguments.family, arguments.size, seed=arguments.seed)
    elif arguments.family == "gap":
        problem = families.integrality_gap(arguments.width, arguments.size)
    else:
        raise InputError("--width is only for the family gap")
    print(dumps(problem if arguments.rounds is None else problem.replace(rounds=arguments.rounds)), end="")
