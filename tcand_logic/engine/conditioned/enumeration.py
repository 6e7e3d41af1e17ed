"""All minimal keys under conditions, cheapest first. A minimal key is one with no smaller key inside it.

Take a cheapest key that holds none of the keys found so far. No key inside it holds one of them either, so all of those
cost as much, and a smallest one among them is minimal. That does not need a superset of a key to be a key.
"""

from collections.abc import Iterator

from ...core.errors import SolverError
from ...core.run import Run
from ...model.conditions import Choose
from ...model.problem import Problem, amended, unpack_conditions, unpack_own_rules
from ...solvers.encoding import Encoding
from ..enumeration import Enumeration
from .inquiries import cheapest_key, has_own_rules, without_free_extras

_CONFLICTS, _MORE_CONFLICTS_PER_KEY = 4000, 16


def minimal_keys(problem: Problem, run: Run, minimum: bool) -> Iterator[list[int]]:
    """Raises OutOfTime if the run ends before the list does."""
    if has_own_rules(problem) or not problem.candidates:
        return _one_solve_each(problem, run, minimum)
    return _in_batches(problem, run, minimum)


def _one_solve_each(problem: Problem, run: Run, minimum: bool) -> Iterator[list[int]]:
    found: list[list[int]] = []
    while (key := _next_key(problem, found, run, minimum)) is not None:
        found.append(key)
        yield key


def _in_batches(problem: Problem, run: Run, minimum: bool) -> Iterator[list[int]]:
    """clingo lists them. Where it stalls, `auto` finds the next few: twice as many at each stall in a row."""
    _, conditioned = unpack_conditions(problem)
    if conditioned.is_key([]):
        yield []
        return

    def judge(chosen: list[int]) -> list[list[int]]:
        if not conditioned.is_key(chosen):
            raise SolverError("a key from clingo failed its check; please report this problem")
        return []

    keys = Enumeration(Encoding.under(conditioned), run, judge, minimum)
    by_auto = 0
    while not keys.complete:
        before = len(keys.found)
        yield from keys.step(_CONFLICTS + _MORE_CONFLICTS_PER_KEY * before)
        has_stalled = not keys.complete and len(keys.found) == before
        by_auto = max(1, 2 * by_auto) if has_stalled else 0
        for _ in range(by_auto):
            if (key := _next_key(problem, keys.found, run, minimum)) is None:
                return
            yield from keys.accept(key)


def _next_key(problem: Problem, found: list[list[int]], run: Run, minimum: bool) -> list[int] | None:
    if [] in found:
        return None
    relation = unpack_own_rules(problem)[0]
    rest = amended(problem, conditions=[Choose(relation.named(key), at_most=len(key) - 1) for key in found])
    key = cheapest_key(rest, run, run.costs.of(found[0]) if minimum and found else None)
    return None if key is None else without_free_extras(problem, key, run)
