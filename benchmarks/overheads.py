"""Start-up, reading, growth with size, and overrun of time limits."""

import argparse
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import tcand_logic as tc

from .questions import timed
from .trial import peak_megabytes

EXAMPLE = Path(__file__).parents[1] / "examples" / "tpch_join.fd"


def in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, mp_context=get_context("forkserver")) as pool:
        return pool.submit(function, *arguments).result()


def start_up():
    def typical(*command):
        return median(
            timed(subprocess.run, [sys.executable, *command], capture_output=True, check=True)[0] for _ in range(9)
        )

    ours, lark = typical("-m", "tcand_logic", "solve", EXAMPLE), typical("-c", "import lark")
    print(f"start-up: tcand solve {ours:.3f} s, importing Lark {lark:.3f} s, ratio {ours / lark:.2f}")


def read(path):
    def split_lines():
        return [[side.split(", ") for side in line.split(" -> ")] for line in path.read_text("utf-8").splitlines()]

    return timed(tc.load, path)[0], peak_megabytes(), timed(split_lines)[0]


def load_and_solve(path):
    loading, problem = timed(tc.load, path)
    solution = tc.solve(problem)
    return loading, solution.seconds, peak_megabytes()


def write_family(family, size, path):
    chain = ((f"x{at}", f"x{at + 1}") for at in range(size - 1))
    path.write_text(tc.dumps(tc.Problem(chain) if family == "chain" else tc.families.generate(family, size)))


def growth(folder):
    for family, small in ("chain", 10_000), ("random", 30_000):
        figures = []
        for size in small, 10 * small:
            in_fresh_process(write_family, family, size, folder / "grown.fd")
            figures.append(map(min, *(in_fresh_process(load_and_solve, folder / "grown.fd") for _ in range(3))))
        parts = zip(("load s", "solve s", "MB"), *figures, strict=True)
        print(
            f"{family}, {small:,} to {10 * small:,}:",
            ", ".join(f"{what} {a:.3g} to {b:.3g} ({b / a:.1f}x)" for what, a, b in parts),
        )


def overrun(problem):
    for method in "auto", "clingo", "z3", "ip", "lp", "heuristic":
        tc.solve(tc.load(EXAMPLE), method=method, lp="highs")
        seconds = [tc.solve(problem, method=method, time_limit=limit).seconds - limit for limit in (0.1, 1)]
        print(f"{method} overruns 0.1 s by {seconds[0]:.2f} s, and 1 s by {seconds[1]:.2f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--read", type=Path, help="a large .fd file to time the reading of")
    options = parser.parse_args()
    start_up()
    if options.read:
        print(
            "reading: {:.2f} s and {:.0f} MB; only splitting the lines {:.2f} s".format(
                *in_fresh_process(read, options.read)
            )
        )
    with TemporaryDirectory() as folder:
        growth(Path(folder))
    overrun(tc.families.random_fds(3000, 6000).replace(rounds=3))


if __name__ == "__main__":
    main()
