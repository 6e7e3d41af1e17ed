"""What is known about the rows of an intermediate result, and how filters and joins change it.

Every FD here holds in GROUP BY's sense: NULL equals NULL, and each value compares in its own collation. Besides
columns there are hidden attributes. A *row* attribute is the identity of a table's row, which is what lets
tables repeat rows. A *match* attribute says whether an outer join found a partner or padded with NULLs.
"""

from collections.abc import Iterable
from typing import NamedTuple

Attributes = frozenset[str]


class Fact(NamedTuple):
    lhs: Attributes
    rhs: Attributes
    reason: str = ""


def fact(lhs: Iterable[str], rhs: Iterable[str], reason: str = "") -> Fact:
    return Fact(frozenset(lhs), frozenset(rhs), reason)


class Condition(NamedTuple):
    """What holds for the rows that pass a predicate."""

    fds: tuple[Fact, ...] = ()
    not_null: Attributes = frozenset()
    conjuncts: frozenset[object] = frozenset()
    """The shape of each."""


class Padding(NamedTuple):
    """Once any attribute of a padded side is known not to be NULL, no row was padded, and `unpadded` holds."""

    attributes: Attributes
    unpadded: Condition


class Facts(NamedTuple):
    attributes: Attributes
    row: Attributes
    """No two rows agree on these."""
    fds: tuple[Fact, ...] = ()
    not_null: Attributes = frozenset()
    lax: tuple[Fact, ...] = ()
    """FDs that hold among the rows with no NULL on the left side, as a nullable UNIQUE gives."""
    paddings: tuple[Padding, ...] = ()
    partial: tuple[tuple[Fact, frozenset[object]], ...] = ()
    """FDs that are lax among the rows that pass some conjuncts, as a partial unique index gives."""

    def adding(self, *fds: Fact) -> "Facts":
        mentioned = self.attributes.union(*(fd.lhs | fd.rhs for fd in fds))
        return self._replace(attributes=mentioned, fds=self.fds + fds)

    def where(self, condition: Condition) -> "Facts":
        facts = self.adding(*condition.fds)._replace(not_null=self.not_null | condition.not_null)
        if repeated := [fd for fd, conjuncts in self.partial if conjuncts <= condition.conjuncts]:
            facts = facts._replace(lax=(*facts.lax, *repeated))
        for padding in facts.paddings:
            if padding.attributes & facts.not_null:
                others = tuple(each for each in facts.paddings if each is not padding)
                return facts._replace(paddings=others).where(padding.unpadded)
        strict = [fd for fd in facts.lax if fd.lhs <= facts.not_null]
        return facts.adding(*strict)._replace(lax=tuple(fd for fd in facts.lax if fd not in strict))

    def times(self, other: "Facts") -> "Facts":
        return Facts(
            self.attributes | other.attributes,
            self.row | other.row,
            self.fds + other.fds,
            self.not_null | other.not_null,
            self.lax + other.lax,
            self.paddings + other.paddings,
            self.partial + other.partial,
        )

    def padded(self, match: str, if_matched: Condition) -> "Facts":
        """With rows of NULLs added. Two of those agree everywhere, so an FD need only tell them from real rows."""
        fds = [fd._replace(lhs=fd.lhs | {match}) for fd in self.fds]
        fds += [fact([attribute], [match]) for attribute in sorted(self.not_null)]
        unpadded = Condition((fact([], [match]), *if_matched.fds), self.not_null | if_matched.not_null)
        paddings = (*self.paddings, Padding(self.attributes, unpadded))
        return Facts(self.attributes | {match}, self.row, tuple(fds), frozenset(), self.lax, paddings, self.partial)


def left_join(kept: Facts, optional: Facts, on: Condition, deciding: Iterable[str] | None, match: str) -> Facts:
    """`deciding` are the attributes of the kept side that settle whether a row finds a partner, if any do."""
    inside = [fd for fd in on.fds if fd.lhs | fd.rhs <= optional.attributes]
    across = [fd._replace(lhs=fd.lhs | {match}) for fd in on.fds if fd.rhs <= optional.attributes and fd not in inside]
    matched = optional.where(Condition(tuple(inside), on.not_null & optional.attributes, on.conjuncts))
    joined = kept.times(matched.padded(match, on)).adding(*across, fact(kept.row, [match]))
    return joined if deciding is None else joined.adding(fact(deciding, [match]))


def full_join(left: Facts, right: Facts, left_match: str, right_match: str) -> Facts:
    return left.padded(left_match, Condition()).times(right.padded(right_match, Condition()))
