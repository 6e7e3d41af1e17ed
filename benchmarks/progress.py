"""Plot `auto`'s key and bound against time on one file, beside the bound of core-guided clingo."""

import argparse
from pathlib import Path
from time import perf_counter

from matplotlib.figure import Figure

import tcand_logic as tc

from .trial import run_trial


def history(problem, limit):
    """Seconds, cost and bound, at each change and at the end."""
    found, started = [], perf_counter()
    solution = tc.solve(problem, time_limit=limit, progress=lambda *now: found.append((perf_counter() - started, *now)))
    return [*found, (solution.seconds, solution.cost, solution.lower_bound)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--out", type=Path, default=Path("progress.png"))
    options = parser.parse_args()
    problem, limit = tc.load(options.file), options.time_limit
    seconds, costs, bounds = zip(*history(problem, limit), strict=True)
    limits = [share * limit for share in (0.1, 0.25, 0.5, 1)]
    theirs = [run_trial("asp-core", options.file, each).lower_bound for each in limits]
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.step(seconds, costs, where="post", linewidth=2.5, label=f"auto: best key, {costs[-1]:,} at the end")
    axes.step(seconds, bounds, where="post", linewidth=2.5, label=f"auto: lower bound, {bounds[-1]:,}")
    axes.plot(limits, theirs, "o--", color="black", label=f"plain clingo: lower bound, {theirs[-1]:,}")
    title = f"{options.file.stem}: {len(problem.attributes):,} attributes"
    axes.set(xlim=(0, 1.02 * limit), ylim=(0, None), xlabel="seconds", ylabel="cost", title=title)
    axes.legend(loc="lower right")
    figure.savefig(options.out, dpi=110)


if __name__ == "__main__":
    main()
