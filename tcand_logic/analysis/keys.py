"""`keys`: all minimal keys, cheapest first."""

import warnings
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import Unpack

from ..core.run import OutOfTime
from ..engine.options import start_run
from ..model.display import MOST_SHOWN, html_table
from ..model.errors import IncompleteNotice, InputError
from ..model.names import counted, joined
from ..model.prices import Cost
from ..model.problem import Problem, Question, prices_of, question_in, unpack_own_rules
from ..model.relation import Names
from .listing import minimal_keys
from .subjects import asked_about
from .table import Table

Key = tuple[str, ...]


class _OutOfTime(Iterator[Key]):
    def __next__(self) -> Key:
        raise OutOfTime


class Keys(Iterator[Key]):
    """An iterator that remembers what it gave, so that a time limit or Ctrl-C loses nothing."""

    def __init__(self, keys: Iterator[Key], progress: Callable[[int], object] | None, question: Problem):
        if not (progress is None or callable(progress)):
            raise InputError(f"progress must be a function of the number of keys found, not {progress!r:.40}")
        self._keys: Iterator[Key] | None = keys
        self._progress, self._question = progress, question
        self.found: list[Key] = []
        self.complete = False
        """Whether `found` is known to hold every key."""

    def __next__(self) -> Key:
        keys, self._keys = self._keys, None  # Whatever goes wrong, the list stays incomplete.
        if keys is None:
            raise StopIteration
        try:
            key = next(keys, None)
        except OutOfTime:
            warnings.warn(IncompleteNotice(f"time ran out, so {self._is_incomplete}"), stacklevel=2)
            raise StopIteration from None
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(f"Interrupted, so {self._is_incomplete}. The iterator's `found` holds them.")
            raise
        if key is None:
            self.complete = True
            raise StopIteration
        self._keys = keys
        self.found.append(key)
        if self._progress:
            self._progress(len(self.found))
        return key

    def cost_of(self, key: Names) -> Cost:
        """Summed exactly, so that 0.1 and 0.2 cost 0.3."""
        relation = unpack_own_rules(self._question)[0]
        return prices_of(self._question).cost_of(set(relation.numbers(key)))

    def __repr__(self) -> str:
        return f"<Keys: {len(self.found):,} found{'' if self.complete else ' so far'}>"

    def _repr_html_(self) -> str:
        """Looks ahead at the first keys, and leaves them to be iterated."""
        ahead: list[Key] = []
        if keys := self._keys:
            self._keys = None
            try:
                ahead.extend(islice(keys, MOST_SHOWN + 1))
            except OutOfTime:
                keys = _OutOfTime()
            self._keys = chain(ahead, keys)
        shown = [*self.found, *ahead]
        is_whole = self.complete or (keys is not None and len(ahead) <= MOST_SHOWN and not isinstance(keys, _OutOfTime))
        more = ["There may be more."] if len(shown) > MOST_SHOWN or not is_whole else []
        header, rows = ["minimal keys, cheapest first"], [[joined(key) or "{}"] for key in shown[:MOST_SHOWN]]
        if costs_differ(self._question):
            header.append("cost")
            rows = [[*row, str(self.cost_of(key))] for row, key in zip(rows, shown, strict=False)]
        return html_table(header, rows, below=more)

    @property
    def _is_incomplete(self) -> str:
        return f"the list of {counted(len(self.found), 'key')} is incomplete"


def costs_differ(question: Problem) -> bool:
    """Among the candidates. Otherwise a key's size says all that its cost would."""
    cost = question.cost
    return len({cost[name] for name in question.candidates}) > 1


def keys(
    problem: Problem | Table,
    *,
    minimum: bool = False,
    time_limit: float | None = None,
    progress: Callable[[int], object] | None = None,
    **question: Unpack[Question],
) -> Keys:
    """Lazily yield every minimal key, cheapest first; with `minimum`, only those of the lowest cost.

    A key is minimal if no smaller key is inside it. Any part of the question can be overridden, as in `solve`.

    The `time_limit` counts from this call. When it is reached the iterator ends, warns with an IncompleteNotice, and
    its `complete` stays False. `progress(count)` is called after each key.
    """
    asked = asked_about(problem, **question)
    changed = question_in(asked)
    found = minimal_keys(asked, minimum, start_run(prices_of(changed), time_limit))
    return Keys(map(unpack_own_rules(changed)[0].named, found), progress, changed)
