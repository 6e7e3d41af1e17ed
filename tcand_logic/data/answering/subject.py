"""Answers from rows."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from time import perf_counter

from ...core.bits import mask_of, members
from ...core.run import OutOfTime, Run
from ...engine.answers import solution_of
from ...engine.options import start_run
from ...model.errors import InputError, Interrupted, LimitError, NoKeyError, NotApplicableError
from ...model.names import counted, listed
from ...model.problem import Problem, unpack
from ...model.solution import Solution
from ...model.subject import CutSource, Subject
from ..evidence import Evidence
from ..holding.rows import Rows, as_text, clashing_pairs, data_changed
from .judge import NoKey
from .plausibility import flaws_in_words
from .search import RowSearch

_OVERTIME_SECONDS = 0.5


def with_overtime(run: Run) -> Run:
    return run if run.remaining > _OVERTIME_SECONDS else _overtime(run)


def _overtime(run: Run) -> Run:
    """Enough to open a small table and find some key of it, however short the time limit."""
    late = Run(run.costs, run.threads)
    late.allow(_OVERTIME_SECONDS)
    return late


class RowSubject(Subject):
    """Each method sees one snapshot. For several to see the same one, make it of a snapshot of the table."""

    def __init__(self, rows: Rows, question: Problem, allowed: int | float):
        self._rows, self.question, self.allowed = rows, question, allowed
        self.relation, self.instance = unpack(question)

    @contextmanager
    def opened(self, needed: int, run: Run | None = None, many_passes: bool = False) -> Iterator[tuple[Rows, Run]]:
        """One snapshot of the rows, for a question that compares the columns in the mask `needed`."""
        run = run or start_run(self.instance.cost)
        with self._rows.snapshot() as rows:
            rows.prepare(run, many_passes)
            for column, reason in rows.incomparable.items():
                if needed >> column & 1:
                    raise InputError(
                        f"{reason}\nTo ask about the other columns, leave it out of --target and add it to --avoid."
                    )
            yield rows, run

    def _exceptions_allowed(self, rows: Rows, run: Run) -> int:
        if isinstance(self.allowed, int) or not self.allowed:
            return int(self.allowed)
        return math.floor(Fraction(repr(self.allowed)) * rows.count(run))  # As floats, 0.29 * 100 is below 29.

    @contextmanager
    def searching(
        self, run: Run | None = None, columns: int | None = None, many_passes: bool = False
    ) -> Iterator[RowSearch]:
        """It compares these columns, or else all that the question names."""
        question = self.instance
        needed = question.target | question.candidates if columns is None else columns
        with self.opened(needed | question.given, run, many_passes) as (rows, run):
            search = RowSearch(rows, self.relation.attributes, question, run)
            search.allowance = self._exceptions_allowed(rows, run)
            try:
                yield search
            except NoKey:
                raise self._no_key(search) from None

    def solve(self, method: str, run: Run) -> Solution:
        if method != "auto":
            raise NotApplicableError(f"the method {method} needs FDs; for a table, use auto")
        started, notes, exceptions = perf_counter(), list[str](), None
        try:
            with self.searching(with_overtime(run)) as search:
                search.run = run
                self._search_or_settle_for_less(search, run)
                if run.key is not None and not run.failure:
                    exceptions = self._add_remarks(search, sorted(run.key), notes)
        except OutOfTime:
            pass
        except KeyboardInterrupt as interrupt:
            run.failure = interrupt
        if run.failure and not isinstance(run.failure, KeyboardInterrupt):
            raise run.failure
        key = self._trivial_key(run) if run.key is None else sorted(run.key)
        solution = solution_of(self.relation, key, run, method, started)
        notes = notes or ["this holds in these rows; it is not a constraint"]
        solution = replace(solution, proved_by="rows", notes=(*notes, *solution.notes), exceptions=exceptions)
        if run.failure:
            raise Interrupted(solution) from None
        return solution

    def _search_or_settle_for_less(self, search: RowSearch, run: Run) -> None:
        try:
            search.solve()
        except OutOfTime:
            pass
        except KeyboardInterrupt as interrupt:
            run.failure = interrupt
        if run.key is None and (search.rows.all_in_sample or not run.failure):
            search.run = late = _overtime(run)
            with suppress(OutOfTime):
                search.improve()
            if late.key is None and search.rows.all_in_sample and self._needs_rows:
                late.deadline, everything = math.inf, members(self.instance.candidates)
                search.new_cuts(everything)
                late.offer(everything, "rows")
            if late.key is not None:
                run.offer(late.key, "rows")
        search.run = Run(run.costs, run.threads)
        search.run.deadline = math.inf if search.rows.all_in_sample else run.deadline

    @property
    def _needs_rows(self) -> bool:
        """The target determines itself. If it may not be chosen, only the rows can show that there is a key."""
        return bool(self.instance.target & ~(self.instance.candidates | self.instance.given))

    def _trivial_key(self, run: Run) -> list[int]:
        if self._needs_rows:
            raise run.failure or LimitError("time ran out before any key was confirmed on all rows")
        return members(self.instance.target & self.instance.candidates)

    def _add_remarks(self, search: RowSearch, key: list[int], notes: list[str]) -> int | None:
        """Returns the key's exceptions, if any are allowed."""
        rows, run, exceptions = search.rows, search.run, None
        with suppress(OutOfTime):
            if self.allowed:
                exceptions = search.exceptions(mask_of(key), self.instance.target)
            but = f" but for {counted(exceptions, 'exception')}" if exceptions else ""
            notes.append(f"this holds in these {counted(rows.count(run), 'row')}{but}; it is not a constraint")
            notes.extend(self._caveats(rows, key, run))
            if doubts := flaws_in_words(column for column in map(search.column, key) if column.kind.flaw):
                notes.append(f"{doubts}, so this key may be an accident; `grain` looks for the one that is meant")
        return exceptions

    def caveats(self, names: Iterable[str]) -> list[str]:
        used = set(names)
        with self.opened(0) as (rows, run):
            key = [at for at, name in enumerate(self.relation.attributes) if name in used]
            return list(self._caveats(rows, key, run))

    def _caveats(self, rows: Rows, key: list[int], run: Run) -> Iterator[str]:
        if not rows.incomparable and (duplicates := rows.duplicates(run)):
            yield about_duplicates(duplicates)
        if missing := rows.with_missing([column for column in key if column not in rows.incomparable], run):
            yield about_missing(self.relation.named(missing))

    def minimal_keys(self, minimum: bool, run: Run) -> Iterator[list[int]]:
        with self.searching(run) as search:
            yield from search.minimal_keys(minimum)

    def missed_by(self, chosen: int, target: int) -> int:
        with self.searching(columns=chosen | target) as search:
            return search.undetermined(chosen, target)

    def closure(self, chosen: int) -> int:
        if not self.allowed:
            return super().closure(chosen)
        with self.searching(columns=-1) as search:  # Each column may have its own exceptions.
            return mask_of([each for each in range(search.rows.width) if not search.undetermined(chosen, 1 << each)])

    def cut_source(self, run: Run) -> CutSource:
        """Only of a snapshot."""
        with self.searching(run) as search:
            return lambda chosen: search.new_cuts(list(chosen))

    def exceptions(self, chosen: int) -> int:
        with self.searching(columns=chosen | self.instance.target) as search:
            return search.exceptions(chosen, self.instance.target)

    def duplicates(self) -> int | None:
        """None if some column cannot be compared."""
        with self.opened(0) as (rows, run):
            return None if rows.incomparable else rows.duplicates(run)

    def with_missing(self, chosen: int) -> tuple[str, ...]:
        with self.opened(chosen) as (rows, run):
            return self.relation.named(rows.with_missing(members(chosen), run))

    def evidence(self, chosen: int, target: int, first: int = 0) -> Evidence:
        """For a target that the mask `chosen` does not determine. The columns `first` lead those that differ."""
        with self.searching(columns=chosen | target) as search:
            return self._evidence(search, chosen, target, first)

    def _evidence(self, search: RowSearch, chosen: int, target: int, first: int = 0) -> Evidence:
        rows, names = search.rows, self.relation.attributes
        key, wanted = search.sides(chosen, target)
        pairs = list(clashing_pairs(rows.some_clashing(key, wanted, search.run), key, wanted))
        if not pairs:
            raise data_changed("the table")
        # Where exceptions are allowed, a pair may be one of those, and agree on the columns that should lead.
        pair = max(pairs, key=lambda pair: any(pair[0][each] != pair[1][each] for each in members(first)))
        one, other = pair
        differing = [each for each in [*members(first), *members(target & ~first)] if one[each] != other[each]]
        shown = [dict(zip(names, map(as_text, row), strict=True)) for row in pair]
        groups, exceptions = rows.damage(key, wanted, search.run)
        return Evidence(
            (shown[0], shown[1]), self.relation.named(key), self.relation.named(differing), groups, exceptions
        )

    def _no_key(self, search: RowSearch) -> NoKeyError | InputError:
        search.run = Run(self.instance.cost, search.run.threads)
        if not (missed := search.undetermined(self.instance.candidates, self.instance.target)):
            return data_changed("the table")
        return NoKeyError(self.relation.names(missed), self._evidence(search, self.instance.candidates, missed))


def about_duplicates(count: int) -> str:
    return f"the table has {counted(count, 'duplicate row')}, so it has no primary key; `unique` shows the copies"


def about_missing(names: Sequence[str]) -> str:
    return (
        f"missing values in {listed(names)} count as equal, but a primary key allows none; "
        "`unique` shows them, and --no-missing avoids such columns"
    )
