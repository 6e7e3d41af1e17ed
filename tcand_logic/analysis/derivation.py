"""What an explanation consists of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Step:
    """One FD, as far as the derivation uses it."""

    round: int
    lhs: tuple[str, ...]
    rhs: tuple[str, ...]
    line: int | None
    """Where the FD stands in the text that the problem was read from, if it was."""


@dataclass(frozen=True)
class Derivation:
    key: tuple[str, ...]
    target: tuple[str, ...]
    given: tuple[str, ...]
    """Those of the problem's given attributes that the derivation uses."""
    steps: tuple[Step, ...]
    needed_for: Mapping[str, tuple[str, ...]]
    """For each attribute of the key, the targets lost without it, unless `reach` can spare them."""
    unreachable: tuple[str, ...]
    """The targets that do not follow."""
    barred: tuple[str, ...]
    """The attributes of the key that `among`, `avoid` or `given` rule out."""
    redundant: tuple[str, ...] = field(default=(), kw_only=True)
    """Attributes of the key that can all go at once."""
    reach: int | None = field(default=None, kw_only=True)
    """How many targets are enough. None asks for them all."""
    broken: tuple[str, ...] = field(default=(), kw_only=True)
    """The conditions that the key breaks, in words."""
    required_by: Mapping[str, tuple[str, ...]] = field(default_factory=dict, kw_only=True)
    """For attributes that no target needs: the conditions that the key would break without them, if there are any."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Earlier releases pickled no `required_by`, and it has no default on the class."""
        vars(self).update({"required_by": {}} | state)

    @property
    def reached(self) -> int:
        return len(self.target) - len(self.unreachable)

    @property
    def reaches_enough(self) -> bool:
        return not self.unreachable if self.reach is None else self.reached >= self.reach

    @property
    def is_key(self) -> bool:
        return self.reaches_enough and not (self.barred or self.broken)
