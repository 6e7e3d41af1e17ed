"""More rows for the counting program, which rule out reasons that go round in circles.

A *cluster* is any set of attributes of which one at least is `needed`. So some member becomes known. One of
the first to do so is chosen, or has for its reason a way with no premise in the cluster. The cluster's row says that
some member has such a reason.

That is true of every cluster. `Support` only picks those whose rows the present values fail, so a poor pick can cost a
bound some strength, but cannot make it wrong.
"""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import accumulate

from ...core.bits import members
from ...core.instance import Instance
from ...core.masks import Side
from ...core.run import TURN, UPDATE, Task

Cluster = frozenset[int]

_TRACE = 0.01  # Smaller values count as 0.
_SHORTFALL = 0.97  # A row with a smaller sum is worth adding.
_MOST_MEMBERS = 24


class Clusters:
    """For an instance with nothing given. Variables are numbered as in `counting_program`."""

    def __init__(self, instance: Instance):
        self._ways = instance.rules.ways
        self._first_way = list(accumulate(map(len, self._ways), initial=0))
        self._choice = {each: at for at, each in enumerate(members(instance.candidates), self._first_way[-1])}
        self._needed = members(instance.needed())

    def row(self, cluster: Cluster) -> list[int]:
        """The variables that must add up to 1."""
        return self._ways_into(cluster) + [self._choice[each] for each in cluster if each in self._choice]

    def cut(self, cluster: Cluster) -> list[int] | None:
        """With no way into it, one of its candidates must be chosen. None if there is a way."""
        return None if self._ways_into(cluster) else sorted(self._choice.keys() & cluster)

    def _ways_into(self, cluster: Cluster) -> list[int]:
        return [
            variable
            for member in cluster
            for variable, way in enumerate(self._ways[member], self._first_way[member])
            if cluster.isdisjoint(way)
        ]

    def failed_by(self, values: list[float], room: float) -> Task[list[Cluster]]:
        """Their rows have at most `room` entries in all. Without that, an attribute with many ways could be in each."""
        support, found = Support(), list[Cluster]()
        for attribute, (ways, first) in enumerate(zip(self._ways, self._first_way, strict=False)):
            chosen = values[self._choice[attribute]] if attribute in self._choice else 0
            support.add(chosen, dict(zip(ways, values[first : first + len(ways)], strict=True)))
            yield from support.pause()
        for cluster_around in support.shortest_cycle, support.grown_cluster:
            covered: set[int] = set()
            for attribute in self._needed:
                if attribute not in covered and (cluster := cluster_around(attribute)):
                    covered |= cluster
                    if (most_entries := sum([1 + len(self._ways[each]) for each in cluster])) <= room:
                        found.append(cluster)
                        room -= most_entries
                yield from support.pause()
        return found


class Support:
    """The reasons that the LP gives to each attribute, each with its fraction."""

    def __init__(self) -> None:
        self._used: list[list[tuple[Side, float]]] = []
        self._total: list[float] = []
        self._without: list[list[tuple[float, int]]] = []
        """For each attribute and premise, how much of its reasons do without that premise."""
        self._visits = 0

    def add(self, chosen: float, fractions: dict[Side, float]) -> None:
        """The next attribute."""
        used = [(way, fraction) for way, fraction in fractions.items() if fraction > _TRACE]
        total = chosen + sum(fractions.values())
        without: dict[int, float] = defaultdict(lambda: total)
        for way, fraction in used:
            for premise in way:
                without[premise] -= fraction
        self._used.append(used)
        self._total.append(total)
        self._without.append([(rest, premise) for premise, rest in without.items() if rest < _SHORTFALL])
        self._visits += 1 + len(without)

    def pause(self) -> Task[None]:
        if (turns := self._visits * UPDATE / TURN) > 1:
            self._visits = 0
            yield turns

    def shortest_cycle(self, start: int) -> Cluster | None:
        """By Dijkstra's algorithm. Where each attribute has one way, as an arc of a network has, this misses little."""
        reached: set[int] = set()
        queue: list[tuple[float, int, Side]] = [(0, start, ())]
        while queue and len(reached) < _MOST_MEMBERS**2:
            distance, attribute, path = heappop(queue)
            self._visits += 1
            if attribute in reached:
                continue
            reached.add(attribute)
            path = (*path, attribute)
            for rest, premise in self._without[attribute]:
                further = distance + rest + _TRACE / 2  # Of two cycles, the shorter has the stronger row.
                if further < _SHORTFALL and premise == start:
                    return frozenset(path)
                if further < _SHORTFALL and premise not in reached:
                    heappush(queue, (further, premise, path))
        return None

    def grown_cluster(self, start: int) -> Cluster | None:
        """Again and again, take in the premise that leaves the row's sum least."""
        cluster = {start}
        ways_in = self._used[start]
        inflow = self._total[start]
        while len(cluster) < _MOST_MEMBERS and _SHORTFALL <= inflow <= 2 + _TRACE:
            closed: dict[int, float] = defaultdict(float)
            for way, fraction in ways_in:
                for premise in way:
                    closed[premise] += fraction
            if not closed:
                break
            self._visits += len(closed) + len(ways_in)
            change, best = min([(self._from_outside(each, cluster) - closed[each], each) for each in closed])
            ways_in = [each for each in ways_in if best not in each[0]]
            ways_in += [each for each in self._used[best] if cluster.isdisjoint(each[0])]
            cluster.add(best)
            inflow += change
        return frozenset(cluster) if inflow < _SHORTFALL else None

    def _from_outside(self, attribute: int, cluster: set[int]) -> float:
        from_inside = sum([fraction for way, fraction in self._used[attribute] if not cluster.isdisjoint(way)])
        return self._total[attribute] - from_inside
