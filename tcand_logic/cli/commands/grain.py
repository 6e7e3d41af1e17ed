"""`tcand grain`."""

from argparse import ArgumentParser, Namespace

import tcand_logic as tc

from ..inputs import add_problem_or_table, with_subject
from ..options import add_time_limit
from ..terminal import print_json, progress_line

EXAMPLES = ("orders.csv", "orders.csv --avoid row_id --json")


def add_arguments(command: ArgumentParser) -> None:
    add_problem_or_table(command)
    add_time_limit(command)


@with_subject
def run(arguments: Namespace, problem: "tc.Problem | tc.data.Table") -> None:
    if isinstance(problem, tc.Problem):
        raise tc.InputError("the grain is found in rows, and this file holds FDs; solve and keys take those")
    with progress_line():
        found = tc.data.grain(problem, time_limit=arguments.time_limit)
    if arguments.json:
        print_json(found.to_dict())
    else:
        print(found)
