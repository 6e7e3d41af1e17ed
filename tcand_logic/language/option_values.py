"""Parts of a question that are typed on their own, as the values of options are. `what` names the option."""

from collections.abc import Collection
from typing import Any

from ..model.errors import InputError, ParseError
from ..model.names import normalized, only_qualified
from ..model.problem import Problem
from .plain import read_plain_lines
from .question import CONDITIONS, QuestionError, stated_question
from .source import Source
from .spellings import SpellingError, declared_reading, written
from .statements import DEFAULT_COST, Setting, Statement

_A_CONDITION = 'a condition, such as "at most 1 of: a, b", "require: a", "never: a" or "never together: a, b"'


def read_names(text: str, problem: Problem, what: str) -> list[str]:
    known = dict.fromkeys(problem.attributes)
    pieces = [piece.strip() for piece in text.split(",")]
    for exact in [text], pieces:
        if text and all(normalized(name) in known for name in exact):
            return exact
    try:
        names: list[str] = _read("target: " + text, known, what, ("target",), "one list of names")["target"]
    except InputError:
        names = [piece if piece in known else only_qualified(piece, known) for piece in map(normalized, pieces)]
        if not all(names):
            raise
    return names


def read_costs(text: str, problem: Problem, what: str) -> dict[Any, Any]:
    """The key `...` holds the cost of `*`."""
    known, expected = dict.fromkeys(problem.attributes), "one list of costs, such as a=2,b=0.5"
    costs: dict[Any, Any] = _read("cost: " + text, known, what, ("cost", DEFAULT_COST), expected).get("cost", {})
    return costs


def read_conditions(text: str, problem: Problem, what: str) -> dict[str, Any]:
    """The `conditions`, and the `reach`, that some statements give."""
    has_a_keyword = ":" in text
    known = dict.fromkeys(problem.attributes)
    if not (has_a_keyword and (question := _read(text, known, what, (*CONDITIONS, "reach"), _A_CONDITION))):
        raise InputError(f"{what}: expected {_A_CONDITION}")
    return question


def _read(text: str, known: Collection[str], what: str, keywords: Collection[str], expected: str) -> dict[str, Any]:
    def reading(spelling: str) -> list[str]:
        try:
            return declared_reading(spelling, known)
        except SpellingError:
            if column := only_qualified(normalized(written(spelling)), known):
                return [column]
            raise

    try:
        statements = _statements(Source.of(text))
        settings = [each for each in statements if isinstance(each, Setting) and each.keyword in keywords]
        if len(settings) < len(statements):
            raise InputError(f"{what}: expected {expected}")
        return stated_question(settings, reading)
    except (ParseError, SpellingError, QuestionError) as error:
        raise InputError(f"{what}: {error.cause}") from None


def _statements(source: Source) -> list[Statement]:
    if plain := read_plain_lines(source.text):
        return plain
    from .parsing import parsed

    return parsed(source)
