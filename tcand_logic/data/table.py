"""`Table`: rows, and a question about their columns."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from time import perf_counter
from typing import Self

from ..core.bits import members
from ..core.instance import Instance
from ..core.run import OutOfTime, Run
from ..model.errors import Interrupted, NoKeyError, NotApplicableError
from ..model.names import counted, listed
from ..model.problem import KEEP, Keep, Problem, Tabular, unpack
from ..model.relation import Names
from ..model.solution import Solution
from .evidence import Evidence
from .rows import Rows, clashing_pairs
from .search import NoKey, RowSearch


class Table(Tabular):
    """Made by `load` and `connect`. The question has the parts that a `Problem`'s has, but for `rounds`."""

    def __init__(self, rows: Rows, question: Problem, notes: Sequence[str]):
        self._rows, self.question, self._notes = rows, question, notes
        self._relation, self._instance = unpack(question)

    def replace(
        self,
        *,
        target: Names | Keep | None = KEEP,
        among: Names | Keep | None = KEEP,
        avoid: Names | Keep | None = KEEP,
        given: Names | Keep | None = KEEP,
        cost: Mapping[str, int] | Keep | None = KEEP,
        rounds: int | Keep | None = KEEP,
    ) -> Self:
        """A new question about the same rows."""
        if rounds not in (KEEP, None):
            raise NotApplicableError("rounds count steps through FDs, and a table has rows instead")
        question = self.question.replace(target=target, among=among, avoid=avoid, given=given, cost=cost)
        return type(self)(self._rows, question, self._notes)

    @property
    def attributes(self) -> tuple[str, ...]:
        return self.question.attributes

    @property
    def notes(self) -> tuple[str, ...]:
        """What was decided in reading it, such as a title passed over or a column renamed."""
        return tuple(self._notes)

    @property
    def rows(self) -> int:
        return self._rows.count(self._unhurried())

    @property
    def duplicate_rows(self) -> int:
        """How many rows repeat an earlier one."""
        return self._rows.duplicates(self._unhurried())

    @property
    def with_missing(self) -> tuple[str, ...]:
        """The columns that have missing values. To choose a primary key, `avoid` them."""
        return self._relation.named(self._rows.with_missing(range(self._rows.width), self._unhurried()))

    def __repr__(self) -> str:
        return f"<Table: {counted(len(self.attributes), 'column')}, {counted(len(self.question.target), 'target')}>"

    def _unhurried(self) -> Run:
        return Run(self._instance.cost)

    def _search(self, run: Run | None = None, question: Instance | None = None) -> RowSearch:
        self._rows.refresh()
        return RowSearch(self._rows, question or self._instance, run or self._unhurried())

    def _solve(self, method: str, run: Run) -> Solution:
        if method != "auto":
            raise NotApplicableError(f"the method {method} needs FDs; for a table, use auto")
        started = perf_counter()
        try:
            self._search(run).solve()
        except OutOfTime:
            pass
        except NoKey:
            raise self._no_key() from None
        except KeyboardInterrupt as interrupt:
            run.failure = interrupt
        if run.failure and not isinstance(run.failure, KeyboardInterrupt):
            raise run.failure
        key = self._any_key(run) if run.key is None else sorted(run.key)
        cost = run.costs.of(key)
        try:
            notes = () if run.failure else self._remarks(key, run)
        except KeyboardInterrupt as interrupt:
            run.failure, notes = interrupt, ()
        names, elapsed = self._relation.named(key), perf_counter() - started
        solution = Solution(names, cost, run.bound, cost == run.bound, method, elapsed, notes=notes, proved_by="rows")
        if run.failure:
            raise Interrupted(solution) from None
        return solution

    def _any_key(self, run: Run) -> list[int]:
        """The target determines itself. If it may not be chosen, only all rows can show that there is a key."""
        question = self._instance
        if not question.target & ~(question.candidates | question.given):
            return members(question.target & question.candidates)
        if run.failure:
            raise run.failure
        if self._search().undetermined(question.candidates, question.target):
            raise self._no_key()
        return members(question.candidates)

    def _remarks(self, key: list[int], run: Run) -> tuple[str, ...]:
        remarks = ["this holds in these rows; it is not a constraint"]
        late = self._unhurried()
        late.deadline = run.deadline
        with suppress(OutOfTime):
            remarks[0] = f"this holds in these {counted(self._rows.count(late), 'row')}; it is not a constraint"
            if duplicates := self._rows.duplicates(late):
                remarks.append(f"{counted(duplicates, 'duplicate row')}, so no columns identify a row")
            if missing := self._rows.with_missing(key, late):
                remarks.append(f"missing values in {listed(self._relation.named(missing))} count as equal")
        return tuple(remarks)

    def _keys(self, minimum: bool, run: Run) -> Iterator[list[int]]:
        try:
            yield from self._search(run).minimal_keys(minimum)
        except NoKey:
            raise self._no_key() from None

    def _undetermined(self, chosen: int, target: int) -> int:
        return self._search().undetermined(chosen, target)

    def _evidence(self, chosen: int, target: int, first: int = 0) -> Evidence:
        """For a target that the mask `chosen` does not determine. The columns `first` lead those that differ."""
        known, names = chosen | self._instance.given, self.attributes
        key, wanted = members(known), members(target & ~known)
        groups, rows = self._rows.clashes(key, wanted, self._unhurried())
        one, other = next(clashing_pairs(rows, key, wanted))
        differing = [each for each in [*members(first), *members(target & ~first)] if one[each] != other[each]]
        shown = [
            {name: "" if cell is None else str(cell) for name, cell in zip(names, row, strict=True)}
            for row in (one, other)
        ]
        return Evidence((shown[0], shown[1]), self._relation.named(key), self._relation.named(differing), groups)

    def _no_key(self) -> NoKeyError:
        missed = self._undetermined(self._instance.candidates, self._instance.target)
        return NoKeyError(self._relation.names(missed), self._evidence(self._instance.candidates, missed))
