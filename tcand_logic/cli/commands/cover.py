"""`tcand cover`."""

from argparse import ArgumentParser, Namespace

from ...analysis.inference import first_not_implied
from ...analysis.minimal_cover import explained_cover
from ...language.files import dumps, load
from ...model.names import printable
from ...model.problem import Problem
from ..inputs import add_problem, load_problem
from ..terminal import notice, print_json, progress_line

EXAMPLES = ("orders.fd > small.fd", "orders.fd --compare mine.fd")
_COVER_CAVEAT = "A minimal cover. The same attributes follow from it, but they may take more rounds."


def add_arguments(command: ArgumentParser) -> None:
    add_problem(command)
    command.add_argument("--explain", action="store_true", help="also show the steps, as comments")
    command.add_argument("--compare", metavar="OTHER", help="instead, say whether these FDs are equivalent")


def run(arguments: Namespace) -> None:
    problem = load_problem(arguments)
    if arguments.compare is not None:
        _compare(problem, load(arguments.compare, encoding=arguments.encoding, letters=arguments.letters), arguments)
        return
    steps = list[str]() if arguments.explain else None
    with progress_line():
        minimal = explained_cover(problem, steps)
    if problem.rounds is not None:
        notice("the round limit is left out, because a cover's FDs may need more rounds to give the same")
    if arguments.json:
        print_json(
            {"fds": [fd._asdict() for fd in minimal.fds], "note": _COVER_CAVEAT} | ({"steps": steps} if steps else {})
        )
    else:
        print("".join(f"# {line}\n" for line in (*(steps or ()), _COVER_CAVEAT)) + dumps(minimal), end="")


def _compare(one: Problem, other: Problem, arguments: Namespace) -> None:
    with progress_line():
        sides = (arguments.file, first_not_implied(other, one)), (arguments.compare, first_not_implied(one, other))
    lacks = [(name, fd) for name, fd in sides if fd]
    if arguments.json:
        print_json({"equivalent": not lacks, "lacks": [{"file": name, **fd._asdict()} for name, fd in lacks]})
    else:
        reasons = (f"{fd} does not follow from {'<stdin>' if name == '-' else printable(name)}" for name, fd in lacks)
        print("not equivalent" if lacks else "equivalent: each follows from the other", *reasons, sep="\n")
