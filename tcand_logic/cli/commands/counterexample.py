"""`tcand counterexample`."""

from argparse import ArgumentParser, Namespace

import tcand_logic as tc

from ...model.names import joined, printable
from ..heuristics import HEURISTIC, heuristic_named
from ..options import add_seed
from ..terminal import FAILED, OK, notice, progress_line

EXAMPLES = ("--heuristic rules.py:drop", "--heuristic lp --ratio 1.2 --vary rounds")


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("--heuristic", required=True, metavar="H", help=HEURISTIC)
    command.add_argument("--ratio", type=float, default=1.0, metavar="R", help="allow R times the optimum (default: 1)")
    command.add_argument("--tries", type=int, default=1000, metavar="N", help="problems to try (default: 1000)")
    command.add_argument("--vary", default="", metavar="PARTS", help="also vary any of cost,among,avoid,given,rounds")
    add_seed(command)


def run(arguments: Namespace) -> int:
    heuristic, vary = heuristic_named(arguments.heuristic), arguments.vary.replace(",", " ").split()
    with progress_line():
        problem = tc.counterexample(heuristic, arguments.ratio, arguments.seed, tries=arguments.tries, vary=vary)
    if problem is None:
        notice(f"no counterexample among {arguments.tries:,} problems")
        return OK
    report = tc.verify(problem, heuristic, max_ratio=arguments.ratio, seed=0)
    (row,) = report.rows
    answer = f"gives {joined(row.key) or '{}'} (cost {row.cost}): " if row.key is not None else ""
    print("#", printable(f"{arguments.heuristic} {answer}{'; '.join(row.faults)}"))
    print(f"# A cheapest key is {joined(report.best_key or ()) or '{}'} (cost {report.optimum}).")
    print(tc.dumps(problem), end="")
    return FAILED
