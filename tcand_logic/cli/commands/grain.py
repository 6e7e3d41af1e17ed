"""`tcand grain`."""

from argparse import ArgumentParser, Namespace

from ...data.answering.grain import grain
from ...data.table import Table
from ...model.errors import InputError
from ...model.problem import Problem
from ..inputs import add_problem_or_table, with_subject
from ..options import add_time_limit
from ..terminal import print_json, progress_line

EXAMPLES = ("orders.csv", "orders.csv --avoid row_id --json")


def add_arguments(command: ArgumentParser) -> None:
    add_problem_or_table(command)
    add_time_limit(command)


@with_subject
def run(arguments: Namespace, problem: Problem | Table) -> None:
    if isinstance(problem, Problem):
        raise InputError("the grain is found in rows, and this file holds FDs; solve and keys take those")
    with progress_line():
        found = grain(problem, time_limit=arguments.time_limit)
    if arguments.json:
        print_json(found.to_dict())
    else:
        print(found)
