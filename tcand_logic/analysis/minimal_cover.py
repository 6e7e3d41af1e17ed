"""A minimal cover: FDs with the same closures, and nothing to spare."""

from collections import Counter
from functools import reduce
from operator import or_

from ..core.bits import mask_of, members
from ..core.closure import Closure
from ..core.masks import MaskIndex, Rule, Side
from ..core.rules import Rules
from ..core.run import Run
from ..model.names import spelled
from ..model.problem import Problem, unpack, without_conditions
from ..model.relation import FD, Relation

Pair = tuple[Side, int]
"""An FD with one attribute on the right."""

_MANY_PAIRS = 2000


def minimal_cover(problem: Problem) -> Problem:
    """The problem with equivalent FDs, from which no attribute can be removed on either side.

    FDs that share a left side are written as one. Closures stay the same, but may take more rounds or fewer,
    so the cover has no round limit. The rest of the question stays, conditions included.
    """
    return explained_cover(problem, None)


def explained_cover(problem: Problem, steps: list[str] | None) -> Problem:
    relation, instance = unpack(without_conditions(problem))
    fds = [(relation.named(lhs), relation.named(rhs)) for lhs, rhs in cover_of(relation, Run(instance.cost), steps)]
    return problem.replace(fds=fds, rounds=None)


def cover_of(relation: Relation, run: Run, steps: list[str] | None = None) -> list[Rule]:
    """`steps` is told what is done, as a textbook would."""

    def say(text: str, *pairs: Pair) -> None:
        if steps is not None:
            steps.append(text.format(*(FD(relation.named(way), relation.named([head])) for way, head in pairs)))

    rules = relation.rules
    pairs = [(way, head) for head, ways in enumerate(rules.ways) for way in ways]
    tester_for = _DenseTester if rules.dense and rules.maskable else _SparseTester
    say("1. Give each FD one attribute on the right, and drop those that are trivial or repeated:")
    for pair in sorted(pairs) if steps is not None else ():
        say("   {}", pair)
    if steps is None and tester_for is _DenseTester and len(pairs) > _MANY_PAIRS:
        pairs = _sifted(rules.size, pairs, run)
        may_narrow = _too_wide(rules.size, pairs, run)
    else:
        may_narrow = set(pairs)
    say("2. Drop from each left side what it can do without:")
    tester, narrowed = tester_for(rules.size, pairs), dict[Pair, None]()
    for way, head in pairs:
        run.check_time()
        for attribute in reversed(way) if (way, head) in may_narrow else ():
            rest = tuple([other for other in way if other != attribute])
            if tester.follows(rest, head):
                name = spelled(relation.attributes[attribute]).replace("{", "{{").replace("}", "}}")
                say(f"   {{}} does not need {name}, since {{}} follows from the FDs.", (way, head), (rest, head))
                way = rest
        narrowed[way, head] = None
    if list(narrowed) == pairs:
        say("   Every attribute is needed.")
    say("3. Drop each FD that follows from the others:")
    pairs = list(narrowed)
    tester, heads = tester_for(rules.size, pairs), dict[Side, list[int]]()
    # The widest go first, so that of two FDs that imply each other the plainer one stays.
    for number in sorted(range(len(pairs)), key=lambda number: -len(pairs[number][0])):
        run.check_time()
        way, head = pairs[number]
        tester.switch(number)
        if tester.follows(way, head):
            say("   {} follows from the others.", pairs[number])
        else:
            tester.switch(number)
            heads.setdefault(way, []).append(head)
    if sum(map(len, heads.values())) == len(pairs):
        say("   Every FD is needed.")
    say("4. Join the FDs that share a left side.")
    return [(way, tuple(sorted(heads[way]))) for way in sorted(heads)]


def _by_side(pairs: list[Pair]) -> dict[Side, list[int]]:
    """The numbers of the pairs that have each left side, narrowest first."""
    numbers: dict[Side, list[int]] = {}
    for number, (way, _) in enumerate(pairs):
        numbers.setdefault(way, []).append(number)
    return {way: numbers[way] for way in sorted(numbers, key=len)}


def _sifted(size: int, pairs: list[Pair], run: Run) -> list[Pair]:
    """Those that do not follow from narrower ones. Most mined FDs do, and each test then meets only the few kept."""
    pairs = [pairs[number] for numbers in _by_side(pairs).values() for number in numbers]
    tester, kept = _DenseTester(size, pairs, on=False), []
    for way, numbers in _by_side(pairs).items():
        run.check_time()
        known, missing = mask_of(way), mask_of([pairs[number][1] for number in numbers])
        missing ^= tester.reached(known, missing)
        for number in numbers:
            if missing >> pairs[number][1] & 1:
                tester.switch(number)
                kept.append(pairs[number])
                missing ^= 1 << pairs[number][1]
                missing ^= tester.reached(known, missing)
    return kept


def _too_wide(size: int, pairs: list[Pair], run: Run) -> set[Pair]:
    """Those whose left side has an attribute to spare. Few mined FDs do."""
    tester, found = _DenseTester(size, pairs), set[Pair]()
    for way, numbers in _by_side(pairs).items():
        run.check_time()
        whole, heads = mask_of(way), mask_of([pairs[number][1] for number in numbers])
        for attribute in tester.suspects(way, heads):
            if given := tester.reached(whole ^ 1 << attribute, heads):
                found.update((way, head) for head in members(given))
    return found


class _SparseTester:
    """Tests implications among FDs with one head, each of which can be switched off."""

    def __init__(self, size: int, pairs: list[Pair]):
        self._pairs, self._start = pairs, size
        self._off = bytearray(len(pairs))
        # An empty left side waits for an extra attribute, so that it too can be switched off.
        self._closure = Closure(Rules(size + 1, [(way or (size,), (head,)) for way, head in pairs]))
        self._ways_on = Counter(head for _, head in pairs)

    def switch(self, number: int) -> None:
        self._off[number] ^= 1
        self._closure.hold(number, bool(self._off[number]))
        self._ways_on[self._pairs[number][1]] += -1 if self._off[number] else 1

    def follows(self, way: Side, head: int) -> bool:
        return self._ways_on[head] > 0 and self._closure.would_give((self._start, *way), head)


class _DenseTester:
    """The same for many FDs over few attributes."""

    def __init__(self, size: int, pairs: list[Pair], on: bool = True):
        self._pairs = pairs
        heads: dict[Side, list[int]] = {}
        for way, head in pairs:
            heads.setdefault(way, []).extend([head] * on)
        self._sides = {way: number for number, way in enumerate(heads)}
        self._index = MaskIndex(size, [(way, tuple(own)) for way, own in heads.items()], dense=True)

    def switch(self, number: int) -> None:
        way, head = self._pairs[number]
        self._index.switch(self._sides[way], head)

    def follows(self, way: Side, head: int) -> bool:
        return bool(self.reached(mask_of(way), 1 << head))

    def reached(self, known: int, goal: int) -> int:
        """The part of the mask `goal` that follows from the mask `known`."""
        return goal & self._index.spread(known, goal)[0]

    def suspects(self, way: Side, heads: int) -> list[int]:
        """The attributes that a left side might not need for one of its heads. One closure rules out most.

        The first head comes from a side that fires while the heads are held back. An attribute is needed if all such
        sides hold it, and no side that fires gives it.
        """
        given_by, needed_by = self._index.given_by, self._index.needed_by
        _, fired = self._index.spread(mask_of(way), -1, held_back=heads)
        givers = fired & reduce(or_, map(given_by.__getitem__, members(heads)))
        return [each for each in way if given_by[each] & fired or givers & needed_by[each] != givers]
