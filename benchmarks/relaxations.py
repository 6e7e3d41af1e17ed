"""Both LPs in pure Python: what they finish, how their values compare with HiGHS's, and how long they take.

`python -m benchmarks.relaxations [FOLDER]` takes every .fd file in the folder and below it, or generated problems.
"""

import argparse
import pickle
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter
from typing import NamedTuple

import tcand_logic as tc
from tcand_logic.core.layers import unroll
from tcand_logic.core.run import OutOfTime, Run
from tcand_logic.model.problem import unpack
from tcand_logic.paper.flow import rounds_of_the_lp
from tcand_logic.paper.lp.solver import solve_lp
from tcand_logic.solvers.linear import layered_program

AGREEMENT = 1e-6
ADDED_SECONDS = 0.01


class Timed(NamedTuple):
    result: object
    """None if it was refused, or not done in time."""
    seconds: float

    def __str__(self):
        return "-" if self.result is None else f"{self.seconds:.2f}"


def timed(function, problem, **options):
    """On a copy of the problem, so that no run finds the indexes of another."""
    fresh = pickle.loads(pickle.dumps(problem))
    started = perf_counter()
    try:
        result = function(fresh, **options)
    except (tc.LimitError, tc.SolverError, OutOfTime, MemoryError):
        result = None
    return Timed(result, perf_counter() - started)


def by_rows(problem, **options):
    return tc.relax(problem, **options).value


def rounded(problem, **options):
    return tc.solve(problem, method="lp", lp="python", **options).unpruned_cost


def on_the_full_model(problem, time_limit):
    """Every layer is built, and given to HiGHS."""
    _, instance = unpack(problem)
    run = Run(instance.cost)
    run.allow(time_limit)
    layers = unroll(instance, rounds_of_the_lp(instance), run)
    return float(solve_lp(layered_program(layers, instance.cost, run).model, "highs", run).bound)


def measure(problem, limit):
    return {
        "lp": timed(rounded, problem, time_limit=limit),
        "python": timed(by_rows, problem, lp="python", time_limit=limit),
        "highs": timed(by_rows, problem, lp="highs", time_limit=limit),
        "full": timed(on_the_full_model, problem, time_limit=limit),
        "lp-cuts": timed(tc.solve, problem, method="lp-cuts", lp="python", time_limit=limit),
        "auto": timed(tc.solve, problem, time_limit=limit),
    }


def line(name, runs):
    value = next((runs[each].result for each in ("python", "highs", "full") if runs[each].result is not None), None)
    cuts, exact = runs["lp-cuts"].result, runs["auto"].result
    times = "".join(f"{runs[each]!s:>8}" for each in ("lp", "python", "highs", "full"))
    optimum = f"{exact.cost}{'' if exact.optimal else '?'}" if exact else "-"
    shown = "-" if value is None else f"{value:.6g}"
    return f"{name:32}{shown:>13}{times}{cuts.lower_bound:>9}{cuts.cost:>9}{runs['lp-cuts']!s:>8}{optimum:>9}"


def summary(results):
    def done(*columns):
        return [runs for runs in results if all(runs[each].result is not None for each in columns)]

    yield f"of {len(results)}, done in time: " + ", ".join(
        f"{each} {len(done(each))}" for each in ("lp", "python", "highs", "full")
    )
    for ours, theirs in ("python", "full"), ("python", "highs"), ("highs", "full"):
        if pairs := [(runs[ours], runs[theirs]) for runs in done(ours, theirs)]:
            agree = sum(abs(a.result - b.result) <= AGREEMENT * max(1, b.result) for a, b in pairs)
            ratios = [(a.seconds + ADDED_SECONDS) / (b.seconds + ADDED_SECONDS) for a, b in pairs]
            yield (
                f"{ours} against {theirs}: the same value on {agree} of {len(pairs)}; "
                f"{geometric_mean(ratios):.2f} times the time ({min(ratios):.3f} to {max(ratios):.1f})"
            )
    known = [(runs["lp-cuts"].result, runs["auto"].result) for runs in done("auto") if runs["auto"].result.optimal]
    optimal, proved = sum(ours.cost == best.cost for ours, best in known), sum(ours.optimal for ours, _ in known)
    yield f"lp-cuts, of the {len(known)} that auto proves: an optimal key on {optimal}, and a proof on {proved}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--time-limit", type=float, default=5, help="seconds for each run (default: 5)")
    options = parser.parse_args()
    if options.folder:
        paths = sorted(options.folder.rglob("*.fd"))
        problems = ((str(path.relative_to(options.folder).with_suffix("")), tc.load(path)) for path in paths)
    else:
        problems = (
            (f"{family}, rounds {rounds}", tc.families.generate(family, 30).replace(rounds=rounds))
            for family in ("random", "tight", "joins")
            for rounds in (1, 3, None)
        )
    for method in "lp-cuts", "clingo":  # Imports are not timed.
        tc.solve(tc.families.integrality_gap(), method=method, lp="highs")
    print("Seconds for method lp; for the LP by rows in Python and on HiGHS; and for the full model on HiGHS.")
    print("Then the bound, key and seconds of lp-cuts, and the cost by auto, with ? if it is not proved.")
    results = []
    for name, problem in problems:
        results.append(measure(problem, options.time_limit))
        print(line(name, results[-1]), flush=True)
    print(*summary(results), sep="\n")


if __name__ == "__main__":
    main()
