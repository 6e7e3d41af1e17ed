"""The facts that a proof rests on, written out: that the key is a key, and that each cut is a cut."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ..analysis.explanation import cited
from ..analysis.table import Evidence
from ..core.bits import mask_of, members
from ..core.closure import Closure
from ..core.first_keys import needed_steps
from ..model.display import html_table
from ..model.names import counted, joined, printable, spelled
from ..model.problem import Problem, has_conditions
from ..model.subject import Subject
from .conditions import Statements
from .proof import Sentence

_MISS_THE_TARGET = "do not give the target"


class ByFds:
    """Each closure, with the FD behind each step."""

    def __init__(self, problem: Problem):
        self._statements, self._conditions, self._reach = Statements(problem), problem.conditions, problem.reach
        self._relation, self._instance = self._statements.relation, self._statements.conditioned.unconditioned
        self.shortfall = "are too few for a key" if has_conditions(problem) else _MISS_THE_TARGET

    def of_key(self, key: Sequence[int]) -> Iterator[Sentence]:
        instance = self._instance
        if instance.given:
            yield f"  {self._set(members(instance.given))} is given.", None
        reached = instance.target & ~instance.missed_by(mask_of(key))
        yield from self._derivation(needed_steps(instance._replace(target=reached), key)[::-1])
        if self._reach is None:
            yield f"  Its closure{self._limit} holds the target, {self._set(members(reached))}.", None
        else:
            enough = f"{counted(reached.bit_count(), 'target')}, {self._set(members(reached))}"
            yield f"  Its closure{self._limit} holds {enough}, and it must reach {self._reach:,}.", None
        for condition in self._conditions:
            yield f"  It meets {cited(condition)}.", None

    def why_ruled_out(self, chosen: Sequence[int]) -> str | None:
        condition = self._statements.that_rules_out(chosen)
        return None if condition is None else f"that breaks {cited(condition)}"

    def of_cut(self, _: int, cut: Sequence[int]) -> Iterator[Sentence]:
        instance = self._instance
        others = instance.candidates & ~mask_of(cut)
        if quota := self._statements.unmet_by(others):
            yield f"  Otherwise it cannot meet {cited(quota)}.", None
            return
        if self._reach is None and len(cut) == 1 and instance.target >> cut[0] & 1 and not instance.rules.ways[cut[0]]:
            yield "  It is in the target, and no FD gives it.", None
            return
        closure = Closure(instance.rules, members(others | instance.given), rounds=instance.rounds)
        all_are_allowed = instance.candidates | instance.given == self._relation.everything
        who = "all the other attributes" if all_are_allowed else "all the other attributes that a key may hold"
        given = ", and what is given" if instance.given else ""
        yield f"  Take {who}{given}: {self._set(members(others | instance.given))}.", None
        steps = list(closure.steps())
        yield from self._derivation(steps)
        missed = [each for each in members(instance.target) if not closure.known[each]]
        lacking = self._names(missed)
        if self._reach is not None:
            lacking += f", and so reaches only {instance.target.bit_count() - len(missed):,}"
        if steps or instance.rounds == 0:
            yield f"  Their closure{self._limit} is {self._set(sorted(closure.trail))}, which lacks {lacking}.", None
        else:
            yield f"  No FD adds to them, so they are their own closure, which lacks {lacking}.", None

    @property
    def _limit(self) -> str:
        rounds = self._instance.rounds
        return "" if rounds is None else f" within {counted(rounds, 'round')}"

    def _derivation(self, steps: list[tuple[int, int, int]]) -> Iterator[Sentence]:
        """A line for each FD, with what it adds on its right."""
        if steps:
            yield "  These FDs apply in turn:", None
        for (current, number), group in groupby(steps, key=lambda step: (step[0], step[2])):
            when = "" if self._instance.rounds is None else f"round {current}: "
            left = self._names(self._instance.rules.fds[number][0]) or "{}"
            yield f"    {when}{left} -> {self._names([attribute for _, attribute, _ in group])}", None

    def _names(self, attributes: Sequence[int]) -> str:
        return joined(self._relation.named(attributes))

    def _set(self, attributes: Sequence[int]) -> str:
        return f"{{{self._names(attributes)}}}"


class ByRows:
    """A table has no FDs to follow. Two rows show a cut, or where exceptions are allowed, their number does."""

    shortfall = _MISS_THE_TARGET

    def __init__(self, subject: Subject, evidence: Sequence[Evidence] | None):
        """`evidence` is for each cut, and None if exceptions are allowed."""
        self._subject, self._evidence = subject, evidence

    def why_ruled_out(self, _: Sequence[int]) -> None:
        """A table has no conditions."""

    def of_key(self, _: Sequence[int]) -> Iterator[Sentence]:
        instance, names = self._subject.instance, self._subject.relation.names
        given = f" and on {joined(names(instance.given))}" if instance.given else ""
        but = "" if self._evidence is not None else ", but for the exceptions that are allowed"
        yield f"  Rows that agree on it{given} agree on the target, {{{joined(names(instance.target))}}}{but}.", None

    def of_cut(self, number: int, cut: Sequence[int]) -> Iterator[Sentence]:
        instance = self._subject.instance
        others = instance.candidates & ~mask_of(cut)
        if self._evidence:
            shown = self._evidence[number]
            columns = [*self._subject.relation.names(others | instance.given), shown.differ_on[0]]
            pair = RowPair([[spelled(name), *(_cell(row[name]) for row in shown.rows)] for name in columns])
            last = spelled(columns[-1])
            yield f"  These rows agree on all the other columns that a key may hold, yet differ on {last}:", pair
        else:
            exceptions = counted(self._subject.evidence(others, instance.target).exceptions, "exception")
            names = joined(self._subject.relation.names(others | instance.given))
            yield f"  All the other columns together, {{{names}}}, have {exceptions}, more than are allowed.", None


class RowPair(NamedTuple):
    """Two rows, with no cell cut short. A column has a line to itself, since there may be many."""

    lines: list[list[str]]

    def _as_text(self) -> str:
        table = [_HEADER, *self.lines]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        return "\n".join("    " + "  ".join(map(str.ljust, line, widths)).rstrip() for line in table)

    def _as_html(self) -> str:
        return html_table(_HEADER, self.lines)


_HEADER = ["column", "one row", "the other"]


def _cell(text: str) -> str:
    shown = printable(text)
    return f'"{shown}"' if shown != shown.strip() else shown or "(missing)"
