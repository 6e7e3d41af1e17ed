"""`tcand normalize`."""

import re
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from itertools import islice
from time import perf_counter
from typing import Any

from ...analysis.inference import closure
from ...analysis.keys import keys
from ...analysis.normal.questions import NotDecidedError, check_decomposition, decompose, normal_form
from ...analysis.normal.results import NOT_DECIDED, Decomposition, NormalForm
from ...model.errors import InputError
from ...model.names import joined
from ...model.problem import Problem, Question
from ..inputs import add_reading, load_problem, names
from ..options import add_json, add_time_limit
from ..terminal import FAILED, OK, notice, print_json, progress_line

EXAMPLES = ("orders.fd", "orders.fd --to 3NF --ddl", 'orders.fd --check "id, zip; zip, city" --explain')
_TABLE = re.compile(r'(?:"[^"]*"|[^;\n])+')
_ITEM = re.compile(r'(?:"[^"]*"|[^,])+')
_AROUND_TABLES = re.compile(r"\s*(?:\w+\s*=\s*)?\{(.*[)}\]])\s*\}\s*", re.S)
_NAMED_TABLE = re.compile(r'\w*\s*=?\s*[({\[]((?:"[^"]*"|[^(){}\[\]])*)[)}\]]')
_KEYS_SHOWN = 10


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="a .fd file, or - for standard input; its question is ignored")
    add_reading(command)
    tables = command.add_mutually_exclusive_group()
    tables.add_argument("--to", type=str.upper, choices=("3NF", "BCNF"), help="split it into tables in this form")
    tables.add_argument("--check", metavar='"A,B; B,C"', help="judge these tables")
    command.add_argument("--ddl", action="store_true", help="write CREATE TABLE statements (default: for 3NF)")
    command.add_argument("--explain", action="store_true", help="also show the steps")
    add_time_limit(command)
    add_json(command)


def run(arguments: Namespace) -> int:
    problem = load_problem(arguments).replace(**dict.fromkeys(Question.__annotations__))
    own = None if arguments.check is None else _own_tables(arguments.check, problem)
    started, tables, undecided = perf_counter(), None, False

    def time_left() -> Any:
        return arguments.time_limit and max(0.0, arguments.time_limit - (perf_counter() - started))

    with progress_line() as line:
        progress = line.of_text if line else None
        form = normal_form(problem, time_limit=arguments.time_limit, progress=progress)
        steps = _steps(problem, form, time_left()) if arguments.explain and form.name != NOT_DECIDED else []
        try:
            if own is not None:
                tables = check_decomposition(problem, own, time_limit=time_left(), progress=progress)
            elif arguments.to or arguments.ddl:
                tables = decompose(problem, arguments.to or "3NF", time_limit=time_left(), progress=progress)
        except NotDecidedError:
            undecided = True
    if undecided:
        notice(f"the tables are {NOT_DECIDED} within the time limit")
    _print(arguments, form, tables, steps + list(tables.steps if tables and arguments.explain else ()))
    return FAILED if undecided or (tables and not tables.lossless) else OK


def _print(arguments: Namespace, form: NormalForm, tables: Decomposition | None, steps: list[str]) -> None:
    ddl = tables.to_ddl() if tables and arguments.ddl else None
    if arguments.json:
        extras = {name: value for name, value in {"ddl": ddl, "steps": steps}.items() if value}
        print_json(form.to_dict() | (tables.to_dict() if tables else {}) | extras)
    elif arguments.ddl:
        print("".join(f"-- {step}\n" for step in steps) + (ddl or ""), end="")
    else:
        print("\n\n".join(filter(None, [f"Normal form: {form}", "\n".join(steps), str(tables or "")])))


def _own_tables(text: str, problem: Problem) -> list[list[str]]:
    def read(piece: str) -> list[str]:
        return names([piece.strip()], problem, "--check")

    tables = list(map(read, written := _tables(text)))
    if len(tables) == 1:  # Books part runs of letters with commas or spaces: AB, BC.
        items = _ITEM.findall(written[0]) if "," in written[0] else written[0].split()
        with suppress(InputError):
            if len(items) > 1 and any(len(read(each)) > 1 for each in items):
                return list(map(read, items))
        notice("--check names just one table; put ; between tables")
    return tables


def _tables(text: str) -> list[str]:
    """`a, b; b, c`, or as books write them, `R1(AB), R2(BC)`."""
    text = around[1] if (around := _AROUND_TABLES.fullmatch(text)) else text
    if not re.sub(r"\band\b|[\s,;]", "", _NAMED_TABLE.sub("", text)):
        return _NAMED_TABLE.findall(text)
    return [each.strip() for each in _TABLE.findall(text) if each.strip()]


def _steps(problem: Problem, form: NormalForm, time_limit: float | None) -> list[str]:
    """What a reader needs to check the verdict by hand."""
    listing = keys(problem, time_limit=time_limit)
    shown = [f"({joined(key)})" for key in islice(listing, _KEYS_SHOWN + 1)]
    steps = [f"Candidate keys: {', '.join(shown[:_KEYS_SHOWN])}{'' if listing.complete else ', and perhaps more'}"]
    if listing.complete:
        prime = [name for name in problem.attributes if any(name in key for key in listing.found)]
        steps.append(f"Prime attributes, which are in some candidate key: {joined(prime) or 'none'}")
    for lhs in dict.fromkeys(fd.lhs for fd in form.violations or problem.fds[:50]):
        known = closure(problem, lhs)
        reach = "every attribute" if known == problem.attributes else f"only {joined(known) or '{}'}"
        steps.append(f"The closure of {joined(lhs) or '{}'} is {reach}.")
    return steps
