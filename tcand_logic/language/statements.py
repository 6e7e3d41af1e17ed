"""What every reader makes of text, before it is settled what the spellings name."""

from typing import NamedTuple

Spellings = tuple[str, ...]


class Dependency(NamedTuple):
    line: int
    lhs: Spellings
    rhs: Spellings
    any_of: int | None = None
    """If set, any so many of the left side give the right side, or if that is empty, the rest of the left."""


class Setting(NamedTuple):
    """Any statement but an FD. `keyword` is "header" for `R(A, B)`, "list" for `A, B`, and "set" for `F =`."""

    line: int
    keyword: str
    names: Spellings = ()
    number: int = 0
    relation: str = ""

    @property
    def declares(self) -> bool:
        return self.keyword in ("attributes", "header")


Statement = Dependency | Setting


def spellings_in(statement: Statement) -> Spellings:
    return statement.names if isinstance(statement, Setting) else statement.lhs + statement.rhs
