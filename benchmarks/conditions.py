"""`auto` against clingo and CP-SAT, on problems with conditions or many prices. Plain problems get each kind added."""

import argparse
from pathlib import Path

import tcand_logic as tc

from .side_by_side import cell
from .trial import run_trial
from .variants import KINDS, boolean, variants_of

FAMILIES = {"set-cover": 100, "vertex-cover": 120, "tight": 60, "joins": 30}
NETWORK_SIZES = 100, 400
CLOSE_ENOUGH = 1.02


def plain_problems(options):
    for path in options.vary:
        yield path.stem, tc.load(path)
    for family, size in () if options.files or options.vary else FAMILIES.items():
        yield f"{family}{size}", tc.families.generate(family, size, seed=options.seed)


def generated(options):
    for name, problem in plain_problems(options):
        yield from (
            (f"{kind}-{name}", each) for kind, each in variants_of(problem, options.seed, options.kind or KINDS)
        )
    for size in () if options.files or options.vary else NETWORK_SIZES:
        yield f"boolean-{size}", boolean(size, options.seed)


def files(options):
    yield from options.files
    for name, problem in generated(options):
        options.out.mkdir(parents=True, exist_ok=True)
        (path := options.out / f"{name}.fd").write_text(tc.dumps(problem), "utf-8")
        yield path


def summary(rows):
    """Each row has our trial, and then the baselines'."""
    proofs = [sum(row[column].proved for row in rows) for column in range(3)]
    either = [row for row in rows if row[1].proved or row[2].proved]
    yield f"of {len(rows)}, auto proves {proofs[0]}, clingo {proofs[1]} and CP-SAT {proofs[2]}"
    yield f"the two together prove {len(either)}, and auto {sum(row[0].proved for row in either)} of those"
    keys = [(row[0].cost, min(costs)) for row in rows if (costs := [t.cost for t in row[1:] if t.cost is not None])]
    behind = sum(ours is None or ours > CLOSE_ENOUGH * theirs for ours, theirs in keys)
    yield f"auto's key is over 2% dearer than the better of theirs on {behind}"
    yield f"auto's longest run is {max(row[0].seconds for row in rows):.2f} s"


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help=".fd files to run as they are")
    parser.add_argument("--vary", nargs="+", type=Path, default=[], metavar="FILE", help="plain .fd files")
    parser.add_argument("--kind", action="append", choices=KINDS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--out", type=Path, default=Path("benchmark-results"))
    options, rows = parser.parse_args(arguments), []
    print("| problem | auto | clingo | CP-SAT |", "|---" * 4 + "|", sep="\n")
    for path in files(options):
        problem = tc.load(path)
        clingo = "asp-core" if problem.conditions or problem.reach is not None else "asp-strata"
        rows.append(row := [run_trial(solver, path, options.time_limit) for solver in ("tcand:auto", clingo, "cp-sat")])
        if any(one.cost is not None and other.lower_bound > one.cost for one in row for other in row):
            raise SystemExit(f"the solvers contradict each other on {path}: {row}")
        print(f"| {path.stem} | {' | '.join(map(cell, row))} |", flush=True)
    print("", *(f"- {finding}" for finding in summary(rows)), sep="\n")


if __name__ == "__main__":
    main()
