"""`tcand relax`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from ...analysis.bounds import Relaxation, parameters, relax
from ...model.names import counted, spelled
from ...paper.relaxation import NIL
from ..inputs import add_problem, load_problem
from ..options import add_lp
from ..terminal import print_json, progress_line

EXAMPLES = ("orders.fd --model cuts", "orders.fd --rounds 2 --lp python")
_LEAST_SHOWN = 1e-7


def add_arguments(command: ArgumentParser) -> None:
    add_problem(command)
    command.add_argument(
        "--model",
        choices=("layers", "cuts"),
        default="layers",
        help="the paper's layered LP (default), or the LP on cuts, which is much stronger where FDs form cycles",
    )
    add_lp(command)


def run(arguments: Namespace) -> None:
    problem = load_problem(arguments)
    with progress_line():
        relaxation, measured = (
            relax(problem, model=arguments.model, lp=arguments.lp, time_limit=arguments.time_limit),
            parameters(problem),
        )
    if arguments.json:
        print_json(asdict(relaxation) | asdict(measured))
        return
    print(_headline(relaxation))
    for note in relaxation.notes:
        print(f"note: {note}")
    if relaxation.model == "layers":
        values = [f"{name.replace('_', ' ')} {value}" for name, value in asdict(measured).items()]
        print(f"the paper's parameters: {', '.join(values)}")
    for name, fraction in relaxation.fractions.items():
        if fraction > _LEAST_SHOWN:
            print(f"  {fraction:<10.6g} {spelled(name)}")


def _headline(relaxation: Relaxation) -> str:
    is_nil = relaxation.model == "layers" and 0 < relaxation.value < NIL
    value = "nil" if is_nil else f"{relaxation.value:.6g}"
    scope = "on cuts" if relaxation.model == "cuts" else f"with {counted(relaxation.rounds, 'round')}"
    return f"LP value {value} {scope}, solved by {relaxation.lp}\nno key costs less than {relaxation.lower_bound:,}"
