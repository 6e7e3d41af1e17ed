"""What to do about an error, judged by what stands at its place."""

import re

from ..model.errors import ParseError
from .logic_words import advice_on_logic
from .parsing import split_at_arrow
from .salvage import salvage
from .source import Source

_SQL = re.compile(
    r"(?im)^[^\S\n]*+(?:(?:create|alter)\s+(?:\w+\s+){0,2}(?:table|index|view)|insert\s+into)\s+[^(\n>→]{1,200}\n?\s*\("
)
_USE_SQL = "For the keys and FDs of a SQL schema, run: tcand sql FILE"

_PARENTHESES = 'If the parentheses belong to a name, put it in "double quotes". Before a remark, put #.'
_EQUALS_FOR_A_COLON = r"(?i)^\W*(target|among|avoid|given|cost|rounds)\0?\s*\0?="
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
    (r"\0\s*(?:<-|←|\\leftarrow)", "An arrow points from left to right: swap the sides, and write ->."),
    (r"\0[|∨]", "To say that either name is enough, write an FD for each. To list names, put commas between them."),
    (r"\s\0[+&*×·∧^/]\s|[\w)]\0\+\w", "Separate names with a comma."),
    (
        r"[^-=–—−\s]\s*\0>|^[^>→]*\0(?!\s*[-=]+>)(?:\s*[-–—−=>?\ufffd]+\s|[?\ufffd]\s*\w)[^>→]*$",
        "Write the arrow as ->.",
    ),
    (r"\}\s*\0\w+ \w+ ?= ?\{", "These are two sets of FDs. To merge them, put each on a line of its own."),
]
# These give way to what `salvage` sees, where it can tell names from other words.
_ABOUT_NAMES = [
    (r"\w ?\0\([^()]*\)|\w ?\([^()]*\)\s*\0(?:[-=]+>|→)", _PARENTHESES),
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
_FEWEST_WORDS_OF_PROSE = 4


def refuse_sql(source: Source) -> None:
    if ("(" in source.text) and (found := _SQL.search(source.text)):
        raise source.error(f"this is SQL, not FDs\n{_USE_SQL}", source.text.count("\n", 0, found.start()) + 1)


def with_hint(error: ParseError, source: Source) -> ParseError:
    lines = source.text.split("\n")
    # `target = a` reads as a header, and so fails on another line.
    misplaced = "unknown attribute" in error.cause or "second relation" in error.cause
    for at, line in enumerate(lines[:1000], 1):
        if (misplaced or at == error.line) and re.match(_EQUALS_FOR_A_COLON, line):
            error = source.error("expected a colon", at, line.index("=") + 1)
            break
    if not error.cause.startswith(("expected", "unknown", "an FD has")) and "could be" not in error.cause:
        return error
    line = lines[error.line - 1][: error.column + 200] if error.line <= len(lines) else ""
    marked = f"{line[max(0, error.column - 201) : error.column - 1]}\0{line[error.column - 1 :]}"
    headline, _, fix = error.cause.partition("\n")

    def first_of(hints: list[tuple[str, str]]) -> str:
        return next(
            (hint.format(*found.groups()) for pattern, hint in hints if (found := re.search(pattern, marked))), ""
        )

    is_syntax, is_prose = headline.startswith("expected"), len(line.split()) >= _FEWEST_WORDS_OF_PROSE
    # A short line with no arrow, below FDs, is more likely a slip. Leaving it out would hide that.
    is_a_slip = not (is_prose or split_at_arrow(line)) and split_at_arrow("\n".join(lines[: error.line][-30:]))
    is_a_typo = "did you mean" in headline or re.fullmatch(r"unknown attribute \S+", headline) or "letters" in headline
    seen = None if is_a_slip or is_a_typo else salvage(source.text)
    advice = first_of(_HINTS if is_syntax else _HINTS[:2])
    if not (advice or is_syntax or fix or seen) and headline.startswith('unknown attribute "'):
        advice = advice_on_logic(headline.split('"')[1]) or ""
    if is_syntax and not advice and not (seen and seen.is_sure):
        advice = first_of(_ABOUT_NAMES)
    if not advice and seen and (is_syntax or seen.is_sure or not fix):
        advice = seen.as_advice
    advice = advice or (first_of(_WITH_NO_ARROW) if is_syntax else "")
    return source.error(f"{headline}\n{advice}", error.line, error.column) if advice else error
