"""`tcand export`."""

from argparse import ArgumentParser, Namespace

from ...analysis.export import export
from ..inputs import add_problem, load_problem

EXAMPLES = ("orders.fd --format asp > orders.lp", "orders.fd --format smt2 --rounds 2")


def add_arguments(command: ArgumentParser) -> None:
    add_problem(command, json=False)
    command.add_argument(
        "--format", required=True, choices=("asp", "smt2", "lp"), help="for clingo, Z3 or a MIP solver"
    )


def run(arguments: Namespace) -> None:
    print(export(load_problem(arguments), arguments.format), end="")
