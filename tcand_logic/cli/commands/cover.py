"""`tcand cover`."""

from argparse import ArgumentParser, Namespace

from ...analysis.inference import first_not_implied
from ...analysis.minimal_cover import explained_cover
from ...language.files import dumps
from ...model.errors import InputError
from ...model.names import listed, printable
from ...model.problem import Problem, without_conditions
from ..inputs import add_problem, load_fds, load_problem
from ..terminal import FAILED, OK, notice, print_json, progress_line

EXAMPLES = ("orders.fd > small.fd", "orders.fd --compare mine.fd --check")
_COVER_CAVEAT = "A minimal cover. The same attributes follow from it, but they may take more rounds."


def add_arguments(command: ArgumentParser) -> None:
    add_problem(command)
    command.add_argument("--explain", action="store_true", help="also show the steps, as comments")
    command.add_argument("--compare", metavar="OTHER", help="instead, say whether these FDs are equivalent")
    command.add_argument("--check", action="store_true", help="with --compare: status 1 if FDs or attributes differ")


def run(arguments: Namespace) -> int:
    if arguments.check and arguments.compare is None:
        raise InputError("--check needs a file to compare with: --compare OTHER")
    problem = load_problem(arguments)
    if arguments.compare is not None:
        other = load_fds(arguments.compare, arguments)
        differ = _compare(without_conditions(problem), without_conditions(other), arguments)
        return FAILED if differ and arguments.check else OK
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
    return OK


def _compare(one: Problem, other: Problem, arguments: Namespace) -> bool:
    """Say how they differ, and give whether they do. An attribute that is in no FD still changes the keys."""
    with progress_line():
        sides = (arguments.file, first_not_implied(other, one)), (arguments.compare, first_not_implied(one, other))
    lacks = [(path, fd) for path, fd in sides if fd]
    own = (arguments.file, _only_in(one, other)), (arguments.compare, _only_in(other, one))
    extras = [(path, names) for path, names in own if names]
    if arguments.json:
        only_in = {"only_in": [{"file": path, "attributes": names} for path, names in extras]} if extras else {}
        print_json({"equivalent": not lacks, "lacks": [{"file": path, **fd._asdict()} for path, fd in lacks]} | only_in)
    else:
        print("not equivalent" if lacks else "equivalent: each follows from the other")
        for path, fd in lacks:
            print(f"{fd} does not follow from {_shown(path)}")
        for path, names in extras:
            print(f"only {_shown(path)} has {listed(names)}")
    return bool(lacks or extras)


def _only_in(one: Problem, other: Problem) -> list[str]:
    shared = set(other.attributes)
    return [name for name in one.attributes if name not in shared]


def _shown(path: str) -> str:
    return "<stdin>" if path == "-" else printable(path)
