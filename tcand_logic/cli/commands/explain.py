"""`tcand explain`."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from ...analysis.explanation import explain
from ...model.problem import Problem
from ...solving import solve
from ..inputs import add_problem_or_table, names, with_subject
from ..rows import table_fields, write_clashes
from ..terminal import print_json, progress_line

if TYPE_CHECKING:
    from ...data.table import Table

EXAMPLES = ("orders.fd", "orders.fd --key id --format dot | dot -Tsvg > key.svg")


def add_arguments(command: ArgumentParser) -> None:
    add_problem_or_table(command)
    command.add_argument("--key", action="append", metavar="A,B", help="the set to explain (default: a cheapest key)")
    command.add_argument("--format", choices=("text", "dot", "mermaid", "svg"), default="text")
    command.add_argument("--clashes", metavar="OUT.csv", help="for a table: write every row that breaks the key")


@with_subject
def run(arguments: Namespace, problem: "Problem | Table") -> None:
    with progress_line() as line:
        if arguments.key is None:
            key = list(solve(problem, progress=line.of_search if line else None).key)
        else:
            key = names(arguments.key, problem, "--key")
        explanation = explain(problem, key)
        if arguments.clashes is not None:
            write_clashes(problem, key, arguments)
    if arguments.json:
        print_json(explanation.to_dict() | table_fields(problem))
    elif arguments.format == "text":
        print(explanation)
    else:
        print(getattr(explanation, f"to_{arguments.format}")(), end="")
