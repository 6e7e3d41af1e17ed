"""What to do about an error, judged by what stands at its place."""

import re

from ..model.errors import ParseError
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
    (r"\0\s*(?:`|\*\*)|^\s*\0?\||\*\*\w", "This is Markdown. Remove the marks, and write one FD to a line."),
    (r"\0\s*\\[a-zA-Z]+", "This LaTeX command is not known. Write the FD as: a, b -> c"),
    (r"^\s*\0[^\w\s]\s+\w.*[>→]", "If this sign is a bullet, remove it."),
    (r"^\s*(?:\(\w+\)\s*\0\w|[\w-]+\0:|\w+ ?=[^=>→]*\0).*[>→]", "Remove the label before the FD."),
    (r"^\s*\w+ ?\([^()]*\)\s+\w[\w ]*\0", "Put the header and each FD on a line of its own, with no other words."),
    (r"[>→].*\0[){].*[>→]", "Write each FD on its own line, or end it with a semicolon."),
    (r"\s\0[+&*×·∧^|/]\s|[\w)]\0\+\w", "Separate names with a comma."),
    (r"\w ?\0\([^()]*\)|\w ?\([^()]*\)\s*\0(?:[-=]+>|→)", _PARENTHESES),
    (r"^[^>→]*\0(?:\s*[-–—−=>?\ufffd]+\s|[>?\ufffd])[^>→]*$|^[^>→=]*\w\s*=\s*\w[^>→=]*$", "Write the arrow as ->."),
    (
        r"\w\0[^\w\s,;{}\[\]\"]|\0[^\w\s,;(){}\[\]\"]\w",
        'If this sign belongs to a name, put the name in "double quotes".',
    ),
    (r"^(?![^>→]*[>→])(?=.*\w\s+\w+\s+\w)", "If this line is a title or a remark, put # before it."),
    (
        r"^[^>→]*[,;\t][^>→]*\0$",
        "A list of names needs a keyword, such as attributes: or target:. For rows, see tc.data.",
    ),
    (r"^[^>→]*\0$", "An FD looks like a, b -> c. If this line is a title or a remark, put # before it."),
]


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
    if not error.cause.startswith(("expected", "unknown statement")):
        return error
    line = lines[error.line - 1][: error.column + 200] if error.line <= len(lines) else ""
    marked = f"{line[max(0, error.column - 201) : error.column - 1]}\0{line[error.column - 1 :]}"
    headline, _, fix = error.cause.partition("\n")
    for pattern, hint in _HINTS[:2] if fix else _HINTS:
        if found := re.search(pattern, marked):
            return source.error(f"{headline}\n{hint.format(*found.groups())}", error.line, error.column)
    return error
