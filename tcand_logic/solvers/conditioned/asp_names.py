"""Finding the terms in a user's ASP rules that are meant to be names of attributes.

clingo drops a constraint on `key("typo")` without a word. The same goes for `:- key(X), private(X).` with the fact
`private("typo").`, so names are followed through variables too.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from clingo.ast import AST


class Slot(NamedTuple):
    """One argument of a predicate."""

    predicate: str
    arity: int
    position: int


VOCABULARY = frozenset({Slot("key", 1, 0), Slot("follows", 1, 0)})


@dataclass
class Variable:
    read_from: set[Slot] = field(default_factory=set)
    written_to: set[Slot] = field(default_factory=set)
    compared_with: list["AST"] = field(default_factory=list)


class NameFlow:
    def __init__(self) -> None:
        self.variables: dict[Hashable, Variable] = defaultdict(Variable)
        self.terms_read: dict[Slot, list[AST]] = defaultdict(list)
        self.terms_written: dict[Slot, list[AST]] = defaultdict(list)
        """Both hold the terms that are no variables."""

    def terms_that_meet_names(self) -> Iterator["AST"]:
        """Other than those right inside `key` and `follows`."""
        of_names = self._slots_of_names()
        for slot in sorted(of_names - VOCABULARY):
            yield from self.terms_read[slot]
        joined: set[Slot] = set()
        for variable in self.variables.values():
            if variable.read_from & of_names:
                joined |= variable.read_from
                yield from variable.compared_with
        for slot in sorted(self._with_their_sources(joined)):
            yield from self.terms_written[slot]

    def _slots_of_names(self) -> set[Slot]:
        """Those that get all their values from `key` and `follows`."""
        writers = defaultdict(list)
        for variable in self.variables.values():
            for slot in variable.written_to:
                writers[slot].append(variable)
        found, waiting = set(VOCABULARY), {slot for slot in writers if not self.terms_written[slot]}
        while more := {slot for slot in waiting if all(each.read_from & found for each in writers[slot])}:
            found, waiting = found | more, waiting - more
        return found

    def _with_their_sources(self, slots: set[Slot]) -> set[Slot]:
        """Also the slots whose every value is copied to one of these."""
        copies = [each for each in self.variables.values() if len(each.read_from) == 1]
        while more := {slot for each in copies if each.written_to & slots for slot in each.read_from} - slots:
            slots = slots | more
        return slots
