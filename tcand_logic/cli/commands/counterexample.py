"""`tcand counterexample`."""

from argparse import ArgumentParser, Namespace

from ...language.files import dumps
from ...model.names import joined, printable
from ...verification.command import Command
from ...verification.counterexamples import find_failure
from ...verification.settings import Settings
from ...verification.small_problems import VARIABLE_PARTS, sample
from ..heuristics import COMMAND, HEURISTIC, add_heuristic_time_limit, heuristic_named, printing_aside
from ..terminal import FAILED, OK, notice, progress_line

EXAMPLES = (
    "--heuristic rules.py:drop",
    "--heuristic lp --ratio 1.2 --vary rounds",
    '--command "./solver -x" --heuristic-time-limit 2',
)


def add_arguments(command: ArgumentParser) -> None:
    subject = command.add_mutually_exclusive_group(required=True)
    subject.add_argument("--heuristic", metavar="H", help=HEURISTIC)
    subject.add_argument("--command", dest="program", metavar="WORDS", help=COMMAND)
    add_heuristic_time_limit(command)
    command.add_argument("--ratio", type=float, default=1.0, metavar="R", help="allow R times the optimum (default: 1)")
    command.add_argument("--tries", type=int, default=1000, metavar="N", help="problems to try (default: 1000)")
    command.add_argument("--vary", default="", metavar="PARTS", help=f"also vary any of {','.join(VARIABLE_PARTS)}")
    command.add_argument("--seed", type=int, default=0, metavar="N", help="for the problems and a command (default: 0)")


def run(arguments: Namespace) -> int:
    heuristic = heuristic_named(arguments.heuristic) if arguments.program is None else Command(arguments.program)
    settings = Settings(arguments.ratio, seed=arguments.seed, heuristic_time_limit=arguments.heuristic_time_limit)
    problems = sample(arguments.tries, arguments.vary.replace(",", " ").split(), arguments.seed)
    with progress_line(), printing_aside():
        failure = find_failure(heuristic, settings, problems)
    if failure is None:
        notice(f"no counterexample among {arguments.tries:,} problems")
        return OK
    print("#", printable(f"{arguments.heuristic or arguments.program} {failure.description}"))
    if failure.doubt:
        print("#", failure.doubt)
    print(f"# A cheapest key is {joined(failure.cheapest.key) or '{}'} (cost {failure.cheapest.cost}).")
    print(dumps(failure.problem), end="")
    return FAILED
