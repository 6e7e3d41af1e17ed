"""ALTER TABLE. A change that we cannot follow may have removed a key, so it must not be passed over."""

from .catalog import Column, Definition
from .constraints import TableReader, collation_in
from .script import Cursor, Token, Unreadable

_HARMLESS = (
    "algorithm", "alter constraint",  "auto_increment", "cluster on", "comment", "detach partition",
    "disable", "drop check", "drop foreign key", "enable", "engine", "force", "lock", "no force", "owner to",
    "replica identity", "reset", "set logged", "set tablespace", "set unlogged", "set without", "validate constraint",
)  # fmt: skip


def alter(reader: TableReader, action: Cursor) -> None:
    table = reader.table
    if action.take(*_HARMLESS) or (action.peek().word == "set" and action.rest[-1].inside):
        return
    if action.take("add"):
        if not action.take("column") and reader.is_constraint(action):
            reader.add_constraint(action)
        elif not (action.take("if not exists") and reader.folded(action.peek()) in table.columns):
            reader.add_column(action)
    elif action.take("drop primary key"):
        table.uniques = [each for each in table.uniques if not each.primary]
    elif action.take("drop constraint", "drop index", "drop key"):
        action.take("if exists")
        drop_constraint(reader, reader.folded(action.name()))
    elif action.take("drop column", "drop"):
        action.take("if exists")
        column = table.columns.pop(reader.folded(action.name()), None)
        table.uniques = [each for each in table.uniques if column not in each.columns]
    elif action.take("alter column", "alter"):
        _alter_column(reader, reader.column(action.name()), action)
    elif verb := action.take("modify column", "modify", "change column", "change"):
        column = reader.column(action.name())
        if verb.startswith("change"):
            _rename(reader, column, action.name())
        reader.define(column, action)
        reader.forbid_nulls_in_primary_key()
    elif action.take("rename constraint", "rename index", "rename key"):
        before = reader.folded(action.name())
        action.take("to")
        rename_constraint(table, before, reader.folded(action.name()))
    elif action.take("rename column", "rename"):
        column = reader.column(action.name())
        action.take("to")
        _rename(reader, column, action.name())
    else:
        raise Unreadable(f"{' '.join(token.text for token in action.rest[:2]).upper()} is not understood")


def drop_constraint(reader: TableReader, name: str) -> None:
    table = reader.table
    if name in table.other_constraints or any(each.name == name for each in table.uniques):
        table.uniques = [each for each in table.uniques if each.name != name]
    elif not name.endswith(("_fkey", "_check")):
        table.doubt = f"{name} is dropped, and may be any of them"


def rename_constraint(table: Definition, before: str, after: str) -> None:
    table.uniques = [each._replace(name=after) if each.name == before else each for each in table.uniques]
    if before in table.other_constraints:
        table.other_constraints.add(after)


def _alter_column(reader: TableReader, column: Column, action: Cursor) -> None:
    if change := action.take("set not null", "drop not null"):
        column.not_null = change.startswith("set")
    elif action.take("set data type", "type"):
        not_null, collation = column.not_null, collation_in(action)
        words = [token.word for token in action.rest]
        reader.define(column, Cursor(action.rest[: words.index("using")] if "using" in words else action.rest))
        column.not_null, column.collation = not_null, collation


def _rename(reader: TableReader, column: Column, name: Token) -> None:
    column.name = name.text
    reader.table.columns = {
        reader.folded(name) if each is column else key: each for key, each in reader.table.columns.items()
    }
