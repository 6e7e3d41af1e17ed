"""`tcand closure`."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from ...analysis.inference import closure
from ...model.names import joined
from ...model.problem import Problem
from ..inputs import add_problem_or_table, names, with_subject
from ..rows import say_what_holds, table_fields
from ..terminal import print_json, progress_line

if TYPE_CHECKING:
    from ...data.table import Table

EXAMPLES = ("orders.fd zip,country",)


def add_arguments(command: ArgumentParser) -> None:
    add_problem_or_table(command)
    command.add_argument("attributes", nargs="+", metavar="A,B", help="where to start; {} is the empty set")


@with_subject
def run(arguments: Namespace, problem: "Problem | Table") -> None:
    with progress_line():
        known = closure(problem, names(arguments.attributes, problem, "the attributes"))
    if arguments.json:
        print_json({"closure": known} | table_fields(problem))
    else:
        print(joined(known) or "{}")
        say_what_holds(problem)
