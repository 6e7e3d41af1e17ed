"""One functional dependency, by its names."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

from .names import joined


class _Sides(NamedTuple):
    lhs: tuple[str, ...]
    rhs: tuple[str, ...]


class FD(_Sides):
    """A functional dependency: `lhs` determines `rhs`. A bare string is one name."""

    __slots__ = ()

    def __new__(cls, lhs: str | tuple[str, ...], rhs: str | tuple[str, ...]) -> Self:
        return tuple.__new__(cls, ((lhs,) if isinstance(lhs, str) else lhs, (rhs,) if isinstance(rhs, str) else rhs))

    @classmethod
    def _make(cls, iterable: Iterable[Any]) -> Self:  # type: ignore[override]
        return cls(*iterable)  # `_replace` comes this way, and would otherwise pass `__new__` by.

    def __str__(self) -> str:
        return f"{joined(self.lhs)} -> {joined(self.rhs) or '{}'}".lstrip()
