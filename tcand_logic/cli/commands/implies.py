"""`tcand implies`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import TYPE_CHECKING

from ...analysis.subjects import subject_of
from ...language.parsing import split_at_arrow
from ...model.errors import InputError
from ...model.names import joined
from ...model.problem import Problem, without_conditions
from ..inputs import add_problem_or_table, names, with_subject
from ..rows import say_what_holds, table_fields
from ..terminal import FAILED, OK, print_json, progress_line

if TYPE_CHECKING:
    from ...data.table import Table

EXAMPLES = ("orders.fd id,zip city", "orders.fd 'id, zip -> city' --check")


def add_arguments(command: ArgumentParser) -> None:
    add_problem_or_table(command)
    command.add_argument("lhs", metavar="LEFT", help="attributes, or a whole FD")
    command.add_argument("rhs", nargs="?", metavar="RIGHT", help="attributes")
    command.add_argument("--check", action="store_true", help="exit with status 1 if the answer is no")


@with_subject
def run(arguments: Namespace, problem: "Problem | Table") -> int:
    sides = split_at_arrow(arguments.lhs) if arguments.rhs is None else (arguments.lhs, arguments.rhs, False)
    if sides is None:
        raise InputError("give two lists of attributes, or one FD in quotes, such as 'a, b -> c'")
    lhs, rhs = names([sides[0]], problem, "the left side"), names([sides[1]], problem, "the right side")
    subject = subject_of(without_conditions(problem) if isinstance(problem, Problem) else problem)
    missing, evidence = list[str](), None
    with progress_line():
        for start, goal in [(lhs, rhs), (rhs, lhs)] if sides[2] else [(lhs, rhs)]:
            chosen, wanted = map(subject.relation.mask, (start, goal))
            missing += subject.relation.names(missed := subject.missed_by(chosen, wanted))
            if missed and not evidence:
                evidence = subject.evidence(chosen, missed)
    if arguments.json:
        shown = {"evidence": asdict(evidence)} if evidence else {}
        print_json({"implies": not missing, "missing": missing} | table_fields(problem) | shown)
    elif missing:
        print(f"no\n{evidence}" if evidence else f"no; out of reach: {joined(missing)}")
    else:
        print("yes")
        say_what_holds(problem)
    return FAILED if missing and arguments.check else OK
