"""One solver on one file, in a process of its own: `python -m benchmarks.trial SOLVER FILE SECONDS`.

SOLVER is a baseline, or one of our methods as `tcand:METHOD`. Importing solvers and reading the file are not
timed. Everything else is, including building our indexes.
"""

import json
import math
import resource
import subprocess
import sys
from collections import defaultdict
from importlib import import_module
from os.path import getsize
from time import perf_counter
from typing import NamedTuple

import tcand_logic as tc

from .baselines import BASELINES, LIBRARIES, Question


class Trial(NamedTuple):
    cost: int | None = None
    lower_bound: int = 0
    seconds: float | None = None
    megabytes: float | None = None

    @property
    def proved(self):
        return self.lower_bound in (self.cost, math.inf)


def run_trial(solver, path, seconds):
    command = [sys.executable, "-m", __spec__.name, solver, str(path), str(seconds)]
    try:
        # Building a model cannot always be interrupted.
        finished = subprocess.run(
            command, capture_output=True, text=True, timeout=8 + 1.2 * seconds + getsize(path) / 1e6
        )
    except subprocess.TimeoutExpired:
        return Trial()
    if finished.returncode:
        raise SystemExit(f"{solver} failed on {path}:\n{finished.stderr}")
    return Trial(**json.loads(finished.stdout))


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def closure(question, key, limit):
    known, fresh, rounds = {*key, *question.given}, None, 0
    users = defaultdict(list)
    for fd in question.fds:
        for name in fd.lhs:
            users[name].append(fd)
    while fresh != set() and rounds != limit:
        touched = question.fds if fresh is None else [fd for name in fresh for fd in users[name]]
        fresh = {name for lhs, rhs in touched if known.issuperset(lhs) for name in rhs} - known
        known, rounds = known | fresh, rounds + 1
    return known


def is_key(question, key):
    """Checked here without the library."""
    held, exposed = set(key), closure(question, key, None) if question.secrets else set()
    reached = len(closure(question, key, question.rounds).intersection(question.target))
    return (
        held <= set(question.candidates)
        and reached >= (len(question.target) if question.reach is None else question.reach)
        and all(least <= len(held.intersection(names)) <= most for names, least, most in question.quotas)
        and not any(map(exposed.issuperset, question.secrets))
    )


def ours(problem, method, seconds):
    try:
        solution = tc.solve(problem, method=method, time_limit=seconds)
    except tc.NoKeyError:
        return None, math.inf
    except tc.UndecidedError as error:
        return None, error.lower_bound
    return solution.key, solution.lower_bound


def main(solver, path, seconds):
    for library in LIBRARIES.get(solver, ["clingo", "highspy", "numpy", "tcand_logic.engine.plan"]):
        import_module(library)
    problem = tc.load(path)
    question = Question.of(problem) if solver in BASELINES else None
    started = perf_counter()
    if question:
        key, bound = BASELINES[solver](question, float(seconds))
    else:
        key, bound = ours(problem, solver.removeprefix("tcand:"), float(seconds))
    elapsed, megabytes = perf_counter() - started, peak_megabytes()
    if key is not None and not is_key(question or Question.of(problem), key):
        raise SystemExit("that is no key")
    cost = None if key is None else sum(problem.cost[name] for name in key)
    print(json.dumps(Trial(cost, bound, elapsed, megabytes)._asdict()))


if __name__ == "__main__":
    main(*sys.argv[1:])
