"""`tcand prove`."""

from argparse import ArgumentParser, Namespace

import tcand_logic as tc

from ...proofs.proving import NoProofError
from ..inputs import add_problem_or_table, with_subject
from ..terminal import FAILED, OK, notice, progress_line

EXAMPLES = ("orders.fd", "orders.fd --json > proof.json")


def add_arguments(command: ArgumentParser) -> None:
    add_problem_or_table(command)
    command.add_argument("--time-limit", type=float, default=60, metavar="S", help="in seconds (default: 60)")


@with_subject
def run(arguments: Namespace, problem: "tc.Problem | tc.data.Table") -> int:
    try:
        with progress_line() as line:
            proof = tc.prove(problem, time_limit=arguments.time_limit, progress=line.of_text if line else None)
    except NoProofError as failure:
        notice(str(failure))
        return FAILED
    print(proof.to_json() if arguments.json else proof)
    return OK
