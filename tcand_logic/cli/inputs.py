"""The problem or table that a command line describes."""

import re
import warnings
from argparse import Namespace
from typing import TYPE_CHECKING, Any

from ..language.encodings import detect_encoding
from ..language.files import load, read_source
from ..language.hints import refuse_sql
from ..language.reader import read_costs, read_names
from ..language.source import Source, read_text
from ..language.statements import split_at_arrow
from ..model.errors import InputError, NotApplicableError, ParseError
from ..model.names import listed, printable, without_password
from ..model.problem import Problem, Tabular, question_in
from .terminal import notice, progress_line

if TYPE_CHECKING:
    from ..data import Table
    from ..data.opening import LocalFile

_NAMED_AS_DATA = re.compile(r"\.(csv|tsv|tab|psv)(\.gz)?$", re.I)
_TABLE_OPTIONS = ("table", "separator", "header", "sheet", "no_missing")
# Two such lines cannot start a file of FDs, and seeing that costs less than building the parser.
_TWO_LINES_OF_CELLS = re.compile(r'(?:(?:[\w \t,./|?-]|"[^"\n]*+")++(?<=[\w"?])\r?\n){2}', re.ASCII)
_BYTES_TRIED_AS_FDS = 2**13


def load_problem(arguments: Namespace) -> Problem:
    subject = load_subject(arguments)
    if not isinstance(subject, Problem):
        raise NotApplicableError("this command needs FDs, and that is a table; solve and keys take tables")
    return subject


def load_subject(arguments: Namespace, path: str | None = None) -> "Problem | Table":
    with progress_line("reading"):
        subject = _read(arguments.file if path is None else path, arguments)
    if isinstance(subject, Problem):
        if used := [option for option in _TABLE_OPTIONS if getattr(arguments, option, None) is not None]:
            raise InputError(f"--{used[0].replace('_', '-')} is for tables, and this file holds FDs")
        return with_question(subject, arguments)
    for note in subject.notes:
        notice(note)
    table = subject.replace(**_question(subject, arguments))
    if getattr(arguments, "no_missing", None):
        return table.replace(avoid=[*table.question.avoid, *table.with_missing])
    return table


def _read(path: str, arguments: Namespace) -> "Problem | Table":
    if path.endswith(".fd") and "://" not in path:
        return load(path, encoding=arguments.encoding, letters=arguments.letters)
    from ..data.database import is_url
    from ..data.opening import LocalFile

    if is_url(path):
        return _connected(path, path, arguments)
    with LocalFile(path) as file:
        if file.kind == "sqlite":
            return _connected(file.path, path, arguments)
        if file.kind == "text" and (problem := _as_fds(file, arguments)):
            return problem
        return file.table(arguments.encoding, *(getattr(arguments, each, None) for each in _TABLE_OPTIONS[1:4]))


def _connected(where: Any, shown: str, arguments: Namespace) -> "Table":
    from ..data import connect
    from ..data.database import Database
    from ..data.remote import table_names

    if getattr(arguments, "table", None) is None:
        tables = listed(table_names(Database(where)))
        raise InputError(
            f"name a table of {printable(without_password(shown))} with --table; it has {tables or 'none'}"
        )
    return connect(where, arguments.table)


def _as_fds(file: "LocalFile", arguments: Namespace) -> Problem | None:
    """A file that holds FDs is read as FDs, whatever its name, and so is one that was meant to. None for a table."""
    start = file.start(_BYTES_TRIED_AS_FDS)
    with warnings.catch_warnings(action="ignore"):
        encoding = detect_encoding(start, arguments.encoding, file.name, whole=False)
    opening = start.decode(encoding, errors="ignore")
    asked_for = _NAMED_AS_DATA.search(file.name) or any(
        getattr(arguments, each, None) is not None for each in _TABLE_OPTIONS
    )
    if asked_for and _TWO_LINES_OF_CELLS.match(opening):
        return None
    lines = [line for line in opening.splitlines() if line.strip()[:1] not in "#"]
    separated = len(lines) > 1 and any(all(each in line for line in lines[:2]) for each in ",;\t|")
    arrows = [bool(split_at_arrow(line[:2000])) for line in lines[:20]]
    could_be_table = not any(arrows[:1]) and (asked_for or (separated and not any(arrows)))
    try:
        if could_be_table and len(start) == _BYTES_TRIED_AS_FDS:  # Spare a large table from being read whole.
            _fail_early(Source.of(opening), arguments.letters)
        with warnings.catch_warnings(record=bool(could_be_table)) as held:
            text, _ = read_text(file.path, arguments.encoding, file.name)
            problem = read_source(Source.of(text, file.name), arguments.letters)
    except ParseError:
        if not could_be_table:
            raise
        if not asked_for:
            refuse_sql(Source.of(opening, file.name))
        return None
    for warning in held or ():
        notice(str(warning.message))
    return problem


def _fail_early(start: Source, letters: bool) -> None:
    """Raise an error that the rest of the file could not undo."""
    try:
        with warnings.catch_warnings(action="ignore"):
            read_source(start, letters)
    except ParseError as error:
        if error.cause.startswith("expected") and error.line < start.text.count("\n"):
            raise


def with_question(problem: Problem, arguments: Namespace) -> Problem:
    return problem.replace(**_question(problem, arguments))


def _question(subject: Problem | Tabular, arguments: Namespace) -> dict[str, Any]:
    question: dict[str, Any] = {} if getattr(arguments, "rounds", None) is None else {"rounds": arguments.rounds}
    for part in "target", "among", "avoid", "given":
        if (typed := getattr(arguments, part, None)) is not None:
            question[part] = names(typed, subject, f"--{part}")
    if getattr(arguments, "cost", None) is not None:
        question["cost"] = read_costs(",".join(arguments.cost), question_in(subject), "--cost")
    return question


def names(lists: list[str], subject: Problem | Tabular, what: str) -> list[str]:
    return [name for text in lists for name in read_names(text, question_in(subject), what)]


def table_fields(subject: "Problem | Table") -> dict[str, int]:
    """What JSON adds for a table."""
    return {} if isinstance(subject, Problem) else {"rows": subject.rows, "duplicate_rows": subject.duplicate_rows}
