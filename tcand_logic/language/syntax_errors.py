"""Lark's syntax errors, in the user's terms."""

import re

from lark import UnexpectedInput, UnexpectedToken

from ..model.errors import ParseError
from ..model.names import suggestion
from .numbers import why_no_cost
from .source import Source
from .statements import KEYWORDS

_STATEMENTS = (*KEYWORDS, "never together", "at most 1 of", "at least 1 of", "exactly 1 of", "any 2 of")
_COUNT = "Start a line with `at most 1 of:`, as in at most 1 of: a, b. There are also `at least` and `exactly`."
_COST = "Each name has its own cost, as in a = 2, b = 0.5, * = 10."
_LAST_COST = re.compile(r"=\s*+([^\s=,]*+(?:,[0-9][0-9.]*+)*+)\s*+(?:#.*+)?$")
_ANY_OF = "Start a line with `any 2 of:`, as in any 2 of: a, b, c -> d. With no arrow, any two give the rest."
_MULTIVALUED = re.compile(r"->>|->\s*->|→\s*→|↠|\\twoheadrightarrow")
_CLOSERS = {"_CLOSE_BRACE": "}", "RPAR": ")", "RSQB": "]"}


def describe(error: UnexpectedInput, source: Source) -> ParseError:
    lines = source.text.rstrip("\n").split("\n")
    at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    line = len(lines) if at_end else min(error.line, len(lines))
    text = lines[line - 1]
    column = len(text.rstrip()) + 1 if at_end else error.column
    expected = error.interactive_parser.accepts()  # type: ignore[no-untyped-call]
    before, rest = text[: column - 1], text[column - 1 :]
    is_in_costs = any(getattr(each, "type", "") == "COST_KEYWORD" for each in error.state.value_stack)
    cause = _cause(before, rest, expected, at_end)
    return source.error(_about_costs(before, rest, cause) if is_in_costs else cause, line, column)


def _about_costs(before: str, rest: str, cause: str) -> str:
    """The grammar takes `2.5` for one word, but stumbles inside `1/2` and `-inf`, and just after `2,5`."""
    number = _LAST_COST.search(before[-200:])
    if number and not rest.startswith("=") and (slip := why_no_cost((number[1] + rest).strip())):
        return slip
    return cause if "\n" in cause or not cause.startswith("expected") else f"{cause}\n{_COST}"


def _cause(before: str, rest: str, expected: set[str], at_end: bool) -> str:
    found = "the end of the file" if at_end else f"'{rest.split()[0][:20]}'" if rest.strip() else "the end of the line"
    if _MULTIVALUED.search(before[-4:] + rest[:20]):
        return "multivalued dependencies are not FDs\nRemove it, or write -> if an FD was meant."
    if re.match(r"(?i)any\s+\S+\s+of\s*:", rest) or re.search(r"(?i)\bany\s+\S+\s+of\s*(?:[({\[].*)?$", before):
        return f"this is not how `any` is written\n{_ANY_OF}"
    if rest.startswith(":") and re.fullmatch(r"\s*+[\w ]++", before):
        word = before.strip()
        if re.match(r"(?i)at ?(?:most|least)|exactly|max|min|no more", word):
            return f"unknown statement {word}\n{_COUNT}"
        if re.match(r"(?i)any|.*\bof$", word):
            return f"unknown statement {word}\n{_ANY_OF}"
        return f"unknown statement {word}{_likely_statement(word)}\nThe statements are {', '.join(_STATEMENTS)}."
    if rest[:1] in ('"', "“", "„", "‘") and not re.search('["”’]', rest[1:]):
        doubling = '\nA quote inside a name is doubled, as in "a""b". A backslash escapes nothing.'
        return "this quote is never closed" + (doubling if '\\"' in before else "")
    if "MINUS" in expected:
        return f"expected a number, found {found}"
    if at_end and before.endswith(","):
        return "nothing follows this comma"
    closers = [sign for token, sign in _CLOSERS.items() if token in expected]
    if at_end and closers:
        wanted = f"a closing {closers[0]}"
    elif "ARROW" in expected and not (closers or re.search(r"[>→]|\w\s*:", before)):
        wanted = "an arrow (->)"
    elif expected & {"_EQUALS", "_COMMA"} == {"_EQUALS"}:
        wanted = "= and a set of FDs" if re.search(r"[)}\]]", before) else "= and a cost"
    elif "WORD" in expected and "_COMMA" not in expected:
        wanted = "a name"
    elif "_COMMA" in expected:
        wanted = f"a comma or {closers[0] if closers else 'the end of the line'}"
    else:
        wanted = "the end of the statement"
    return f"expected {wanted}, found {found}"


def _likely_statement(word: str) -> str:
    return suggestion(word, _STATEMENTS).replace('"', "")
