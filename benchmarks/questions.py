"""The median time of an optimizer's question, against core-guided clingo in the same process.

Then the same after a change of FDs, against the question alone.
"""

import argparse
import json
from contextlib import suppress
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter

import tcand_logic as tc

from .baselines import Question, clingo_core


def generated_questions(problem):
    random = Random(0)
    for at in range(1000):
        target = random.sample(problem.attributes, min(len(problem.attributes), random.randint(2, 9)))
        yield {"target": target, "among": target if at % 2 else None}


def timed(function, *arguments, **options):
    started = perf_counter()
    result = function(*arguments, **options)
    return perf_counter() - started, result


def with_changes(problem, asked):
    """Two joins are tried, each with an FD both ways. Every way of asking has a loop of its own."""
    random, stated = Random(0), problem.fds[-4:]
    pairs = [random.sample(problem.attributes, 2) for _ in range(2)]
    joins = [fd for pair in pairs for fd in (tc.FD(*pair), tc.FD(*pair[::-1])) if fd not in problem.fds]
    latest = problem.with_fds(joins)

    def in_a_chain():
        nonlocal latest
        latest = latest.without_fds(joins).with_fds(joins)
        return latest

    ways = {
        "the question alone": lambda: problem,
        "after with_fds": lambda: problem.with_fds(joins),
        "after without_fds": lambda: problem.without_fds(stated),
        "in a chain of both": in_a_chain,
        "after replace": lambda: problem.replace(fds=[*problem.fds, *joins]),
    }
    alone = None
    for title, changed in ways.items():
        seconds = median(timed(lambda change, each: tc.solve(change(), **each), changed, each)[0] for each in asked)
        alone = alone or seconds
        print(f"{title}: {seconds * 1e6:.1f} µs, ratio {seconds / alone:.1f}")


def with_conditions(problem, asked):
    """Each names an attribute at random, so some questions have no key."""

    def answer(question, **more):
        with suppress(tc.NoKeyError):
            tc.solve(problem, **question, **more)

    random, alone = Random(0), [timed(answer, each)[0] for each in asked]
    kinds = {
        "require": [[tc.Choose(random.choice(each["among"] or problem.attributes), at_least=1)] for each in asked],
        "never": [[tc.Never(random.choice(problem.attributes))] for _ in asked],
    }
    for title, drawn in kinds.items():
        seconds = [timed(answer, each, conditions=own)[0] for each, own in zip(asked, drawn, strict=True)]
        ratios = f"ratio {median(seconds) / median(alone):.1f}, and of the totals {sum(seconds) / sum(alone):.1f}"
        print(f"with one {title}: {median(seconds) * 1e6:.1f} µs, {ratios}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="a .fd file (default: a generated join of 12 tables)")
    parser.add_argument("questions", nargs="?", type=Path, help="JSON lines with target and among (default: generated)")
    options = parser.parse_args()
    problem = tc.load(options.file) if options.file else tc.families.joins(12)
    lines = options.questions.read_text("utf-8").splitlines() if options.questions else None
    asked = [
        {part: each[part] for part in ("target", "among")}
        for each in (map(json.loads, lines) if lines else generated_questions(problem))
    ]
    plain = [Question.of(problem.replace(**question)) for question in asked]
    apart = zip(
        [timed(tc.solve, problem, **each) for each in asked],
        [timed(clingo_core, each, 10) for each in plain],
        strict=True,
    )
    # An optimizer does other work between two questions, which leaves the processor's caches cold.
    in_turn = [
        (timed(tc.solve, problem, **ours), timed(clingo_core, theirs, 10))
        for ours, theirs in zip(asked, plain, strict=True)
    ]
    for title, pairs in ("in a loop of its own", list(apart)), ("alternating", in_turn):
        if any(solution.cost != bound for (_, solution), (_, (_, bound)) in pairs):
            raise SystemExit("the answers differ")
        us, them = (median(pair[side][0] for pair in pairs) for side in (0, 1))
        print(f"{title}: auto {us * 1e6:.1f} µs, asp-core {them * 1e6:.0f} µs, ratio {them / us:.0f}")
    with_changes(problem, asked)
    with_conditions(problem, asked)


if __name__ == "__main__":
    main()
