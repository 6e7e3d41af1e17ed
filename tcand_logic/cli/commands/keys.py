"""`tcand keys`."""

import warnings
from argparse import ArgumentParser, Namespace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from ...analysis.backbone import BackboneInterrupted, backbone
from ...analysis.keys import costs_differ, keys
from ...model.errors import IncompleteNotice
from ...model.names import counted, joined, listed
from ...model.problem import Problem, question_in
from ...model.relation import whole_number
from ..inputs import add_problem_or_table, with_subject
from ..options import add_time_limit
from ..rows import say_what_holds, table_fields
from ..terminal import INTERRUPTED, OK, notice, print_json, progress_line

if TYPE_CHECKING:
    from ...data.table import Table

EXAMPLES = ("orders.fd --limit 10", "orders.fd --minimum", "network.fd --backbone --time-limit 60")


def add_arguments(command: ArgumentParser) -> None:
    add_problem_or_table(command)
    command.add_argument("--minimum", action="store_true", help="list only the keys of the lowest cost")
    output = command.add_mutually_exclusive_group()
    output.add_argument("--limit", type=int, metavar="N", help="list at most N keys")
    output.add_argument("--backbone", action="store_true", help="say what is in every cheapest key, and what in some")
    add_time_limit(command)


@with_subject
def run(arguments: Namespace, problem: "Problem | Table") -> int:
    return _backbone(arguments, problem) if arguments.backbone else _list(arguments, problem)


def _backbone(arguments: Namespace, problem: "Problem | Table") -> int:
    status = OK
    with progress_line() as line, warnings.catch_warnings(action="ignore", category=IncompleteNotice):
        try:
            found = backbone(problem, time_limit=arguments.time_limit, progress=line.of_batch if line else None)
        except BackboneInterrupted as stop:
            found, status = stop.backbone, INTERRUPTED
    if arguments.json:
        print_json(found.to_dict() | (table_fields(problem) if found.complete else {}))
    else:
        print(found)
    if not found.complete:
        notice(f"{'interrupted' if status else 'time ran out'}, so the backbone is incomplete")
    elif not arguments.json:
        say_what_holds(problem)
    return status


def _list(arguments: Namespace, problem: "Problem | Table") -> int:
    limit = None if arguments.limit is None else min(whole_number(arguments.limit, "--limit"), 2**62)
    status, shows_costs = OK, costs_differ(question_in(problem))
    with progress_line() as line, warnings.catch_warnings(action="ignore", category=IncompleteNotice):
        progress = line.of_keys if line else None
        listing = keys(problem, minimum=arguments.minimum, time_limit=arguments.time_limit, progress=progress)
        try:
            for key in islice(listing, limit):
                if not arguments.json:
                    comment = f"  # cost {listing.cost_of(key)}" if shows_costs else ""
                    (line.print if line else partial(print, flush=True))((joined(key) or "{}") + comment)
        except KeyboardInterrupt:
            status = INTERRUPTED
    cut_short = not listing.complete and len(listing.found) != limit
    if cut_short:
        cause = "interrupted" if status else "time ran out"
        notice(f"{cause}, so the list of {counted(len(listing.found), 'key')} is incomplete")
    if arguments.json:
        costs = {"costs": list(map(listing.cost_of, listing.found))} if shows_costs else {}
        print_json({"keys": listing.found, **costs} | ({"complete": False} if cut_short else table_fields(problem)))
    elif not cut_short:
        say_what_holds(problem)
        used = {name for key in listing.found for name in key}
        if not isinstance(problem, Problem) and (gaps := [name for name in problem.with_missing if name in used]):
            notice(f"missing values in {listed(gaps)} count as equal; for a primary key, add --no-missing")
    return status
