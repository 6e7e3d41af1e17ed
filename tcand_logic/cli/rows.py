"""What commands add to their answers when the input is a table."""

import re
from argparse import Namespace
from pathlib import Path
from shlex import quote
from typing import Any

import tcand_logic as tc

from ..model.names import counted, joined
from .terminal import notice


def table_fields(subject: "tc.Problem | tc.data.Table") -> dict[str, Any]:
    """What JSON adds for a table."""
    if isinstance(subject, tc.Problem):
        return {}
    from ..data.answering.subject import RowSubject

    return {"rows": subject.rows, "duplicate_rows": RowSubject(subject).duplicates()}


def say_what_holds(subject: "tc.Problem | tc.data.Table") -> None:
    if counts := table_fields(subject):
        duplicates = f", with {counted(counts['duplicate_rows'] or 0, 'duplicate')}" * bool(counts["duplicate_rows"])
        but = ", but for the exceptions allowed" * bool(getattr(subject, "allowed", 0))
        notice(f"this holds in these {counted(counts['rows'], 'row')}{duplicates}{but}; it is not a constraint")


def table_hints(question: tc.Problem, solution: tc.Solution) -> tuple[str, ...]:
    is_part_of_the_target = solution.key and set(solution.key) <= set(question.target)
    if is_part_of_the_target and set(question.target) != set(question.attributes):
        avoid = quote(joined(question.target))
        return (f"a target is its own key; to ask what else determines it, add --avoid {avoid}",)
    return ()


def write_clashes(problem: "tc.Problem | tc.data.Table", key: list[str], arguments: Namespace) -> None:
    if isinstance(problem, tc.Problem):
        raise tc.InputError("--clashes is for tables, and this file holds FDs")
    save_rows(problem.clashes(key), arguments)


def save_rows(rows: "tc.data.Clashes", arguments: Namespace) -> None:
    """To the file that --clashes names."""
    out, text = Path(arguments.clashes), rows.to_csv()
    source = Path(re.sub(r"^sqlite(?:\+\w+)?:///", "", arguments.file))
    if out.exists() and source.exists() and out.samefile(source):
        raise tc.InputError("--clashes would overwrite the table itself")
    try:  # Without the mark, Excel takes UTF-8 for a legacy encoding.
        out.write_text(text, "utf-8" if text.isascii() else "utf-8-sig", "backslashreplace", newline="")
    except OSError as error:
        raise tc.InputError(f"cannot write {out}: {error.strerror}") from None
    notice(f"{rows}; see {out}")
