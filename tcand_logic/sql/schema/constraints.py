"""Reading the columns and constraints of one table."""

from itertools import takewhile

from ..dialects import MYSQL, SQLITE, classify, fold
from .catalog import Column, Definition, Unique
from .script import GROUP, QUOTED, SIGN, Cursor, Token, Unreadable

_ENDS_A_TYPE = frozenset(
    "as auto_increment autoincrement charset check collate comment constraint default generated key not null "
    "primary references unique".split()
)


class TableReader:
    def __init__(self, table: Definition, dialect: str):
        self.table, self.dialect = table, dialect

    def folded(self, name: Token) -> str:
        return fold(name.text, name.kind == QUOTED, self.dialect)

    def column(self, name: Token) -> Column:
        if self.folded(name) not in self.table.columns:
            raise Unreadable(f"there is no column {name.text}")
        return self.table.columns[self.folded(name)]

    def is_constraint(self, item: Cursor) -> bool:
        first, ahead = item.peek().word, item.rest[1:4]
        if first in ("key", "index", "fulltext", "spatial", "exclude"):
            # These also name columns, as in `key varchar(10)`. An index lists names, never numbers.
            lists_names = any(
                token.kind == GROUP and token.inside and not token.inside[0].text.isdigit() for token in ahead
            )
            return self.dialect == MYSQL or (lists_names and not any(token.word in _ENDS_A_TYPE for token in ahead))
        return first in ("constraint", "primary", "unique", "foreign", "check")

    def add_column(self, item: Cursor) -> None:
        name = item.name()
        if self.folded(name) in self.table.columns:
            raise Unreadable(f"the column {name.text} appears twice")
        self.table.columns[self.folded(name)] = column = Column(name.text)
        self.define(column, item)

    def define(self, column: Column, item: Cursor) -> None:
        """Read a column's type and the constraints written after it."""
        declared = list(takewhile(lambda token: token.word not in _ENDS_A_TYPE, item.rest))
        column.declared_type = " ".join(token.text.lower() for token in declared)
        column.collation, column.not_null = collation_in(item) or self.table.collation, False
        enforced, name = (
            self.is_enforced(item, column.name) if item.has("unique") or item.has("key") else True,
            "",
        )
        del item.rest[: len(declared)]
        while item.rest:
            if item.take("constraint"):
                name = self.folded(item.name())
                self.table.other_constraints.add(name)
            elif item.take("not null"):
                column.not_null = not item.take("not valid")
            elif phrase := item.take("primary key desc", "primary key", "unique key", "unique"):
                if enforced:
                    unique = Unique((column,), "primary" in phrase, name, not item.take("nulls not distinct"))
                    self.add_unique(unique, may_be_rowid=not phrase.endswith("desc"))
            elif not item.take("is not null"):
                del item.rest[0]

    def add_constraint(self, item: Cursor) -> None:
        name = ""
        if item.take("constraint") and item.peek().word not in ("primary", "unique", "foreign", "check"):
            name = self.folded(item.name())
        if not (phrase := item.take("primary key", "unique key", "unique index", "unique")):
            item.take("key", "index")
            self.table.other_constraints.add(name or self.folded(item.peek()))
            return
        nulls_repeat = item.take("nulls not distinct", "nulls distinct") != "nulls not distinct"
        if item.take("using index"):
            index = self.folded(item.name())
            for unique in [each for each in self.table.uniques if each.name == index]:
                self.table.uniques.remove(unique)
                self.add_unique(unique._replace(primary=phrase == "primary key", name=name or index))
            return
        if item.peek().kind != GROUP and item.peek().word != "using":
            name = self.folded(item.name())
        if item.take("using"):
            item.name()
        self.add_index(item, name, primary=phrase == "primary key", nulls_repeat=nulls_repeat)

    def add_index(self, item: Cursor, name: str, primary: bool = False, nulls_repeat: bool = True) -> None:
        """Read a unique list of columns and the options after it."""
        label = name or ("the primary key" if primary else "a unique constraint")
        columns = [self._indexed_column(part) for part in item.group()]
        self.table.other_constraints.add(name)
        if item.has("where"):
            self.table.notes.append(f"{label} is passed over: a partial index leaves other rows free to repeat")
        elif not columns or None in columns:
            self.table.notes.append(f"{label} is passed over: it is on an expression, or in another collation")
        elif self.is_enforced(item, label):
            nulls_repeat = nulls_repeat and not item.has("nulls not distinct")
            self.add_unique(Unique(tuple(dict.fromkeys(filter(None, columns))), primary, name, nulls_repeat))

    def _indexed_column(self, part: Cursor) -> Column | None:
        if part.peek().kind == GROUP:
            return None
        name, collation = part.name(), collation_in(part)
        if self.dialect == MYSQL and part.peek().kind == GROUP:
            part.group()  # Where a prefix is unique, so is the whole.
        if part.take("collate"):
            part.qualified_name()
        part.take("asc", "desc")
        part.take("nulls first", "nulls last", "autoincrement")
        if part.rest and not (len(part.rest) == 1 and part.peek().word.endswith("_pattern_ops")):
            return None
        column = self.column(name)
        _, exact = classify(column.declared_type, column.collation, self.dialect)
        return column if exact or collation in ("", column.collation) else None

    def is_enforced(self, item: Cursor, label: str) -> bool:
        own = Cursor(list(takewhile(lambda token: token.word != "references", item.rest)))
        if item.has("references") and not (own.has("unique") or own.has("key")):
            own = item
        deferred = own.has("initially deferred") or (own.has("deferrable") and not own.has("not deferrable"))
        if deferred or own.has("not enforced") or own.has("disable"):
            self.table.notes.append(f"the uniqueness of {label} is passed over: it is not enforced at all times")
            return False
        return True

    def add_unique(self, unique: Unique, may_be_rowid: bool = True) -> None:
        self.table.uniques.append(unique)
        # SQLite lets a primary key hold NULLs, unless it is the row id.
        is_rowid = may_be_rowid and [column.declared_type for column in unique.columns] == ["integer"]
        if unique.primary and (self.dialect != SQLITE or is_rowid):
            self.forbid_nulls_in_primary_key()

    def forbid_nulls_in_primary_key(self) -> None:
        for column in (column for unique in self.table.uniques if unique.primary for column in unique.columns):
            column.not_null = True


def collation_in(item: Cursor) -> str:
    """The collation, or failing that the character set, that is named ahead."""
    for phrases in ["collate"], ["character set", "charset"]:
        ahead = Cursor([token for token in item.rest if token != (SIGN, "=", ())])
        while ahead.rest:
            if ahead.take(*phrases):
                return ahead.qualified_name()[-1].text.lower()
            del ahead.rest[0]
    return ""
