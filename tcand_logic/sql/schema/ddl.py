"""Reading a schema script. Each statement is followed in full, or withdraws all that it could have changed."""

import os
import re
import sqlite3
from contextlib import closing
from itertools import pairwise
from typing import Any

from ...data.holding.database import Database, is_engine, is_sqlite_file, is_url
from ...data.holding.sqlite_file import read_only, unchanged
from ...language.source import FilePath, Source, read_text
from ...model.errors import InputError
from ...model.names import printable
from .. import dialects
from . import live
from .catalog import DEFAULT_PATH, Schema, namespace_of
from .definitions import Definition, words_in
from .effects import Reach, is_named_in, reach
from .objects import Objects
from .script import STRING, WORD, Cursor, Statement, Token, Unreadable, statements

_MODIFIERS = frozenset(
    "? constraint foreign fulltext global ignore local materialized online or recursive replace spatial temp temporary "
    "trusted procedural unique unlogged virtual".split()
)
_SET_CONFIG = re.compile(
    r"(?is)select\s+(?:pg_catalog\.)?set_config\(\s*'search_path'\s*,\s*'([\w\s,]*)'\s*,\s*false\s*\)\s*"
)


def parse_schema(text: str, dialect: str | None = None) -> Schema:
    """Read a schema or a whole dump. `dialect` is "postgres", "mysql" or "sqlite", and detected if left out."""
    return _read(Source.of(text, "<schema>"), dialect)


def load_schema(path: Any, dialect: str | None = None, *, encoding: str | None = None) -> Schema:
    """As `parse_schema`, from a file, or from standard input for "-". Or a live catalog: by URL or engine,
    or the path of a SQLite file."""
    if is_sqlite_file(path):
        return _read_sqlite_file(path, dialect)
    if not (is_url(path) or is_engine(path)):
        return _read(Source.of(*read_text(path, encoding)), dialect)
    database = Database(path)
    _require_dialect(database.name, database.dialect, dialect)
    if database.dialect == dialects.SQLITE:  # Its catalog is the statements that would create it.
        return _read(Source(live.sqlite_script(database.query), database.name), dialects.SQLITE)
    schema = Schema(live.read_catalog(database), database.dialect, ())
    if not schema.tables:
        raise InputError(f"{database.name} has no table that this user can see")
    return schema


def _require_dialect(name: str, actual: str, wanted: str | None) -> None:
    if wanted is not None and dialects.named(wanted) != actual:
        raise InputError(f"{name} is a {actual} database, not {wanted}")


def _read_sqlite_file(path: FilePath, dialect: str | None) -> Schema:
    name = printable(os.fspath(path))
    _require_dialect(name, dialects.SQLITE, dialect)
    try:
        with closing(read_only(os.fspath(path))()) as connection, unchanged(connection):
            return _read(Source(live.sqlite_script(connection.execute), name), dialects.SQLITE)
    except sqlite3.Error as error:
        raise InputError(f"cannot read {name}: {error}") from None


def _read(source: Source, dialect: str | None) -> Schema:
    script = _Script(dialects.detect(source.text, dialect))
    for statement in statements(source.text, script.objects.dialect):
        script.read(statement)
    script.finish()
    notes = [f"line {line}: {cause}" for line, cause in script.failures]
    schema = Schema(script.objects.catalog, script.objects.dialect, notes)
    if not any(table.columns for table in schema.tables):
        if script.failures:
            raise source.error(script.failures[0][1], script.failures[0][0])
        if not schema.tables:
            raise InputError(f"{printable(source.name)}: there is no CREATE TABLE here")
    return schema


class _Script:
    def __init__(self, dialect: str):
        self.objects = Objects(dialect)
        self.failures: list[tuple[int, str]] = []
        self._namespaces = {""}
        self._transaction: Statement | None = None
        self._doubt_all: Statement | None = None

    def read(self, statement: Statement) -> None:
        objects = self.objects
        objects.text, objects.touched = statement.text, []
        verb, modifiers, subject, _ = _opening(statement.flat[:60])
        try:
            if not self._follow(statement):
                self._pass_over(statement, reach(statement, verb, subject, objects.catalog.functions))
        except Unreadable as reason:
            words = words_in(statement.text)
            named = [] if verb == "create" and "replace" not in modifiers else self._named_in(words)
            # A statement that cannot even be cut into tokens may have swallowed others.
            swallowed = self._definitions if statement.text.count(";") or "semicolon" in str(reason) else []
            self._withdraw(statement, [*(objects.touched or named), *swallowed], str(reason))

    @property
    def _definitions(self) -> list[Definition]:
        return list(self.objects.catalog.definitions.values())

    def _named_in(self, words: set[str]) -> list[Definition]:
        return [each for each in self._definitions if is_named_in(each, words)]

    def _withdraw(self, statement: Statement, affected: list[Definition], reason: str) -> None:
        cause = f"cannot follow `{' '.join(statement.text[:200].split())[:50]}`: {reason}"
        self.failures.append((statement.line, cause))
        self.objects.catalog.unreadable.append((statement.text[:2000], f"line {statement.line}: {cause}"))
        for definition in affected:
            definition.withdraw(f"we cannot tell what line {statement.line} does")

    def _pass_over(self, statement: Statement, extent: Reach) -> None:
        if extent is Reach.NOTHING:
            return
        words = words_in(statement.text)
        affected = self._named_in(words) if extent is Reach.WHAT_IT_NAMES else self._definitions
        if extent is Reach.ALL_EVER:
            self._doubt_all = statement
        elif affected or statement.flat[0].word != "drop":
            self.objects.murky |= extent is Reach.ALL_SO_FAR or bool(words & {"create", "rename"})
            what = "the tables that it names" if extent is Reach.WHAT_IT_NAMES else "any table before it"
            self._withdraw(statement, affected, f"it could change {what}")

    def _follow(self, statement: Statement) -> bool:
        """Whether it is one of the statements that we model."""
        objects = self.objects
        verb, modifiers, subject, cursor = _opening(statement.tokens())
        cursor.take("concurrently")
        conditional = bool(cursor.take("if not exists", "if exists"))
        creators = {"table": objects.create_table, "view": objects.create_view, "index": objects.create_index}
        if verb == "create" and subject in creators:
            creators[subject](modifiers, conditional, cursor)
        elif "?" in modifiers:
            return False
        elif (verb, subject) == ("alter", "table"):
            objects.alter_table(bool(cursor.take("only")), cursor)
        elif verb == "drop" and subject in ("table", "tables", "view") and not modifiers & {"temporary"}:
            objects.drop_tables(cursor)
        elif (verb, subject) == ("drop", "index"):
            objects.drop_indexes(cursor)
        elif verb == "rename" and subject in ("table", "tables"):
            objects.rename_tables(cursor)
        elif (verb, subject) == ("alter", "index"):
            old = objects.folded(cursor.qualified_name())[-1]
            if cursor.take("rename to"):
                objects.rename_index(old, objects.folded([cursor.name()])[0])
            elif not cursor.take("attach partition", "owner to", "set"):
                return False
        elif subject == "schema" or (subject == "database" and objects.dialect == dialects.MYSQL):
            return self._follow_namespace(verb, cursor, statement)
        elif verb == "create" and subject in ("collation", "function", "aggregate"):
            own = objects.collations if subject == "collation" else objects.catalog.functions
            own.add(objects.folded(cursor.qualified_name())[-1])
        elif verb == "alter" and subject in ("database", "role", "user"):
            if cursor.has("search_path"):
                objects.catalog.query_path = ()
        else:
            return self._follow_session(verb, statement)
        return True

    def _follow_namespace(self, verb: str, cursor: Cursor, statement: Statement) -> bool:
        objects = self.objects
        if verb == "alter":
            objects.defaults_changed += 1
            return objects.dialect == dialects.MYSQL or cursor.has("owner to")
        cursor.take("authorization")
        names = {
            namespace_of(objects.folded([item.name()])[0]) for item in cursor.items()[: 1 if verb == "create" else None]
        }
        if verb == "drop":
            for (namespace, _), definition in list(objects.catalog.definitions.items()):
                if namespace in names:
                    objects.drop(definition)
            return not (self._definitions and cursor.has("cascade"))
        self._namespaces |= names
        starts = [token.start for token in cursor.rest if token.word in ("create", "grant")]
        outer, objects.search_path = objects.search_path, (*names, *objects.search_path)
        objects.enclosing = tuple(filter(None, names))
        for start, end in pairwise([*starts, len(statement.text)]):
            for inner in statements(statement.text[start:end], objects.dialect):
                self.read(inner._replace(line=statement.line + statement.text.count("\n", 0, start)))
        objects.search_path, objects.enclosing = outer, ()
        return verb == "create"

    def _follow_session(self, verb: str, statement: Statement) -> bool:
        objects, cursor = self.objects, Cursor(statement.flat)
        has_transactions = objects.dialect != dialects.MYSQL  # There, each change to a definition commits.
        if verb in ("begin", "start", "commit", "end") or (verb == "rollback" and not has_transactions):
            self._transaction = statement if verb in ("begin", "start") and has_transactions else None
            return len(statement.flat) < 10
        if verb == "rollback" and not cursor.has("to"):
            self._transaction = None
        if verb in ("\\c", "\\connect"):
            return not self._definitions
        if cursor.take("reset search_path", "reset all", "set search_path to default", "set search_path = default"):
            objects.search_path = DEFAULT_PATH
        elif config := _SET_CONFIG.fullmatch(statement.text):
            self._set_path(config[1].lower().replace(",", " ").split())
        elif cursor.take("use", "set schema") or (cursor.take("set session", "set") and cursor.take("search_path")):
            cursor.take("to", "=")
            names = [item.name() for item in cursor.items()]
            self._set_path([each.text if each.kind == STRING else objects.folded([each])[0] for each in names])
            if verb == "use":  # A query may then be sent to any of the databases.
                objects.catalog.query_path = ()
        elif verb == "set" and (cursor.has("search_path") or cursor.has("role") or cursor.has("authorization")):
            objects.murky = True
        else:
            return False
        return True

    def _set_path(self, names: list[str]) -> None:
        path = tuple(namespace_of(name) for name in names if name not in ("$user", "pg_catalog", ""))
        # A schema that does not exist is passed over, and we know only of those that the script creates.
        self.objects.murky |= len(path) > 1 and path[0] not in self._namespaces
        self.objects.search_path = path

    def finish(self) -> None:
        if self._transaction:
            self._withdraw(self._transaction, self._definitions, "it is never committed")
        if self._doubt_all:
            self._withdraw(self._doubt_all, self._definitions, "it decides how the rest is run")
        self.objects.settle_partitions()
        self.objects.catalog.unnamed_database = self.objects.dialect == dialects.MYSQL


def _opening(tokens: list[Token]) -> tuple[str, set[str], str, Cursor]:
    """The verb, the words before the kind of object, that kind, and the rest."""
    cursor, modifiers = Cursor(tokens), set[str]()
    if cursor.take("?"):
        modifiers.add("?")
    verb = cursor.rest.pop(0).word if cursor.rest else ""
    if verb not in ("create", "alter", "drop", "rename"):
        return verb, modifiers, "", cursor
    while True:
        if modifier := cursor.take(*_MODIFIERS):
            modifiers.add(modifier)
        elif cursor.take("algorithm =", "sql security", "definer ="):
            del cursor.rest[:1]
            cursor.take_group()
            if cursor.take("@"):
                cursor.qualified_name()
        else:
            return verb, modifiers, cursor.rest.pop(0).word if cursor.peek().kind == WORD else "", cursor
