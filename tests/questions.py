"""Seeded problems with conditions and with decimal costs, and brute force for the questions about many keys."""

import math
from fractions import Fraction
from itertools import combinations
from random import Random

import oracle
import z3

import tcand_logic as tc

COSTS = {
    "cents": [0, 0.1, 0.2, 0.3, 0.31, 12.5],
    "thirds": [Fraction(1, 3), Fraction(2, 3), 1],
    "bytes": [2**30, 2**31, 3 * 2**30],
    "logarithms": [math.log2(rows) for rows in (2, 3, 6, 1000)],
    "near ties": [1 + 4e-12, 1 + 1e-12, 2 + 3e-12, 2 + 6e-12],  # Rounding makes ties of them all.
}
ROUNDED = ("logarithms", "near ties")


def repriced(problem, kind, seed):
    random = Random(seed)
    return problem.replace(cost={name: random.choice(COSTS[kind]) for name in problem.attributes})


def exact_price(problem, key):
    return sum(Fraction(str(problem.cost[name])) for name in key)


def as_reported(problem, price):
    return int(price) if all(isinstance(cost, int) for cost in problem.cost.values()) else float(price)


def is_same(one, other):
    return one == other and type(one) is type(other)


def subsets(names):
    return [chosen for size in range(len(names) + 1) for chosen in combinations(names, size)]


def reached(problem, key):
    return len(oracle.closure(problem.fds, [*key, *problem.given], problem.rounds).intersection(problem.target))


def cheapest_of(problem, keys):
    best = min(exact_price(problem, key) for key in keys)
    return best, [key for key in keys if exact_price(problem, key) == best]


def with_parity_rule(problem, seed):
    """Under it, two attributes can often go together and neither alone. Also gives a test of the whole question."""
    random = Random(seed)
    names, odd = random.sample(problem.attributes, min(4, len(problem.attributes))), random.randrange(2)
    if seed % 2:
        counted = "; ".join(f'"{name}" : key("{name}")' for name in names)
        rule = tc.Asp(f":- N = #count {{ {counted} }}, N \\ 2 != {odd}.")
    else:
        rule = tc.Smt(lambda key, _: z3.Sum([z3.If(key[name], 1, 0) for name in names]) % 2 == odd)

    def is_key(key):
        return len(set(key) & set(names)) % 2 == odd and oracle.is_key(problem, key)

    return problem.replace(conditions=[*problem.conditions, rule]), is_key


def minimal_among(problem, is_key):
    keys = [key for key in subsets(problem.candidates) if is_key(key)]
    return [key for key in keys if not any(set(other) < set(key) for other in keys)]
