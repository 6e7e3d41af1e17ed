"""`backbone`: what is in every cheapest key, and what is in some."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from ..core.bits import mask_of, members
from ..core.run import OutOfTime, Run
from ..engine.backbone import BackboneSearch, FdBackboneSearch
from ..engine.options import start_run
from ..model.display import html_text
from ..model.errors import IncompleteNotice, InputError, LimitError, NoKeyError
from ..model.names import counted, joined, listed
from ..model.problem import KEEP, Keep, Problem, is_table, question_in, require_key, unpack
from ..model.relation import Names
from .subjects import steady, subject_of
from .table import Table


@dataclass(frozen=True)
class Backbone:
    """All that it lists is proved. Unless it is `complete`, the lists may lack some of the `undecided` attributes."""

    always: tuple[str, ...]
    """The attributes that are in every cheapest key."""
    sometimes: tuple[str, ...]
    """Those in at least one, which includes `always`."""
    cost: int | None
    """Of a cheapest key, unless the search ended before that was proved."""
    undecided: tuple[str, ...] = ()

    @property
    def complete(self) -> bool:
        return self.cost is not None and not self.undecided

    def to_dict(self) -> dict[str, Any]:
        return {**asdict(self), "complete": self.complete}

    def __str__(self) -> str:
        if self.cost is None:
            found = f"\nIn every key: {joined(self.always)}" if self.always else ""
            return f"Unfinished: not even the cost of a cheapest key is proved.{found}"
        always = set(self.always)
        others = [name for name in self.sometimes if name not in always]
        lines = [f"A cheapest key costs {self.cost}."]
        if self.complete:
            lines.append(f"In every cheapest key: {joined(self.always) or 'nothing'}")
            lines.append(f"In some, but not in all: {joined(others) or 'nothing'}")
        else:
            lines.append(f"Unfinished: not decided for {listed(self.undecided)}.")
            lines.append(f"Proved to be in every cheapest key: {joined(self.always) or 'nothing yet'}")
            lines.append(f"Proved to be in at least one, besides those: {joined(others) or 'nothing yet'}")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return html_text(str(self))


class BackboneInterrupted(KeyboardInterrupt):
    """Ctrl-C. `backbone` holds what was proved until then."""

    def __init__(self, backbone: Backbone):
        super().__init__(backbone)
        self.backbone = backbone


def backbone(
    problem: Problem | Table,
    *,
    target: Names | Keep | None = KEEP,
    among: Names | Keep | None = KEEP,
    avoid: Names | Keep | None = KEEP,
    given: Names | Keep | None = KEEP,
    cost: Mapping[str, int] | Keep | None = KEEP,
    rounds: int | Keep | None = KEEP,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Backbone:
    """The attributes in all of the keys that `keys(problem, minimum=True)` lists, and those in any of them.

    It takes at most about one solve for each attribute, and most often far fewer. Only if some attributes cost nothing
    may it have to list keys. When the `time_limit` is reached, it warns with an IncompleteNotice, and the result is not
    `complete`. `progress(decided, total)` counts the candidates.
    """
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function of (attributes decided, total), not {progress!r:.40}")
    unpack(question_in(problem))  # Refuses what is neither a problem nor a table.
    asked = problem.replace(target=target, among=among, avoid=avoid, given=given, cost=cost, rounds=rounds)
    relation, instance = unpack(question_in(asked))
    run, total = start_run(instance.cost, time_limit, threads), instance.candidates.bit_count()

    def result() -> Backbone:
        names = relation.names
        return Backbone(names(search.always), names(search.sometimes), search.optimum, names(search.undecided))

    def report() -> None:
        if progress and total:
            progress(total - search.undecided.bit_count(), total)

    with steady(asked) as same_throughout:
        search: BackboneSearch
        if is_table(asked):
            search = _RowBackboneSearch(same_throughout, run)
        else:
            require_key(relation, instance)
            search = FdBackboneSearch(instance, run)
        try:
            search.search(report)
        except OutOfTime:
            open_ones = counted(search.undecided.bit_count(), "attribute")
            warnings.warn(IncompleteNotice(f"time ran out, with {open_ones} not decided"), stacklevel=2)
        except KeyboardInterrupt:
            raise BackboneInterrupted(result()) from None
    return result()


class _RowBackboneSearch(BackboneSearch):
    """Tables have few columns, so each gets a solve of its own."""

    def __init__(self, table: Problem | Table, run: Run):
        self._table = table
        self._relation, instance = unpack(question_in(table))
        super().__init__(instance, run)

    def cheapest(self) -> int:
        return self._solved(self.instance.candidates, 0, None) or 0

    def key_without(self, attribute: int, optimum: int) -> int | None:
        try:
            return self._solved(self.instance.candidates & ~(1 << attribute), 0, optimum)
        except NoKeyError:
            return None

    def key_with_one_of(self, attributes: int, optimum: int) -> tuple[int, int | None]:
        column = members(attributes)[0]
        return 1 << column, self._solved(self.maybe_sometimes, 1 << column, optimum - self.instance.cost[column])

    def all_cheapest(self) -> Iterator[int]:
        return map(mask_of, subject_of(self._table).minimal_keys(True, self.run))

    def _solved(self, among: int, held: int, at_most: int | None) -> int | None:
        """A minimal key that has the column `held`, if there is one whose other columns cost at most so much."""
        names, run = self._relation.names, self.run.child(self.instance.cost)
        run.at_most = at_most
        subject = subject_of(self._table, among=names(among), given=names(self.instance.given | held))
        try:
            solution = subject.solve("auto", run)
        except LimitError:
            self.run.check_time()
            raise
        if at_most is not None and solution.lower_bound > at_most:
            return None
        if not (solution.optimal if at_most is None else solution.cost <= at_most):
            raise OutOfTime
        return self._without_spare_columns(self._relation.mask(solution.key) | held)

    def _without_spare_columns(self, key: int) -> int:
        subject = subject_of(self._table)
        for free in [each for each in members(key) if not self.instance.cost[each]]:
            if not subject.missed_by(key ^ 1 << free, self.instance.target):
                key ^= 1 << free
        return key
