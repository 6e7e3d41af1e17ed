"""`tcand tradeoff`."""

import warnings
from argparse import ArgumentParser, Namespace

from ...analysis.figures import new_figure
from ...analysis.tradeoff import TradeoffInterrupted, tradeoff
from ...model.errors import IncompleteNotice
from ..inputs import add_problem, load_problem
from ..options import add_time_limit, amount
from ..terminal import FAILED, INTERRUPTED, OK, notice, print_json, progress_line

EXAMPLES = ("sensors.fd", "sensors.fd --budget 12 --plot curve.svg", "sensors.fd --budget 99.50 --time-limit 60 --json")


def add_arguments(command: ArgumentParser) -> None:
    add_problem(command)
    command.add_argument("--budget", type=amount, metavar="COST", help="end on the most targets that this much buys")
    command.add_argument("--plot", metavar="OUT.svg", help="draw targets reached against cost")
    command.add_argument("--threads", type=int, metavar="N", help="1 gives the same keys on every run (default: all)")
    add_time_limit(command)


def run(arguments: Namespace) -> int:
    if arguments.plot:
        new_figure()  # Fails before the work, not after it.
    problem, status = load_problem(arguments), OK
    with progress_line() as line, warnings.catch_warnings(action="ignore", category=IncompleteNotice):
        progress = line.of_batch if line else None
        try:
            curve = tradeoff(
                problem, arguments.budget, time_limit=arguments.time_limit, threads=arguments.threads, progress=progress
            )
        except TradeoffInterrupted as stop:
            curve, status = stop.tradeoff, INTERRUPTED
    if arguments.json:
        print_json(curve.to_dict())
    else:
        print(curve)
    if not curve.complete:
        notice(f"{'interrupted' if status else 'time ran out'}, so the curve is incomplete")
    if arguments.plot:
        curve.plot(arguments.plot)
    return status or (OK if curve else FAILED)
