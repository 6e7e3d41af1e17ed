"""Answers from FDs. To solve is to run a method, and then check what it found."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import TypeVar

from ..core.bits import mask_of, members
from ..core.closure import Closures, closure
from ..core.errors import SolverDied
from ..core.first_keys import offer_first_keys
from ..core.instance import FEW_TARGETS, Instance
from ..core.pruning import prune
from ..core.run import Approximation, OutOfTime, Run, at_once
from ..model.errors import Interrupted, SolverError
from ..model.prices import Prices, prices_in
from ..model.problem import require_key
from ..model.relation import Relation
from ..model.solution import Solution
from ..model.subject import CutSource, Subject
from .methods import TABLE, method_named

OVERTIME_SECONDS = 0.15  # A key found at the deadline is still worth pruning.
CUT_SHORT = ", so this is the best key found until then"

Found = TypeVar("Found")


class FdSubject(Subject):
    def __init__(self, relation: Relation, instance: Instance, among: int | None = None, avoid: int = 0):
        self.relation, self.instance, self.among, self.avoid = relation, instance, among, avoid

    def solve(self, method: str, run: Run) -> Solution:
        return _solve(self, method, run)

    def minimal_keys(self, minimum: bool, run: Run) -> Iterator[list[int]]:
        from .enumeration import minimal_keys

        require_key(self.relation, self.instance, Closures.FEW, self.among, self.avoid)
        return minimal_keys(self.instance, run, minimum)

    def missed_by(self, chosen: int, target: int) -> int:
        rules, _, _, given, _, rounds = self.instance
        return target & ~closure(rules, chosen | given, rounds, target, Closures.OF_MANY_QUESTIONS)

    def cut_source(self, run: Run) -> CutSource:
        from ..search.separation import cut_source

        return cut_source(self.instance, run)


def _solve(subject: FdSubject, method: str, run: Run) -> Solution:
    relation, instance = subject.relation, subject.instance
    started, find_key = perf_counter(), method_named(method)
    closures = Closures.OF_MANY_QUESTIONS if instance.target.bit_count() <= FEW_TARGETS else Closures.FEW
    require_key(relation, instance, closures, subject.among, subject.avoid)
    approximation = attempt(partial(find_key, instance, run), run)
    if approximation:
        run.offer(approximation.key, method)
    elif TABLE[method].kind == "paper" and not (run.notes or run.failure):
        run.notes += ("time ran out before the algorithm finished, so this is not its key",)
    if run.failure and not isinstance(run.failure, KeyboardInterrupt):
        raise run.failure
    was_interrupted = run.failure is not None
    solution = solution_of(relation, _checked_key(instance, run, method, closures), run, method, started)
    if was_interrupted:
        raise Interrupted(solution) from None
    if run.failure:
        raise run.failure
    return _with_details(solution, approximation, relation, instance) if approximation else solution


def attempt(method: Callable[[], Found], run: Run) -> Found | None:
    """However the method ends, the run keeps what it found. Ctrl-C becomes the run's `failure`."""
    try:
        return method()
    except OutOfTime:
        pass
    except MemoryError as error:
        cause = error if isinstance(error, SolverDied) else "memory ran out"
        run.notes += (f"{cause}{CUT_SHORT}",)
        run.allow(0)
    except KeyboardInterrupt as interrupt:
        run.failure = interrupt
    finally:
        if run.failure:
            run.allow(0)
    return None


def solution_of(relation: Relation, key: Collection[int], run: Run, method: str, started: float) -> Solution:
    """For a checked key. This is where costs go back to the user's units."""
    names, elapsed = relation.named(sorted(key)), perf_counter() - started
    costs, bound = run.costs, run.bound
    if type(costs) is Prices and costs.are_as_stated and not run.notes:  # An optimizer's usual case.
        whole = costs.of(key)
        return Solution(names, whole, bound, whole == bound, method, elapsed, proved_by=run.proved_by)
    prices = prices_in(costs)
    rounding = prices.rounded_off(key)
    notes = (*run.notes, _on_rounding(prices, rounding)) if prices.are_rounded else run.notes
    is_optimal = prices.of(key) == bound and not rounding
    in_users_units = prices.cost_of(key), prices.unscaled(bound)
    return Solution(
        names, *in_users_units, is_optimal, method, elapsed, proved_by=run.proved_by, notes=notes, rounding=rounding
    )


def _on_rounding(prices: Prices, rounding: float) -> str:
    note = f"costs were rounded down to multiples of {float(1 / prices.scale):g} to fit the solvers"
    return f"{note}, which accounts for {rounding:.2g} of the gap between cost and bound" if rounding else note


def _checked_key(instance: Instance, run: Run, method: str, closures: int) -> Collection[int]:
    key = run.key
    if key is None or run.bound < run.cost or not instance.cost.least:
        key = _best_minimal_key(instance, run, method)
    chosen = mask_of(key)
    is_key = not (chosen & ~instance.candidates or instance.missed_by(chosen, closures))
    if not is_key or chosen.bit_count() < len(key) or run.bound > instance.cost.of(key):
        raise SolverError(f"the answer of the method {method} failed its check; please report this problem")
    return key


def _best_minimal_key(instance: Instance, run: Run, method: str) -> list[int]:
    # A solver that is stopped early often holds a worse key than the quickest guess.
    if run.key is None or (TABLE[method].kind == "solver" and not run.solved):
        at_once(offer_first_keys(instance, run))
    key = list(run.key or ())
    if not run.bound and instance.missed_by(0):
        run.prove(min(map(instance.cost.__getitem__, members(instance.candidates))), "inspection")
    # In an optimal key, only what costs nothing can be redundant.
    if suspects := [attribute for attribute in key if not instance.cost[attribute]] if run.solved else key:
        late = Run(instance.cost)
        late.deadline = run.deadline + OVERTIME_SECONDS
        key = prune(instance, key, late, suspects)
        run.offer(key, "pruning")
    return key


def _with_details(solution: Solution, found: Approximation, relation: Relation, instance: Instance) -> Solution:
    return replace(
        solution,
        unpruned_key=relation.named(sorted(found.key)),
        unpruned_cost=prices_in(instance.cost).cost_of(found.key),
        guarantee=found.guarantee,
        claimed_ratio=found.claimed_ratio,
        notes=found.notes + solution.notes,
    )
