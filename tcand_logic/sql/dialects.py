"""What differs between databases: how to tell them apart, how names compare, and when two values are equal."""

import re
from typing import NamedTuple

from ..model.errors import InputError

POSTGRES, MYSQL, SQLITE = "postgres", "mysql", "sqlite"
STANDARD = "standard"
"""For SQL that shows no dialect."""

_ALIASES = {"postgresql": POSTGRES, "mariadb": MYSQL, "sqlite3": SQLITE}
_SIGNS = {
    POSTGRES: r"\bpg_catalog\b|\bowner\s+to\b|\w::\w|\bas\s+\$\w*\$"
    r"|\b(?:bigserial|bytea|jsonb|timestamptz|citext)\b|\)\s*inherits\b"
    r"|\bcreate\s+(?:sequence|extension|domain)\b|\balter\s+table\s+only\b|\bfrom\s+stdin\b",
    MYSQL: r"\bauto_increment\b|\)\s*engine\s*=|^delimiter\b|\bunique\s+key\b|\bcharset\s*=|\block\s+tables\b"
    r"|\bforeign_key_checks\b|\bon\s+update\s+current_timestamp\b",
    SQLITE: r"\bautoincrement\b|\bwithout\s+rowid\b|^pragma\b|\bsqlite_\w|\bcollate\s+(?:nocase|rtrim)\b"
    r"|\)\s*strict\s*;"
    r"|\btable\s+\[|\bvirtual\s+table\b|\bdatetime\s*\(\s*''|\bkey\s+on\s+conflict\b",
}
_COMMENTS_AND_STRINGS = re.compile(
    r"--[^\n]*+|/\*.*?(?:\*/|\Z)|('[^'\n]*+')|^copy\b[^\n]*?(stdin;).*?(?:^\\\.|\Z)", re.S | re.M
)


def named(dialect: str) -> str:
    name = _ALIASES.get(str(dialect).lower(), str(dialect).lower())
    if name not in (*_SIGNS, STANDARD):
        raise InputError(f"unknown dialect {dialect!r:.40} (choose from {', '.join(_SIGNS)})")
    return name


def detect(text: str) -> str:
    code = _COMMENTS_AND_STRINGS.sub(
        lambda found: "''" if found[1] else " from stdin " if found[2] else " ", text.lower()
    )
    shown = [dialect for dialect, signs in _SIGNS.items() if re.search(signs, code, re.M)]
    if len(shown) > 1:
        raise InputError(f"this SQL looks like both {' and '.join(shown)}; name its dialect with --dialect")
    return shown[0] if shown else MYSQL if "`" in code else STANDARD


def fold(name: str, quoted: bool, dialect: str) -> str:
    """The form in which two names compare. Databases fold the case of ASCII letters only."""
    return name if quoted and dialect == POSTGRES else name.encode(errors="replace").lower().decode()


class Kind(NamedTuple):
    """Values of one kind compare with each other exactly as GROUP BY compares each of them."""

    family: str
    collation: str = ""


NUMBER, TEXT, CHAR = "number", "text", "char"

_INTEGERS = re.compile(r"(?:tiny|small|medium|big)?(?:int(?:eger|[248])?|serial[248]?)\b(?!.*\[)")
_DECIMALS = re.compile(r"(?:numeric|decimal|dec)\b(?!.*\[)")
_TEXTS = re.compile(r"(?:(?:tiny|medium|long)?text|n?varchar|char(?:acter)? varying)\b(?!.*\[)")
_CHARS = re.compile(r"(?:n?char|character|bpchar)\b(?!.*\[)")
_ONE_FORM_PER_VALUE = re.compile(r"(?:date|datetime|timestamp(?:tz)?|bool(?:ean)?|uuid|bytea|year)\b")
_BYTEWISE_COLLATIONS = ("", "binary", "c", "posix", "default")


def classify(declared: str, collation: str, dialect: str) -> tuple[Kind, bool]:
    """A column type's kind, and whether it is *exact*: equal values are identical, unlike 1.0 and 1.00."""
    bytewise = collation in _BYTEWISE_COLLATIONS
    if dialect == SQLITE:
        return _sqlite_affinity(declared, "" if bytewise else collation)
    if _INTEGERS.match(declared):
        return Kind(NUMBER), True
    if _DECIMALS.match(declared):
        return Kind(NUMBER), dialect == MYSQL or "(" in declared
    if _TEXTS.match(declared):
        return Kind(TEXT, collation), bytewise and dialect != MYSQL
    if _CHARS.match(declared):
        return Kind(TEXT if dialect == MYSQL else CHAR, collation), bytewise and dialect != MYSQL and "(" in declared
    return Kind(declared, collation), bool(_ONE_FORM_PER_VALUE.match(declared))


def _sqlite_affinity(declared: str, collation: str) -> tuple[Kind, bool]:
    if "int" in declared:
        return Kind(NUMBER, collation), not collation
    if re.search("char|clob|text", declared):
        return Kind(TEXT, collation), not collation
    if "blob" in declared or declared in ("", "any"):
        return Kind(declared if declared == "any" else "blob", collation), False
    return Kind(NUMBER, collation), not collation and not re.search("real|floa|doub", declared)
