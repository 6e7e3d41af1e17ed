"""The key with the least doubt."""

from random import Random

import pytest

import tcand_logic as tc
from tcand_logic.data.answering.likely import likeliest_key


def test_the_grain_has_the_least_doubt_of_all_keys(table):
    for seed in range(40):
        random = Random(seed)
        header = random.sample(["a_id", "b_code", "year", "town", "size", "line", "price", "kind"], 7)
        rows = table(header, *([random.randrange(2 + at) for at in range(7)] for _ in range(9)))
        with rows._subject().searching() as judge:
            doubt = {name: judge.column(at).doubt for at, name in enumerate(header)}
            found = sum(doubt[header[at]] for at in likeliest_key(judge, judge.question.candidates))
        assert found == pytest.approx(min(sum(map(doubt.get, key)) for key in tc.keys(rows)))
