"""A decomposition as SQL."""

from collections.abc import Iterable, Sequence
from itertools import count

from ...core.graph import strong_components
from ...model.names import printable
from ...model.relation import FD

Names = tuple[str, ...]

_LONGEST_TABLE_NAME = 50


def create_tables(tables: Sequence[tuple[Names, Names]], lost: Iterable[FD]) -> str:
    """From each table's columns and key. A table refers to each one before it whose key it holds."""
    every_column = list(dict.fromkeys(name for columns, _ in tables for name in columns))
    column = dict(zip(every_column, _identifiers(every_column), strict=True))
    titles = ("_".join(key)[:_LONGEST_TABLE_NAME] or "constants" for _, key in tables)
    names = _identifiers(f"t_{title}" if title.lower().startswith("sqlite_") else title for title in titles)
    holds_key_of = [
        [other for other, (_, key) in enumerate(tables) if other != at and key and set(columns).issuperset(key)]
        for at, (columns, _) in enumerate(tables)
    ]
    statements, created = [f"-- Not enforced: {printable(str(fd))}" for fd in lost], set[int]()

    def listed(attributes: Names) -> str:
        return ", ".join(map(column.__getitem__, attributes))

    for at in (at for component in strong_components(holds_key_of) for at in sorted(component)):
        columns, key = tables[at]
        parts = [f"{column[name]} TEXT{' NOT NULL' * (name in key)}" for name in columns]
        parts += [f"PRIMARY KEY ({listed(key)})"] * bool(key)
        for other in filter(created.__contains__, holds_key_of[at]):
            parts.append(f"FOREIGN KEY ({listed(tables[other][1])}) REFERENCES {names[other]}")
        statements += ["-- It has at most one row."] * (not key)
        statements.append(f"CREATE TABLE {names[at]} (\n  " + ",\n  ".join(parts) + "\n);")
        created.add(at)
    return "".join(f"{statement}\n" for statement in statements)


def _identifiers(names: Iterable[str]) -> list[str]:
    """Quoted, and numbered where they differ only in case, which SQLite ignores."""
    taken: dict[str, str] = {}
    for name in map(printable, names):
        free = next(
            each for number in count(1) if (each := name if number == 1 else f"{name}_{number}").lower() not in taken
        )
        taken[free.lower()] = free
    return ['"' + name.replace('"', '""') + '"' for name in taken.values()]
