"""Brute force and seeded problems. Nothing here shares code with the library's closures or solvers."""

import os
import subprocess
import sys
from itertools import combinations
from pathlib import Path
from random import Random

import pytest

import tcand_logic as tc

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference data is not beside the project")

needs_posix = pytest.mark.skipif(os.name != "posix", reason="this needs signals, terminals or limits of POSIX")


def closure(fds, start, rounds=None):
    known, done = set(start), 0
    while done != rounds:
        after = known.union(*(rhs for lhs, rhs in fds if known.issuperset(lhs)))
        if after == known:
            break
        known, done = after, done + 1
    return known


def allowed(problem):
    return [name for name in problem.among if name not in problem.avoid and name not in problem.given]


def is_key(problem, key):
    known = closure(problem.fds, [*key, *problem.given], problem.rounds)
    enough = len(problem.target) if problem.reach is None else problem.reach
    is_allowed = set(key) <= set(allowed(problem)) and all(meets(problem, key, each) for each in problem.conditions)
    return is_allowed and len(known.intersection(problem.target)) >= enough


def meets(problem, key, condition):
    if isinstance(condition, tc.Choose):
        held = len(set(key) & set(condition.names))
        return held >= condition.at_least and (condition.at_most is None or held <= condition.at_most)
    exposed = closure(problem.fds, [*key, *problem.given])
    if isinstance(condition, tc.Never):
        return exposed.isdisjoint(condition.names)
    return not exposed.issuperset(condition.names)


def is_minimal(problem, key):
    return is_key(problem, key) and not any(is_key(problem, set(key) - {name}) for name in key)


def price(problem, key):
    return sum(problem.cost[name] for name in key)


def minimal_keys(problem):
    found, names = [], allowed(problem)
    for size in range(len(names) + 1):
        for key in combinations(names, size):
            if not any(set(key).issuperset(smaller) for smaller in found) and is_key(problem, key):
                found.append(key)
    return found


def optimum(problem):
    """None if there is no key."""
    return min((price(problem, key) for key in minimal_keys(problem)), default=None)


def random_problem(seed, most=8, widths=(0, 1, 1, 1, 1, 2, 2, 2, 3), **question):
    """A small problem that mixes every part of the question. Keywords fix some of them."""
    random = Random(seed)
    names = [f"a{number}" for number in range(random.randint(1, most))]

    def some(count):
        return random.sample(names, min(count, len(names)))

    def maybe(chance, share):
        return [name for name in names if random.random() < share] if random.random() < chance else None

    count = random.randint(0, len(names) * random.choice([1, 2, 2, 7]))
    if random.random() < 0.7:
        widths = [width for width in widths if width]
    fds = [(some(random.choice(widths)), some(random.choice([1, 1, 2, 3]))) for _ in range(count)]
    drawn = {
        "target": maybe(0.6, 0.6),
        "among": maybe(0.4, 0.7),
        "avoid": maybe(0.3, 0.2),
        "given": maybe(0.3, 0.15),
        "cost": {name: random.choice([0, 1, 1, 2, 3, 5, 40]) for name in maybe(0.5, 0.8) or ()},
        "rounds": random.choice([None, None, None, None, 0, 1, 1, 2, 3, 20]),
    }
    return tc.Problem(fds, attributes=names, **drawn | question)


def with_random_conditions(problem, seed):
    """One to four, of any kind. About half of these problems have a key."""
    random, names = Random(seed), problem.attributes

    def some(least, most):
        return random.sample(names, min(len(names), random.randint(least, most)))

    def condition():
        group, count = some(2, 5), random.choice([1, 1, 2])
        return random.choice(
            [
                tc.Choose(some(2, 2), at_most=1),
                tc.Choose(group, at_most=count - random.randrange(2)),
                tc.Choose(group, at_least=count),
                tc.Choose(group, at_least=count, at_most=count + random.randrange(2)),
                tc.Choose(some(1, 1), at_least=1),
                tc.Never(some(1, 1)),
                tc.NeverTogether(some(2, 3)),
            ]
        )

    conditions = [condition() for _ in range(random.choice([0, 1, 1, 1, 2, 2, 3, 4]))]
    has_reach = not conditions or random.random() < 0.35
    target = problem.target
    if any(not isinstance(each, tc.Choose) for each in conditions) and random.random() < 0.8:
        secret = {each.names[0] for each in conditions if not isinstance(each, tc.Choose)}
        target = [name for name in target if name not in secret and random.random() < 0.6]
    reach = max(0, len(target) - random.choice([-1, 0, 1, 1, 1, 2, 2, 3, 4])) if has_reach else None
    return problem.replace(target=target, conditions=conditions, reach=reach)


def conditioned_problem(seed):
    return with_random_conditions(structured_problem(seed // 4) if seed % 4 == 0 else random_problem(seed), seed)


def structured_problem(seed):
    """A shape that presolve cannot finish: a cover, zero forcing, power domination, or FDs that seldom fire."""
    random, size = Random(seed), 6 + seed % 4
    edges = sorted({tuple(sorted(random.sample(range(size), 2))) for _ in range(size * random.choice([1, 2, 3]))})
    near = {v: [f"v{w}" for edge in edges if v in edge for w in edge if w != v] for v in range(size)}
    forcing = [([f"v{v}", *(set(near[v]) - {w})], [w]) for v in near for w in near[v]]
    vertices = [f"v{v}" for v in near]
    match seed % 5:
        case 0:
            problem = tc.families.vertex_cover(edges)
        case 1:
            problem = tc.families.set_cover({f"s{at}": random.sample("abcdefghijklmn", 9) for at in range(size)})
        case 2:
            problem = tc.Problem(forcing, attributes=vertices)
        case 3:
            meters = [([f"m{v}"], [f"v{v}", *near[v]]) for v in near]
            names = [*vertices, *(f"m{v}" for v in near)]
            problem = tc.Problem(meters + forcing, attributes=names, target=vertices, among=names[size:])
        case _:
            fds = [(random.sample(vertices, random.randint(2, 4)), random.choice(vertices)) for _ in range(2 * size)]
            problem = tc.Problem(fds, attributes=vertices)
    cost = {name: random.randint(1, 6) for name in problem.attributes if seed % 3 == 0}
    return problem.replace(cost=cost, rounds=random.choice([None, None, None, 2]))


def medium_problem(seed):
    """Too large for brute force, with FDs between near neighbours so that reductions meet."""
    random = Random(seed)
    size, reach = random.randint(10, 36), random.choice([4, 8, 36])
    names, widths = [f"a{at}" for at in range(size)], random.choice([(1, 1, 1, 2), (1, 2, 2, 3), (2, 3)])

    def near(centre, count):
        return [names[(centre + random.randrange(reach)) % size] for _ in range(count)]

    def some(*shares):
        share = random.choice(shares)
        return [name for name in names if random.random() < share]

    centres = random.choices(range(size), k=size * random.choice([1, 2]))
    fds = [(near(centre, random.choice(widths)), near(centre, random.choice([1, 1, 2]))) for centre in centres]
    cost = {name: random.choice([1, 2, 3, 5, 9, 40]) for name in some(0, 1, 1)}
    question = {"target": some(0.2, 0.5, 1), "among": some(0.7, 1), "rounds": random.choice([None, None, None, 2])}
    return tc.Problem(fds, attributes=names, cost=cost, **question)


def ring_problem(seed, size):
    """Long derivations, so that limits of five rounds and more bind on some of these, and not on others."""
    random, names = Random(seed), [f"a{at}" for at in range(size)]
    fds = [
        ([names[at - back] for back in random.sample([1, 2, 3], random.choice([1, 1, 2, 2, 3]))], names[at])
        for at in [*range(size), *random.choices(range(size), k=size // 3)]
    ]
    dearest = [1, 10**6, 9][seed % 3]
    cost = {name: random.randint(seed % 5 > 0, dearest) for name in names}
    return tc.Problem(fds, attributes=names, cost=cost, avoid=random.sample(names, seed % 2))


def solvable(problems):
    """The problems that have a key, each with its optimum."""
    return [(problem, best) for problem in problems if (best := optimum(problem)) is not None]


def hard_problem():
    """Far beyond what any method proves in a few seconds."""
    return tc.families.random_fds(600, 1500, seed=1).replace(rounds=3)


def python(*arguments, stdin=None, **environment):
    """Run a fresh interpreter in the project's folder."""
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        cwd=ROOT,
        env=os.environ | environment,
        timeout=120,
    )


def equations(seed, size, costs=(1,), barred=0, share_wanted=1.0):
    """A random system of equations, codes, zero forcing rules and one-way FDs, with about as many as attributes."""
    random, names = Random(seed), [f"a{at}" for at in range(size)]
    fds = []
    for _ in range(size - random.randrange(size // 4 + 1)):
        whole, kind = random.sample(names, min(size, random.choice([2, 3, 3, 4, 4, 4, 5]))), random.random()
        count = len(whole) - (2 if kind < 0.08 and len(whole) > 3 else 1)
        ways = [(lhs, set(whole) - set(lhs)) for lhs in combinations(whole, count)]
        fds += ways if kind < 0.6 else ways[:-1] if kind < 0.9 else [(whole[:2], whole[2:] or whole[:1])]
    return tc.Problem(
        fds,
        attributes=names,
        target=[name for name in names if random.random() < share_wanted],
        avoid=random.sample(names, barred),
        cost={name: random.choice(costs) for name in names},
    )


def mixed_equations(seed, size):
    """Every fourth is plain. The others have costs, barred attributes or a partial target."""
    costs = [(1,), (3,), (1,), (1, 2, 5), (1,), (10**6, 10**6 + 3, 77_777), (1,), (1,)][seed % 8]
    return equations(seed, size, costs, size // 5 * (seed % 8 in (2, 3, 7)), 0.5 if seed % 8 in (5, 6, 7) else 1)
