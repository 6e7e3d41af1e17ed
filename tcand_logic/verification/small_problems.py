"""The problems that a search for a counterexample tries: random ones, and each way to make one simpler."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from random import Random
from typing import Any

from .. import families
from ..model.conditions import Choose, Condition, Never, NeverTogether, OwnRule, Statement
from ..model.errors import InputError
from ..model.problem import Problem, question_of
from ..model.relation import whole_number

VARIABLE_PARTS = ("cost", "among", "avoid", "given", "rounds", "conditions", "reach")

_NAMES = "abcdefghijkl"
# Small problems come first and most often: they are quick, and shrink to the plainest examples.
_SIZES = [2] * 1 + [3] * 5 + [4] * 10 + [5] * 4 + [6] * 4 + [7, 8, 8, 9, 10, 12]
_FAMILIES = ("simple", "set-cover", "vertex-cover", "joins", "random", "tight")


def sample(tries: int, vary: str | Collection[str], seed: int) -> Iterator[Problem]:
    parts = {vary} if isinstance(vary, str) else set(vary)
    if unknown := sorted(parts.difference(VARIABLE_PARTS)):
        raise InputError(f"cannot vary {unknown[0]!r} (choose from {', '.join(VARIABLE_PARTS)})")
    return _drawn(whole_number(tries, "tries"), parts, Random(seed))


def _drawn(tries: int, vary: set[str], random: Random) -> Iterator[Problem]:
    small = tries * 9 // 10 or tries
    for at in range(tries):
        if at < small:
            problem = _small_problem(_SIZES[at * len(_SIZES) // small], random)
        else:
            problem = families.generate(
                _FAMILIES[at % len(_FAMILIES)], random.randint(4, 10), seed=random.getrandbits(32)
            )
        yield _varied(problem.replace(among=None), vary, random)


def _small_problem(size: int, random: Random) -> Problem:
    names, widest = list(_NAMES[:size]), random.choice([1, 2, 2, 3])
    fds = []
    for _ in range(random.randint(1, size + size // 2)):
        lhs = random.sample(names, random.randint(1, min(widest, size - 1)))
        others = [name for name in names if name not in lhs]
        fds.append((lhs, random.sample(others, random.randint(1, min(3, len(others))))))
    target = names if random.random() < 0.5 else random.sample(names, random.randint(1, size))
    return Problem(fds, attributes=names, target=target)


def _varied(problem: Problem, vary: set[str], random: Random) -> Problem:
    def some(share: float) -> list[str]:
        return [name for name in problem.attributes if random.random() < share]

    parts: dict[str, Any] = {
        "cost": {name: random.randint(0, 9) for name in some(0.7)},
        "among": some(0.8),
        "avoid": some(0.2),
        "given": some(0.2),
        "rounds": random.randint(0, 3),
    }
    # These are drawn only if asked for, so that a seed gives the problems that it always gave.
    if "conditions" in vary:
        parts["conditions"] = [_condition(problem.attributes, random) for _ in range(random.randint(1, 2))]
    if "reach" in vary:
        parts["reach"] = random.randint(1, len(problem.target))
    return problem.replace(**{part: value for part, value in parts.items() if part in vary})


def _condition(attributes: Sequence[str], random: Random) -> Statement:
    names = sorted(random.sample(attributes, random.randint(1, min(3, len(attributes)))))
    count = random.randint(1, len(names))
    kinds: list[Statement] = [
        Choose(names, at_most=count - 1),
        Choose(names, at_least=count),
        Choose(names, at_least=count, at_most=count),
        Never(names[:1]),
        NeverTogether(names),
    ]
    return random.choice(kinds)


def simpler(problem: Problem) -> Iterator[Problem]:
    """Each way to take one thing away, the larger things first."""
    fds, question = list(problem.fds), question_of(problem)

    def with_fds(new: list[Any]) -> Problem:
        return Problem(new, attributes=problem.attributes, **question)

    has_own_rules = any(isinstance(each, OwnRule) for each in problem.conditions)  # They may name any attribute.
    for name in () if has_own_rules else problem.attributes:
        yield _without(problem, name, keep_fds_using_it=False)
        yield _without(problem, name, keep_fds_using_it=True)
    for at in range(len(fds)):
        yield with_fds(fds[:at] + fds[at + 1 :])
    for at, (lhs, rhs) in enumerate(fds):
        narrower: list[Any] = [(lhs, _less(rhs, name)) for name in rhs if len(rhs) > 1]
        narrower += [(_less(lhs, name), rhs) for name in lhs if len(lhs) > 1]
        yield from (with_fds([*fds[:at], fd, *fds[at + 1 :]]) for fd in narrower)
    for part in VARIABLE_PARTS:
        if (plainer := problem.replace(**{part: None})) != problem:
            yield plainer
    for at, condition in enumerate(problem.conditions):
        before, after = problem.conditions[:at], problem.conditions[at + 1 :]
        yield problem.replace(conditions=[*before, *after])
        for name in () if isinstance(condition, OwnRule) else condition.names:
            yield problem.replace(conditions=[*before, *_narrowed(condition, name), *after])
    if problem.reach:
        yield problem.replace(reach=problem.reach - 1)


def _narrowed(condition: Condition, removed: str) -> list[Condition]:
    """The condition without that name, unless no name is left."""
    if isinstance(condition, OwnRule) or removed not in condition.names:
        return [condition]
    if not (names := _less(condition.names, removed)):
        return []
    if isinstance(condition, Choose):
        return [Choose(names, at_least=min(condition.at_least, len(names)), at_most=condition.at_most)]
    return [type(condition)(names)]


def _less(names: Iterable[str], removed: str) -> list[str]:
    return [name for name in names if name != removed]


def _without(problem: Problem, removed: str, keep_fds_using_it: bool) -> Problem:
    fds = [
        (_less(lhs, removed), _less(rhs, removed))
        for lhs, rhs in problem.fds
        if keep_fds_using_it or removed not in lhs
    ]
    lists = {
        part: _less(getattr(problem, part), removed) for part in ("attributes", "target", "among", "avoid", "given")
    }
    question: dict[str, Any] = question_of(problem) | lists
    question["cost"] = {name: problem.cost[name] for name in lists["attributes"]}
    question["conditions"] = [each for condition in problem.conditions for each in _narrowed(condition, removed)]
    if problem.reach is not None:
        question["reach"] = min(problem.reach, len(lists["target"]))
    return Problem([fd for fd in fds if fd[1]], **question)
