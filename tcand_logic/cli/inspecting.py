"""The commands explain, keys, closure, implies and cover."""

import warnings
from argparse import Namespace
from dataclasses import asdict
from functools import partial
from itertools import islice

import tcand_logic as tc

from ..analysis.minimal_cover import explained_cover
from ..language.statements import split_at_arrow
from ..model.names import counted, joined, listed
from ..model.problem import Tabular, question_in, unpack
from ..model.relation import whole_number
from .inputs import load_problem, load_subject, names, table_fields
from .terminal import INTERRUPTED, OK, notice, print_json, progress_line

_COVER_CAVEAT = "A minimal cover. It keeps every closure, but not how many rounds each takes."


def _say_what_holds(subject: "tc.Problem | tc.data.Table") -> None:
    if counts := table_fields(subject):
        duplicates = f", with {counted(counts['duplicate_rows'], 'duplicate')}" * bool(counts["duplicate_rows"])
        notice(f"this holds in these {counted(counts['rows'], 'row')}{duplicates}; it is not a constraint")


def explain(arguments: Namespace) -> None:
    problem = load_subject(arguments)
    with progress_line() as line:
        if arguments.key is None:
            key = list(tc.solve(problem, progress=line.of_search if line else None).key)
        else:
            key = names(arguments.key, problem, "--key")
        explanation = tc.explain(problem, key)
    if arguments.json:
        print_json(explanation.to_dict() | table_fields(problem))
    elif arguments.format == "text":
        print(explanation)
    else:
        print(explanation.to_dot() if arguments.format == "dot" else explanation.to_mermaid(), end="")


def keys(arguments: Namespace) -> int:
    limit = None if arguments.limit is None else min(whole_number(arguments.limit, "--limit"), 2**62)
    problem, status = load_subject(arguments), OK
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
        print_json({"keys": listing.found} | ({"complete": False} if cut_short else table_fields(problem)))
    elif not cut_short:
        _say_what_holds(problem)
        used = {name for key in listing.found for name in key}
        if isinstance(problem, Tabular) and (gaps := [name for name in problem.with_missing if name in used]):
            notice(f"missing values in {listed(gaps)} count as equal; for a primary key, add --no-missing")
    return status


def closure(arguments: Namespace) -> None:
    problem = load_subject(arguments)
    with progress_line():
        known = tc.closure(problem, names(arguments.attributes, problem, "the attributes"))
    if arguments.json:
        print_json({"closure": known} | table_fields(problem))
    else:
        print(joined(known) or "{}")
        _say_what_holds(problem)


def implies(arguments: Namespace) -> None:
    problem = load_subject(arguments)
    sides = split_at_arrow(arguments.lhs) if arguments.rhs is None else (arguments.lhs, arguments.rhs, False)
    if sides is None:
        raise tc.InputError("give two lists of attributes, or one FD in quotes, such as 'a, b -> c'")
    lhs, rhs = names([sides[0]], problem, "the left side"), names([sides[1]], problem, "the right side")
    missing, evidence = list[str](), None
    with progress_line():
        for start, goal in [(lhs, rhs), (rhs, lhs)] if sides[2] else [(lhs, rhs)]:
            asked = problem.replace(target=goal)
            relation, question = unpack(question_in(asked))
            if isinstance(asked, tc.Problem):
                missed = question.missed_by(relation.mask(start))
            elif missed := asked._undetermined(relation.mask(start), question.target):
                evidence = evidence or asked._evidence(relation.mask(start), missed)
            missing += relation.names(missed)
    if arguments.json:
        shown = {"evidence": asdict(evidence)} if evidence else {}
        print_json({"implies": not missing, "missing": missing} | table_fields(problem) | shown)
    elif missing:
        print(f"no\n{evidence}" if evidence else f"no; out of reach: {joined(missing)}")
    else:
        print("yes")
        _say_what_holds(problem)


def cover(arguments: Namespace) -> None:
    problem = load_problem(arguments)
    steps = list[str]() if arguments.explain else None
    with progress_line():
        minimal = explained_cover(problem, steps)
    if problem.rounds is not None:
        notice("the round limit is left out, because a cover keeps closures but not round counts")
    if arguments.json:
        print_json(
            {"fds": [fd._asdict() for fd in minimal.fds], "note": _COVER_CAVEAT} | ({"steps": steps} if steps else {})
        )
    else:
        print("".join(f"# {line}\n" for line in (*(steps or ()), _COVER_CAVEAT)) + tc.dumps(minimal), end="")
