"""What commands add to their answers when the input is a table."""

import re
from argparse import Namespace
from pathlib import Path
from shlex import quote
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError
from ..model.names import counted, joined
from ..model.problem import Problem
from ..model.solution import Solution
from .terminal import notice

if TYPE_CHECKING:
    from ..data.listing import Listing
    from ..data.table import Table

_CHARACTERS_AT_ONCE = 2**16


def table_fields(subject: "Problem | Table") -> dict[str, Any]:
    """What JSON adds for a table."""
    if isinstance(subject, Problem):
        return {}
    return {"rows": subject.rows, "duplicate_rows": subject._subject().duplicates()}


def say_what_holds(subject: "Problem | Table") -> None:
    if counts := table_fields(subject):
        duplicates = f", with {counted(counts['duplicate_rows'] or 0, 'duplicate')}" * bool(counts["duplicate_rows"])
        but = ", but for the exceptions allowed" * bool(getattr(subject, "allowed", 0))
        notice(f"this holds in these {counted(counts['rows'], 'row')}{duplicates}{but}; it is not a constraint")


def table_hints(question: Problem, solution: Solution) -> tuple[str, ...]:
    is_part_of_the_target = solution.key and set(solution.key) <= set(question.target)
    if is_part_of_the_target and set(question.target) != set(question.attributes):
        avoid = quote(joined(question.target))
        return (f"a target is its own key; to ask what else determines it, add --avoid {avoid}",)
    return ()


def write_clashes(problem: "Problem | Table", key: list[str], arguments: Namespace) -> None:
    if isinstance(problem, Problem):
        raise InputError("--clashes is for tables, and this file holds FDs")
    from ..data.listing import about_clashes
    from ..data.table import listing_of_clashes

    with listing_of_clashes(problem, key) as listing:
        rows, groups = _save(listing, arguments)
    notice(f"{about_clashes(listing.key, rows, groups)}; see {Path(arguments.clashes)}")


def write_offending_rows(table: "Table", key: list[str], arguments: Namespace) -> None:
    from ..data.listing import about_offending_rows
    from ..data.table import listing_of_offenders

    with listing_of_offenders(table, key, arguments.allow_missing) as listing:
        rows, _ = _save(listing, arguments)
    notice(f"{about_offending_rows(listing.key, rows, arguments.allow_missing)}; see {Path(arguments.clashes)}")


def _save(listing: "Listing", arguments: Namespace) -> tuple[int, int]:
    """To the file that --clashes names, which is touched only once all the rows are there."""
    import shutil
    from tempfile import TemporaryFile

    out, source = Path(arguments.clashes), Path(re.sub(r"^sqlite(?:\+\w+)?:///", "", arguments.file))
    if out.exists() and source.exists() and out.samefile(source):
        raise InputError("--clashes would overwrite the table itself")
    try:
        with TemporaryFile("w+", encoding="utf-8", errors="backslashreplace", newline="") as draft:
            counts = listing.write_csv(draft)
            draft.seek(0)
            is_ascii = all(chunk.isascii() for chunk in iter(lambda: draft.read(_CHARACTERS_AT_ONCE), ""))
            draft.seek(0)
            # Without the mark, Excel takes UTF-8 for a legacy encoding.
            with open(out, "w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:
                shutil.copyfileobj(draft, file)
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror}") from None
    return counts
