"""The values that a query can name, and the state shared by all its parts."""

from collections.abc import Iterable
from typing import NamedTuple

from sqlglot import exp

from ...model.errors import InputError, LimitError
from ...model.names import MAX_NAME_LENGTH, normalized, spelled, suggestion
from ..dialects import Kind, fold
from ..schema.catalog import Catalog
from .facts import Attributes, Facts, fact

MAX_ATTRIBUTES = 50_000


class AmbiguousName(InputError):
    pass


class Value(NamedTuple):
    attribute: str
    origin: Attributes | None
    """Attributes that fix it to the last bit, which equality may not: 'a' = 'A' in some collations.

    Functions of the value depend on these. None if nothing fixes it.
    """
    kind: Kind | None = None
    """None where we cannot tell how it compares."""
    declared_type: str = ""
    primary_key: Attributes | None = None
    """Of its table, if that stands in this very FROM clause."""


class Field(NamedTuple):
    """A column of an intermediate result. `table` and `name` are folded."""

    table: tuple[str, ...]
    name: str
    value: Value
    label: str
    hidden: bool = False
    """Merged by USING, and so reached only through its table."""
    invisible: bool = False
    """Left out of `*`."""


class Relation(NamedTuple):
    fields: tuple[Field, ...]
    facts: Facts
    open_tables: tuple[str, ...] = ()
    """Sources whose columns we do not know, such as table functions."""


class Context:
    def __init__(self, catalog: Catalog, dialect: str):
        self.catalog, self.dialect = catalog, dialect
        self.notes: dict[str, None] = {}
        self.attributes: dict[str, None] = {}
        self.in_snapshot = False
        """Within a materialized view, whose rows may be older than the constraints of its tables."""
        self.surprises = 0
        """How many expressions so far may give another value each time they are evaluated."""

    def new_attribute(self, label: str) -> str:
        if len(self.attributes) >= MAX_ATTRIBUTES:
            raise LimitError(f"with its views and CTEs written out, the query has over {MAX_ATTRIBUTES:,} columns")
        name = label = normalized(label[: MAX_NAME_LENGTH // 4]) or "?"
        if name in self.attributes:
            name = next(
                name
                for number in range(2, MAX_ATTRIBUTES + 2)
                if (name := f"{label} ({number})") not in self.attributes
            )
        self.attributes[name] = None
        return name

    def unknown_rows(self, label: str, fields: Iterable[Field] = (), stable: bool = True) -> Relation:
        """Columns with these names, about which nothing is known: unless `stable`, not even that a row keeps them."""
        row = frozenset([self.new_attribute(f"row of {label}")])
        renamed = tuple(
            each._replace(value=Value(self.new_attribute(each.label), row if stable else None)) for each in fields
        )
        columns = [each.value.attribute for each in renamed]
        return Relation(renamed, Facts(row.union(columns), row).adding(fact(row, columns if stable else ())))

    def without_facts(self, label: str, relation: Relation, stable: bool = False) -> Relation:
        """The same columns and open tables, with all that was known about them forgotten."""
        return self.unknown_rows(label, relation.fields, stable)._replace(open_tables=relation.open_tables)

    def use(self, value: Value) -> Value:
        """What nothing fixes may come out differently at each place that names it."""
        return value if value.origin is not None else Value(self.new_attribute(value.attribute), None)

    def note(self, text: str) -> None:
        self.notes[text] = None

    def folded(self, name: exp.Expr) -> str:
        return fold(name.name, bool(name.args.get("quoted")), self.dialect)


class Scope(NamedTuple):
    relation: Relation
    outer: "Scope | None" = None

    def find(self, table: tuple[str, ...], name: str) -> Field | None:
        """In this scope alone."""
        found = [
            each
            for each in self.relation.fields
            if each.name == name and (is_named(each, table) if table else not each.hidden)
        ]
        if len(found) > 1:
            raise AmbiguousName(f"the column {spelled('.'.join([*table, name]))} is ambiguous; name its table")
        return found[0] if found else None

    def may_hold(self, table: tuple[str, ...]) -> bool:
        """Whether a column that we do not know could still be here."""
        open_tables = self.relation.open_tables
        return table[-1] in open_tables if table else bool(open_tables)

    def unknown(self, table: tuple[str, ...], name: str) -> InputError:
        fields = [each for each in self.relation.fields if not table or is_named(each, table)]
        if table and not fields:
            return InputError(f"unknown table or alias {spelled('.'.join(table))}")
        return InputError(
            f"unknown column {spelled('.'.join([*table, name]))}{suggestion(name, [each.name for each in fields])}"
        )


def is_named(field: Field, table: tuple[str, ...]) -> bool:
    return bool(field.table) and all(map(str.__eq__, reversed(field.table), reversed(table)))
