from verifying import PROBLEM, by_seed

import tcand_logic as tc
from tcand_logic.verification.findings import Row


def test_the_plot_shows_the_spread_of_repeats():
    ratios, _ = tc.verify(PROBLEM, by_seed, repeats=4).plot().axes
    (box,), dots = ratios.patches, ratios.collections[0]
    assert sorted(dots.get_offsets()[:, 0]) == [1, 1, 2, 4] and (box.get_x(), box.get_width()) == (1, 1.5)


def test_one_run_is_a_solid_dot_and_an_unfinished_one_a_cross():
    rows = Row("one", ratio_range=(3, 3), seconds=1, seed=0), Row("slow", seconds=2, unfinished=True)
    figure = tc.Report("p", rows).plot()
    ratios, times = figure.axes
    assert ratios.collections[0].get_alpha() == 1 and ratios.get_xlim()[1] > 3
    assert times.collections[-1].get_offsets().tolist() == [[2, 1]]
    assert ratios.get_xlabel().startswith("cost / optimum") and figure.get_suptitle().startswith(
        "p: a dot for each run"
    )


def test_the_title_names_one_problem_and_counts_several():
    report = tc.Report("p")
    assert report.plot().get_suptitle() == "p" and tc.Batch((report, report)).plot().get_suptitle().startswith(
        "2 problems:"
    )


def test_a_pruned_method_is_drawn_both_ways():
    row = Row("lp", cost=3, ratio_range=(1.5, 1.5), unpruned_key=(), unpruned_cost=8, seconds=1)
    ratios, _ = tc.Report("p", (row,)).plot().axes
    assert [label.get_text() for label in ratios.get_yticklabels()] == ["lp, pruned", "lp, unpruned"]
    assert [dots.get_offsets()[0, 0] for dots in ratios.collections] == [1.5, 4]
