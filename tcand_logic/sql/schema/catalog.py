"""Tables, their columns and their keys."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model.errors import InputError
from ...model.names import printable, spelled, suggestion
from ...model.problem import Problem

_DEFAULT_NAMESPACES = ("", "public", "main")


@dataclass(eq=False)
class Column:
    name: str
    declared_type: str = ""
    collation: str = ""
    not_null: bool = False


class Unique(NamedTuple):
    """No two rows agree on these columns, unless one of them is NULL and `nulls_repeat`."""

    columns: tuple[Column, ...]
    primary: bool = False
    name: str = ""
    nulls_repeat: bool = True

    @property
    def is_key(self) -> bool:
        return not self.nulls_repeat or all(column.not_null for column in self.columns)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)


@dataclass(eq=False)
class Definition:
    """A table or view as the statements so far have left it. Columns are found by their folded names."""

    name: str
    columns: dict[str, Column] = field(default_factory=dict)
    uniques: list[Unique] = field(default_factory=list)
    other_constraints: set[str] = field(default_factory=set)
    collation: str = ""
    view: str | None = None
    """The query, if this is a view."""
    doubt: str = ""
    """Why none of its constraints can be relied on."""
    notes: list[str] = field(default_factory=list)


class Catalog:
    def __init__(self) -> None:
        self.definitions: dict[tuple[str, str], Definition] = {}
        """By folded namespace and name."""
        self.unreadable: dict[str, str] = {}
        self.namespace = ""

    def place(self, path: Sequence[str]) -> tuple[str, str]:
        """Where a table of this name would be created."""
        namespace = path[-2] if len(path) > 1 else self.namespace
        return "" if namespace in _DEFAULT_NAMESPACES else namespace, path[-1]

    def find(self, path: Sequence[str]) -> Definition | None:
        if (place := self.place(path)) in self.definitions or len(path) > 1:
            return self.definitions.get(place)
        namesakes = [each for (_, name), each in self.definitions.items() if name == path[0]]
        return namesakes[0] if len(namesakes) == 1 else None

    def require(self, path: Sequence[str]) -> Definition:
        if found := self.find(path):
            return found
        shown, names = spelled(".".join(path)), [each.name for each in self.definitions.values()]
        if path[-1] in self.unreadable:
            raise InputError(f"the table {shown} could not be read: {printable(self.unreadable[path[-1]])}")
        if sum(name == path[-1] for _, name in self.definitions) > 1 and len(path) == 1:
            raise InputError(f"several schemas have a table {shown}; name one of them")
        raise InputError(f"unknown table {shown}{suggestion('.'.join(path), names)}")


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[str, ...]
    keys: tuple[tuple[str, ...], ...]
    """The declared sets of columns on which no two rows agree, smallest first. With none, rows may repeat."""
    notes: tuple[str, ...]
    """Constraints that give no key, and why."""

    @property
    def problem(self) -> Problem:
        """The table's FDs: each key determines the other columns."""
        fds = [(key, [name for name in self.columns if name not in key]) for key in self.keys]
        return Problem([fd for fd in fds if fd[1]], attributes=self.columns)


def finished(definition: Definition) -> Table:
    uniques = (
        [] if definition.doubt else sorted(definition.uniques, key=lambda each: (len(each.columns), not each.primary))
    )
    keys = {frozenset(each.names): each.names for each in reversed(uniques) if each.is_key}
    notes = [
        f"({', '.join(each.names)}) is unique but may be NULL, so it is no key" for each in uniques if not each.is_key
    ]
    notes += [f"no constraint is relied on, because {definition.doubt}"] if definition.doubt else []
    ordered = dict.fromkeys(keys[frozenset(each.names)] for each in uniques if each.is_key)
    return Table(
        definition.name,
        tuple(each.name for each in definition.columns.values()),
        tuple(ordered),
        (*definition.notes, *notes),
    )


class Schema:
    """What `parse_schema` read."""

    def __init__(self, catalog: Catalog, dialect: str, notes: Sequence[str]):
        self._catalog = catalog
        self.dialect = dialect
        self.notes = tuple(notes)
        """Statements that could not be read."""
        self.tables = tuple(finished(each) for each in catalog.definitions.values() if each.view is None)

    def table(self, name: str) -> Table:
        """By its name, with or without its schema."""
        bare = name.translate(dict.fromkeys(map(ord, '"`[]')))
        paths = [[name], bare.split("."), [name.lower()], bare.lower().split(".")]
        definition = next(filter(None, map(self._catalog.find, paths)), None) or self._catalog.require(paths[-1])
        if definition.view is not None:
            raise InputError(f"{spelled(name)} is a view; analyse a query over it instead")
        return finished(definition)
