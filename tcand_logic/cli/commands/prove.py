"""`tcand prove`."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from ...model.problem import Problem
from ...proofs.proving import NoProofError, prove
from ..inputs import add_problem_or_table, with_subject
from ..terminal import FAILED, OK, notice, progress_line

if TYPE_CHECKING:
    from ...data.table import Table

EXAMPLES = ("orders.fd", "orders.fd --json > proof.json")


def add_arguments(command: ArgumentParser) -> None:
    add_problem_or_table(command)
    command.add_argument("--time-limit", type=float, default=60, metavar="S", help="in seconds (default: 60)")


@with_subject
def run(arguments: Namespace, problem: "Problem | Table") -> int:
    try:
        with progress_line() as line:
            proof = prove(problem, time_limit=arguments.time_limit, progress=line.of_text if line else None)
    except NoProofError as failure:
        notice(str(failure))
        return FAILED
    print(proof.to_json() if arguments.json else proof)
    return OK
