"""The problem or table that a command line describes, and the options that describe it."""

import re
import warnings
from argparse import ArgumentParser, Namespace, _ArgumentGroup
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from ..analysis.subjects import steady
from ..data.options import OPTIONS, Options, flag_of
from ..language.encodings import EncodingNotice
from ..language.files import load, read_source
from ..language.option_values import read_names
from ..language.plain import read_plain_lines
from ..language.source import MAX_FILE_BYTES, Source, check_size, read_text
from ..language.statements import Dependency
from ..model.errors import InputError, NotApplicableError, ParseError, ReadingNotice
from ..model.problem import Problem, question_in, refuse_conditions
from .options import add_encoding, add_json
from .question import add_question_options, changes_to
from .terminal import notice, progress_line

if TYPE_CHECKING:
    from ..data import Table
    from ..data.reading.source import Source as TableSource

_NOTICES = (ReadingNotice, EncodingNotice)
_OPTIONS_OF_ROWS = [name for name in OPTIONS if name != "encoding"]  # Files of FDs have an encoding too.
# Two such lines cannot start a file of FDs, and seeing that costs less than building the parser.
_TWO_LINES_OF_CELLS = re.compile(r'(?:(?:[\w \t,./|?-]|"[^"\n]*+")++(?<=[\w"?])(?:\r?\n|\Z)){2}', re.ASCII)
_ONLY_CELLS = re.compile(r'[\w\s,;./|?"-]++')


def add_problem(command: ArgumentParser, json: bool = True) -> None:
    command.add_argument("file", metavar="FILE", help="a .fd file, or - for standard input")
    add_question(command)
    if json:
        add_json(command)


def add_problem_or_table(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="FDs, a data file or a database's URL; - is standard input")
    add_question(command)
    add_table_options(command)
    add_json(command)


def add_table_options(command: ArgumentParser) -> None:
    table = add_source_options(command)
    table.add_argument("--allow", metavar="N|P%", help="let a key have so many exceptions, or such a share of rows")
    table.add_argument("--no-missing", action="store_true", default=None, help="avoid columns with missing values")


def add_source_options(command: ArgumentParser) -> _ArgumentGroup:
    group = command.add_argument_group("for rows in a file or a database")
    for name in _OPTIONS_OF_ROWS:
        group.add_argument(flag_of(name), default=None, help=OPTIONS[name].help, **OPTIONS[name].on_command_line)
    return group


def add_reading(command: ArgumentParser) -> None:
    add_encoding(command)
    command.add_argument("--letters", action="store_true", help="read AB as A and B, even without a header")
    command.add_argument("--strict", action="store_true", help="make each notice about the input an error")


def add_question(command: ArgumentParser) -> None:
    add_reading(command)
    add_question_options(command)


def load_problem(arguments: Namespace) -> Problem:
    subject = load_subject(arguments)
    if not isinstance(subject, Problem):
        raise NotApplicableError("this command needs FDs, and that is a table; solve and keys take tables")
    return subject


def with_subject(run: Callable[[Namespace, "Problem | Table"], int | None]) -> Callable[[Namespace], int | None]:
    """For a command that takes FDs or rows: its `run` is also given what the file holds."""

    def run_on_file(arguments: Namespace) -> int | None:
        with subject_in(arguments) as subject:
            return run(arguments, subject)

    return run_on_file


@contextmanager
def subject_in(arguments: Namespace) -> Iterator["Problem | Table"]:
    """All of one command sees the same rows."""
    subject = load_subject(arguments)
    told = len(getattr(subject, "notes", ()))
    try:
        with steady(subject) as same_throughout:
            yield same_throughout
    finally:
        late_notes = getattr(subject, "notes", ())[told:]  # A large file shows some things only when it is scanned.
        for note in late_notes:
            notice(note)
    _refuse_if_strict(late_notes, arguments)


def load_subject(arguments: Namespace, path: str | None = None) -> "Problem | Table":
    with _notices_checked(arguments), progress_line("reading"):
        subject = _read(arguments.file if path is None else path, arguments)
    if isinstance(subject, Problem):
        if used := _table_options(arguments):
            raise InputError(f"{flag_of(used[0])} is for tables, and this file holds FDs")
        return subject.replace(**changes_to(subject, arguments))
    for note in subject.notes:
        notice(note)
    _refuse_if_strict(subject.notes, arguments)
    changes = changes_to(subject.question, arguments)
    if changes.keys() & {"conditions", "reach"}:
        refuse_conditions(subject.question.replace(**changes), "a table")
    table = subject.replace(**changes)
    if getattr(arguments, "allow", None) is not None:
        table = table.allowing(_allowance(arguments.allow))
    if getattr(arguments, "no_missing", None):
        return table.replace(avoid=[*table.question.avoid, *table.with_missing])
    return table


def load_fds(path: str, arguments: Namespace) -> Problem:
    """A second file, whose question the options leave alone."""
    with _notices_checked(arguments):
        return load(path, encoding=arguments.encoding, letters=arguments.letters)


@contextmanager
def _notices_checked(arguments: Namespace) -> Iterator[None]:
    if not getattr(arguments, "strict", False):
        yield
        return
    with warnings.catch_warnings(record=True) as held:
        for category in _NOTICES:
            warnings.simplefilter("always", category)
        try:
            yield
        finally:
            for warning in held:
                notice(str(warning.message))
    _refuse_if_strict([each for each in held if issubclass(each.category, _NOTICES)], arguments)


def _refuse_if_strict(notices: Sequence[object], arguments: Namespace) -> None:
    if notices and getattr(arguments, "strict", False):
        raise InputError("with --strict, a notice about the input is an error")


def _table_options(arguments: Namespace) -> list[str]:
    return [
        option for option in [*_OPTIONS_OF_ROWS, "no_missing", "allow"] if getattr(arguments, option, None) is not None
    ]


def _allowance(text: str) -> int | float:
    from fractions import Fraction

    if re.fullmatch(r"[0-9]{1,18}", text):
        return int(text)
    found = re.fullmatch(r"([0-9]{0,9}\.?[0-9]{1,20}) ?(%?)", text)
    if not found or (share := Fraction(found[1]) / (100 if found[2] else 1)) >= 1:
        raise InputError(f"--allow takes a number of rows, such as 3, or a share, such as 0.1%, not {text!r:.40}")
    return float(share)


def _read(path: str, arguments: Namespace) -> "Problem | Table":
    if path.endswith(".fd") and "://" not in path:
        return load(path, encoding=arguments.encoding, letters=arguments.letters)
    from ..data.reading.local_file import LocalFile

    options = Options(**{name: getattr(arguments, name, None) for name in OPTIONS})
    if "://" in path and (table := _table_at(path, options)):
        return table
    with LocalFile(path, options, watch=partial(_refuse_oversized_fds, arguments)) as file:
        if _starts_with_plain_fds(file.source):  # Seeing that takes neither the grammar nor any reader of rows.
            return _fds_in(file.source, arguments)
        from ..data.opening import table_in
        from ..data.reading.formats import TEXT

        if file.format is TEXT and (problem := _as_fds(file.source, arguments)):
            return problem
        return table_in(file)


def _refuse_oversized_fds(arguments: Namespace, file: "TableSource", size: int) -> None:
    """While a pipe is copied, or a file unpacked. Rows have no such limit."""
    if size > MAX_FILE_BYTES:
        from ..data.reading.formats import TEXT
        from ..data.reading.local_file import format_of

        is_declared = file.opening.lstrip().startswith("attributes:")
        if format_of(file) is TEXT and (is_declared or not _could_be_table(file, arguments)):
            check_size(size, file.name)


def _table_at(path: str, options: Options) -> "Table | None":
    from ..data.holding.database import is_url
    from ..data.opening import table_at

    if not is_url(path):
        return None
    return table_at(path, options.table)


def _starts_with_plain_fds(file: "TableSource") -> bool:
    whole_lines = file.opening.rpartition("\n")[0] or file.opening
    return any(isinstance(each, Dependency) for each in read_plain_lines(whole_lines) or ())


def _fds_in(file: "TableSource", arguments: Namespace) -> Problem:
    text, _ = read_text(file.path, arguments.encoding, file.name)
    return read_source(Source.of(text, file.name), arguments.letters)


def _as_fds(file: "TableSource", arguments: Namespace) -> Problem | None:
    """A file that holds FDs is read as FDs, whatever its name, and so is one that was meant to. None for a table."""
    from ..data.reading.source import OPENING_BYTES
    from ..language.hints import refuse_sql

    opening, asked_for = file.opening, _is_table_asked_for(file, arguments)
    is_all_cells = len(file.start) == OPENING_BYTES and _ONLY_CELLS.fullmatch(opening)  # Its lines may be very long.
    if asked_for and (is_all_cells or _TWO_LINES_OF_CELLS.match(opening)):
        return None
    could_be_table = _could_be_table(file, arguments)
    try:
        if could_be_table and file.path.stat().st_size > OPENING_BYTES:  # Spare a large table from being read whole.
            _fail_early(Source.of(opening), arguments.letters)
        with warnings.catch_warnings(record=could_be_table, action="always" if could_be_table else None) as held:
            problem = _fds_in(file, arguments)
    except InputError:
        if not could_be_table:
            raise
        if not asked_for:
            refuse_sql(Source.of(opening, file.name))
        return None
    for warning in held or ():
        warnings.warn(warning.message, stacklevel=1)
    return problem


def _is_table_asked_for(file: "TableSource", arguments: Namespace) -> bool:
    from ..data.reading.formats import is_named_as_table

    return is_named_as_table(file.name) or bool(_table_options(arguments))


def _could_be_table(file: "TableSource", arguments: Namespace) -> bool:
    from ..data.reading.text import has_columns
    from ..language.parsing import split_at_arrow

    lines = [line for line in file.opening.splitlines() if line.strip()[:1] not in "#"]
    arrows = [bool(split_at_arrow(line[:2000])) for line in lines[:20]]
    if any(arrows[:1]):
        return False
    return _is_table_asked_for(file, arguments) or (not any(arrows) and has_columns(file))


def _fail_early(start: Source, letters: bool) -> None:
    """Raise an error that the rest of the file could not undo."""
    try:
        with warnings.catch_warnings(action="ignore"):
            read_source(start, letters)
    except ParseError as error:
        if error.cause.startswith("expected") and error.line < start.text.count("\n"):
            raise


def with_question(problem: Problem, arguments: Namespace) -> Problem:
    """For a problem that no file holds."""
    return problem.replace(**changes_to(problem, arguments, is_from_a_file=False))


def names(lists: list[str], subject: "Problem | Table", what: str) -> list[str]:
    return [name for text in lists for name in read_names(text, question_in(subject), what)]
