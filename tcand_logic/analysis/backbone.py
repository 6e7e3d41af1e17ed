"""`backbone`: what is in every cheapest key, and what is in some."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import Any, Unpack

from ..core.bits import mask_of, members
from ..core.run import OutOfTime, Run
from ..engine.backbone import BackboneSearch, FdBackboneSearch
from ..engine.options import start_run
from ..model.display import html_text
from ..model.errors import IncompleteNotice, InputError, LimitError, NoKeyError
from ..model.names import counted, joined, listed
from ..model.prices import Cost
from ..model.problem import (
    Problem,
    Question,
    has_conditions,
    prices_of,
    question_in,
    require_key_of,
    unpack,
    unpack_own_rules,
)
from .listing import minimal_keys
from .subjects import asked_about, steady, subject_of
from .table import Table


@dataclass(frozen=True)
class Backbone:
    """All that it lists is proved. Unless it is `complete`, the lists may lack some of the `undecided` attributes."""

    always: tuple[str, ...]
    """The attributes that are in every cheapest key."""
    sometimes: tuple[str, ...]
    """Those in at least one, which includes `always`."""
    cost: Cost | None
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
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
    **question: Unpack[Question],
) -> Backbone:
    """The attributes in all of the keys that `keys(problem, minimum=True)` lists, and those in any of them.

    It takes at most about one solve for each attribute, and most often far fewer. Only if some attributes cost nothing,
    or costs had to be rounded, may it have to list keys. When the `time_limit` is reached, it warns with an
    IncompleteNotice, and the result is not `complete`. `progress(decided, total)` counts the candidates.
    """
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function of (attributes decided, total), not {progress!r:.40}")
    asked = asked_about(problem, **question)
    changed = question_in(asked)
    relation, prices, total = unpack_own_rules(changed)[0], prices_of(changed), len(changed.candidates)
    run = start_run(prices, time_limit, threads)

    def result() -> Backbone:
        names, cost = relation.names, None if search.some_key is None else prices.cost_of(members(search.some_key))
        return Backbone(names(search.always), names(search.sometimes), cost, names(search.undecided))

    def report() -> None:
        if progress and total:
            progress(total - search.undecided.bit_count(), total)

    with steady(asked) as same_throughout:
        search = _search_for(same_throughout, run)
        try:
            if prices.are_rounded:  # A solve then cannot tell the cheapest keys from those that nearly are.
                search.go_through(map(mask_of, minimal_keys(same_throughout, True, run)), report)
            else:
                search.search(report)
        except OutOfTime:
            open_ones = counted(search.undecided.bit_count(), "attribute")
            warnings.warn(IncompleteNotice(f"time ran out, with {open_ones} not decided"), stacklevel=2)
        except KeyboardInterrupt:
            raise BackboneInterrupted(result()) from None
    return result()


def _search_for(asked: Problem | Table, run: Run) -> BackboneSearch:
    if not isinstance(asked, Problem):
        return _RowBackboneSearch(asked, run)
    if has_conditions(asked):
        from ..engine.conditioned.backbone import ConditionedBackboneSearch

        return ConditionedBackboneSearch(asked, run)
    require_key_of(asked)
    return FdBackboneSearch(unpack(asked)[1], run)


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
        if at_most is not None and run.bound > at_most:
            return None
        if run.costs.of(self._relation.numbers(solution.key)) > (run.bound if at_most is None else at_most):
            raise OutOfTime
        return self._without_spare_columns(self._relation.mask(solution.key) | held)

    def _without_spare_columns(self, key: int) -> int:
        subject = subject_of(self._table)
        for free in [each for each in members(key) if not self.instance.cost[each]]:
            if not subject.missed_by(key ^ 1 << free, self.instance.target):
                key ^= 1 << free
        return key
