"""Adding and dropping a few FDs, as an optimizer does for each join that it tries.

Revised rules know how they differ from one *original*, and nothing of the revisions in between. So a long chain of
them holds no more memory, and takes no longer, than its last link.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import filterfalse

from .lineage import Lineage
from .masks import Rule
from .overlay import Overlay
from .rules import Rules

MOST_CHANGES = 32
"""Rules that have added or dropped more FDs become an original themselves, and are indexed afresh."""

_NONE = frozenset[Rule]()


class Revision(Rules):
    """The original's FDs less those `dropped`, and then those `added`. One that was dropped and restored is in both."""

    def __init__(self, original: Rules, fds: tuple[Rule, ...], added: frozenset[Rule], dropped: frozenset[Rule]):
        super().__init__(original.size, fds)
        self.original, self.added, self.dropped = original, added, dropped

    @cached_property
    def lineage(self) -> Lineage:
        base, added = self.original, self.added
        if self.dropped:
            base, lacking = _remainder(base, self.dropped)
            added |= lacking - self.dropped
        if base.dense != self.dense:
            return Lineage(self.size, self.fds, self.masks, self.dense)
        return Overlay(base.lineage, added, self.fds, self.dense)


def _remainder(original: Rules, dropped: frozenset[Rule]) -> tuple[Rules, frozenset[Rule]]:
    """The original without at least these FDs, and all that it lacks.

    An overlay can only add. So the original keeps one index without the FDs that were dropped lately, and those that a
    revision still has are laid over that.
    """
    rules, lacking = original.remainder or (original, _NONE)
    if not dropped <= lacking:
        lacking = dropped | lacking if len(dropped | lacking) <= MOST_CHANGES else dropped
        rules = Rules(original.size, [fd for fd in original.fds if fd not in lacking])
        original.remainder = rules, lacking
    return rules, lacking


def absent_from(rules: Rules, fds: Iterable[Rule]) -> list[Rule]:
    """Each once, in their order."""
    if not isinstance(rules, Revision):
        return list(filterfalse(rules.distinct.__contains__, dict.fromkeys(fds)))
    at_first, added, dropped = rules.original.distinct, rules.added, rules.dropped
    return [fd for fd in dict.fromkeys(fds) if fd not in added and (fd not in at_first or fd in dropped)]


def with_fds(rules: Rules, fds: Iterable[Rule]) -> Rules:
    """Those that are new come last."""
    if not (new := absent_from(rules, fds)):
        return rules
    if isinstance(rules, Revision):
        return _revised(rules.original, (*rules.fds, *new), rules.added.union(new), rules.dropped)
    return _revised(rules, (*rules.fds, *new), frozenset(new), _NONE)


def without_fds(rules: Rules, fds: Iterable[Rule]) -> Rules:
    """Each must be there. Every copy of it goes."""
    gone = frozenset(fds)
    kept = tuple(filterfalse(gone.__contains__, rules.fds))
    if isinstance(rules, Revision):
        return _revised(rules.original, kept, rules.added - gone, rules.dropped | (gone - rules.added))
    return _revised(rules, kept, _NONE, gone)


def _revised(original: Rules, fds: tuple[Rule, ...], added: frozenset[Rule], dropped: frozenset[Rule]) -> Rules:
    if not (added or dropped):
        return original
    if len(added) > MOST_CHANGES or len(dropped) > MOST_CHANGES:
        return Rules(original.size, fds)
    return Revision(original, fds, added, dropped)
