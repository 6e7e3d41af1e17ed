"""The commands explain, keys, closure, implies and cover."""

import warnings
from argparse import Namespace
from functools import partial
from itertools import islice

import tcand_logic as tc

from ..language.statements import split_at_arrow
from ..model.names import counted, joined
from ..model.relation import whole_number
from .inputs import load_problem, names
from .terminal import INTERRUPTED, OK, notice, print_json, progress_line

_COVER_CAVEAT = "A minimal cover. It keeps every closure, but not how many rounds each takes."


def explain(arguments: Namespace) -> None:
    problem = load_problem(arguments)
    with progress_line() as line:
        if arguments.key is None:
            key = list(tc.solve(problem, progress=line.of_search if line else None).key)
        else:
            key = names(arguments.key, problem, "--key")
        explanation = tc.explain(problem, key)
    if arguments.json:
        print_json(explanation.to_dict())
    elif arguments.format == "text":
        print(explanation)
    else:
        print(explanation.to_dot() if arguments.format == "dot" else explanation.to_mermaid(), end="")


def keys(arguments: Namespace) -> int:
    limit = None if arguments.limit is None else min(whole_number(arguments.limit, "--limit"), 2**62)
    problem, status = load_problem(arguments), OK
    with progress_line() as line, warnings.catch_warnings(action="ignore", category=tc.IncompleteNotice):
        progress = line.of_keys if line else None
        listing = tc.keys(problem, minimum=arguments.minimum, time_limit=arguments.time_limit, progress=progress)
        try:
            for key in islice(listing, limit):
                if not arguments.json:
                    (line.print if line else partial(print, flush=True))(joined(key) or "{}")
        except KeyboardInterrupt:
            status = INTERRUPTED
    cut_short = not listing.complete and len(listing.found) != limit
    if cut_short:
        cause = "interrupted" if status else "time ran out"
        notice(f"{cause}, so the list of {counted(len(listing.found), 'key')} is incomplete")
    if arguments.json:
        print_json({"keys": listing.found} | ({"complete": False} if cut_short else {}))
    return status


def closure(arguments: Namespace) -> None:
    problem = load_problem(arguments)
    known = tc.closure(problem, names(arguments.attributes, problem, "the attributes"))
    if arguments.json:
        print_json({"closure": known})
    else:
        print(joined(known) or "{}")


def implies(arguments: Namespace) -> None:
    problem = load_problem(arguments)
    sides = split_at_arrow(arguments.lhs) if arguments.rhs is None else (arguments.lhs, arguments.rhs, False)
    if sides is None:
        raise tc.InputError("give two lists of attributes, or one FD in quotes, such as 'a, b -> c'")
    lhs, rhs = names([sides[0]], problem, "the left side"), names([sides[1]], problem, "the right side")
    missing = []
    for start, goal in [(lhs, rhs), (rhs, lhs)] if sides[2] else [(lhs, rhs)]:
        known = set(tc.closure(problem, start))
        missing += [name for name in problem.replace(target=goal).target if name not in known]
    if arguments.json:
        print_json({"implies": not missing, "missing": missing})
    else:
        print(f"no; out of reach: {joined(missing)}" if missing else "yes")


def cover(arguments: Namespace) -> None:
    problem = load_problem(arguments)
    with progress_line():
        minimal = tc.minimal_cover(problem)
    if problem.rounds is not None:
        notice("the round limit is left out, because a cover keeps closures but not round counts")
    if arguments.json:
        print_json({"fds": [fd._asdict() for fd in minimal.fds], "note": _COVER_CAVEAT})
    else:
        print(f"# {_COVER_CAVEAT}\n{tc.dumps(minimal)}", end="")
