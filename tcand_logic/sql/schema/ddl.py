"""Reading a schema: the statements that create, change and drop tables, views and unique indexes."""

import re
from copy import copy

from ...language.source import FilePath, Source, read_text
from ...model.errors import InputError
from ...model.names import printable
from .. import dialects
from .alterations import alter, drop_constraint, rename_constraint
from .catalog import Catalog, Column, Definition, Schema
from .constraints import TableReader, collation_in
from .script import GROUP, QUOTED, Cursor, Statement, Token, Unreadable, statements

_WITHOUT_KEYS = frozenset(
    "analyze begin call comment commit copy delete end grant lock pragma refresh reindex revoke rollback savepoint "
    "select set start truncate unlock update vacuum".split()
)
_OBJECTS = frozenset(
    "aggregate cast collation database default domain event extension function index language operator policy "
    "procedure publication role rule schema sequence server statistics table text trigger type user view".split()
)
_VIEW_QUERY = re.compile(r"(?is)\bas\b\s*(?=[(\s]*(?:select|with|values)\b)(.*?)(?:\bwith\s+(?:no\s+)?data)?\s*\Z")


def parse_schema(text: str, dialect: str | None = None) -> Schema:
    """Read a schema or a whole dump. `dialect` is "postgres", "mysql" or "sqlite", and detected if left out."""
    return _read(Source.of(text, "<schema>"), dialect)


def load_schema(path: FilePath, dialect: str | None = None, *, encoding: str | None = None) -> Schema:
    """As `parse_schema`, from a file, or from standard input for "-"."""
    return _read(Source.of(*read_text(path, encoding)), dialect)


def _read(source: Source, dialect: str | None) -> Schema:
    reader = _SchemaReader(dialects.detect(source.text) if dialect is None else dialects.named(dialect))
    failures = []
    for statement in statements(source.text, reader.dialect):
        try:
            reader.read(statement)
        except Unreadable as reason:
            failures.append((statement.line, f"cannot read `{' '.join(statement.text[:200].split())[:50]}`: {reason}"))
    reader.share_keys_with_partitions()
    if not reader.catalog.definitions:
        if failures:
            raise source.error(failures[0][1], failures[0][0])
        raise InputError(f"{printable(source.name)}: there is no CREATE TABLE here")
    return Schema(reader.catalog, reader.dialect, [f"line {line}: {cause}" for line, cause in failures])


class _SchemaReader:
    def __init__(self, dialect: str):
        self.dialect = dialect
        self.catalog = Catalog()
        self._partitions: list[tuple[Definition, Definition]] = []

    def read(self, statement: Statement) -> None:
        head = Cursor(statement.flat[:40])
        verb = head.take("create", "alter", "drop", "rename")
        subject = next((token.word for token in head.rest if token.word in _OBJECTS), "") if verb else ""
        try:
            cursor = Cursor(statement.tokens()[1:])
            if (verb, subject) == ("create", "table"):
                self._create_table(cursor.has("if not exists"), _after("table", cursor))
            elif (verb, subject) == ("create", "view"):
                self._create_view(_after("view", cursor), statement.text)
            elif (verb, subject) == ("create", "index"):
                self._create_index(cursor.has("unique index"), _after("index", cursor))
            elif (verb, subject) == ("alter", "table"):
                self._alter_table(_after("table", cursor))
            elif verb == "drop" and subject in ("table", "view", "index"):
                self._drop(subject, _after(subject, cursor))
            elif verb == "rename" or (subject == "index" and cursor.has("rename")):
                self._rename(subject, _after(subject, cursor))
            elif head.take("use", "set search_path to", "set search_path ="):
                self.catalog.namespace = self._folded([head.name()])[0]
            elif not (subject or head.peek().word in _WITHOUT_KEYS):
                raise Unreadable("it is no statement that we know")
        except Unreadable as reason:
            if (verb, subject) == ("create", "table"):
                self.catalog.unreadable[self._folded(_after("table", head).qualified_name())[-1]] = str(reason)
            raise

    def _folded(self, path: list[Token]) -> list[str]:
        return [dialects.fold(part.text, part.kind == QUOTED, self.dialect) for part in path]

    def _existing(self, path: list[Token]) -> Definition:
        if not (table := self.catalog.find(self._folded(path))):
            raise Unreadable(f"there is no table {path[-1].text}")
        return table

    def _create_table(self, only_if_new: bool, cursor: Cursor) -> None:
        path = cursor.qualified_name()
        table = Definition(".".join(part.text for part in path))
        reader = TableReader(table, self.dialect)
        items: list[Cursor] = []
        if cursor.take("partition of"):
            self._partitions.append((self._copy_columns(cursor, table), table))
        elif cursor.take("like"):
            self._imitate(cursor, table)
        elif cursor.has("select") or cursor.peek().kind != GROUP:
            raise Unreadable("it lists no columns of its own")
        else:
            items = cursor.group()
        if any(map(cursor.has, ("create", "alter table", "insert into"))):
            raise Unreadable("a semicolon is missing after it")
        table.collation = collation_in(cursor)
        for parent in cursor.group() if cursor.take("inherits") else ():
            self._copy_columns(parent, table).doubt = f"its rows include those of {table.name}, which inherits from it"
        inherited = set(table.columns)
        for item in sorted(items, key=reader.is_constraint):
            if item.take("like"):
                self._imitate(item, table)
            elif reader.is_constraint(item):
                self._add_constraint(reader, item)
            elif reader.folded(item.peek()) in inherited:
                reader.define(reader.column(item.name()), item)
            else:
                reader.add_column(item)
        if self.dialect != dialects.SQLITE or cursor.has("without rowid") or cursor.has("strict"):
            reader.forbid_nulls_in_primary_key()
        if (place := self.catalog.place(self._folded(path))) not in self.catalog.definitions:
            self.catalog.definitions[place] = table
        elif not only_if_new:
            self.catalog.definitions[place].doubt = "it is created twice"

    @staticmethod
    def _add_constraint(reader: TableReader, item: Cursor) -> None:
        try:
            reader.add_constraint(item)
        except Unreadable as reason:
            reader.table.notes.append(f"a constraint is passed over: {reason}")

    def _copy_columns(self, cursor: Cursor, table: Definition) -> Definition:
        model = self._existing(cursor.qualified_name())
        table.columns |= {name: copy(column) for name, column in model.columns.items()}
        return model

    def _imitate(self, cursor: Cursor, table: Definition) -> None:
        model = self._copy_columns(cursor, table)
        table.notes.append(f"it takes its columns from {model.name}, whose keys are not carried over")

    def share_keys_with_partitions(self) -> None:
        """What is unique in a whole table is unique in each part of it."""
        for whole, part in self._partitions:
            own = {column: part.columns.get(name) for name, column in whole.columns.items()}
            for unique in () if whole.doubt else whole.uniques:
                if all(columns := [own[column] for column in unique.columns]):
                    part.uniques.append(unique._replace(columns=tuple(filter(None, columns))))

    def _create_view(self, cursor: Cursor, text: str) -> None:
        path = cursor.qualified_name()
        names = [item.name() for item in cursor.group()] if cursor.peek().kind == GROUP else []
        if not (query := _VIEW_QUERY.search(text)):
            raise Unreadable("it has no query")
        columns = {folded: Column(name.text) for name, folded in zip(names, self._folded(names), strict=True)}
        view = Definition(".".join(part.text for part in path), columns, view=query[1])
        self.catalog.definitions[self.catalog.place(self._folded(path))] = view

    def _create_index(self, unique: bool, cursor: Cursor) -> None:
        name = "" if cursor.peek().word == "on" else self._folded(cursor.qualified_name())[-1]
        path = _after("on", cursor).qualified_name()
        if not unique:
            if table := self.catalog.find(self._folded(path)):
                table.other_constraints.add(name)
        elif (table := self._existing(path)).view is None:
            if cursor.take("using"):
                cursor.name()
            TableReader(table, self.dialect).add_index(cursor, name)

    def _alter_table(self, cursor: Cursor) -> None:
        path = cursor.qualified_name()
        if not self.catalog.find(self._folded(path)) and not cursor.has("add"):
            return  # Dumps drop constraints before they create tables, and alter sequences this way too.
        table = self._existing(path)
        if cursor.take("rename to", "rename as"):
            self._move(table, cursor.qualified_name())
        elif cursor.take("attach partition"):
            self._partitions.append((table, self._existing(cursor.qualified_name())))
        elif cursor.take("inherit"):
            self._existing(cursor.qualified_name()).doubt = f"{table.name} inherits from it"
        else:
            actions = cursor.items()
            only_adds = all(action.peek().word == "add" for action in actions)
            try:
                for action in actions:
                    alter(TableReader(table, self.dialect), action)
            except Unreadable:
                table.doubt = table.doubt if only_adds else "a change to it could not be read"
                raise

    def _move(self, table: Definition, path: list[Token]) -> None:
        definitions = self.catalog.definitions
        namespace, name = next(place for place, each in definitions.items() if each is table)
        del definitions[namespace, name]
        definitions[self.catalog.place([namespace, *self._folded(path)])] = table
        table.name = ".".join(part.text for part in path)

    def _rename(self, subject: str, cursor: Cursor) -> None:
        for item in cursor.items():
            old, new = item.qualified_name(), _after("to", item).qualified_name()
            if subject == "table":
                self._move(self._existing(old), new)
                continue
            for table in self.catalog.definitions.values():
                rename_constraint(table, *self._folded([old[-1], new[-1]]))

    def _drop(self, subject: str, cursor: Cursor) -> None:
        definitions = self.catalog.definitions
        for item in cursor.items():
            path = self._folded(item.qualified_name())
            if subject != "index":
                definitions.pop(self.catalog.place(path), None)
            elif item.take("on"):
                drop_constraint(TableReader(self._existing(item.qualified_name()), self.dialect), path[-1])
            else:
                for table in definitions.values():
                    table.uniques = [each for each in table.uniques if each.name != path[-1]]


def _after(word: str, cursor: Cursor) -> Cursor:
    """Skip past a keyword, and the options that may stand between it and a name."""
    while cursor.rest and not cursor.take(word):
        del cursor.rest[0]
    while cursor.take("if not exists", "if exists", "only", "concurrently"):
        pass
    return cursor
