"""The statements that create, change and drop tables, views and indexes."""

import re
from contextlib import suppress
from dataclasses import replace

from ..dialects import MYSQL, POSTGRES, SQLITE, STANDARD, fold
from .alterations import alter, drop_constraint, rename_constraint
from .catalog import DEFAULT_PATH, Catalog, namespace_of
from .constraints import TableReader
from .definitions import Column, Definition, Unique, View
from .script import GROUP, QUOTED, Cursor, Token, Unreadable
from .vocabulary import NAMES_A_COLLATION, skip_table_option

_VIEW_OPTIONS = re.compile(r"(?i)\s+with\s+(?:(?:no\s+)?data|(?:cascaded\s+|local\s+)?check\s+option)\s*\Z")
_MADE_UP_INDEX_NAME = re.compile(r".*_(?:idx|pkey|excl)\d*")


class Objects:
    """Each method follows one statement in full, or raises Unreadable. `touched` then holds what it was about."""

    def __init__(self, dialect: str):
        self.dialect, self.catalog = dialect, Catalog()
        self.search_path: tuple[str, ...] = DEFAULT_PATH
        self.enclosing: tuple[str, ...] = ()
        """The schema whose CREATE SCHEMA is being read."""
        self.murky = False
        """Whether objects may exist, or the search path may be other, than the script shows."""
        self.collations: set[str] = set()
        self.defaults_changed = 0
        """How often MySQL's default collation may have changed."""
        self.text = ""
        self.touched: list[Definition] = []
        self._has_unnamed_index = False

    def folded(self, path: list[Token]) -> list[str]:
        return [fold(part.text, part.kind == QUOTED, self.dialect) for part in path]

    def _place(self, path: list[Token]) -> tuple[str, str]:
        *qualifiers, name = self.folded(path)
        return namespace_of(qualifiers[-1]) if qualifiers else next(iter(self.search_path), ""), name

    def _shown(self, path: list[Token]) -> str:
        return ".".join([*(self.enclosing if len(path) == 1 else ()), *(part.text for part in path)])

    def _find(self, path: list[Token]) -> Definition | None:
        table = self.catalog.find(self.folded(path), self.search_path)
        namesakes = self.catalog.namesakes(self.folded(path)[-1]) if self.murky and len(path) == 1 else []
        if len(namesakes) > 1:
            self.touched += namesakes
            raise Unreadable(f"it could mean any table called {path[-1].text}")
        if table and self.dialect == MYSQL and table.name.rpartition(".")[2] != path[-1].text.rpartition(".")[2]:
            self.touched.append(table)
            raise Unreadable(f"whether {path[-1].text} is {table.name} depends on the server")
        return table

    def _existing(self, path: list[Token]) -> Definition:
        if not (table := self._find(path)):
            raise Unreadable(f"there is no table {path[-1].text}")
        return table

    def _reader(self, table: Definition) -> TableReader:
        return TableReader(table, self.dialect, self.text, self.collations)

    def _changed(self, table: Definition, column: str | None) -> None:
        """A view means what it meant when it was created. `column` is None if the whole table is another."""
        name = table.name.rpartition(".")[2]
        for other in self.catalog.definitions.values():
            view = other.view
            if view is None or other is table or not view.mentions(name):
                continue
            if column is None or view.has_star or (column and view.mentions(column)):
                other.withdraw(f"{table.name} is changed after it is created")

    def _define(self, path: list[Token], definition: Definition, only_if_new: bool, replaces: bool) -> None:
        place, definitions = self._place(path), self.catalog.definitions
        namesakes = self.catalog.namesakes(place[1])
        if place in definitions and not replaces:
            self.touched.append(definitions[place])
            if not only_if_new or (self.dialect == MYSQL and definitions[place].name != definition.name):
                raise Unreadable("it is created twice")
            return
        for namesake in namesakes:
            self._changed(namesake, "" if namesake is definitions.get(place) else None)
        definitions[place] = definition
        self.touched.append(definition)
        if self.murky and (only_if_new or (namesakes and len(path) == 1 and not replaces)):
            self.touched += namesakes
            raise Unreadable("after what came before, it may exist already, or land in another schema")

    def create_table(self, modifiers: set[str], only_if_new: bool, cursor: Cursor) -> None:
        path = cursor.qualified_name()
        table = Definition(self._shown(path))
        self._define(path, table, only_if_new, replaces="replace" in modifiers)
        if table not in self.touched:
            self.touched.clear()
            return
        reader, items = self._reader(table), list[Cursor]()
        if unusual := modifiers - {"global", "local", "or", "replace", "temp", "temporary", "unlogged"}:
            table.withdraw("it is no ordinary table" if "?" not in unusual else "only some servers create it")
        if cursor.take("partition of"):
            self._copy_columns(cursor, table).partitions.append(table)
            return
        if cursor.take("like"):
            self._imitate(cursor, table)
        elif cursor.peek().kind == GROUP and not cursor.has("select"):
            items = cursor.group()
        elif cursor.has("as") or cursor.has("select"):
            table.open = True
            table.notes.append("its columns come from a query, so only those that other statements name are known")
            return
        else:
            raise Unreadable("it lists no columns of its own")
        if any(map(cursor.has, ("create", "alter table", "insert into"))):
            raise Unreadable("a semicolon is missing after it")
        default = f"default {self._place(path)[0]} {self.defaults_changed}" if self.dialect == MYSQL else ""
        table.collation = reader.collation_in(cursor) or default
        for parent in cursor.group() if cursor.take("inherits") else ():
            self._inherit(self._copy_columns(parent, table), table)
        self._fill(reader, items, self.dialect != SQLITE or cursor.has("without rowid") or cursor.has("strict"))
        while cursor.rest:
            cursor.take("default")
            if cursor.take(*NAMES_A_COLLATION):
                cursor.take("=")
                cursor.name()
            elif not skip_table_option(cursor):
                raise cursor.not_understood()

    def _fill(self, reader: TableReader, items: list[Cursor], keys_have_no_nulls: bool) -> None:
        inherited, failures = set(reader.table.columns), []
        for item in sorted(items, key=reader.is_constraint):
            is_constraint = reader.is_constraint(item)
            try:
                if item.take("like"):
                    self._imitate(item, reader.table)
                elif is_constraint:
                    reader.add_constraint(item)
                elif reader.folded(item.peek()) in inherited:
                    reader.define(reader.column(item.name()), item)
                else:
                    reader.add_column(item)
            except Unreadable as reason:
                if is_constraint:
                    reader.table.notes.append(f"a constraint is passed over: {reason}")
                else:
                    failures.append(reason)  # The other columns are still worth naming.
        if keys_have_no_nulls:
            reader.forbid_nulls_in_primary_key()
        if failures:
            raise failures[0]

    def _copy_columns(self, cursor: Cursor, table: Definition) -> Definition:
        model = self._existing(cursor.qualified_name())
        table.columns |= {name: replace(column, formula="") for name, column in model.columns.items()}
        if model.open or model.view:
            table.withdraw(f"its columns are those of {model.name}")
        return model

    def _imitate(self, cursor: Cursor, table: Definition) -> None:
        model = self._copy_columns(cursor, table)
        table.collation = model.collation
        table.notes.append(f"it takes its columns from {model.name}, whose keys are not carried over")

    @staticmethod
    def _inherit(parent: Definition, heir: Definition) -> None:
        parent.heirs.append(heir)
        parent.doubt = f"its rows include those of {heir.name}, which inherits from it"

    def create_view(self, modifiers: set[str], only_if_new: bool, cursor: Cursor) -> None:
        path = cursor.qualified_name()
        names = [item.name() for item in cursor.group()] if cursor.peek().kind == GROUP else []
        start = next((token.end for token in cursor.rest if token.word == "as"), None)
        query = _VIEW_OPTIONS.sub("", self.text[start:]) if start else ""
        columns = {folded: Column(name.text) for name, folded in zip(names, self.folded(names), strict=True)}
        own_database = (self._place(path)[0],) if self.dialect == SQLITE else self.search_path
        view = View(query, own_database, "materialized" in modifiers)
        self._define(
            path,
            Definition(self._shown(path), columns, view=view),
            only_if_new,
            "replace" in modifiers,
        )
        if not query or modifiers & {"?", "recursive", "temp", "temporary"}:
            raise Unreadable("it is no plain view")
        if self.murky and any(
            view.mentions(name) and len(self.catalog.namesakes(name)) > 1 for _, name in self.catalog.definitions
        ):
            raise Unreadable("its names could mean tables of several schemas")

    def create_index(self, modifiers: set[str], only_if_new: bool, cursor: Cursor) -> None:
        *namespace, name = [""] if cursor.peek().word == "on" else self.folded(cursor.qualified_name())
        while cursor.rest and not cursor.take("on"):
            del cursor.rest[0]
        parent_only, path = bool(cursor.take("only")), cursor.qualified_name()
        table = self._find([*(Token(QUOTED, each) for each in namespace), *path])
        if table is None or table.view:
            if table is None and "unique" in modifiers:
                raise Unreadable(f"there is no table {path[-1].text}")
            return
        self.touched.append(table)
        taken = bool(name) and self._is_taken(name, table, only_if_new)
        self._has_unnamed_index |= not name
        if taken and not only_if_new:  # It fails, or replaces the other.
            table.uniques = [each for each in table.uniques if name not in each.known_as]
        table.other_constraints.add(name)
        if "unique" in modifiers and taken:
            table.notes.append(f"{name} is passed over: an index of that name may exist already")
        elif "unique" in modifiers and "?" not in modifiers:
            if cursor.take("using"):
                cursor.name()
            self._reader(table).add_index(
                cursor, Unique((), known_as=frozenset(filter(None, [name])), parent_only=parent_only)
            )

    def _is_taken(self, name: str, table: Definition, only_if_new: bool) -> bool:
        if self.dialect == MYSQL:
            return name in table.other_constraints or (only_if_new and (self.murky or name in table.columns))
        namespace = next(place[0] for place, each in self.catalog.definitions.items() if each is table)
        beside = [each for place, each in self.catalog.definitions.items() if place[0] == namespace]
        made_up = _MADE_UP_INDEX_NAME.fullmatch(name) and (self._has_unnamed_index or "_idx" not in name)
        if only_if_new and (self.murky or made_up or (namespace, name) in self.catalog.definitions):
            return True
        return any(name in each.other_constraints for each in beside)

    def alter_table(self, parent_only: bool, cursor: Cursor) -> None:
        path = cursor.qualified_name()
        if not (table := self._find(path)):
            if cursor.has("add") or cursor.has("inherit"):
                raise Unreadable(f"there is no table {path[-1].text}")
            return  # Dumps drop constraints before they create tables, and alter sequences this way too.
        self.touched.append(table)
        if cursor.take("rename to", "rename as"):
            self._move(table, cursor.qualified_name(), keeps_namespace=self.dialect != MYSQL)
        elif cursor.take("set schema"):
            self._move(table, [cursor.name(), path[-1]], keeps_namespace=False)
        elif cursor.take("attach partition"):
            table.partitions.append(self._existing(cursor.qualified_name()))
            return
        elif cursor.take("detach partition"):
            with suppress(ValueError):
                table.partitions.remove(self._existing(cursor.qualified_name()))
            return
        elif cursor.take("inherit"):
            self._inherit(self._existing(cursor.qualified_name()), table)
        else:
            if any(action.has("inherit") for action in cursor.items()):
                self.touched += self.catalog.definitions.values()
            for action in cursor.items():
                self._alter(table, action, parent_only)
            return
        if cursor.rest:
            raise cursor.not_understood()

    def _alter(self, table: Definition, action: Cursor, parent_only: bool) -> None:
        again = list(action.rest)
        column = alter(self._reader(table), action, parent_only and bool(table.partitions))
        if column is None:
            return
        if table.view:
            raise Unreadable("it changes the columns of a view")
        if column:
            self._changed(table, column)
            if again[0].word in ("rename", "change"):  # A view may also know the new name.
                self._changed(table, None)
        for heir in table.heirs:
            heir.withdraw(f"{table.name}, from which it inherits, is changed")
        for partition in () if parent_only else table.partitions:
            self._alter(partition, Cursor(again), False)

    def _move(self, table: Definition, path: list[Token], keeps_namespace: bool) -> None:
        definitions = self.catalog.definitions
        old = next(place for place, each in definitions.items() if each is table)
        self._changed(table, None)
        del definitions[old]
        table.name = ".".join(part.text for part in path)
        self._define([Token(QUOTED, old[0]), *path] if keeps_namespace else path, table, False, False)

    def rename_tables(self, cursor: Cursor) -> None:
        for item in cursor.items():
            table = self._existing(item.qualified_name())
            self.touched.append(table)
            if not item.take("to"):
                raise item.not_understood()
            self._move(table, item.qualified_name(), keeps_namespace=False)

    def rename_index(self, old: str, new: str) -> None:
        tables = self.catalog.definitions.values()
        if not any(old in table.other_constraints for table in tables):
            self.touched += [table for table in tables if any(not each.known_as for each in table.uniques)]
            raise Unreadable(f"{old} may be any index whose name the database made up")
        for table in tables:
            rename_constraint(table, old, new)

    def drop_tables(self, cursor: Cursor) -> None:
        for item in cursor.items():
            path = item.qualified_name()
            table, places = (
                self._find(path),
                [self._place(path), *((each, self.folded(path)[-1]) for each in self.search_path if len(path) == 1)],
            )
            if table and any(self.catalog.definitions.get(place) is table for place in places):
                self.drop(table)
            elif table and self.murky:
                table.withdraw("it may have been dropped")

    def drop(self, table: Definition) -> None:
        self._changed(table, None if self.dialect in (POSTGRES, STANDARD) else "")
        self.catalog.definitions = {
            place: each for place, each in self.catalog.definitions.items() if each is not table
        }
        for other in self.catalog.definitions.values():
            other.partitions = [each for each in other.partitions if each is not table]
        for child in (*table.partitions, *table.heirs):
            self.drop(child)

    def drop_indexes(self, cursor: Cursor) -> None:
        for item in cursor.items():
            name = self.folded(item.qualified_name())[-1]
            if item.take("on"):
                if table := self._find(item.qualified_name()):
                    self.touched.append(table)
                    drop_constraint(self._reader(table), name)
                    table.other_constraints.discard(name)
                continue
            tables = self.catalog.definitions.values()
            holders = [table for table in tables if name in table.other_constraints]
            for table in tables:
                # A name that we have not seen may be one that the database made up.
                made_up = self._has_unnamed_index and (not holders or _MADE_UP_INDEX_NAME.fullmatch(name))
                table.uniques = [
                    each
                    for each in table.uniques
                    if name not in each.known_as and (each.known_as or each.primary or not made_up)
                ]
            if len(holders) == 1:
                holders[0].other_constraints.discard(name)

    def settle_partitions(self) -> None:
        """What is unique in each partition is so in the whole, and what is unique in the whole is so in each."""

        def holds(table: Definition, unique: Unique) -> bool:
            def has_it(part: Definition) -> bool:
                own = [each for each in part.uniques if set(each.names) == set(unique.names) and not each.where]
                return not part.doubt and any(holds(part, each) for each in own)

            return not unique.parent_only or all(map(has_it, table.partitions))

        def hand_down(table: Definition) -> None:
            for part in table.partitions:
                own = {column: part.columns.get(name) for name, column in table.columns.items()}
                for unique in () if table.doubt else table.uniques:
                    if all(columns := [own[column] for column in unique.columns]):
                        part.uniques.append(unique._replace(columns=tuple(filter(None, columns))))
                hand_down(part)

        tables = list(self.catalog.definitions.values())
        for table in tables:
            table.uniques = [each for each in table.uniques if holds(table, each)]
            if table.partitions:
                table.forget_formulas()  # A partition may have formulas of its own.
        parts = {part for table in tables for part in table.partitions}
        for table in tables:
            if table not in parts:
                hand_down(table)
