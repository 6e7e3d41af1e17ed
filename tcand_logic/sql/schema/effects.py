"""What a statement that we do not follow could have changed."""

import re
from collections.abc import Collection
from enum import Enum

from .definitions import Definition, words_in
from .script import GROUP, Cursor, Statement

_HARMLESS = frozenset(
    r"analyze checkpoint comment copy flush grant lock refresh reindex release reset revoke savepoint security show "
    r"truncate unlock vacuum \echo \encoding \pset \restrict \set \timing \unrestrict".split()
)
_ONLY_DEFINED = frozenset(
    "access aggregate collation database default domain extension function language policy procedure publication role "
    "routine sequence server statistics tablespace text trigger type user".split()
)
_KEPT_BY_NO_TABLE = _ONLY_DEFINED - {"collation", "database", "domain", "extension", "type"}
_CHANGES_DEFINITIONS = frozenset("alter drop rename table index view rule".split())
_RUNS_ANYTHING = frozenset("call cascade exec execute search_path schema".split())
_CALLS_THAT_CHANGE_NOTHING = frozenset(
    "and any as concat count current_database current_setting exists from in length lo_close lo_create lo_open lowrite "
    "max min not now or pg_get_serial_sequence pg_is_in_recovery select set_config setval values version where "
    "coalesce nextval".split()
)
_SYSTEM_TABLES = re.compile(r"(?i)\b(?:pg_(?:catalog|index|class|attribute|constraint)|sqlite_(?:master|schema))\b")
_CHANGES_LEXING = re.compile(r"(?i)no_backslash_escapes|standard_conforming_strings\W*(?:to\W*)?(?:off|false)")


class Reach(Enum):
    NOTHING = 0
    WHAT_IT_NAMES = 1
    ALL_SO_FAR = 2
    ALL_EVER = 3
    """It decides how, or whether, the rest of the script runs."""


def reach(statement: Statement, verb: str, subject: str, own_functions: Collection[str]) -> Reach:
    text, rest = statement.text, Cursor(statement.flat)
    words = words_in(text)
    if verb in ("\\if", "\\q", "\\quit") or (verb == "set" and _CHANGES_LEXING.search(text)):
        return Reach.ALL_EVER
    if verb in ("update", "delete", "pragma"):
        return Reach.ALL_SO_FAR if _SYSTEM_TABLES.search(text) or "writable_schema" in words else Reach.NOTHING
    if verb in _HARMLESS or (verb == "set" and not rest.has("for") and not words & set(own_functions)):
        return Reach.NOTHING
    if verb in ("select", "with"):
        pairs = zip(statement.flat, statement.flat[1:], strict=False)
        calls = {name.text.lower() for name, after in pairs if after.is_sign("(") and name.kind not in (GROUP, "sign")}
        harmless = calls <= _CALLS_THAT_CHANGE_NOTHING and "search_path" not in words and "gexec" not in words
        return Reach.NOTHING if harmless and not rest.has("into") else Reach.ALL_SO_FAR
    if verb == "do" or (verb == "create" and subject in ("event", "rule")):
        if words & _RUNS_ANYTHING - ({"cascade"} if "drop" not in words else set()) or words & {
            "perform",
            *own_functions,
        }:
            return Reach.ALL_SO_FAR
        return Reach.WHAT_IT_NAMES if words & _CHANGES_DEFINITIONS - {"rule"} or "_return" in words else Reach.NOTHING
    if verb == "alter" and rest.has("owner to") and len(statement.flat) < 200 and subject:
        return Reach.NOTHING
    if (verb == "create" and subject in _ONLY_DEFINED | {"cast", "operator"}) or (verb, subject) == (
        "alter",
        "default",
    ):
        return Reach.NOTHING
    if verb in ("alter", "drop") and subject in _ONLY_DEFINED and not rest.has("cascade"):
        adds_a_value = subject == "type" and rest.has("add value")
        unused = verb == "drop" or subject in _KEPT_BY_NO_TABLE  # Without CASCADE, what is in use cannot be dropped.
        return Reach.NOTHING if adds_a_value or unused else Reach.WHAT_IT_NAMES
    return Reach.WHAT_IT_NAMES if (verb, subject) in (("alter", "view"), ("alter", "index")) else Reach.ALL_SO_FAR


def is_named_in(definition: Definition, words: set[str]) -> bool:
    """By its own name, an index's, or that of a type or collation that is not built in."""
    own = definition.name.rpartition(".")[2]
    kinds = (f"{each.declared_type.partition('(')[0]} {each.collation}" for each in definition.columns.values())
    used = {word for kind in kinds for word in words_in(kind)} if words & {"type", "domain", "collation"} else set()
    has_unnamed_index = "index" in words and any(not each.known_as and not each.primary for each in definition.uniques)
    names = [own, *filter(None, definition.other_constraints)]
    return (
        has_unnamed_index
        or bool(used & words - {"public"})
        or any(words_in(name) and words_in(name) <= words for name in names)
    )
