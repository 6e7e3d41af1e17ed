"""The commands explain, keys, closure, implies and cover."""

import re
from argparse import Namespace
from itertools import islice

import tcand_logic as tc

from ..model.names import joined
from ..model.relation import whole_number
from .inputs import load_problem, names
from .terminal import notice, print_json, progress_line

_COVER_CAVEAT = "A minimal cover. It keeps every closure, but not how many rounds each takes."
_ARROW = re.compile(r'("[^"]*")|-+>|=>|[→⟶]')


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


def keys(arguments: Namespace) -> None:
    limit = None if arguments.limit is None else min(whole_number(arguments.limit, "--limit"), 2**62)
    found = islice(tc.keys(load_problem(arguments), minimum=arguments.minimum), limit)
    if arguments.json:
        listed: list[tuple[str, ...]] = []
        try:
            listed += found
        finally:  # Ctrl-C loses none of them.
            print_json({"keys": listed})
    else:
        for key in found:
            print(joined(key) or "{}", flush=True)


def closure(arguments: Namespace) -> None:
    problem = load_problem(arguments)
    known = tc.closure(problem, names(arguments.attributes, problem, "the attributes"))
    if arguments.json:
        print_json({"closure": known})
    else:
        print(joined(known) or "{}")


def implies(arguments: Namespace) -> None:
    problem = load_problem(arguments)
    sides = arguments.lhs, arguments.rhs
    if arguments.rhs is None:
        arrow = next((found for found in _ARROW.finditer(arguments.lhs) if not found[1]), None)
        if arrow is None:
            raise tc.InputError("give two lists of attributes, or one FD in quotes, such as 'a, b -> c'")
        sides = arguments.lhs[: arrow.start()], arguments.lhs[arrow.end() :]
    lhs, rhs = (
        names([side], problem, what) for side, what in zip(sides, ("the left side", "the right side"), strict=True)
    )
    known = set(tc.closure(problem, lhs))
    missing = [name for name in problem.replace(target=rhs).target if name not in known]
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
