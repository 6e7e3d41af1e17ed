"""What to do about an error, judged by what stands at its place."""

import re

from ..model.errors import ParseError
from . import repairs
from .logic_words import advice_on_logic
from .parsing import split_at_arrow
from .salvage import salvage
from .source import Source
from .statements import KEYWORD

_SQL = re.compile(
    r"(?im)^[^\S\n]*+(?:(?:create|alter)\s+(?:\w+\s+){0,2}(?:table|index|view)|insert\s+into)\s+[^(\n>→]{1,200}\n?\s*\("
)
_USE_SQL = "For the keys and FDs of a SQL schema, run: tcand sql FILE"

_FORBID = "To forbid that some names all follow, write never together: a, b"
_PARENTHESES = 'If the parentheses belong to a name, put it in "double quotes". Before a remark, put #.'
_EQUALS_FOR_A_COLON = rf"^[^\w#]*(?!(?i:attributes))({KEYWORD})\0?\s*\0?:?=(?!=?>)"
_MERGE_MARKER = re.compile(r"^(?:<{7}|>{7})(?: |$)", re.M)
_STATEMENT = re.compile(rf"\s*+({KEYWORD})\s*+:")
# Tried in order, on the error's line. A NUL marks the error's place in it.
_HINTS = [
    (
        r"\x1b\[|\\(?:033|e|x1b)\[",
        "These are a terminal's colour codes. Save the output without colour, or remove them.",
    ),
    (r"(?i)^\W*(?:select\s.*\bfrom\b|(?:create|alter|drop)\s+(?:table|view|index)|insert\s+into)", _USE_SQL),
    (_EQUALS_FOR_A_COLON, "Write a colon instead of the equals sign: {0}:"),
    (r"\0\s*(?://|/\*|--\s)|^\0?\s*%\s", "A comment starts with #."),
    (r"\0?&\0?(?:gt|rarr|rArr|#\d+);", "This is HTML for a sign. Copy the text from the page as it is shown."),
    (r"\0\s*(?:-?/+-?>|!-?>|[↛⇏]|\\not|\\nrightarrow)", "Only FDs that hold can be stated. Remove this one."),
    (r"\0⊥|^\s*+\0?:-", _FORBID),
    (r"^\s*+\0,", "A line continues only after a comma. Move this comma to the end of the line above."),
    (r"(?:->|→)\s*+\0\s*+$", "An FD's right side starts on the line of its arrow. For an empty one, write {{}}."),
    (r"^\s*+\[?\s*+\0?([\"'])[^\"'>→]++[>→]", "Quotes make one name. Remove those around each FD."),
    (r"\0\s*(?:<-|←|\\leftarrow)", "An arrow points from left to right: swap the sides, and write ->."),
    (r"\0[|∨]", "To say that either name is enough, write an FD for each. To list names, put commas between them."),
    (r"\s\0[+&*×·∧^/]\s|[\w)]\0\+\w", "Separate names with a comma."),
    (r"\}\s*\0\w+ \w+ ?= ?\{", "These are two sets of FDs. To merge them, put each on a line of its own."),
]
_NOT_AN_ARROW = [
    (
        r"[^-=–—−\s]\s*\0>|^[^>→]*\0(?!\s*[-=]+>)(?:\s*[-–—−=>?\ufffd]+\s|[?\ufffd]\s*\w)[^>→]*$",
        "Write the arrow as ->.",
    )
]
# These give way to what `salvage` sees, where it can tell names from other words.
_ABOUT_PARENTHESES = [(r"\w ?\0\([^()]*\)|\w ?\([^()]*\)\s*\0(?:[-=]+>|→)", _PARENTHESES)]
_ABOUT_SIGNS = [
    (
        r"\w\0[^\w\s,;:{}*`\[\]\"]|\0[^\w\s,;(){}*`\[\]\"]\w",
        'If this sign belongs to a name, put the name in "double quotes".',
    ),
]
_WITH_NO_ARROW = [
    (r"^[^>→=]*\w\s*=\s*\w[^>→=]*$", "Write the arrow as ->."),
    (
        r"^[^>→]*[,;\t][^>→]*\0$",
        "A list of names needs a keyword, such as attributes: or target:. For rows, see tc.data.",
    ),
    (r"^[^>→]*$", "An FD looks like a, b -> c. If this line is a title or a remark, put # before it."),
]
_REPAIRS = [
    repairs.glued_comment,
    repairs.missing_colon,
    repairs.count_as_threshold,
    repairs.shared_cost,
    repairs.lone_cost,
    repairs.missing_comma,
    repairs.stray_comma,
]
_FEWEST_WORDS_OF_PROSE = 4
_MOST_LINES_SEARCHED = 1000


def refuse_sql(source: Source) -> None:
    if ("(" in source.text) and (found := _SQL.search(source.text)):
        raise source.error(f"this is SQL, not FDs\n{_USE_SQL}", source.text.count("\n", 0, found.start()) + 1)


def with_hint(error: ParseError, source: Source) -> ParseError:
    if marker := _MERGE_MARKER.search(source.text):
        fix = "Keep one version of the lines between <<<<<<< and >>>>>>>, and delete the markers."
        line = source.text.count("\n", 0, marker.start()) + 1
        return source.error(f"this is an unresolved merge conflict\n{fix}", line)
    lines = source.text.split("\n")
    if error.line > len(lines):
        return error
    if "unknown attribute" in error.cause or "second relation" in error.cause:
        error = _wrong_declaration(error, source, lines) or error
    if re.match(_EQUALS_FOR_A_COLON, lines[error.line - 1]):
        error = source.error("expected a colon", error.line, lines[error.line - 1].index("=") + 1)
    advice = _repair(error, lines) or _advice(error, source, lines)
    headline = error.cause.partition("\n")[0]
    return source.error(f"{headline}\n{advice}", error.line, error.column) if advice else error


def _wrong_declaration(error: ParseError, source: Source, lines: list[str]) -> ParseError | None:
    """`target = a` reads as a header, and so fails on another line. So does a header with a comment glued to it."""
    unknown = re.match(r"[\w.]++", lines[error.line - 1][error.column - 1 :])
    glued = f"{unknown[0]}#" if unknown else None
    for at, line in enumerate(lines[:_MOST_LINES_SEARCHED]):
        if re.match(_EQUALS_FOR_A_COLON, line):
            return source.error("expected a colon", at + 1, line.index("=") + 1)
        if advice := repairs.missing_colon(lines, at) or repairs.lone_cost(lines, at):
            return source.error(f"this reads as a relation's attributes\n{advice}", at + 1)
        if glued and glued in line and (advice := repairs.glued_comment(lines, at)):
            return source.error(f"this comment reads as a part of a name\n{advice}", at + 1, line.index(glued) + 1)
    return None


def _repair(error: ParseError, lines: list[str]) -> str | None:
    """For slips that leave little doubt of what was meant."""
    if error.cause.startswith("expected"):
        tried = _REPAIRS
    elif "neither declared" in error.cause or "must be a" in error.cause:
        tried = [repairs.glued_comment]
    else:
        return None
    return next(filter(None, (repair(lines, error.line - 1) for repair in tried)), None)


def _advice(error: ParseError, source: Source, lines: list[str]) -> str | None:
    if not error.cause.startswith(("expected", "unknown", "an FD has")) and "could be" not in error.cause:
        return None
    line = lines[error.line - 1][: error.column + 200]
    marked = f"{line[max(0, error.column - 201) : error.column - 1]}\0{line[error.column - 1 :]}"
    headline, _, fix = error.cause.partition("\n")

    def first_of(hints: list[tuple[str, str]]) -> str | None:
        return next(
            (hint.format(*found.groups()) for pattern, hint in hints if (found := re.search(pattern, marked))), None
        )

    is_syntax, is_prose = headline.startswith("expected"), len(line.split()) >= _FEWEST_WORDS_OF_PROSE
    if advice := first_of(_HINTS if is_syntax else _HINTS[:2]):
        return advice
    if re.match(r"(?i)unknown attribute false\b", headline):
        return _FORBID
    if is_syntax and (statement := _STATEMENT.match(line)):
        before, _, rest = marked.partition("\0")
        is_at_an_arrow = (sides := split_at_arrow(rest)) and not sides[0]
        if is_at_an_arrow and ";" not in before and not statement[1].lower().startswith("any"):
            return f"After {statement[1]}: there is no arrow. Write each FD on a line of its own."
        return repairs.quoted_names(lines, error.line - 1) or first_of(_ABOUT_SIGNS)
    if is_syntax and (advice := first_of(_NOT_AN_ARROW)):
        in_quotes = repairs.quoted_names(lines, error.line - 1)  # age>18 -> adult
        return f"If this is an arrow, write it as ->.\n{in_quotes}" if in_quotes else advice
    # A short line with no arrow, below FDs, is more likely a slip. Leaving it out would hide that.
    is_a_slip = not (is_prose or split_at_arrow(line)) and split_at_arrow("\n".join(lines[: error.line][-30:]))
    is_a_typo = "did you mean" in headline or re.fullmatch(r"unknown attribute \S+", headline) or "letters" in headline
    seen = None if is_a_slip or is_a_typo else salvage(source.text)
    if seen and seen.is_sure:
        return seen.as_advice
    if headline.startswith("unknown statement"):
        return repairs.label(lines, error.line - 1) or repairs.quoted_names(lines, error.line - 1)
    if is_syntax:
        advice = first_of(_ABOUT_PARENTHESES) or repairs.quoted_names(lines, error.line - 1) or first_of(_ABOUT_SIGNS)
        return advice or (seen.as_advice if seen else None if fix else first_of(_WITH_NO_ARROW))
    if fix:
        return None
    if seen:
        return seen.as_advice
    return advice_on_logic(headline.split('"')[1]) if headline.startswith('unknown attribute "') else None
