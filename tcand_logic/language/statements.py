"""What every reader makes of text, before it is settled what the spellings name."""

from typing import NamedTuple

from ..model.prices import Exact

Spellings = tuple[str, ...]

KEYWORDS = ("attributes", "target", "among", "avoid", "given", "cost", "rounds", "reach", "require", "never")
KEYWORD = rf"(?i:never +together|{'|'.join(KEYWORDS)}|(?:any|at +most|at +least|exactly) +[0-9]+ +of)"
"""A pattern for all that may stand before a statement's colon."""
DEFAULT_COST = "cost of the rest"
"""The `keyword` of `cost: * = 2`."""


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
    cost: Exact = 1

    @property
    def declares(self) -> bool:
        return self.keyword in ("attributes", "header")


Statement = Dependency | Setting


def spellings_in(statement: Statement) -> Spellings:
    return statement.names if isinstance(statement, Setting) else statement.lhs + statement.rhs
