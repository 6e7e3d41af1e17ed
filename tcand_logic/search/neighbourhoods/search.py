"""Large neighbourhood search: cut a window from the key's derivation, find it another key, and take that if no dearer.

See Shaw, "Using constraint programming and local search methods to solve vehicle routing problems", CP 1998.

A window has a few dozen attributes. Most steps gain nothing, but they move the key, until two of its attributes meet
where one will do. Many quick steps gain more than a few that are solved exactly.
"""

import math
from collections.abc import Collection, Container, Mapping, Sequence
from random import Random

from ...core.bits import flags, mask_of, members
from ...core.first_keys import offer_first_keys, offer_pruned
from ...core.instance import Instance
from ...core.run import TURN, Run, Search
from .derivation import Derivation
from .window import Window

NAME = "neighbourhoods"

_FIRST_TRIES = 16
_AREA = 200  # attributes
_WINDOW = 10, 36  # attributes, at least and at most
_ATTEMPTS = 2, 6  # for each window, at first and at most
_STALL = 10  # It makes one more after so many fruitless visits to every attribute.
_WORK_PER_START = 20  # times the terms
_TEMPERATURE = 0.1  # as a share of what an attribute of the key costs
_STEPS_PER_WINDOW = 600


class NeighbourhoodSearch:
    """For a trimmed instance. It offers each better key to the run, and goes on from better ones that others find."""

    def __init__(self, instance: Instance, run: Run):
        self._instance, self._run = instance, run
        self._random = Random(run.seed)
        self._neighbours = instance.rules.neighbours
        self._derivation = Derivation(instance, self._random)
        self._may_buy = flags(instance.candidates, instance.rules.size)
        self._cost = 0
        self._best = math.inf
        """The cheapest key that it has held."""
        self._turns = self._idle = self._start_again_at = 0
        self._unvisited: set[int] = set()

    def search(self) -> Search:
        instance, run = self._instance, self._run
        yield from offer_first_keys(instance, run, NAME, _FIRST_TRIES)
        yield from offer_pruned(instance, run.key or (), run, NAME)
        while run.cost:
            if run.cost < self._best:
                assert run.key is not None
                self._start_from(run.key)
            yield from self._improve(self._next_area())

    def _next_area(self) -> list[int]:
        derivation, rules = self._derivation, self._instance.rules
        if derivation.work > self._start_again_at:
            self._start_from(derivation.key)
            self._start_again_at = derivation.work + _WORK_PER_START * rules.terms
        unvisited = self._unvisited = self._unvisited & derivation.key or set(derivation.key)
        area = self._around(self._random.choice(list(unvisited)), _AREA, range(rules.size))
        unvisited.difference_update(area)
        return area

    def _start_from(self, key: Collection[int]) -> None:
        self._derivation.start_from(key)
        self._cost = self._instance.cost.of(key)
        self._best = min(self._best, self._cost)

    def _improve(self, area: list[int]) -> Search:
        derivation, inside = self._derivation, set(area)
        derivation.focus(area)
        visits, best_key = 0, None
        while visits < len(area):
            attributes = self._around(self._random.choice(area), self._random.randint(*_WINDOW), inside)
            visits += len(attributes)
            self._idle += len(attributes)
            self._rebuild(attributes)
            if self._holds_a_record():
                self._best, best_key, self._idle = self._cost, list(derivation.key), 0
            if (turns := derivation.work // TURN) > self._turns:
                yield turns - self._turns
                self._turns = turns
        if best_key is not None:  # Carrying a key out of its reformulations takes longer than a window.
            self._run.offer(best_key, NAME)

    def _rebuild(self, attributes: list[int]) -> None:
        derivation, random = self._derivation, self._random
        derivation.work += _STEPS_PER_WINDOW
        random.shuffle(attributes)
        prices = self._prices_of(attributes)
        attributes.sort(key=lambda each: prices[each] if self._may_buy[each] else math.inf)
        key = old = mask_of([at for at, each in enumerate(attributes) if each in derivation.key])
        if not old:
            return
        window = derivation.cut(attributes, [prices[each] for each in attributes])
        # Where costs vary, few keys cost just the same. So a slightly dearer one is taken now and then.
        temperature = _TEMPERATURE * self._cost / len(derivation.key)
        fewest, most = _ATTEMPTS
        for _ in range(min(most, fewest + self._idle // (_STALL * self._instance.rules.size))):
            key = self._next_key(window, attributes, key, temperature * random.expovariate(1))
        if key != old:
            self._paste(attributes, key)
            self._cost += self._cost_of(attributes, key) - self._cost_of(attributes, old)
        derivation.work += window.work

    def _cost_of(self, attributes: list[int], key: int) -> int:
        return self._instance.cost.of([attributes[at] for at in members(key)])

    def _prices_of(self, attributes: list[int]) -> Mapping[int, float] | Sequence[float]:
        """What a window takes them to cost."""
        return self._instance.cost

    def _next_key(self, window: Window, attributes: list[int], key: int, allowance: float) -> int:
        other = window.rebuilt(key, self._random, window.price[key] + allowance)
        return key if other is None else other

    def _paste(self, attributes: list[int], key: int) -> None:
        self._derivation.paste(key)

    def _holds_a_record(self) -> bool:
        return self._cost < self._best

    def _around(self, centre: int, count: int, within: Container[int]) -> list[int]:
        """Breadth first."""
        found, seen = [centre], {centre}
        for attribute in found:
            near = [each for each in self._neighbours[attribute] if each not in seen and each in within]
            room = count - len(found)
            if len(near) >= room:
                return found + self._random.sample(near, room)
            seen.update(near)
            found += near
        return found
