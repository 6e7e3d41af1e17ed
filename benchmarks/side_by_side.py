"""A table with a column for each solver: its time to a proof, or else its key and its bound."""

import argparse
from pathlib import Path

from .trial import run_trial


def cell(trial):
    if trial.proved:
        return f"{'no key' if trial.cost is None else f'{trial.cost:,}'} in {trial.seconds:.2f} s"
    return f"{'–' if trial.cost is None else f'{trial.cost:,}'} / {trial.lower_bound:,}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help=".fd files")
    parser.add_argument("--solvers", default="tcand:auto,asp-core", help="baselines, and ours as tcand:METHOD")
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    solvers = options.solvers.split(",")
    print(f"| problem | {' | '.join(solvers)} |", "|---" * (1 + len(solvers)) + "|", sep="\n")
    for path in options.files:
        cells = [cell(run_trial(solver, path, options.time_limit)) for solver in solvers]
        print(f"| {path.stem} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
