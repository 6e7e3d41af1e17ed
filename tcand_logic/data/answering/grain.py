"""The *grain* of a table: the key that says what one row stands for.

The rule: it is the key that a database declares, or else the key whose columns have the least doubt in all. A column
that only tells a few repeated rows apart is a *patch*, and is left out.
"""

import math
from collections.abc import Iterator
from itertools import chain, islice

from ...core.bits import mask_of, members
from ...core.run import OutOfTime
from ...engine.options import start_run
from ...model.errors import LimitError, NotApplicableError
from ...model.names import counted, joined, spelled
from ..holding.held import damage_in
from ..ranking import Grain, RankedKey
from ..table import Table
from .judge import Judge, NoKey
from .likely import likeliest_key
from .plausibility import LOAD_STAMP, flaws_in_words
from .subject import about_duplicates, with_overtime

# Shares of the rows.
_NEARLY_A_KEY = 0.05
_MENDED_BY_ANY_PATCH = 0.005

_FEWEST_ROWS_FOR_AN_EXCEPTION = 10
_ROWS_GLANCED_AT = 3000
_ALTERNATIVES = 3
_SINGLE_COLUMNS = 5
_ROWS_FOR_ALTERNATIVES = 1_000_000


def grain(table: Table, *, time_limit: float | None = None) -> Grain:
    """The likeliest key, which may have a few exceptions, and some alternatives. It respects the table's question.

    When the `time_limit`, in seconds, runs out, the result has the keys so far, and a note that says so. If a large
    table has none yet, it raises LimitError.
    """
    if not isinstance(table, Table):
        raise NotApplicableError("the grain is found in rows; tc.data.load and tc.data.connect make a table")
    subject, ranking = table._subject(), None
    run = with_overtime(start_run(subject.instance.cost, time_limit))
    try:
        with subject.searching(run, many_passes=True) as judge:
            ranking = _Ranking(judge)
            ranking.find_keys()
    except OutOfTime:
        if not (ranking and ranking.keys):
            raise LimitError("time ran out before any key was confirmed on all rows") from None
        ranking.notes.append("time ran out, so a likelier key, or one that nearly holds, may have been missed")
    return ranking.result()


class _Ranking:
    """`keys` is in order at every moment, so that time may run out at any."""

    def __init__(self, judge: Judge):
        self._judge, self._count = judge, judge.rows.count(judge.run)
        self.keys: list[RankedKey] = []
        self.notes: list[str] = []
        self._is_declared = False
        self._few = 0 if self._count < _FEWEST_ROWS_FOR_AN_EXCEPTION else max(1, int(_NEARLY_A_KEY * self._count))
        self._tries = min(_ALTERNATIVES, _ROWS_FOR_ALTERNATIVES // (1 + self._count))  # Each takes some passes.

    def find_keys(self) -> None:
        self._add_the_declared_key()
        if self._tries or not self._is_declared:
            key = self._add_the_likeliest_key()
            if not self._is_declared:
                self._add_near_keys(key)
            self._add_alternatives(key)
        del self.keys[1 + _ALTERNATIVES :]
        self._add_single_columns()
        if not self._tries:
            self.notes.append(
                "in so many rows, only single columns were tried as other keys; for more, --avoid a column of this key"
            )
        rows = self._judge.rows
        if not rows.incomparable and (duplicates := rows.duplicates(self._judge.run)):
            self.notes.append(about_duplicates(duplicates))

    def result(self) -> Grain:
        best, *others = self.keys
        caveat = f"each key is checked on all {counted(self._count, 'row')}"
        if not self._is_declared:
            caveat += ", but which one is meant is a judgement"
        declared = self._named(list(self._judge.rows.declared_key))
        notes = (*self.notes, caveat)
        return Grain(best.key, best.exceptions, best.reason, self._count, tuple(others), notes, declared)

    def _add_the_declared_key(self) -> None:
        judge = self._judge
        if not judge.rows.declared_key:
            return
        key, names = judge.declared_key(), joined(self._named(list(judge.rows.declared_key)))
        if key is None or judge.question.target.bit_count() < judge.rows.width:
            self.notes.append(f"the database declares the key {names}, but this question asks for another")
        elif judge.undetermined(mask_of(key), judge.question.target):
            self.notes.append(f"the database declares the key {names}, but some rows share a value of it; see `unique`")
        else:
            self._add(key, "the database declares this key")
            self._is_declared = True

    def _add_the_likeliest_key(self) -> list[int]:
        judge, question = self._judge, self._judge.question
        deadline = judge.run.deadline
        if judge.rows.all_in_sample and not self.keys:  # As with `solve`, a small table gets a key in any case.
            judge.run.deadline = math.inf
        try:
            key = likeliest_key(judge, question.candidates)
        except NoKey:
            self._judge = judge = judge.allowing(judge.exceptions(question.candidates, question.target))
            self.notes.append("some rows agree on all the columns that may be chosen, so every key has exceptions")
            key = likeliest_key(judge, question.candidates)
        assert key is not None
        flaws = self._flaws(key)
        if self._is_declared:
            self._add(key, flaws or "it holds in these rows, which may be chance")
        elif not key:
            self._add(key, "no two rows differ")
        else:
            comment = f"though {flaws}" if flaws else "going by their names, values and order"
            self._add(key, f"these columns look most like a key, {comment}")
        judge.run.deadline = deadline
        return key

    def _add_near_keys(self, key: list[int]) -> None:
        """Rows that were loaded twice break the key that is meant, and leave only keys that nobody meant."""
        judge, shorter = self._judge, self._without_patches(key)
        if judge.allowance or not self._flaws(shorter):
            return
        sound = mask_of([each for each in members(judge.question.candidates) if not judge.column(each).kind.flaw])
        if not sound or not (exceptions := self._few_exceptions(sound, left_out=shorter)):
            return
        near = likeliest_key(judge.allowing(exceptions), sound)
        if not near or self._doubt(near) >= self._doubt(shorter):
            return
        if exceptions > self._few:
            self._add(near, "it may be the key of rows that were loaded again; `unique` shows them", exceptions)
        else:
            self._put_first(near, exceptions, "it nearly holds, and looks more like a key than any that does")
            self._without_patches(near)

    def _without_patches(self, key: list[int]) -> list[int]:
        """`key` ranks first so far. What is left of it goes before it, and a part that nearly holds goes after."""
        if len(key) < 2:
            return key
        for column in self._worst_first(key)[: max(1, self._tries)]:
            rest = [each for each in key if each != column]
            if (exceptions := self._few_exceptions(mask_of(rest), left_out=[column])) is None:
                continue
            name = spelled(self._judge.names[column])
            if self._is_a_patch(column, rest, exceptions):
                self._put_first(rest, exceptions, f"it nearly holds, and {name} only tells those few rows apart")
                return self._without_patches(rest)
            if not self._flaws(rest):
                self._add(rest, f"without {name}, those rows repeat an earlier key; `unique` shows them", exceptions)
        return key

    def _is_a_patch(self, column: int, rest: list[int], exceptions_of_rest: int) -> bool:
        patch = self._judge.column(column)
        if patch.kind is LOAD_STAMP or (patch.flaw and not self._flaws(rest)):
            return exceptions_of_rest <= self._few
        belongs_with_the_rest = not patch.flaw and (column - 1 in rest or column + 1 in rest)
        mended = exceptions_of_rest - self.keys[0].exceptions
        return mended <= _MENDED_BY_ANY_PATCH * self._count and not belongs_with_the_rest

    def _few_exceptions(self, chosen: int, left_out: list[int]) -> int | None:
        """None if there are too many to be worth showing. If the first rows have twice that share, it is assumed."""
        judge, target = self._judge, self._judge.question.target
        may_be_loaded_twice = any(judge.column(each).kind is LOAD_STAMP for each in left_out)
        most = self._count // 2 if may_be_loaded_twice else self._few
        first, (known, wanted) = judge.rows.sample(judge.run)[:_ROWS_GLANCED_AT], judge.sides(chosen, target)
        if wanted and damage_in(first, known, wanted).exceptions > 1 + 2 * most * len(first) / self._count:
            return None
        judge.run.check_time()
        exceptions = judge.exceptions(chosen, target)
        return exceptions if exceptions <= most else None

    def _add_alternatives(self, key: list[int]) -> None:
        """What the rule gives when one column of the key is barred."""
        found: list[list[int]] = []
        try:
            found.extend(self._keys_without(self._worst_first(key)[: self._tries]))
        finally:
            for other in sorted(found, key=self._doubt):
                self._add(other, self._flaws(other) or "it holds too, but its columns look less like a key")

    def _add_single_columns(self) -> None:
        """Whatever their names, these may be what is meant. The leftmost is always shown, then the least doubtful."""
        judge = self._judge
        if not self.keys[0].key:
            return
        columns = iter(members(judge.question.candidates))
        if (leftmost := next(filter(self._is_a_key_alone, columns), None)) is None:
            return
        possible = sorted(filter(self._meets_every_cut, columns), key=lambda each: judge.column(each).doubt)
        for column in chain([leftmost], islice(filter(self._is_a_key_alone, possible), _SINGLE_COLUMNS - 1)):
            self._add([column], self._flaws([column]) or "it is a key by itself, but looks less like one")

    def _is_a_key_alone(self, column: int) -> bool:
        if not self._meets_every_cut(column):
            return False
        is_known = any(each.key == self._named([column]) and not each.exceptions for each in self.keys)
        return is_known or not self._judge.new_cuts([column])

    def _meets_every_cut(self, column: int) -> bool:
        return all(cut >> column & 1 for cut in self._judge.cuts)

    def _keys_without(self, barred: list[int]) -> Iterator[list[int]]:
        for column in barred:
            if other := likeliest_key(self._judge, self._judge.question.candidates & ~(1 << column)):
                yield other

    def _add(self, key: list[int], reason: str, exceptions: int | None = None) -> None:
        judge = self._judge
        if exceptions is None:
            exceptions = judge.exceptions(mask_of(key), judge.question.target) if judge.allowance else 0
        if all(each.key != self._named(key) for each in self.keys):
            self.keys.append(RankedKey(self._named(key), exceptions, reason))

    def _put_first(self, key: list[int], exceptions: int, reason: str) -> None:
        former, *others = self.keys
        positions = [self._judge.names.index(name) for name in former.key]
        why_not = f"it holds for more rows, but {self._flaws(positions) or 'through a column that few rows need'}"
        self.keys = [RankedKey(self._named(key), exceptions, reason), RankedKey(former.key, former.exceptions, why_not)]
        self.keys += [each for each in others if each.key != self._named(key)]

    def _named(self, key: list[int]) -> tuple[str, ...]:
        return tuple(self._judge.names[each] for each in sorted(key))

    def _doubt(self, key: list[int]) -> float:
        return sum(self._judge.column(each).doubt for each in key)

    def _worst_first(self, key: list[int]) -> list[int]:
        return sorted(key, key=lambda each: self._judge.column(each).doubt, reverse=True)

    def _flaws(self, key: list[int]) -> str:
        return flaws_in_words(map(self._judge.column, key))
