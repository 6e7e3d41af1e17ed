"""A heuristic that is another program: what it reads, and what is made of its output."""

import os
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ..language.writing import question_lines
from ..model.errors import InputError, NotApplicableError
from ..model.problem import Problem
from .findings import Row, stopped_at

if TYPE_CHECKING:
    from .processes import Children
    from .programs import Outcome

_NUMBER = re.compile(r"[0-9]{1,18}")
_BYTES_PER_NUMBER = 32
_SPARE_BYTES = 2**16
_STATUSES_AFTER_SIGTERM = (0, 143)


@dataclass(frozen=True, init=False)
class Command:
    """A program as a heuristic, given as its words or as one string of them. It runs with no shell.

    Its standard input is a `.fd` file whose attributes are named 1 to n, and it prints the numbers of its key, parted
    by commas or white space. Its seed is in TCAND_SEED. At its time limit it gets SIGTERM, and a second to print.
    """

    words: tuple[str, ...]

    def __init__(self, words: str | os.PathLike[str] | Iterable[str | os.PathLike[str]]):
        try:
            if isinstance(words, str):
                words = _split(words)
            found = tuple(map(os.fsdecode, [words] if isinstance(words, os.PathLike) else words))
        except (TypeError, ValueError) as error:
            raise InputError(f"cannot read the command {words!r:.60}: {error}") from None
        if not found:
            raise InputError("a command needs at least the name of its program")
        object.__setattr__(self, "words", found)

    def __str__(self) -> str:
        return shlex.join(self.words)


def _split(line: str) -> list[str]:
    reader = shlex.shlex(line, posix=True)
    reader.whitespace_split, reader.commenters = True, ""
    if os.name == "nt":  # There, a backslash or an apostrophe is part of a path.
        reader.escape, reader.quotes = "", '"'
    return list(reader)


def run_command(command: Command, problem: object, seed: int, time_limit: float | None, children: "Children") -> Row:
    from .programs import run_program

    if not isinstance(problem, Problem):
        return Row("", skipped="a command needs FDs, and a table has only rows")
    most_output = _SPARE_BYTES + _BYTES_PER_NUMBER * len(problem.attributes)
    try:
        text, environment = numbered(problem), {"TCAND_SEED": str(seed)}
    except NotApplicableError as reason:
        return Row("", skipped=f"a command reads a .fd file; {reason}")
    try:
        outcome = run_program(children, command.words, text, environment, time_limit, most_output)
    except (OSError, ValueError) as error:
        return _broke_down(f"could not be started: {error}")
    if time_limit is not None and outcome.is_overdue and not _has_answered(outcome):
        return replace(stopped_at(time_limit), stderr=outcome.stderr)
    return replace(_row_of(outcome, problem), seconds=outcome.seconds, stderr=outcome.stderr)


def numbered(problem: Problem) -> str:
    """Only lines that a few calls of `split` can read. `target:` is always there, and the rest where it applies."""
    number = {name: str(at) for at, name in enumerate(problem.attributes, 1)}

    def numbers(names: Iterable[str]) -> str:
        return ", ".join(map(number.__getitem__, names))

    lines = [f"attributes: {numbers(problem.attributes)}"]
    lines += [f"{numbers(lhs)} -> {numbers(rhs)}" for lhs, rhs in problem.fds if rhs]
    lines += question_lines(problem, number.__getitem__, for_programs=True)
    return "".join(line.strip() + "\n" for line in lines)


def _has_answered(outcome: "Outcome") -> bool:
    """After SIGTERM. The output of a program that did not end by itself may be cut short."""
    return outcome.status in _STATUSES_AFTER_SIGTERM and bool(outcome.stdout.strip())


def _row_of(outcome: "Outcome", problem: Problem) -> Row:
    from .processes import how_it_ended

    if outcome.has_printed_too_much:
        return _broke_down("printed far more than any key, and was stopped")
    if outcome.status and not outcome.is_overdue:
        return _broke_down(how_it_ended(outcome.status))
    words, names = outcome.stdout.replace(",", " ").split(), problem.attributes
    for word in words:
        if not (_NUMBER.fullmatch(word) and 1 <= int(word) <= len(names)):
            return _broke_down(f"printed {word[:40]!r}, which is not an attribute's number (1 to {len(names)})")
    row = Row("", key=tuple(names[int(word) - 1] for word in words))
    if outcome.is_overdue:
        return replace(row, notes=("it gave its key when it was told that its time was up",))
    return row if words else replace(row, notes=("it printed nothing, which stands for the empty key",))


def _broke_down(how: str) -> Row:
    return Row("", error=how, broke_down=True)
