"""Run `auto` and the baselines side by side, check every key, and write a table and a plot."""

import argparse
import csv
from pathlib import Path
from statistics import fmean, geometric_mean

from matplotlib.figure import Figure

import tcand_logic as tc

from .baselines import BASELINES
from .trial import Trial, run_trial

AUTO, HEURISTIC = "tcand:auto", "tcand:heuristic"
HEURISTIC_SECONDS = 1
ADDED_SECONDS = 0.01  # Keeps instances that take no time from dominating a ratio.
DEFAULT_FAMILIES = [
    "random:3000",
    "tight:60",
    "simple:2000",
    "joins:40",
    "set-cover:100",
    "vertex-cover:200",
    "gap:6",
]


def arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help=".fd files, or folders of them")
    parser.add_argument("--family", action="append", metavar="NAME:SIZE", help="generated problems (the default)")
    parser.add_argument("--count", type=int, default=2, help="problems per family")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--baselines", default=",".join(BASELINES), help="comma-separated")
    parser.add_argument("--out", type=Path, default=Path("benchmark-results"))
    return parser.parse_args()


def instances(options):
    for path in options.paths:
        for file in sorted(path.rglob("*.fd")) if path.is_dir() else [path]:
            yield str(file.relative_to(path if path.is_dir() else path.parent).with_suffix("")), file
    for spec in options.family or ([] if options.paths else DEFAULT_FAMILIES):
        family, size = spec.split(":")
        for seed in range(options.count):
            file = options.out / f"{family}{size}-{seed}.fd"
            file.write_text(tc.dumps(tc.families.generate(family, int(size), seed=seed)), "utf-8")
            yield file.stem, file


def proof_time(trial, limit):
    """None unless it proved the optimum within the limit."""
    return trial.seconds if trial.proved and trial.seconds <= limit else None


def fastest_baseline(trials, limit):
    times = [(proof_time(trial, limit), solver) for solver, trial in trials.items() if solver not in (AUTO, HEURISTIC)]
    return min((pair for pair in times if pair[0] is not None), default=(None, "none"))


def table_row(name, trials, limit):
    ours, (theirs, solver) = trials[AUTO], fastest_baseline(trials, limit)
    baselines = [trial for each, trial in trials.items() if each not in (AUTO, HEURISTIC)]
    cost = min((trial.cost for trial in baselines if trial.cost is not None), default=None)
    bound = max(trial.lower_bound for trial in baselines)
    if max(bound, ours.lower_bound) > min(trial.cost for trial in trials.values() if trial.cost is not None):
        raise SystemExit(f"the solvers contradict each other on {name}: {trials}")
    cells = [
        name,
        ours.cost,
        ours.lower_bound,
        f"{ours.seconds:.3f}",
        cost,
        bound,
        solver,
        f"{theirs:.3f}" if theirs else "",
    ]
    return "| " + " | ".join(map(str, cells)) + " |"


def summary(results, limit):
    yield f"auto proves {sum(each[AUTO].proved for each in results.values())} of {len(results)}"
    pairs = {
        name: (each[AUTO], theirs) for name, each in results.items() if (theirs := fastest_baseline(each, limit)[0])
    }
    yield f"some baseline proves {len(pairs)}, and auto {sum(ours.proved for ours, _ in pairs.values())} of those"
    for folder in sorted({str(Path(name).parent) for name in pairs} | {"."}) if pairs else ():
        ratio = geometric_mean(
            (theirs + ADDED_SECONDS) / (ours.seconds + ADDED_SECONDS)
            for name, (ours, theirs) in pairs.items()
            if Path(name).is_relative_to(folder)
        )
        yield f"speed-up over each one's fastest baseline, in {'all' if folder == '.' else folder}: {ratio:.2f}"
    slow = [name for name, (ours, theirs) in pairs.items() if ours.seconds > 2 * theirs + 0.1]
    yield f"auto takes over twice that baseline's time plus 0.1 s on: {', '.join(slow) or 'none'}"
    best = {
        name: min(trial.cost for trial in each.values() if trial.cost is not None) for name, each in results.items()
    }
    excess = fmean(each[HEURISTIC].cost / best[name] - 1 if best[name] else 0 for name, each in results.items())
    yield f"heuristic, given {HEURISTIC_SECONDS} s, is on average {excess:.2%} above the best key that anything found"
    yield f"auto's peak memory is {max(each[AUTO].megabytes for each in results.values()):.0f} MB"
    yield f"auto's longest run is {max(each[AUTO].seconds for each in results.values()):.2f} s"


def plot(results, limit, path):
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    curves = {
        AUTO: [proof_time(each[AUTO], limit) for each in results.values()],
        "fastest baseline of each": [fastest_baseline(each, limit)[0] for each in results.values()],
    }
    for label, times in curves.items():
        proved = sorted(time for time in times if time is not None)
        look = {"linewidth": 2.5} if label == AUTO else {"color": "black", "linestyle": "--"}
        axes.step([1e-4, *proved, limit], [*range(len(proved) + 1), len(proved)], where="post", label=label, **look)
    axes.set(xscale="log", xlim=(3e-4, limit), xlabel="seconds", ylabel=f"instances proved, of {len(results)}")
    axes.legend()
    figure.savefig(path, dpi=110)


def main():
    options, results = arguments(), {}
    options.out.mkdir(parents=True, exist_ok=True)
    limit = options.time_limit
    lines = [
        "| instance | cost | bound | seconds | baselines' cost | their bound | fastest | seconds |",
        "|---" * 8 + "|",
    ]
    print(*lines, sep="\n")
    for name, path in instances(options):
        results[name] = {
            AUTO: run_trial(AUTO, path, limit),
            HEURISTIC: run_trial(HEURISTIC, path, HEURISTIC_SECONDS),
        }
        for baseline in options.baselines.split(","):
            # Only the fastest proof is compared, so a baseline that is well behind it need not go on.
            allowed = min(limit, 0.5 + 2 * (fastest_baseline(results[name], limit)[0] or limit))
            results[name][baseline] = run_trial(baseline, path, allowed)
        lines.append(table_row(name, results[name], limit))
        print(lines[-1], flush=True)
    if not results:
        raise SystemExit("no .fd files there")
    findings = ["", *(f"- {finding}" for finding in summary(results, limit))]
    print(*findings, sep="\n")
    (options.out / "table.md").write_text("\n".join([*lines, *findings, ""]), "utf-8")
    with open(options.out / "trials.csv", "w", newline="", encoding="utf-8") as file:
        rows = [[name, solver, *trial] for name, each in results.items() for solver, trial in each.items()]
        csv.writer(file).writerows([["instance", "solver", *Trial._fields], *rows])
    plot(results, limit, options.out / "proved.png")


if __name__ == "__main__":
    main()
