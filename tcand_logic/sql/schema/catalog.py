"""The tables and views of a database, found by name, and their keys as users see them."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...model.errors import InputError
from ...model.names import printable, spelled, suggestion
from ...model.problem import Problem
from .definitions import Definition, words_in

DEFAULT_PATH = ("",)


def namespace_of(name: str) -> str:
    return "" if name in ("public", "main") else name


class Catalog:
    def __init__(self) -> None:
        self.definitions: dict[tuple[str, str], Definition] = {}
        """By folded namespace and name."""
        self.query_path: tuple[str, ...] = DEFAULT_PATH
        """Where a new connection looks for an unqualified name."""
        self.unnamed_database = False
        """Whether the tables that have no namespace may be in a database of any name."""
        self.unreadable: list[tuple[str, str]] = []
        """Each statement that could not be read, and what to say of it."""
        self.functions: set[str] = set()
        """The database's own, which may hide those that we know."""

    def namesakes(self, name: str) -> list[Definition]:
        return [each for (_, own), each in self.definitions.items() if own == name]

    def find(self, path: Sequence[str], search_path: Sequence[str] | None = None) -> Definition | None:
        *qualifiers, name = path
        if qualifiers:
            namespace = namespace_of(qualifiers[-1])
            unheard_of = self.unnamed_database and all(namespace != each for each, _ in self.definitions)
            return self.definitions.get(("" if unheard_of else namespace, name))
        for namespace in self.query_path if search_path is None else search_path:
            if (namespace, name) in self.definitions:
                return self.definitions[namespace, name]
        namesakes = self.namesakes(name)
        return namesakes[0] if len(namesakes) == 1 else None

    def require(self, path: Sequence[str], search_path: Sequence[str] | None = None) -> Definition:
        if found := self.find(path, search_path):
            return found
        shown, names = spelled(".".join(path)), [each.name for each in self.definitions.values()]
        if len(self.namesakes(path[-1])) > 1 and len(path) == 1:
            raise InputError(f"several schemas have a table {shown}; name one of them")
        if failure := next((note for text, note in self.unreadable if words_in(path[-1]) <= words_in(text)), None):
            raise InputError(f"unknown table {shown}; a statement about it could not be read\n{printable(failure)}")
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
    uniques = [] if definition.doubt else definition.uniques
    keys: dict[frozenset[str], tuple[str, ...]] = {}
    notes = list(definition.notes)
    for each in sorted(uniques, key=lambda each: (len(each.columns), not each.primary)):
        if each.is_key:
            keys.setdefault(frozenset(each.names), each.names)
        else:
            limit = f"only where {' '.join(each.where.split())}" if each.where else "but may be NULL"
            notes.append(f"({', '.join(each.names)}) is unique {limit}, so it is no key")
    columns = tuple(each.name for each in definition.columns.values())
    return Table(definition.name, columns, tuple(keys.values()), (*notes, *definition.doubts))


class Schema:
    """What `parse_schema` or `load_schema` read."""

    def __init__(self, catalog: Catalog, dialect: str, notes: Sequence[str]):
        self._catalog = catalog
        self.dialect = dialect
        self.notes = tuple(notes)
        """Statements that could not be followed."""
        self.tables = tuple(finished(each) for each in catalog.definitions.values() if each.view is None)

    def table(self, name: str) -> Table:
        """By its name, with or without its schema."""
        bare = name.translate(dict.fromkeys(map(ord, '"`[]')))
        paths = [[name], bare.split("."), [name.lower()], bare.lower().split(".")]
        definition = next(filter(None, map(self._catalog.find, paths)), None) or self._catalog.require(paths[-1])
        if definition.view is not None:
            raise InputError(f"{spelled(name)} is a view; analyse a query over it instead")
        return finished(definition)
