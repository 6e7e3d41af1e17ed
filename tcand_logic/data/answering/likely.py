"""The key with the least doubt in all, as far as a short search finds it. No bound is proved, and none is claimed."""

from bisect import bisect_left

from ...core.bits import mask_of, members
from .judge import Judge

# In visits to a cut or a row. Counting them, and not seconds, gives the same key on every run.
_EFFORT = 600_000
_LONGEST_KEY_IMPROVED = 20


def likeliest_key(judge: Judge, columns: int) -> list[int] | None:
    """A minimal key within the mask, checked on all rows. None if there is none."""

    def doubt(column: int) -> float:
        judge.run.check_time()
        return judge.column(column).doubt

    order = sorted(members(columns), key=doubt)
    while (key := _first_key(judge, order)) is not None:
        if len(key) <= _LONGEST_KEY_IMPROVED and (better := _Improvement(judge, order, key).search()) != mask_of(key):
            key = _first_key(judge, [each for each in order if better >> each & 1]) or key
        if judge.rows.all_in_sample or not judge.new_cuts(key):
            return sorted(key)
    return None


def _first_key(judge: Judge, order: list[int]) -> list[int] | None:
    """A key of the sample. Take columns until they meet the cuts so far, and drop what is spare, the last first."""

    def is_enough(count: int) -> bool:
        taken = mask_of(order[:count])
        return all(cut & taken for cut in judge.cuts)

    while True:
        if (count := bisect_left(range(len(order) + 1), True, key=is_enough)) > len(order):
            return None
        kept = mask_of(order[:count])
        for column in reversed(order[:count]):
            if all(cut & (kept ^ 1 << column) for cut in judge.cuts):
                kept ^= 1 << column
        if not judge.new_cuts(key := members(kept), whole=False):
            return key


class _Improvement:
    """Branch and bound: every key holds a column of each cut, so try those of one cut that is not yet met."""

    def __init__(self, judge: Judge, order: list[int], key: list[int]):
        self._judge, self._order = judge, order
        self._doubt = {each: judge.column(each).doubt for each in order}
        self._best, self._least = mask_of(key), sum(map(self._doubt.__getitem__, key))
        self._effort_left = _EFFORT
        self._seconds_to_leave = judge.run.remaining / 2  # The key must still be checked on all rows.

    def search(self) -> int:
        self._extend(0, 0, self._order)
        return self._best

    def _extend(self, chosen: int, doubt: float, allowed: list[int]) -> None:
        judge = self._judge
        self._effort_left -= len(judge.cuts) + len(allowed)
        if all(cut & chosen for cut in judge.cuts):
            self._effort_left -= len(judge.rows.sample(judge.run)) + _EFFORT // 200
            if not judge.new_cuts(members(chosen), whole=False):
                self._best, self._least = chosen, doubt
                return
        allowed = [each for each in allowed if doubt + self._doubt[each] < self._least]
        affordable = mask_of(allowed)
        narrowest = min((cut & affordable for cut in judge.cuts if not cut & chosen), key=int.bit_count)
        for column in [each for each in allowed if narrowest >> each & 1]:
            is_over = self._effort_left < 0 or judge.run.remaining < self._seconds_to_leave
            if is_over or doubt + self._doubt[column] >= self._least:
                return
            allowed.remove(column)  # This branch covers all keys that hold it.
            self._extend(chosen | 1 << column, doubt + self._doubt[column], allowed)
