"""Every error the library raises."""

from collections.abc import Callable, Sequence
from typing import Any

from ..core.errors import InputError, LimitError, NotApplicableError, SolverError, TcandError
from .names import listed, printable
from .solution import Solution

__all__ = [
    "IncompleteNotice", "InputError", "Interrupted", "LimitError", "NoKeyError", "NotApplicableError", "ParseError",
    "ReadingNotice", "SolverError", "TcandError", "UndecidedError",
]  # fmt: skip

_EXCERPT_WIDTH = 100


class ParseError(InputError):
    """Text that cannot be read. `line` and `column` count from 1."""

    def __init__(self, cause: str, line: int = 1, column: int = 1, source: str = "<text>", text: str = ""):
        super().__init__(cause, line, column, source, text)
        self.cause = cause
        self.line = line
        self.column = column
        self.source = source
        self._text = text

    def __str__(self) -> str:
        cause = "\n".join(map(printable, self.cause.split("\n")))
        headline, _, fix = cause.partition("\n")
        parts = [f"{printable(self.source)}:{self.line}:{self.column}: {headline}"]
        if self._text.strip():
            text = self._text.replace("\t", " ")
            start = max(0, self.column - 1 - _EXCERPT_WIDTH // 2) if len(text) > _EXCERPT_WIDTH else 0
            indent = len(printable(text[start : self.column - 1]))
            parts += [f"  {printable(text[start : start + _EXCERPT_WIDTH])}", f"  {' ' * indent}^"]
        return "\n".join([*parts, fix] if fix else parts)


class NoKeyError(TcandError):
    """It is proved that there is no key.

    Either all the allowed attributes together miss the targets in `unreachable`, or `conflict` is a minimal set of the
    conditions that rules out every key. For a table, `evidence` has two rows that show it.
    """

    def __init__(
        self,
        unreachable: Sequence[str],
        evidence: Any = None,
        conflict: Sequence[Any] = (),
        cause: str | Callable[[], str] = "",
    ):
        """A function for the `cause` is called when the text is first needed. An optimizer never needs it."""
        super().__init__(unreachable)
        self.evidence = evidence
        self.unreachable = tuple(unreachable)
        self.conflict = tuple(conflict)
        self._cause = cause

    def _worded(self) -> str:
        cause = self._cause() if callable(self._cause) else self._cause
        self._cause = cause
        return cause

    def __str__(self) -> str:
        cause = self._worded() or f"the allowed attributes do not determine {listed(self.unreachable)}"
        return f"no key exists: {cause}\n{self.evidence}" if self.evidence else f"no key exists: {cause}"

    def __reduce__(self) -> tuple[Any, ...]:
        portable = {"_cause": self._worded(), "conflict": tuple(map(_itself_or_its_text, self.conflict))}
        return type(self), self.args, vars(self) | portable


def _itself_or_its_text(condition: object) -> object:
    """The function of an `Smt` is often a lambda, which cannot be pickled."""
    import pickle

    try:
        pickle.dumps(condition)
    except Exception:
        return str(condition)
    return condition


class UndecidedError(TcandError):
    """The search ended with no key that meets the conditions, and no proof that there is none.

    If there is one, it costs at least `lower_bound`.
    """

    def __init__(self, lower_bound: int | float, cause: str = "time ran out"):
        super().__init__(lower_bound, cause)
        self.lower_bound, self._cause = lower_bound, cause

    def __str__(self) -> str:
        return (
            f"{self._cause} with no key that meets the conditions, and no proof that there is none; "
            f"if there is one, it costs at least {self.lower_bound}"
        )


class IncompleteNotice(UserWarning):
    """A time limit ended a list before it was known to be whole."""


class ReadingNotice(UserWarning):
    """Text could also mean something else. The message shows how to settle it."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `solution` holds the best key so far and its proven bound.

    It stays a KeyboardInterrupt so that Ctrl-C also ends the caller's own loop.
    """

    def __init__(self, solution: Solution):
        super().__init__()
        self.solution = solution

    def __reduce__(self) -> tuple[Any, ...]:
        return Interrupted, (self.solution,)
