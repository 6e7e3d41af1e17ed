"""One-round TCAND is Red-Blue Set Cover: the reductions in both directions, and two approximations."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from .engine.options import start_run
from .model.errors import InputError
from .model.prices import Cost, exactly
from .model.problem import Problem, checked_problem, refuse_conditions, require_key, require_key_of, unpack
from .paper.red_blue import low_degree, partial_lp
from .paper.red_blue.method import one_round_system
from .paper.red_blue.system import reds_in

__all__ = ["RedBlue", "approximate", "from_problem", "to_problem"]

_ALGORITHMS = {"low-degree": low_degree.cover, "partial-lp": partial_lp.cover}


@dataclass(frozen=True)
class RedBlue:
    """Choose sets that hold every blue element, so that the red elements they hold cost the least."""

    red: Mapping[str, int | float | Fraction]
    """The cost of each red element."""
    blue: tuple[str, ...]
    sets: tuple[tuple[str, ...], ...]

    def cost(self, cover: Iterable[int]) -> Cost:
        """The cost of the red elements in the sets with these indexes. It is an int if every cost is whole."""
        stated = {element: exactly(cost, f"the cost of {element!r}") for element, cost in self.red.items()}
        total = sum(stated.get(element, 0) for element in {each for at in cover for each in self.sets[at]})
        return int(total) if all(isinstance(cost, int) for cost in stated.values()) else float(total)


def from_problem(problem: Problem) -> RedBlue:
    """The reds of a cover are a key. Each target `t` gets a blue copy, `t'`."""
    refuse_conditions(checked_problem(problem), "Red-Blue Set Cover")
    relation, instance = unpack(problem)
    require_key_of(problem)
    system, names = one_round_system(instance), relation.attributes
    taken, prime = set(names), "'"
    while any(names[blue] + prime in taken for blue in system.blues):
        prime += "'"
    return RedBlue(
        red={name: problem.cost[name] for name in problem.candidates},
        blue=tuple(names[blue] + prime for blue in sorted(system.blues)),
        sets=tuple(
            (*(names[red] for red in sorted(reds)), *(names[blue] + prime for blue in sorted(blues)))
            for reds, blues in system.sets
        ),
    )


def to_problem(instance: RedBlue) -> Problem:
    """One FD per set, from its reds to its blues. The blues are the target, and barred from the key."""
    red, blue = instance.red, set(instance.blue)
    if both := sorted(blue.intersection(red)):
        raise InputError(f"{both[0]!r} is both red and blue")
    fds = [([e for e in each if e not in blue], [e for e in each if e in blue]) for each in instance.sets]
    return Problem(fds, attributes=[*red, *instance.blue], target=instance.blue, among=list(red), cost=red, rounds=1)


def approximate(instance: RedBlue, algorithm: str = "low-degree", *, seed: int = 0) -> tuple[int, ...]:
    """The indexes of sets that cover the blues. `algorithm` is "low-degree" or "partial-lp"."""
    if algorithm not in _ALGORITHMS:
        raise InputError(f"unknown algorithm {algorithm!r} (choose from {', '.join(_ALGORITHMS)})")
    relation, numbered = unpack(to_problem(instance))
    require_key(relation, numbered)
    reds = reds_in(_ALGORITHMS[algorithm](one_round_system(numbered), start_run(numbered.cost, seed=seed)))
    return tuple(at for at, (lhs, rhs) in enumerate(numbered.rules.fds) if rhs and reds.issuperset(lhs))
