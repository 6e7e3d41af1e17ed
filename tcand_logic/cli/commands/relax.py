"""`tcand relax`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

import tcand_logic as tc

from ...model.names import counted, spelled
from ..inputs import add_problem, load_problem
from ..options import add_lp
from ..terminal import print_json, progress_line

EXAMPLES = ("orders.fd --rounds 2 --lp python",)


def add_arguments(command: ArgumentParser) -> None:
    add_problem(command)
    add_lp(command)


def run(arguments: Namespace) -> None:
    problem = load_problem(arguments)
    with progress_line():
        relaxation, parameters = (
            tc.relax(problem, lp=arguments.lp, time_limit=arguments.time_limit),
            tc.parameters(problem),
        )
    if arguments.json:
        print_json(asdict(relaxation) | asdict(parameters))
        return
    print(f"LP value {relaxation.value:.6g} with {counted(relaxation.rounds, 'round')}, solved by {relaxation.lp}")
    print(", ".join(f"{name.replace('_', ' ')} {value}" for name, value in asdict(parameters).items()))
    for name, fraction in relaxation.fractions.items():
        if fraction > 1e-9:
            print(f"  {fraction:<10.6g} {spelled(name)}")
