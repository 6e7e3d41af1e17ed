"""The public way in and out of the language."""

import re

from ..model.names import joined
from ..model.problem import Problem, checked_problem
from .source import FilePath, Source, read_text
from .writing import question_lines

_FILE_NAME = re.compile(r"(?:[A-Z]:)?[\w ./\\~-]{1,500}\.(?:fd|txt)")


def parse(text: str, *, letters: bool = False) -> Problem:
    """Read a problem from text. With `letters`, `AB` is A and B even if nothing is declared."""
    source = Source.of(text)
    if _FILE_NAME.fullmatch(text):
        raise source.error(f"this is the name of a file, not FDs\nTo read the file, write load({text!r}).")
    return read_source(source, letters)


def load(path: FilePath, *, encoding: str | None = None, letters: bool = False) -> Problem:
    """Read a problem from a file, or from standard input for "-". The encoding is detected unless named."""
    return read_source(Source.of(*read_text(path, encoding)), letters)


def read_source(source: Source, letters: bool) -> Problem:
    # Problems built in Python never need the reader.
    from .reader import read_problem

    return read_problem(source, letters)


def dumps(problem: Problem) -> str:
    """The problem as text that `parse` reads back equal. Rules of your own, in ASP or Z3, are refused."""
    question = question_lines(checked_problem(problem))
    lines = [f"attributes: {joined(problem.attributes)}", *map(str, problem.fds), *question]
    return "".join(line.rstrip() + "\n" for line in lines)
