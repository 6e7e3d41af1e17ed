"""`tcand generate`."""

from argparse import ArgumentParser, Namespace

from ... import families
from ...language.files import dumps
from ...model.errors import InputError
from ..grids import F, add_round_limits
from ..inputs import with_question
from ..options import FAMILIES, add_seed
from ..question import add_question_options

EXAMPLES = ("random --size 100 --seed 1", "gap --width 7 --size 3", "set-cover --f 3 --rounds 1")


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
    command.add_argument("--f", type=int, metavar="F", help=F)
    add_seed(command)
    add_question_options(command)
    add_round_limits(command, "at most so many rounds of inference, or none")
    command.set_defaults(encoding=None)


def run(arguments: Namespace) -> None:
    if arguments.width is None:
        problem = families.generate(arguments.family, arguments.size, seed=arguments.seed, f=arguments.f)
    elif arguments.family == "gap" and arguments.f is None:
        problem = families.integrality_gap(arguments.width, arguments.size)
    else:
        raise InputError("--width is only for the family gap, and cannot be combined with --f")
    if arguments.round_limits:
        problem = problem.replace(rounds=arguments.round_limits[-1])
    print(dumps(with_question(problem, arguments)), end="")
