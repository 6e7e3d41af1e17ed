import csv
import json
import math
import shlex
from statistics import fmean

import pytest
from oracle import optimum, price
from verifying import PROBLEM, by_seed, in_one_line

import tcand_logic as tc
from examples.rules import drop_determined

GRID = tc.families.grid("random", 7, f=[1, 2], rounds=[1, None], seed=range(2))


@pytest.fixture(scope="module")
def batch():
    return tc.verify_many(GRID, ["lp", drop_determined], lp="python")


def test_both_figures_are_given_everywhere(batch):
    solutions = [(problem, tc.solve(problem, method="lp", lp="python")) for problem in GRID.values()]
    pruned = [price(problem, each.key) / optimum(problem) for problem, each in solutions]
    unpruned = [price(problem, each.unpruned_key) / optimum(problem) for problem, each in solutions]
    rounding, own = batch.summary
    assert (rounding.mean_ratio, rounding.mean_unpruned_ratio) == (fmean(pruned), fmean(unpruned))
    assert rounding.worst_ratio < rounding.worst_unpruned_ratio == max(unpruned)
    assert rounding.worst_unpruned_instance == list(GRID)[unpruned.index(max(unpruned))]
    assert own.mean_ratio == own.mean_unpruned_ratio and not own.is_pruned
    lines = [line for line in csv.DictReader(batch.to_csv().splitlines()) if line["method"] == "lp"]
    assert [float(line["unpruned_ratio"]) for line in lines] == unpruned
    assert [each["rows"][0]["unpruned_ratio"] for each in json.loads(batch.to_json())["reports"]] == unpruned
    assert f"lp (unpruned) {unpruned.count(1) / 8:.0%} {fmean(unpruned):.4g} {max(unpruned):.4g}" in in_one_line(batch)


def test_a_solution_that_a_function_returns_keeps_its_unpruned_key():
    problem = next(iter(GRID.values()))
    own, built_in = tc.verify(problem, [lambda each: tc.solve(each, method="lp"), "lp"]).rows
    assert own.ratio < own.unpruned_ratio == built_in.unpruned_ratio


def test_each_line_has_its_parameters_and_its_ratio_to_the_lp(batch):
    for line in csv.DictReader(batch.to_csv().splitlines()):
        problem = GRID[line["problem"]]
        remade = tc.families.generate(
            line["family"], int(line["size"]), seed=int(line["problem_seed"]), f=int(line["f"])
        )
        assert remade.replace(rounds=int(line["rounds"]) if line["rounds"] else None) == problem
        assert int(line["delta"]) == tc.parameters(problem).delta
        assert float(line["ratio_to_lp"]) == pytest.approx(int(line["cost"]) / tc.relax(problem).value, rel=1e-3)
        growth = int(line["unpruned_cost"] or line["cost"]) / int(line["cost"])
        assert float(line["unpruned_ratio_to_lp"]) == pytest.approx(growth * float(line["ratio_to_lp"]))


def test_summaries_by_parameters(batch):
    by_both = batch.summary_by("rounds", "f")
    assert list(by_both) == [(1, 1), (1, 2), (None, 1), (None, 2)] and list(batch.summary_by("seed")) == [0, 1]
    alone = tc.Batch(tuple(each for each in batch.reports if each.name.endswith("--f 2 --rounds 1")))
    assert by_both[1, 2] == alone.summary and alone.summary[0].guarantee == 3
    rounding = alone.summary[0]
    cells = f"{rounding.mean_unpruned_ratio:.2f} / {rounding.worst_unpruned_ratio:.2f} 3 1 2 drop_determined"
    assert cells in in_one_line(by_both)
    with pytest.raises(tc.InputError, match="cannot group by 'width'"):
        batch.summary_by("width")


def test_the_ratio_is_drawn_against_a_parameter(batch):
    promises, _, ratios, _ = batch.plot(by=["f", "rounds"]).axes
    drawn = {line.get_label(): list(line.get_ydata()) for line in [*promises.lines, *ratios.lines]}
    groups = [batch.summary_by("f", "rounds")[f, 1][0] for f in (1, 2)]
    assert (promises.get_title(), ratios.get_xlabel(), drawn["lp, guarantee"]) == ("rounds = 1", "f", [2, 3])
    assert drawn["lp, unpruned"] == [each.mean_unpruned_ratio for each in groups]
    assert drawn["lp, pruned"] == [each.mean_ratio for each in groups]
    assert not any(map(math.isnan, drawn["drop_determined"])) and tc.Batch(()).plot(by="size")


def test_repeated_options_make_a_grid(tcand, saved):
    options = "--family random --family set-cover --size 4 --size 5 --seed 3 --seed 7 --heuristic greedy --json"
    answer = json.loads(tcand("verify", *options.split(), "--by", "size").out)
    grid = tc.families.grid(["random", "set-cover"], [4, 5], seed=[3, 7])
    assert [each["name"] for each in answer["reports"]] == list(grid)
    assert [each["size"] for each in answer["summary_by"]] == [4, 5]
    out = tcand("verify", saved(tc.dumps(PROBLEM)), "--rounds", 0, "--rounds", "none", "--key", "a", "--json").out
    assert [each["optimum"] for each in json.loads(out)["reports"]] == [4, 1]


def test_did_worst_on_gives_that_very_problem(tcand):
    question = ["--rounds", "none", "--f", 1, "--target", "x0_2, x1_2", "--cost", "x0_0=2.5", "--reach", 1]
    words = ["verify", "--family", "gap", "--size", 2, "--count", 3, *question, "--key", "x0_0,x1_0"]
    _, out, err = tcand(*words, "--condition", "never: x2_2")
    (command,) = [shlex.split(line) for line in out.split("\n") if line.startswith("  tcand ")]
    changes = {"target": ["x0_2", "x1_2"], "cost": {"x0_0": 2.5}, "reach": 1, "conditions": tc.Never("x2_2")}
    assert tc.parse(tcand(*command[1:]).out) == tc.families.integrality_gap(3, 2).replace(rounds=None, **changes)
    assert "left out 2 problems" in err


def test_a_summary_of_repeats_has_the_spread_and_the_worst_seed():
    (summary,) = tc.verify(PROBLEM, by_seed, repeats=4, name="p").summary
    assert (summary.runs, summary.share_optimal, summary.worst_instance, summary.worst_seed) == (4, 0.5, "p", 3)
    assert (summary.best_ratio, summary.mean_ratio, summary.worst_ratio) == (1, 2, 4)


def test_a_run_with_no_key_is_the_worst_and_is_not_optimal():
    (summary,) = tc.verify(PROBLEM, by_seed, repeats=5).summary
    assert (summary.failures, summary.share_optimal, summary.mean_ratio, summary.worst_seed) == (1, 0.4, 2, 4)
