"""What the public functions ask, of FDs and of rows alike."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

from ..core.instance import Instance
from ..core.run import Run
from .relation import Relation
from .solution import Solution

CutSource = Callable[[Collection[int]], Iterable[list[int]]]
"""Gives cuts that a set of candidates misses: at least one, unless the set is a key."""


class Subject(ABC):
    """A question, and whatever decides it. `analysis.subjects` picks the kind, so that nothing below has to."""

    relation: Relation
    instance: Instance
    """The question in integers. For rows, it has no FDs."""

    @abstractmethod
    def solve(self, method: str, run: Run) -> Solution:
        """A checked key. Raises NoKeyError if there is none, and Interrupted on Ctrl-C."""

    @abstractmethod
    def minimal_keys(self, minimum: bool, run: Run) -> Iterator[list[int]]:
        """Cheapest first. Raises OutOfTime if the run ends before the list does."""

    @abstractmethod
    def missed_by(self, chosen: int, target: int) -> int:
        """The part of the mask `target` that the mask `chosen` fails to determine, together with what is given."""

    def closure(self, chosen: int) -> int:
        return self.relation.everything & ~self.missed_by(chosen, self.relation.everything)

    def evidence(self, chosen: int, target: int, first: int = 0) -> Any:
        """Two rows that show a miss, where there are rows. The columns `first` lead those on which they differ."""
        return None

    def caveats(self, names: Iterable[str]) -> list[str]:
        """For rows: notes on duplicates, and on missing values in these columns. Unknown names are ignored."""
        return []

    @abstractmethod
    def cut_source(self, run: Run) -> CutSource:
        """For a question that has a key."""
