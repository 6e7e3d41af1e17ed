"""Problems with conditions or many prices, each made from a plain problem and a good key of it."""

import math
from itertools import combinations
from random import Random

import tcand_logic as tc

MOST_RANDOM_PAIRS = 500
QUOTA, SPARE_ROOM = 4, 1.3


def pairs(problem, key, random):
    """Pairs that exclude each other: many at random, and some inside the key. None is in every key."""
    optional = _optional(problem, key)
    inside = [each for each in key if each in optional]
    drawn = [random.sample(optional, 2) for _ in range(min(len(optional), MOST_RANDOM_PAIRS))]
    drawn += [random.sample(inside, 2) for _ in range(1 + len(inside) // 4 if len(inside) > 1 else 0)]
    return problem.replace(conditions=[tc.Choose(pair, at_most=1) for pair in drawn])


def groups(problem, key, random):
    """The candidates in random groups, whose quotas leave little room beyond the key."""
    shuffled, count = (
        random.sample(problem.candidates, len(problem.candidates)),
        math.ceil(SPARE_ROOM * len(key) / QUOTA),
    )
    return problem.replace(conditions=[tc.Choose(shuffled[at::count], at_most=QUOTA) for at in range(count)])


def never(problem, key, random):
    """Three attributes that follow from the key, but not from the target. None if there are not so many."""
    unavoidable = set(tc.closure(problem, problem.target, rounds=None))
    leaked = [each for each in tc.closure(problem, key, rounds=None) if each not in unavoidable]
    return problem.replace(conditions=tc.Never(random.sample(leaked, 3))) if len(leaked) >= 3 else None


def reach(problem, key, random):
    return problem.replace(reach=len(problem.target) * 9 // 10)


def log(problem, key, random):
    """A thousand times the logarithm of a row count."""
    return problem.replace(cost={name: round(1000 * random.uniform(1, 17)) for name in problem.attributes})


def tie(problem, key, random):
    """Near ties: the size of the key comes first, and then a second cost."""
    return problem.replace(cost={name: 1000 + random.randrange(10) for name in problem.attributes})


KINDS = {kind.__name__: kind for kind in (pairs, groups, never, reach, log, tie)}


def boolean(size, seed):
    """The fewest nodes of a random Boolean network to fix so that all settle, and none both on and off."""
    random, nodes = Random(seed), [f"n{at}" for at in range(size)]
    opposite, fds = {"on": "off", "off": "on"}, []
    for node in nodes:
        inputs = [(each, random.choice(["on", "on", "off"])) for each in random.sample(nodes, random.randint(1, 3))]
        needed = random.randint(1, len(inputs))  # It is on if so many of its inputs are active.
        active = [f"{each}_{state}" for each, state in inputs]
        inactive = [f"{each}_{opposite[state]}" for each, state in inputs]
        fds += [(lhs, f"{node}_on") for lhs in combinations(active, needed)]
        fds += [(lhs, f"{node}_off") for lhs in combinations(inactive, len(inputs) - needed + 1)]
    states = [[f"{node}_on", f"{node}_off"] for node in nodes]
    fds += [(state, node) for node, both in zip(nodes, states, strict=True) for state in both]
    return tc.Problem(fds, target=nodes, avoid=nodes, conditions=map(tc.NeverTogether, states))


def variants_of(problem, seed, kinds=KINDS):
    key = tc.solve(problem, method="heuristic", threads=1, seed=seed).key
    for kind in kinds:
        if (variant := KINDS[kind](problem, key, Random(seed))) is not None:
            yield kind, variant


def _optional(problem, key):
    def is_needed(name):
        return not tc.implies(problem, [each for each in problem.candidates if each != name], problem.target)

    needed = set(filter(is_needed, key))
    return [each for each in problem.candidates if each not in needed]
