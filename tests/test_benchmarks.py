"""The benchmarks' own answers are right. Nothing here is timed."""

import pytest
from oracle import is_key, price, python, random_problem, solvable

from benchmarks.baselines import BASELINES, Question


@pytest.mark.parametrize("name", BASELINES)
def test_a_baseline_matches_brute_force(name):
    for problem, best in solvable(random_problem(seed, most=6) for seed in range(40)):
        key, bound = BASELINES[name](Question.of(problem), 10)
        assert is_key(problem, key) and price(problem, key) == bound == best


def test_the_comparison_writes_a_table_and_a_plot(tmp_path):
    result = python(
        "-m",
        "benchmarks.compare",
        "--family",
        "joins:5",
        "--count",
        1,
        "--baselines",
        "asp-core",
        "--out",
        tmp_path,
    )
    assert "tcand:auto proves 1 of 1" in (tmp_path / "table.md").read_text(), result.stderr
    assert (tmp_path / "proved.png").stat().st_size
