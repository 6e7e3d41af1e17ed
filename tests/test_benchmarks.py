"""The benchmarks' own answers are right. Nothing here is timed."""

import math

import pytest
from oracle import conditioned_problem, is_key, needs_posix, optimum, price, python, random_problem, solvable

import tcand_logic as tc
from benchmarks import convert, trial, variants
from benchmarks.baselines import BASELINES, LIBRARIES, Question

GRAPHML_TRIANGLE = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="undirected">
<edge source="a" target="b"/><edge source="b" target="c"/><edge source="c" target="a"/></graph></graphml>"""


@pytest.mark.parametrize("name", BASELINES)
def test_a_baseline_matches_brute_force(name):
    pytest.importorskip(LIBRARIES[name][0], reason="it comes with the benchmark extra")
    for problem, best in solvable(random_problem(seed, most=6) for seed in range(40)):
        key, bound = BASELINES[name](Question.of(problem), 10)
        assert is_key(problem, key) and price(problem, key) == bound == best


@pytest.mark.parametrize("name", ["asp-core", "cp-sat"])
def test_a_baseline_matches_brute_force_under_conditions(name):
    pytest.importorskip(LIBRARIES[name][0], reason="it comes with the benchmark extra")
    for problem in map(conditioned_problem, range(60)):
        key, bound = BASELINES[name](question := Question.of(problem), 10)
        best = optimum(problem)
        assert bound == (math.inf if best is None else best)
        assert key is None or (is_key(problem, key) and trial.is_key(question, key))


def test_each_kind_of_variant_is_made():
    problem = tc.parse("a -> t, p, q, r; b -> u; c -> t; d -> u; target: t, u; avoid: t, u; cost: c = 2")
    made = dict(variants.variants_of(problem, seed=1))
    assert made.keys() == variants.KINDS.keys() and len({problem, *made.values()}) == 7
    assert len(variants.boolean(9, seed=1).conditions) == 9


@needs_posix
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
    assert "auto proves 1 of 1" in (tmp_path / "table.md").read_text(), result.stderr
    assert (tmp_path / "proved.png").stat().st_size


@needs_posix
def test_the_other_tables_have_their_rows(saved):
    path = saved(tc.dumps(tc.families.generate("vertex-cover", 60)))
    ablation = python("-m", "benchmarks.ablation", path, "--only", "CORES", "--only", "noise")
    assert "| in a part: CORES | 1 | +0 |" in ablation.stdout and "noise | 1 |" in ablation.stdout, ablation
    assert python("-m", "benchmarks.side_by_side", path).stdout.count(f"| {tc.solve(tc.load(path)).cost} in ") == 2


@pytest.mark.parametrize(
    ("kind", "text", "best"),
    [
        ("or-library", "2 3\n5 1\n3\n2 1 2\n2 1\n3", 4),
        ("steiner", "4 2\n1 2 3\n1 2 4", 1),
        ("pace", "c a path\np td 4 3\n1 2\n2 3\n3 4", 2),
        ("forcing", "% a star\n0 1\n0 2\n0 3 0.5", 2),
        ("power", "# a star\n0 1\n0 2\n0 3", 1),
        ("threshold-2", "0 1\n1 2\n2 3\n3 0", 2),
        ("threshold-3", GRAPHML_TRIANGLE, 2),
        ("arcs", "0 1\n1 2\n2 0\n1 0\n2 3\n3 2\n3 3", 2),
        ("vertices", "0 1\n1 0\n1 2\n2 1\n3 4\n4 3\n5 0\n% 6 7", 2),
        ("tearing", "%%MatrixMarket matrix coordinate real general\n2 4 5\n1 1 9\n1 2 9\n1 3 9\n2 3 9\n2 4 9", 2),
        ("tearing", "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 4\n1 1\n2 1\n3 1\n2 2", 0),
        ("mined", '{"R": 4, "fds": [{"lhs": [0, 1], "rhs": [2]}]}', 3),
        ("implications", "4 2\n0 > 1 2 \n > 3", 1),
    ],
)
def test_a_public_format_converts(saved, capsys, kind, text, best):
    convert.main([kind, str(saved(text))])
    assert tc.solve(tc.parse(capsys.readouterr().out)).cost == best
