"""A minimal cover: FDs with the same closures, and nothing to spare."""

from ..core.bits import mask_of, members
from ..core.masks import Side
from ..core.rules import Rules
from ..model.problem import Problem, question_of, unpack


def minimal_cover(problem: Problem) -> Problem:
    """The problem with equivalent FDs, from which no attribute can be removed on either side.

    FDs that share a left side are written as one. Closures stay the same, but may take more rounds or fewer,
    so the cover has no round limit.
    """
    relation, _ = unpack(problem)
    rules = relation.rules
    pairs = [(way, head) for head, ways in enumerate(rules.ways) for way in ways]
    tester = _tester(rules, pairs)
    narrowed = list(dict.fromkeys((_narrowed(tester, way, head), head) for way, head in pairs))
    tester = _tester(rules, narrowed)
    heads: dict[Side, list[int]] = {}
    # The widest go first, so that of two FDs that imply each other the plainer one stays.
    for number in sorted(range(len(narrowed)), key=lambda number: -len(narrowed[number][0])):
        way, head = narrowed[number]
        tester.switch(number)
        if not tester.follows(way, head):
            tester.switch(number)
            heads.setdefault(way, []).append(head)
    fds = [(relation.named(way), relation.named(heads[way])) for way in sorted(heads)]
    return Problem(fds, attributes=problem.attributes, **question_of(problem) | {"rounds": None})


def _narrowed(tester: "_Tester", way: Side, head: int) -> Side:
    for attribute in reversed(way):
        rest = tuple([other for other in way if other != attribute])
        if tester.follows(rest, head):
            way = rest
    return way


class _SparseTester:
    """Tests implications among FDs with one head, each of which can be switched off. Stops at the head."""

    def __init__(self, size: int, pairs: list[tuple[Side, int]]):
        self._pairs = pairs
        self._off = bytearray(len(pairs))
        self._rules = Rules(size, [(way, (head,)) for way, head in pairs])
        self._ways_on = [len(ways) for ways in self._rules.ways]

    def switch(self, number: int) -> None:
        self._off[number] ^= 1
        self._ways_on[self._pairs[number][1]] += -1 if self._off[number] else 1

    def follows(self, way: Side, head: int) -> bool:
        if not self._ways_on[head]:
            return False
        pairs, uses = self._pairs, self._rules.uses
        known = set(way)
        queue = [self._rules.unconditional, *(uses[attribute] for attribute in way)]
        for numbers in queue:
            for number in numbers:
                lhs, gained = pairs[number]
                if gained not in known and not self._off[number] and known.issuperset(lhs):
                    if gained == head:
                        return True
                    known.add(gained)
                    queue.append(uses[gained])
        return False


class _DenseTester:
    """The same for many FDs over few attributes, with a bit per FD."""

    def __init__(self, size: int, pairs: list[tuple[Side, int]]):
        index = Rules(size, [(way, ()) for way, _ in pairs])
        self._needed_by = list(map(mask_of, index.uses))
        self._given_by = [mask_of([at for at, (_, head) in enumerate(pairs) if head == each]) for each in range(size)]
        self._everything = (1 << size) - 1
        self._on = (1 << len(pairs)) - 1

    def switch(self, number: int) -> None:
        self._on ^= 1 << number

    def follows(self, way: Side, head: int) -> bool:
        unknown = members(self._everything ^ mask_of(way))
        while True:
            blocked = 0
            for attribute in unknown:
                blocked |= self._needed_by[attribute]
            fired = self._on ^ (self._on & blocked)
            if self._given_by[head] & fired:
                return True
            left = [attribute for attribute in unknown if not self._given_by[attribute] & fired] if fired else unknown
            if len(left) == len(unknown):
                return False
            unknown = left


_Tester = _SparseTester | _DenseTester


def _tester(rules: Rules, pairs: list[tuple[Side, int]]) -> _Tester:
    return (_DenseTester if rules.dense and rules.maskable else _SparseTester)(rules.size, pairs)
