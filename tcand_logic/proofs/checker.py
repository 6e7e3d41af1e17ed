"""Checks a proof that a key is cheapest. It uses only the standard library and exact arithmetic, so it can be copied.

A *cut* is a set of candidates such that all the others fall short of a key. So every key holds a member of each cut.
"""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any

MAX_CUTS, MAX_STEPS, MAX_TERMS, MAX_DENOMINATOR = 50_000, 200_000, 50_000_000, 10**100
_FRACTION = re.compile(r"([0-9]{1,40})(?:/0*([1-9][0-9]{0,39})|\.([0-9]{1,40}))?")

Misses = Callable[[Sequence[Collection[str]]], Sequence[bool]]
"""For each set: whether all the candidates outside it, with what is given, miss the target or a quota's minimum."""

RulesOut = Callable[[Collection[str]], bool]
"""Whether a set breaks a condition, in a way that every superset does too."""

FDs = Sequence[tuple[Collection[str], Collection[str]]]
Quotas = Sequence[tuple[Collection[str], int]]
Exact = int | Fraction


class Flaw(Exception):
    """Why a proof does not hold."""


class TooLarge(Flaw):
    """It is past a limit, and was not checked."""


def require(condition: object, flaw: str, kind: type[Flaw] = Flaw) -> None:
    if not condition:
        raise kind(flaw)


def check(proof: Any, cost: Mapping[str, Exact], misses: Misses, rules_out: RulesOut = lambda _: False) -> Exact:
    """The optimum that the proof shows. `cost` has every candidate, and nothing else."""
    require(
        isinstance(proof, Mapping) and type(proof.get("format")) is int and proof["format"] == 1,
        "it is not a proof of format 1",
    )
    for part in "key", "cuts", "steps":
        require(isinstance(proof.get(part), list), f"it has no list called {part}")
    key, cuts, steps = proof["key"], proof["cuts"], proof["steps"]
    require(
        len(cuts) <= MAX_CUTS and len(steps) <= MAX_STEPS,
        f"it has over {MAX_CUTS:,} cuts or {MAX_STEPS:,} steps",
        TooLarge,
    )
    sizes = [1 + len(cut) if isinstance(cut, list) else 1 for cut in cuts]
    closing = [(at, step) for at, step in enumerate(steps) if not isinstance(step, str)]
    pairs = sum(len(step) for _, step in closing if isinstance(step, list))
    too_many_names = f"its cuts, counted each time that they are used, hold over {MAX_TERMS:,} names"
    require(sum(sizes) + pairs <= MAX_TERMS, too_many_names, TooLarge)
    for at, step in closing:
        are_pairs = isinstance(step, list) and all(isinstance(each, list) and len(each) == 2 for each in step)
        require(are_pairs, f"step {at} is neither a name nor a list of [cut, weight]")
        require(
            all(type(cut) is int and 0 <= cut < len(cuts) for cut, _ in step),
            f"step {at} names a cut that is not there",
        )
    terms = sum(sizes) + sum(sizes[cut] for _, step in closing for cut, _ in step)
    require(terms <= MAX_TERMS, too_many_names, TooLarge)
    for what, names in [("the key", key), *((f"cut {at}", cut) for at, cut in enumerate(cuts))]:
        require(isinstance(names, list), f"{what} is not a list of names")
        for name in names:
            if not isinstance(name, str):  # It is not shown: it may be too long or too deep to be written out.
                raise Flaw(f"{what} holds something of type {type(name).__name__}, where a name should be")
            if name not in cost:
                raise Flaw(f"{what} holds {name!r:.60}, which is no candidate: a key of this problem cannot hold it")
        require(len(set(names)) == len(names), f"{what} holds a name twice")
    key_misses, *cuts_miss = misses([cost.keys() - key, *cuts])
    require(not key_misses, "its key does not give the target")
    require(not rules_out(key), "its key breaks a condition")
    for at, holds in enumerate(cuts_miss):
        require(holds, f"cut {at} is no cut: the other candidates give the target")
    optimum, unit = sum(cost[name] for name in key), _unit_of(proof, cost)
    case: dict[str, bool] = {}  # Whether each name is in the key, in the order of the splits.
    spent: Exact = 0
    is_whole = False
    for at, step in enumerate(steps):
        require(not is_whole, f"step {at} comes after the last case is closed")
        if isinstance(step, str):
            require(
                step in cost and step not in case,
                f"step {at} splits on {step!r:.60}, which is no candidate or is already decided",
            )
            case[step], spent = True, spent + cost[step]
            continue
        total = spent + _weight_of(step, f"step {at}", cuts, cost, case)
        require(
            total > optimum - unit or (not step and rules_out([name for name in case if case[name]])),
            f"step {at} reaches only {total}, and needs more than {optimum - unit} to close its case",
        )
        while case and not case[next(reversed(case))]:
            case.popitem()
        if not (is_whole := not case):
            case[last := next(reversed(case))] = False
            spent -= cost[last]
    require(is_whole, f"it ends before step {len(steps)}, with a case still open")
    return optimum


def _unit_of(proof: Mapping[str, Any], cost: Mapping[str, Exact]) -> Fraction:
    """A key that is cheaper than another is cheaper by at least this much."""
    unit = _fraction(proof.get("unit", 1), "its unit")
    require(unit, "its unit is 0")
    for each in set(cost.values()):
        require(not each % unit, f"it counts in units of {unit}, but this problem has a cost of {each}")
    return unit


def _weight_of(
    step: list[Any], what: str, cuts: list[list[str]], cost: Mapping[str, Exact], case: dict[str, bool]
) -> Fraction:
    """What any key of this case must pay, beyond what is chosen."""
    weights, unit, load = [], 1, dict[str, int]()
    for cut, written in step:
        weights.append(_fraction(written, f"{what}: the weight of cut {cut}"))
        unit = math.lcm(unit, weights[-1].denominator)
        require(unit <= MAX_DENOMINATOR, f"{what} needs a common denominator of over 10^100", TooLarge)
    for (cut, _), weight in zip(step, weights, strict=True):
        units = int(weight * unit)
        for name in cuts[cut]:
            if name not in case:
                load[name] = load.get(name, 0) + units
            elif case[name]:
                raise Flaw(f"{what} weighs cut {cut}, which holds the chosen {name!r:.60}")
    for name, carried in load.items():
        if carried > cost[name] * unit:
            raise Flaw(f"{what} puts {Fraction(carried, unit)} on {name!r:.60}, which costs only {cost[name]}")
    return sum(weights, Fraction())


def _fraction(written: object, what: str) -> Fraction:
    """Lengths are checked first, because Python refuses to convert between long integers and text."""
    if type(written) is int and 0 <= written < 10**40:
        return Fraction(written)
    if not (found := _FRACTION.fullmatch(written) if type(written) is str else None):
        raise Flaw(f'{what} is not like 3, "1/2" or "0.25": 0 or more, with at most 40 digits in each part')
    whole, denominator, decimals = found.groups(default="")
    return Fraction(int(whole + decimals), int(denominator or 10 ** len(decimals)))


def by_fds(
    fds: FDs, start: Collection[str], target: Collection[str], rounds: int | None, reach: int | None = None
) -> Misses:
    """`start` has the candidates and what is given. With `reach`, so many of the targets are enough."""

    def misses(sets: Sequence[Collection[str]]) -> list[bool]:
        lacks, every = _closed(fds, start, sets, rounds), (1 << len(sets)) - 1
        lacking = [lacks.get(name, every) for name in target]
        if reach is not None:
            return [sum(not each >> bit & 1 for each in lacking) < reach for bit in range(len(sets))]
        missing = 0
        for each in lacking:
            missing |= each
        return [bool(missing >> bit & 1) for bit in range(len(sets))]

    return misses


def with_minimums(misses: Misses, candidates: Collection[str], minimums: Quotas) -> Misses:
    """A key must also hold at least so many of each of some sets of names."""
    allowed = [(set(names).intersection(candidates), least) for names, least in minimums]

    def falls_short(sets: Sequence[Collection[str]]) -> list[bool]:
        return [
            missed or any(len(names.difference(left_out)) < least for names, least in allowed)
            for left_out, missed in zip(sets, misses(sets), strict=True)
        ]

    return falls_short


def by_limits(fds: FDs, given: Collection[str], maximums: Quotas, secrets: Sequence[Collection[str]]) -> RulesOut:
    """A key holds at most so many of each of some sets of names, and in no number of rounds gives all of a secret."""

    def rules_out(chosen: Collection[str]) -> bool:
        if any(len(set(names).intersection(chosen)) > most for names, most in maximums):
            return True
        lacks = _closed(fds, [*chosen, *given], [()], None) if secrets else {}
        return any(all(lacks.get(name) == 0 for name in secret) for secret in secrets)

    return rules_out


def _closed(fds: FDs, start: Collection[str], sets: Sequence[Collection[str]], rounds: int | None) -> dict[str, int]:
    """Closes `start` less each of the sets, all at once. A name has a bit set for each closure that lacks it.

    A name that all of them lack may be left out.
    """
    every, lacks, users = (1 << len(sets)) - 1, dict.fromkeys(start, 0), dict[str, list[int]]()
    for bit, names in enumerate(sets):
        for name in names:
            lacks[name] |= 1 << bit
    for number, (lhs, _) in enumerate(fds):
        for name in lhs:
            users.setdefault(name, []).append(number)
    due, done = set(range(len(fds))), 0
    while due and done != rounds:
        after: dict[str, int] = {}
        for lhs, rhs in map(fds.__getitem__, due):
            blocked = 0
            for name in lhs:
                blocked |= lacks.get(name, every)
            for name in rhs:
                if (before := after.get(name, lacks.get(name, every))) & ~blocked:
                    after[name] = before & blocked
        lacks.update(after)
        due, done = {number for name in after for number in users.get(name, ())}, done + 1
    return lacks
