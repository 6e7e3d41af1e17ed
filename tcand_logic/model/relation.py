"""The one place where names become integers and integers become names."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from types import EllipsisType
from typing import Any

from ..core import revision
from ..core.bits import mask_of, members
from ..core.masks import Rule, Side
from ..core.rules import Rules
from .advice import NumberAsNameError, not_a_name, relabelling_of_attributes, relabelling_of_fds
from .containers import check_right_side, pairs_in, refuse_flags, refuse_row_of_flags
from .errors import InputError, LimitError
from .fd import FD as FD  # Pickles of earlier releases look for it here.
from .names import MAX_NAME_LENGTH, listed, normalized, spelled, suggestion
from .prices import COST_LIMIT, Amount, Exact, Prices, as_stated, exactly

Names = str | Iterable[str]
"""A bare string is one name."""

FDs = Iterable[tuple[Names, Names]] | Mapping[Any, Names]
"""Pairs of a left and a right side, a mapping from the one to the other, or the arcs of a directed graph."""

CostMapping = Mapping[str, Amount] | Mapping[str | EllipsisType, Amount]
"""The key `...` stands for all that have no cost of their own, and so does "*" unless that is an attribute's name."""

_PAIRS = (tuple, list, FD)


class _Numbering(dict[str, int]):
    """Numbers by name. A name seen for the first time gets the next number, until `closed` is set."""

    closed = False

    def __missing__(self, name: object) -> int:
        if not isinstance(name, str):
            raise not_a_name(f"an attribute name must be a string, not {name!r}", name)
        if len(name) > MAX_NAME_LENGTH:
            raise LimitError(f"a name has {len(name):,} characters; the limit is {MAX_NAME_LENGTH:,}")
        normal = normalized(name)
        if self.closed and normal not in self:
            pieces = [piece.strip() for piece in normal.split(",")]
            is_list = len(pieces) > 1 and all(piece in self for piece in pieces)
            hint = f"; a string is one name, so for several write {pieces!r}" if is_list else suggestion(normal, self)
            raise InputError(f"unknown attribute {spelled(normal)}{hint}")
        return self.setdefault(normal, len(self))

    def numbers(self, names: Names) -> list[int]:
        if isinstance(names, str):
            return [self[names]]
        if type(names) is not list and type(names) is not tuple:
            refuse_flags(names)
        try:
            # A set's order changes from run to run, and must not decide the attributes' order.
            ordered = sorted(names) if not self.closed and isinstance(names, set | frozenset) else names
            return list(map(self.__getitem__, ordered))
        except NumberAsNameError:
            refuse_row_of_flags(names)
            raise
        except TypeError:
            raise not_a_name(f"expected a name or a list of names, not {names!r:.80}", names) from None


class Relation:
    """Attributes and FDs: what all questions about the same FDs share."""

    def __init__(self, fds: FDs, attributes: Names | None, may_grow: bool = False):
        self._numbering = _Numbering()
        self.numbers = self._numbering.numbers
        if attributes is not None:
            try:
                self.numbers(attributes)
            except NumberAsNameError as error:
                raise error.with_line(relabelling_of_attributes(attributes)) from None
            self._numbering.closed = not may_grow
        try:
            numbered = tuple(self._numbered(fds))
        except NumberAsNameError as error:
            raise error.with_line(relabelling_of_fds(fds, error.number)) from None
        self._numbering.closed = True
        self.attributes = tuple(self._numbering)
        self.rules = Rules(len(self.attributes), numbered)
        self.everything = (1 << len(self.attributes)) - 1
        self._bits = {name: 1 << at for name, at in self._numbering.items()} if self.rules.maskable else {}
        self.lines: Sequence[int] | None = None
        """Each FD's line, when the FDs came from text."""

    def _numbered(self, fds: FDs) -> Iterator[Rule]:
        for fd in pairs_in(fds):
            if not isinstance(fd, tuple | list) or len(fd) != 2:
                raise InputError(f"an FD must be a (left side, right side) pair, not {fd!r:.80}")
            if isinstance(fd[1], dict):
                check_right_side(*fd)
            yield self._side(fd[0]), self._side(fd[1])

    def _side(self, names: Names) -> Side:
        # Adding 0 makes a new integer next to its FD in memory. Shared ones would miss the cache in every sweep.
        return tuple([number + 0 for number in sorted(set(self.numbers(names)))])

    def with_only(self, fds: FDs) -> "Relation":
        """Other FDs. Each attribute keeps its number, and new names come last."""
        return Relation(fds, self.attributes, may_grow=True)

    def with_fds(self, fds: FDs) -> "Relation":
        relation, more = self._read(fds, may_grow=True)
        if len(relation.attributes) == len(self.attributes):
            return self._under(revision.with_fds(self.rules, more))
        all_fds = (*self.rules.fds, *revision.absent_from(self.rules, more))
        return relation._under(Rules(len(relation.attributes), all_fds))

    def without_fds(self, fds: FDs) -> "Relation":
        _, fewer = self._read(fds, may_grow=False)
        if absent := revision.absent_from(self.rules, fewer):
            raise InputError(self._not_stated(absent[0]))
        return self._under(revision.without_fds(self.rules, fewer))

    def _not_stated(self, fd: Rule) -> str:
        def shown(rule: Rule) -> str:
            return f"`{listed(self.named(rule[0]))} -> {listed(self.named(rule[1])) or '{}'}`"

        alike = [each for each in self.rules.fds if each[0] == fd[0] and not set(each[1]).isdisjoint(fd[1])]
        hint = f"; an FD is removed whole, and the problem has {shown(alike[0])}" if alike else ""
        return f"cannot remove {shown(fd)}, which is not one of the problem's FDs{hint}"

    def _read(self, fds: FDs, may_grow: bool) -> "tuple[Relation, Sequence[Rule]]":
        """The FDs in integers, and a relation that has all their names."""
        pairs = fds if type(fds) is list or type(fds) is tuple else list(pairs_in(fds))
        if (numbered := self._plain_rules(pairs)) is not None:
            return self, numbered
        relation = Relation(pairs if isinstance(fds, Iterator) else fds, self.attributes, may_grow)
        return relation, relation.rules.fds

    def _plain_rules(self, pairs: Iterable[Any]) -> list[Rule] | None:
        """The usual case, in a microsecond: plain pairs of known names. For anything else, None."""
        rules = []
        for fd in pairs:
            if type(fd) not in _PAIRS or len(fd) != 2:
                return None
            lhs, rhs = self._plain_side(fd[0]), self._plain_side(fd[1])
            if lhs is None or rhs is None:
                return None
            rules.append((lhs, rhs))
        return rules

    def _plain_side(self, names: object) -> Side | None:
        if type(names) is str:
            number = self._numbering.get(names)
            return None if number is None else (number,)
        if type(names) is not list and type(names) is not tuple:
            return None
        numbers = []
        for name in names:
            if type(name) is not str or (number := self._numbering.get(name)) is None:
                return None
            numbers.append(number)
        return tuple(numbers if len(numbers) < 2 else sorted(set(numbers)))

    def _under(self, rules: Rules) -> "Relation":
        """It shares the names."""
        if rules is self.rules:
            return self
        relation = object.__new__(Relation)
        relation._numbering, relation.numbers, relation.attributes = self._numbering, self.numbers, self.attributes
        relation.rules, relation.everything, relation._bits, relation.lines = rules, self.everything, self._bits, None
        return relation

    @cached_property
    def fds(self) -> tuple[FD, ...]:
        return tuple(FD(self.named(lhs), self.named(rhs)) for lhs, rhs in self.rules.fds)

    def mask(self, names: Names) -> int:
        if type(names) is list or type(names) is tuple:  # The usual case, worth a microsecond to an optimizer.
            bits, mask = self._bits, 0
            try:
                for name in names:
                    mask |= bits[name]
                return mask
            except (KeyError, TypeError):
                pass
        return mask_of(self.numbers(names))

    def names(self, mask: int) -> tuple[str, ...]:
        return self.named(members(mask))

    def named(self, numbers: Iterable[int]) -> tuple[str, ...]:
        return tuple(map(self.attributes.__getitem__, numbers))

    def costs(self, by_name: CostMapping | None) -> Prices:
        if not isinstance(by_name, Mapping | None):
            raise InputError(f"cost must map names to numbers, not be {by_name!r:.80}")
        own: dict[int, Exact] = {}
        default = by_name.default if isinstance(by_name, CostsByName) else 1
        for name, cost in (by_name or {}).items():
            if name is ... or (name == "*" and name not in self._numbering):
                default = exactly(cost, "the cost of *")
            elif type(cost) is int and 0 <= cost < COST_LIMIT:
                own[self._numbering[name]] = cost
            else:
                number = self._numbering[name]
                own[number] = exactly(cost, f"the cost of {spelled(name)}")
        return Prices.of_each(len(self.attributes), own, default)


class CostsByName(Mapping[str, int | float | Fraction]):
    """A read-only view, so that a problem need not hold a second table of its names."""

    def __init__(self, relation: Relation, prices: Prices):
        self._relation, self._stated, self.default = relation, prices.stated, prices.default

    def __getitem__(self, name: str) -> int | float | Fraction:
        try:
            return as_stated(self._stated[self._relation.numbers([name])[0]])
        except InputError:
            raise KeyError(name) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._relation.attributes)

    def __len__(self) -> int:
        return len(self._stated)

    def __repr__(self) -> str:
        return repr(dict(self))


def names_in(names: Names) -> tuple[str, ...]:
    """Each once, and in the form in which names compare."""
    if type(names) is str and names.isascii():
        return (names,)
    numbering = _Numbering()
    numbering.numbers(names)
    return tuple(numbering)


def whole_number(value: object, what: str, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number, {least} or more, not {value!r:.40}")
    return int(value)
