"""Making decompositions, and judging them. Tables are masks."""

from collections.abc import Callable, Iterator, Sequence

from ...core.bits import mask_of, members
from ...core.run import Run
from ...model.names import joined
from ...model.relation import FD, Relation
from ..minimal_cover import cover_of
from .examination import Examination


class Splitter:
    def __init__(self, relation: Relation, run: Run, report: Callable[[str], object]):
        self._relation, self._rules, self._run, self._report = relation, relation.rules, run, report
        self.whole = self.examine(relation.everything)
        self.steps: list[str] = []
        self.left_sides: dict[int, int] = {}
        """For some tables, the key that they were made for."""

    def examine(self, table: int) -> Examination:
        return Examination(self._rules, table, self._run, self._report)

    def shown(self, attributes: int) -> str:
        return joined(self._relation.names(attributes)) or "{}"

    def into_3nf(self) -> list[int]:
        everything = self._relation.everything
        if not self.whole.violations(everything, 1) or not self.whole.violations(everything & ~self.whole.prime, 1):
            self.steps.append("The relation is in 3NF as it is.")
            return [everything]
        self._report("finding a minimal cover")
        cover = [(mask_of(lhs), mask_of(rhs)) for lhs, rhs in cover_of(self._relation, self._run)]
        self.steps.append("Take a minimal cover, and make a table of each left side with all that it gives:")
        for lhs, rhs in cover:
            self.left_sides.setdefault(lhs | rhs, lhs)
            self.steps.append(f"  {self.shown(lhs)} -> {self.shown(rhs)}  gives  ({self.shown(lhs | rhs)})")
        tables = self._without_contained(list(self.left_sides))
        if keyed := next((table for table in tables if self.whole.closure(table) == everything), None):
            self.steps.append(f"({self.shown(keyed)}) holds a key of the relation, so the join is lossless.")
            return tables
        key = self.whole.smallest_key()
        self.steps.append(
            f"No table holds a key of the relation, so add ({self.shown(key)}) to make the join lossless."
        )
        return self._without_contained([*tables, key])

    def into_bcnf(self) -> list[int]:
        """Starting from 3NF, where every FD is kept, tends to lose fewer than starting from the whole."""
        if not self.whole.violations(self._relation.everything, 1):
            self.steps.append("The relation is in BCNF as it is.")
            return [self._relation.everything]
        waiting, done = self.into_3nf()[::-1], []
        while waiting:
            self._report(f"{len(waiting):,} tables to examine")
            examination = self.examine(table := waiting.pop())
            if not (broken := examination.violations(table, 1)):
                done.append(table)
                continue
            lhs, given = broken[0].lhs, examination.closure(broken[0].lhs) & ~broken[0].lhs
            waiting += [table & ~given, lhs | given]
            left, right = self.shown(lhs), self.shown(given)
            self.steps.append(f"In ({self.shown(table)}), {left} -> {right} holds, and {left} is no key.")
            self.steps.append(f"  Split it into ({self.shown(lhs | given)}) and ({self.shown(table & ~given)}).")
        return self._without_contained(done)

    def _without_contained(self, tables: list[int]) -> list[int]:
        tables = list(dict.fromkeys(tables))
        holders: dict[int, list[int]] = {}
        for table in tables:
            for attribute in members(table):
                holders.setdefault(attribute, []).append(table)
        kept = []
        for table in tables:
            self._run.check_time()
            rivals = min(map(holders.__getitem__, members(table)), key=len)
            if larger := next((other for other in rivals if other != table and other & table == table), None):
                self.steps.append(f"Drop ({self.shown(table)}), which lies within ({self.shown(larger)}).")
            else:
                kept.append(table)
        return kept

    def lost(self, tables: Sequence[int]) -> Iterator[FD]:
        """An FD is kept if its right side can be reached without ever following an FD across two tables."""
        for lhs, rhs in dict.fromkeys(self._rules.fds):
            known, wanted, before = mask_of(lhs), mask_of(rhs), -1
            if any(not (known | wanted) & ~table for table in tables):
                continue
            while wanted & ~known and known != before:
                before = known
                for table in tables:
                    known |= self.whole.closure(known & table) & table if table & ~known else 0
            if wanted & ~known:
                yield FD(self._relation.named(lhs), self._relation.names(wanted & ~known))

    def is_lossless(self, tables: Sequence[int]) -> bool:
        """The chase: a row per table, with the value 0 in its own columns. The FDs must make some row all 0."""
        size = self._rules.size
        rows = [[0 if table >> column & 1 else at for column in range(size)] for at, table in enumerate(tables, 1)]
        self.steps.append("Write a row for each table, with the true value in its own columns and unknowns elsewhere.")
        changed = True
        while changed and all(map(any, rows)):
            changed = False
            for lhs, rhs in self._rules.fds:
                self._run.check_time()
                first: dict[tuple[int, ...], int] = {}
                for at, row in enumerate(rows):
                    other = first.setdefault(tuple(row[column] for column in lhs), at)
                    if equated := [column for column in rhs if _equate(rows, column, row[column], rows[other][column])]:
                        changed = True
                        agreed, made = self.shown(mask_of(lhs)), self.shown(mask_of(equated))
                        self.steps.append(f"  Rows {other + 1} and {at + 1} agree on {agreed}, so also on {made}.")
        whole = next((at for at, row in enumerate(rows, 1) if not any(row)), None)
        self.steps.append(
            f"Row {whole} has only true values: lossless." if whole else "Every row keeps an unknown: lossy."
        )
        return whole is not None


def _equate(rows: list[list[int]], column: int, one: int, other: int) -> bool:
    for row in rows if one != other else ():
        if row[column] == max(one, other):
            row[column] = min(one, other)
    return one != other
