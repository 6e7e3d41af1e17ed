"""The paper's layered LP on the choices alone, with no layer ever built.

Fix a fraction x for each candidate. The most that the LP then allows every other variable follows round by round: a
left side is worth its least member, and an attribute is worth what it was before plus all its left sides, up to 1.
So x is feasible exactly if every target ends at 1.

If a target ends lower, follow those least members back to the candidates. That gives a row Σ aⱼxⱼ ≥ 1, in which aⱼ
counts the paths to candidate j. Every feasible point meets the row, because a left side is worth no more than any one
member. And x violates it, because at x the sum is the target's value.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import repeat
from operator import call, itemgetter

from ..core.bits import members
from ..core.errors import LimitError
from ..core.instance import Instance
from ..core.layers import distances_to_target, enough_rounds
from ..core.masks import Side
from ..core.memory import collector_paused
from ..core.pacing import paced
from ..core.rules import Rules
from ..core.run import Run

MAX_NODES = 5_000_000

Paths = dict[int, int]
"""The coefficients of a row, by attribute."""

_ALMOST_ONE = 1 - 1e-9


def rounds_of_the_lp(instance: Instance, run: Run | None = None) -> int:
    # Each layer lowers the LP's value, even one that no closure needs, so a stated limit is taken as it is.
    return enough_rounds(instance, run) if instance.rounds is None else min(instance.rounds, instance.rules.size)


def always_whole(instance: Instance) -> set[int]:
    """What either LP can fix at 1: what is free, since more never hurts, and targets that no FD gives.

    No violated row holds one of these, so their cost simply adds to the value of the rest.
    """
    ways, targets = instance.rules.ways, set(members(instance.target))
    free = {each for each in members(instance.candidates) if not instance.cost[each]}
    return free.union(each for each in members(instance.candidates) if each in targets and not ways[each])


class Network:
    """What can help a target within the rounds of the LP. Given attributes hold throughout, and are left out."""

    @collector_paused()
    def __init__(self, instance: Instance, run: Run | None = None):
        self.size, self.rounds = instance.rules.size, rounds_of_the_lp(instance, run)
        distance, given = distances_to_target(instance, self.rounds, run), set(members(instance.given))
        self.choices = [attribute for attribute in members(instance.candidates) if attribute in distance]
        self.goals = members(instance.target & ~instance.given)
        all_ways = instance.rules.ways
        self.last_round = {
            attribute: self.rounds - away
            for attribute, away in distance.items()
            if all_ways[attribute] and away < self.rounds
        }
        """For each attribute that some FD gives: the last round from which it can still reach a target."""
        if (nodes := sum(self.last_round.values())) > MAX_NODES:
            raise LimitError(
                f"the layered model would have {nodes:,} pairs of an attribute and a round, and the limit is "
                f'{MAX_NODES:,}; the LP on cuts has no such limit: use method="lp-cuts", or relax with model="cuts"'
            )
        if given:
            all_ways = Rules(self.size, [(_without(lhs, given), rhs) for lhs, rhs in instance.rules.fds]).ways
        self.ways = {attribute: all_ways[attribute] for attribute in self.last_round}

    @cached_property
    @collector_paused()
    def inflow(self) -> dict[int, "_Inflow"]:
        return {attribute: _Inflow(ways) for attribute, ways in self.ways.items()}

    def thinned(self, most: int) -> "Network":
        """With at most so many left sides for each attribute.

        Leaving one out is setting its variable to 0, which the LP allows. So what is feasible there is feasible here.
        """
        thin = copy(self)
        thin.ways = {attribute: ways[:most] for attribute, ways in self.ways.items()}
        vars(thin).pop("inflow", None)
        return thin


def _without(lhs: Side, given: set[int]) -> Side:
    return tuple([each for each in lhs if each not in given])


class _Inflow:
    """The left sides of one attribute, sorted by width so that the loops over them run inside the interpreter."""

    def __init__(self, ways: list[Side]):
        self._constant = float(() in ways)
        self._singles = [way[0] for way in ways if len(way) == 1]
        self._wide = [way for way in ways if len(way) > 1]
        self._getters = [itemgetter(*way) for way in self._wide]

    def total(self, values: list[float]) -> float:
        singles = sum(map(values.__getitem__, self._singles), self._constant)
        return sum(map(min, map(call, self._getters, repeat(values))), singles)

    def least_members(self, values: list[float]) -> list[int]:
        value_of = values.__getitem__
        return self._singles + [min(way, key=value_of) for way in self._wide]


class Flow:
    """The value of each attribute in each round, for fixed fractions of the choices."""

    def __init__(self, network: Network, fractions: Sequence[float], run: Run):
        self.network, self._run = network, run
        self.fractions = dict(zip(network.choices, fractions, strict=True))
        self._final = values = [0.0] * network.size
        for attribute, fraction in self.fractions.items():
            values[attribute] = fraction
        self._before: list[dict[int, float]] = []
        """Per round: what each attribute was worth before it, of those that could still rise."""
        inflow, last_round = network.inflow, network.last_round
        rising, short = list(last_round), network.goals
        for current in range(1, network.rounds + 1):
            run.check_time()
            short = [goal for goal in short if values[goal] < _ALMOST_ONE]
            if not short:  # Values never fall, so later rounds would decide nothing.
                break
            rising = [each for each in rising if values[each] < 1 and current <= last_round[each]]
            gains = [inflow[each].total(values) for each in paced(rising, run.check_time)]
            if not any(gains):  # Every later round would start from these same values.
                break
            self._before.append({each: values[each] for each in rising})
            for each, gain in zip(rising, gains, strict=True):
                values[each] = min(1.0, values[each] + gain)
        self._short = sorted((goal for goal in short if values[goal] < _ALMOST_ONE), key=values.__getitem__)
        """The targets that end below 1, lowest first."""
        self.is_feasible = not self._short

    def backwards(self) -> Iterator[tuple[list[float], dict[int, float]]]:
        """For each round, last first: all values before it, and the values after it of those that could rise in it."""
        values = self._final.copy()
        for before in reversed(self._before):
            self._run.check_time()
            after = {each: values[each] for each in before}
            for each, value in before.items():
                values[each] = value
            yield values, after

    def violated_rows(self, most: int) -> list[Paths]:
        """One for each of the lowest targets. Every choice must have a fraction above 0.

        Then an attribute is worth 0 in a round only if nothing can give it so early, and its paths can be dropped.
        """
        rows: list[Paths] = [{goal: 1} for goal in self._short[:most]]
        for values, after in self.backwards() if rows else ():
            needed = set[int]().union(*rows).intersection(after)
            sources = {each: self._sources(each, values) for each in paced(needed, self._run.check_time)}
            for at, row in enumerate(rows):
                rows[at] = earlier = {each: paths for each, paths in row.items() if values[each]}
                for each, paths in row.items():
                    for source, count in sources.get(each, ()):
                        earlier[source] = earlier.get(source, 0) + paths * count
        return rows

    def _sources(self, attribute: int, values: list[float]) -> list[tuple[int, int]]:
        counts = Counter(self.network.inflow[attribute].least_members(values))
        return [(source, count) for source, count in counts.items() if values[source]]
