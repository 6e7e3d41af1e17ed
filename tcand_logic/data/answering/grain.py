"""The *grain* of a table: the key that says what one row stands for.

The rule: rank the columns by their flaws, and otherwise from the left. Take them in that order until they make a key,
and then drop what is spare, the last first. If the key's last column only patches a few rows, leave it out.
"""

from ...core.bits import mask_of, members
from ...model.errors import NotApplicableError
from ...model.names import counted, spelled
from ..holding.held import damage_in
from ..ranking import Grain, RankedKey
from ..table import Table
from .judge import Judge, NoKey
from .plausibility import are_numbers, flaws_in_words, names_a_label
from .subject import RowSubject, about_duplicates

_FEW_EXCEPTIONS = 0.005  # of the rows
_FEWEST_ROWS_FOR_AN_EXCEPTION = 20
_ALTERNATIVES = 3
_ROWS_FOR_ALTERNATIVES = 1_000_000


def grain(table: Table) -> Grain:
    """The likeliest key, which may have a few exceptions, and some alternatives. It respects the table's question."""
    if not isinstance(table, Table):
        raise NotApplicableError("the grain is found in rows; tc.data.load and tc.data.connect make a table")
    with RowSubject(table).searching(many_passes=True) as judge:
        question, notes = judge.question, []
        order = sorted(
            members(question.candidates), key=lambda each: (judge.flaw(each), judge.names[each].lower() != "id")
        )
        try:
            key = _first_key(judge, order)
        except NoKey:
            judge.allowance, judge.cuts = judge.exceptions(question.candidates, question.target), []
            notes.append("even all the allowed columns together have exceptions")
            key = _first_key(judge, order)
        assert key is not None
        count = judge.rows.count(judge.run)
        flaws = flaws_in_words(key, judge.flaw, judge.names)
        if ranked := _without_patches(judge, key, count):
            reason = f"it holds for more rows, but {flaws or 'only through columns that add little'}"
        else:
            comment = f"though {flaws}" if flaws else "and none is a measurement or free text"
            reason = f"the first columns that make a key, {comment}" if key else "no two rows differ"
        ranked.append(_ranked(judge, key, reason))
        ranked += _alternatives(judge, key[::-1][: _tries_for(count)], order)
        notes += ["no other keys were looked for in so many rows; --avoid asks for one"] * (not _tries_for(count))
        if not judge.rows.incomparable and (duplicates := judge.rows.duplicates(judge.run)):
            notes.append(about_duplicates(duplicates))
    best, *others = ranked
    caveat = f"each key is checked on all {counted(count, 'row')}, but which one is meant is a judgement"
    return Grain(best.key, best.exceptions, best.reason, count, tuple(others[:_ALTERNATIVES]), (*notes, caveat))


def _first_key(judge: Judge, order: list[int]) -> list[int] | None:
    """The rule, applied to the cuts so far until that gives a key. None if these columns hold none."""
    while True:
        kept = mask_of(order)
        if not all(cut & kept for cut in judge.cuts):
            return None
        for column in reversed(order):
            if all(cut & (kept ^ 1 << column) for cut in judge.cuts):
                kept ^= 1 << column
        if not judge.new_cuts(key := [column for column in order if kept >> column & 1]):
            return key


def _without_patches(judge: Judge, key: list[int], count: int) -> list[RankedKey]:
    """The key without its last columns, if they do not belong with the others and mend only a few rows."""
    few, shorter, found = max(int(_FEW_EXCEPTIONS * count), count >= _FEWEST_ROWS_FOR_AN_EXCEPTION), key, []
    while len(shorter) > 1:
        *shorter, last = shorter
        is_a_bare_number = are_numbers(judge.first_cells(last)) and not names_a_label(judge.names[last])
        if not (judge.flaw(last) or is_a_bare_number or last - 1 > max(shorter)):
            break
        known, target = mask_of(shorter), judge.question.target
        sample = judge.rows.sample(judge.run)  # It spares a pass over all rows where there are far too many.
        if damage_in(sample, *judge.sides(known, target)).exceptions > min(few, len(sample) // 10):
            break
        if (exceptions := judge.exceptions(known, target)) > few:
            break
        patches = " and ".join(spelled(judge.names[each]) for each in key[len(shorter) :])
        reason = f"a key but for {counted(exceptions, 'row')}, and adding {patches} looks like a patch"
        found = [RankedKey(tuple(judge.names[each] for each in sorted(shorter)), exceptions, reason)]
    return found


def _tries_for(rows: int) -> int:
    """Each alternative takes some passes over the rows."""
    return min(_ALTERNATIVES, _ROWS_FOR_ALTERNATIVES // (1 + rows))


def _alternatives(judge: Judge, tries: list[int], order: list[int]) -> list[RankedKey]:
    """What the rule gives when one of these columns is barred."""
    found = {
        tuple(other) for barred in tries if (other := _first_key(judge, [each for each in order if each != barred]))
    }
    return [
        _ranked(
            judge,
            list(other),
            flaws_in_words(other, judge.flaw, judge.names) or "it needs columns that stand further right",
        )
        for other in sorted(found, key=lambda other: sorted(map(order.index, other), reverse=True))
    ]


def _ranked(judge: Judge, key: list[int], reason: str) -> RankedKey:
    exceptions = judge.exceptions(mask_of(key), judge.question.target) if judge.allowance else 0
    return RankedKey(tuple(judge.names[each] for each in sorted(key)), exceptions, reason)
