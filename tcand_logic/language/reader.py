"""From text to a `Problem`. What a plain file does not need, Lark above all, is imported only on demand."""

import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain

from ..core.memory import collector_paused
from ..model.errors import LimitError, ParseError, ReadingNotice
from ..model.names import printable, spelled
from ..model.problem import Problem, unpack
from . import doubts
from .any_of import AnyOf, check_any_of
from .plain import read_plain_lines
from .question import QuestionError, stated_question
from .slips import about_slips
from .source import Source
from .spellings import (
    BRACKETED,
    QUOTED,
    ProbablyLetters,
    SpellingError,
    declared_reading,
    header_reading,
    plain_reading,
    refuse_doubt,
    written,
)
from .statements import DEFAULT_COST, Dependency, Setting, Spellings, Statement, spellings_in
from .tidying import FIRST_LINE, no_arrow, tidied, without_fillers

# The arrows of the Wingdings and Symbol fonts, pasted as plain text.
_SYMBOL_ARROW = re.compile(r"(?<=[A-Z\d\s})])[àè®](?=[A-Z\s{(])")


def read_problem(source: Source, letters: bool) -> Problem:
    notices: list[str] = []
    try:
        problem = _read(source, letters, notices)
    except ParseError as error:
        from .hints import refuse_sql, with_hint
        from .parsing import split_at_arrow

        refuse_sql(source)
        if not _SYMBOL_ARROW.search(source.text) or split_at_arrow(source.text):
            raise with_hint(error, source) from None
        return read_problem(source._replace(text=_SYMBOL_ARROW.sub("→", source.text)), letters)
    if not problem.fds:  # `CREATE TABLE t (id INT)` reads as a header.
        from .hints import refuse_sql

        refuse_sql(source)
    for notice in notices:
        lines = f"{source.name}:{notice}".split("\n")
        warnings.warn("\n".join(map(printable, lines)), ReadingNotice, stacklevel=4)
    return problem


@collector_paused()
def _read(source: Source, letters: bool, notices: list[str]) -> Problem:
    plain = read_plain_lines(source.text)
    if not (plain or letters) and (statements := _from_another_tool(source, notices)) is not None:
        return _assembled(statements, source, letters, notices, is_typed=False)
    as_typed = tidied(plain or _read_statements(source), source)
    corrected = without_fillers(as_typed)
    try:
        return _assembled(corrected, source, letters, notices)
    except ParseError:
        # Format 1 knows no fillers, and its files must still open.
        if corrected != as_typed:
            notices[:] = [doubts.about_fillers(as_typed, corrected)]
            with suppress(ParseError):
                return _assembled(as_typed, source, letters, notices)
        raise


def _from_another_tool(source: Source, notices: list[str]) -> list[Statement] | None:
    from .autoguess import read_relation_file
    from .profilers import read_profiler_output

    return read_relation_file(source) or read_profiler_output(source, notices)


def _read_statements(source: Source) -> list[Statement]:
    from .parsing import parsed

    return parsed(source)


def _assembled(
    statements: list[Statement], source: Source, letters: bool, notices: list[str], is_typed: bool = True
) -> Problem:
    fds = [each for each in statements if isinstance(each, Dependency)]
    settings = [each for each in statements if isinstance(each, Setting)]
    is_declared = any(setting.declares for setting in settings)
    if not (fds or is_declared):
        raise source.error("there are no attributes or FDs here\nWrite an FD such as: a, b -> c")
    _refuse_second_relation(settings, source)

    def line_of(spelling: str) -> int:
        return next((each.line for each in statements if _holds(each, spelling)), 1)

    try:
        try:
            readings = _readings(statements, fds, settings, letters)
        except ProbablyLetters as doubt:
            readings, is_declared = _readings(statements, fds, settings, letters=True), True
            notices.append(f"{line_of(doubt.spelling)}: {doubt.cause}")
    except SpellingError as error:
        if settings and settings[0].relation == FIRST_LINE:
            raise no_arrow(source, settings[0].line) from None
        raise source.error_at(error.cause, written(error.spelling), line_of(error.spelling)) from None
    if is_typed:
        notices += doubts.about_statements(source, settings, readings)
        doubt_of_a_name = next(
            chain(about_slips(fds, settings, readings), doubts.about_logic(settings, readings)), None
        )
        if not (doubt_of_a_name or is_declared or letters):
            doubt_of_a_name = next(doubts.about_names(source, fds, readings), None)
        if doubt_of_a_name:
            spelling, cause = doubt_of_a_name
            notices.append(f"{line_of(spelling)}: {cause}")

    def names(spellings: Spellings) -> Iterable[str]:
        return chain.from_iterable(map(readings.__getitem__, spellings))

    attributes = dict.fromkeys(names(tuple(readings)))
    as_written = all(reading == [spelling] for spelling, reading in readings.items())
    any_ofs = {
        fd: AnyOf(fd.line, fd.any_of, list(names(fd.lhs)), list(names(fd.rhs))) for fd in fds if fd.any_of is not None
    }
    check_any_of((any_ofs[fd] for fd in fds if fd.any_of is not None), source)
    sides: list[tuple[Iterable[str], Iterable[str]]] = []
    lines = []
    for fd in fds:
        line, lhs, rhs, any_of = fd
        if any_of is None:
            sides.append((lhs, rhs) if as_written else (names(lhs), names(rhs)))
            lines.append(line)
        else:
            sides += any_ofs[fd].fds()
            lines += [line] * (len(sides) - len(lines))
    problem = Problem(sides, attributes=attributes)
    unpack(problem)[0].lines = lines
    return _with_question(problem, settings, readings, source)


def _with_question(
    problem: Problem, settings: list[Setting], readings: dict[str, list[str]], source: Source
) -> Problem:
    try:
        return problem.replace(**stated_question(settings, readings.__getitem__))
    except QuestionError as error:
        if not error.name:
            raise source.error(error.cause, error.line) from None
        raise source.error_at(error.cause, error.name, error.line) from None
    except LimitError as error:  # Of all that is left to check, only the costs have a limit.
        dearest = max(settings, key=lambda each: (each.keyword in ("cost", DEFAULT_COST), each.cost))
        raise source.error_at(str(error), written(dearest.names[0]) if dearest.names else "*", dearest.line) from None


def _holds(statement: Statement, spelling: str) -> bool:
    return any(written(spelling) in (each, written(each), each[:-1]) for each in spellings_in(statement))


def _refuse_second_relation(settings: list[Setting], source: Source) -> None:
    headers = [setting for setting in settings if setting.keyword == "header"]
    for header in headers:
        if header.relation != headers[0].relation:
            cause = f"{spelled(header.relation)} is a second relation; a file describes one"
            raise source.error(f"{cause}\nList all the attributes in one header.", header.line)


def _readings(
    statements: list[Statement], fds: list[Dependency], settings: list[Setting], letters: bool
) -> dict[str, list[str]]:
    """The names behind each spelling, in the order in which the spellings first appear."""
    everywhere = dict.fromkeys(chain.from_iterable(map(spellings_in, statements)))
    meant = _without_full_stops(everywhere, statements)
    declarations = [setting for setting in settings if setting.declares]
    readings: dict[str, list[str]] = {}
    for setting in declarations:
        spellings = [meant[each] for each in setting.names]
        if setting.keyword == "header" and len(spellings) == 1:
            used = {meant[each] for fd in fds for each in spellings_in(fd)} if not readings else set()
            readings.setdefault(spellings[0], header_reading(spellings[0], used, letters))
        else:
            readings.update((each, plain_reading(each)) for each in spellings)
    unknown = "unknown attribute {}"
    if not declarations:
        unknown = "{} is neither declared nor in any FD"
        readings = {each: plain_reading(each, letters) for each in meant.values()}
        if not letters:
            refuse_doubt(readings)
        if any(setting.names for setting in settings):
            in_fds = {meant[each] for each in set(chain.from_iterable(map(spellings_in, fds)))}
            readings = {each: reading for each, reading in readings.items() if each in in_fds}
    known = dict.fromkeys(chain.from_iterable(readings.values()))
    return {each: readings.get(meant[each]) or declared_reading(meant[each], known, unknown) for each in everywhere}


def _without_full_stops(everywhere: Iterable[str], statements: list[Statement]) -> dict[str, str]:
    """A final dot closes the sentence, unless the name also has it where no sentence ends."""
    meant = {each: each for each in everywhere}
    dotted = {each for each in meant if each[-1] == "." and len(each) > 1 and each[0] not in (QUOTED, BRACKETED)}
    if dotted:
        for statement in statements:
            closes = not isinstance(statement, Setting) or statement.keyword not in ("header", "cost")
            dotted.difference_update(spellings_in(statement)[:-1] if closes else spellings_in(statement))
        meant.update((each, each[:-1].rstrip()) for each in dotted)
    return meant
