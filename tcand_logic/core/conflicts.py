"""Shrinking a *conflict*, which is a set of conditions that leaves no key.

Conditions are dropped for as long as there is still no key, in steps that double while they succeed. See
Marques-Silva, Janota and Belov, "Minimal sets over monotone predicates in Boolean formulae", CAV 2013.
"""

from collections.abc import Callable, Collection
from contextlib import suppress
from typing import NamedTuple

from .run import OutOfTime

CoreOf = Callable[[list[int]], Collection[int] | None]
"""Of some conditions, by their positions: some or all of them that leave no key, or None if they leave one."""


class Conflict(NamedTuple):
    positions: list[int]
    is_minimal: bool


def shrunk(count: int, core_of: CoreOf) -> Conflict:
    """For so many conditions that leave no key, where there is one with none. Wherever it stops, it has a conflict."""
    needed, suspects, step = list[int](), list(range(count)), 1
    with suppress(OutOfTime):
        while suspects:
            rest = suspects[step:]
            core = core_of(needed + rest) if needed or rest else None
            if core is not None:
                suspects, step = sorted(set(core).intersection(rest)), 2 * step
            elif step > 1 and len(suspects) > 1:
                step = min(step, len(suspects)) // 2
            else:
                needed.append(suspects.pop(0))
    return Conflict(needed + suspects, not suspects)
