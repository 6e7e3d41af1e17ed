"""The LP relaxation of the layered integer program, from which both roundings start."""

import math
from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from time import perf_counter
from typing import NamedTuple

from ..core.bits import members
from ..core.errors import TcandError
from ..core.first_keys import complete
from ..core.instance import Costs, Instance
from ..core.layers import MAX_LAYERED_TERMS, layered_terms, unroll
from ..core.run import OutOfTime, Run
from ..solvers.highs import exit_waits
from ..solvers.linear import Row, layered_program
from .flow import Flow, Network, always_whole
from .lp.solver import GrowingLP, solve_lp
from .parameters import most_ways

NIL = 1e-6
"""Costs are whole numbers, so a value below this says only that a key is not free."""

IS_NIL = "the layered LP's value is nil (under a millionth, which is about its precision)"
NIL_BEYOND_THE_FORCED = f"apart from the attributes that every key holds, {IS_NIL}"
_NOTHING_TO_ROUND = 'so the rounding has nothing to go on; use the LP on cuts, method="lp-cuts" (--method lp-cuts)'

_NEGLIGIBLE_COST, _PRECISION = 1e-7, 1e-9
_FEW_WAYS = 100
_FEW_ROUNDS, _SMALL_MODEL_TERMS = 4, 2_000


class Relaxed(NamedTuple):
    flow: Flow
    """Of a feasible point that is optimal but for the `margin`."""
    margin: float
    """What was added to each fraction of the LP solver's optimum to make it feasible."""
    bound: Fraction
    solver: str
    nil_note: str | None = None
    """Says so if the value is nil, but for what is forced."""

    @property
    def rounds(self) -> int:
        return self.flow.network.rounds

    @property
    def notes(self) -> tuple[str, ...]:
        """For a rounding to pass on."""
        return (f"{self.nil_note}, {_NOTHING_TO_ROUND}",) if self.nil_note else ()


@dataclass
class SharedLP:
    """The one LP of a verification."""

    outcome: Relaxed | Exception | None = None
    seconds = 0.0


_shared: ContextVar[SharedLP | None] = ContextVar("shared LP", default=None)


@contextmanager
def sharing(lp: SharedLP) -> Iterator[None]:
    """Within the block, the LP is solved at most once, and not tried again if that fails."""
    token = _shared.set(lp)
    try:
        yield
    finally:
        _shared.reset(token)


def relax(instance: Instance, run: Run) -> Relaxed:
    """Solve the LP, and pass its bound to the run."""
    lp = _shared.get() or SharedLP()
    if lp.outcome is None:
        started = perf_counter()
        try:
            lp.outcome = _relaxed(instance, run)
        except (OutOfTime, TcandError) as error:
            lp.outcome = error
        lp.seconds = perf_counter() - started
    if isinstance(lp.outcome, Exception):
        raise lp.outcome
    run.prove(math.ceil(lp.outcome.bound), "lp")
    return lp.outcome


def _relaxed(instance: Instance, run: Run) -> Relaxed:
    run.check_time()
    whole = always_whole(instance)
    search = _Search(Network(instance, run), instance.cost, whole, run)
    solver, fixed_cost = "python" if run.lp == "auto" else run.lp, Fraction(instance.cost.of(whole))
    if instance.is_key(whole) and (flow := search.feasible_at(0)):
        return Relaxed(flow, 0, fixed_cost, solver)
    if flow := search.feasible_at(search.negligible):  # On cyclic FDs, this is how it mostly ends.
        relaxed = Relaxed(flow, search.negligible, Fraction(0), solver)
    elif _is_quicker_in_full(instance, search.rounds, run):
        relaxed = search.from_full_model(instance)
    else:
        with exit_waits(run):
            relaxed = search.solve()
    # What is free is no key, so a key costs at least 1. And the paper's rounding finds one for (f+1)^D times the value.
    least = Fraction(1, (most_ways(instance.rules) + 1) ** relaxed.rounds)
    bound, note = max(least, fixed_cost + relaxed.bound), NIL_BEYOND_THE_FORCED if fixed_cost else IS_NIL
    return relaxed._replace(bound=bound, nil_note=note if bound - fixed_cost < NIL else None)


def _is_quicker_in_full(instance: Instance, rounds: int, run: Run) -> bool:
    """HiGHS solves a small model, or a set cover, several times faster if it gets all the rows at once."""
    if run.lp == "python" or rounds > _FEW_ROUNDS:
        return False
    terms = layered_terms(instance, rounds, run)
    if terms <= _SMALL_MODEL_TERMS:
        return run.lp == "highs"  # It would not repay importing HiGHS.
    return rounds == 1 and instance.rules.simple and terms <= MAX_LAYERED_TERMS


class _Search:
    """Solves the LP on the choices alone. Its bounds leave out the cost of what is `whole`."""

    def __init__(self, network: Network, cost: Sequence[int], whole: set[int], run: Run):
        self._network, self._run, self.rounds = network, run, network.rounds
        has_many_ways = any(len(ways) > _FEW_WAYS for ways in network.ways.values())
        self._thin = network.thinned(_FEW_WAYS) if has_many_ways else None
        self._cost = [0 if each in whole else cost[each] for each in network.choices]
        self._variable = {attribute: at for at, attribute in enumerate(network.choices)}
        self.negligible = _NEGLIGIBLE_COST / max(1, sum(self._cost))
        """So much of every choice costs next to nothing."""

    def _raised(self, point: Sequence[float], margin: float) -> list[float]:
        return [min(1.0, value + margin) if cost else 1.0 for value, cost in zip(point, self._cost, strict=True)]

    def feasible_at(self, fraction: float) -> Flow | None:
        """The flow from so much of every choice, if that is enough. A few of the FDs often show that it is."""
        point = self._raised([0.0] * len(self._cost), fraction)
        networks = [self._thin, self._network] if self._thin else [self._network]
        flows = (Flow(network, point, self._run) for network in networks)
        return next((flow for flow in flows if flow.is_feasible), None)

    def _unit(self) -> float:
        """The least power of a hundred of which so much of every choice is feasible. All of every choice is a key."""
        powers = [100.0**-exponent for exponent in range(1, 12) if 100.0**-exponent > self.negligible]
        if self.feasible_at(powers[0]):
            return powers[bisect_left(powers, True, 1, key=lambda each: not self.feasible_at(each)) - 1]
        return 1.0

    def solve(self) -> Relaxed:
        """The value lies between that of an `inner` point, which is feasible, and an `outer` one, the LP solver's.

        Rows are sought halfway between the two, where they cut deeper than at the outer point. If there are none, the
        inner point moves there. The margin ends the search for rows that would change the value by next to nothing.
        """
        unit = self._unit()
        lp = GrowingLP(self._cost, self._run, unit)
        margin = max(self.negligible, _PRECISION * unit)  # The solvers could not tell less from 0.
        inner, is_rough = self._raised(lp.values, unit), False
        while True:
            outer = self._raised(lp.values, margin)
            halfway = [(one + other) / 2 for one, other in zip(inner, outer, strict=True)]
            flow = Flow(self._network, halfway, self._run)
            if not flow.is_feasible:
                if lp.add(self._rows(flow, lp.appetite)):
                    lp.solve(roughly=True)
                    is_rough = True
                else:  # The solver holds these rows, and misses them by more than the margin.
                    margin *= 10
                continue
            inner = halfway
            flow = Flow(self._network, outer, self._run)
            if flow.is_feasible and is_rough:
                lp.solve()
                is_rough = False
            elif flow.is_feasible:
                exact = Flow(self._network, self._raised(lp.values, 0), self._run)
                if exact.is_feasible:
                    flow, margin = exact, 0
                return Relaxed(flow, margin, lp.bound(), lp.solver)

    def from_full_model(self, instance: Instance) -> Relaxed:
        """Build the layers after all, for HiGHS. The flow is still computed here, from the choices alone."""
        layers = unroll(instance, self.rounds, self._run)
        cost = Costs(
            self._cost[self._variable[each]] if each in self._variable else 0 for each in range(layers.attributes)
        )
        optimum = solve_lp(layered_program(layers, cost, self._run).model, "highs", self._run)
        point, margin = optimum.values[: len(self._cost)], 0.0
        while not (flow := Flow(self._network, self._raised(point, margin), self._run)).is_feasible:
            margin = max(_PRECISION, 10 * margin)
        return Relaxed(flow, margin, optimum.bound, "highs")

    def _rows(self, flow: Flow, most: int) -> list[Row]:
        variable = self._variable
        return [Row({variable[each]: paths for each, paths in row.items()}, 1) for row in flow.violated_rows(most)]


def repair(instance: Instance, relaxed: Relaxed, chosen: Collection[int]) -> list[int]:
    """Make a rounded set a key, adding what is free first, and then what the LP favours."""
    fractions, cost = relaxed.flow.fractions, instance.cost
    spare = sorted(
        set(members(instance.candidates)).difference(chosen),
        key=lambda each: (cost[each] > 0, -fractions.get(each, 0), cost[each], each),
    )
    return complete(instance, chosen, spare)


def power(base: float, exponent: int) -> float:
    """Infinite where it would overflow."""
    try:
        return float(base) ** exponent
    except OverflowError:
        return math.inf
