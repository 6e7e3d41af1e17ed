"""Seeded rules of a user's own, each in ASP, in Z3 and in plain Python, and brute force over the last."""

from itertools import combinations
from random import Random
from typing import Any, NamedTuple

import z3
from oracle import allowed, closure, conditioned_problem, is_key, random_problem, ring_problem

import tcand_logic as tc


class Rule(NamedTuple):
    asp: tc.Asp
    smt: tc.Smt
    holds: Any


def forbidden(literals):
    """Each literal is a word, a name and a truth value."""
    body = ", ".join(f'{"" if value else "not "}{word}("{name}")' for word, name, value in literals)

    def formula(key, follows):
        return z3.Or([{"key": key, "follows": follows}[word][name] != value for word, name, value in literals])

    def holds(key, follows):
        return any((name in {"key": key, "follows": follows}[word]) != value for word, name, value in literals)

    return Rule(tc.Asp(f":- {body}."), tc.Smt(formula), holds)


def parity(names, rest):
    """Its helpers have the names of our own predicates and constants, and of those in any other such rule."""
    facts = " ".join(f'target("{name}").' for name in names)
    asp = (
        rf"#const n = {rest}. {facts} {{ chosen(0..9) }} = 1. :- chosen(H), #count {{ X: key(X), target(X) }} != 2*H+n."
    )

    def formula(key, _):
        return z3.Sum([z3.If(key[name], 1, 0) for name in names]) == 2 * z3.Int("x0") + rest

    return Rule(tc.Asp(asp), tc.Smt(formula), lambda key, _: len(key & set(names)) % 2 == rest)


def known_at_most(most):
    asp = f":- #count {{ X: follows(X) }} > {most}."
    return Rule(tc.Asp(asp), tc.Smt(lambda _, f: z3.AtMost(*f.values(), most)), lambda _, f: len(f) <= most)


def problem_and_rules(seed):
    random = Random(seed)
    problem = [conditioned_problem, random_problem, lambda each: ring_problem(each, 7)][seed % 3](seed)
    names = problem.attributes
    if len(names) > 9:
        return problem_and_rules(seed + 1)
    cost = {name: random.choice([0, 0, 1, 2, 5]) for name in names} if seed % 2 else problem.cost
    target = random.sample(problem.target, random.randint(0, len(problem.target)))

    def rule():
        some = random.sample(names, min(len(names), random.randint(1, 3)))
        literals = [(random.choice(["key", "follows"]), name, random.random() < 0.4) for name in some]
        kinds = forbidden(literals), parity(some, random.randrange(2)), known_at_most(len(names) - 1)
        return random.choices(kinds, [4, 2, 1])[0]

    return problem.replace(cost=cost, target=target, reach=None if seed % 4 else len(target) // 2), [
        rule() for _ in range(random.randint(1, 3))
    ]


def follows_from(problem, key):
    return closure(problem.fds, [*key, *problem.given], problem.rounds)


def all_keys(problem, rules=()):
    names = allowed(problem)
    sets = (frozenset(key) for size in range(len(names) + 1) for key in combinations(names, size))
    return [
        key for key in sets if is_key(problem, key) and all(r.holds(key, follows_from(problem, key)) for r in rules)
    ]


def minimal_among(keys):
    return [key for key in keys if not any(other < key for other in keys)]
