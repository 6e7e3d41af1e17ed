"""A minimal cover: FDs with the same closures, and nothing to spare."""

from functools import reduce
from operator import or_

from ..core.bits import mask_of, members, transposed
from ..core.masks import Rule, Side, columns
from ..core.rules import Rules
from ..core.run import Run
from ..model.names import spelled
from ..model.problem import Problem, question_of, unpack
from ..model.relation import FD, Relation

Pair = tuple[Side, int]
"""An FD with one attribute on the right."""

_MANY_PAIRS = 2000
_FEW_SIDES = 2
_CHUNK = 10  # attributes
_CHUNK_MASK = (1 << _CHUNK) - 1


def minimal_cover(problem: Problem) -> Problem:
    """The problem with equivalent FDs, from which no attribute can be removed on either side.

    FDs that share a left side are written as one. Closures stay the same, but may take more rounds or fewer,
    so the cover has no round limit.
    """
    return explained_cover(problem, None)


def explained_cover(problem: Problem, steps: list[str] | None) -> Problem:
    relation, instance = unpack(problem)
    fds = [(relation.named(lhs), relation.named(rhs)) for lhs, rhs in cover_of(relation, Run(instance.cost), steps)]
    return Problem(fds, attributes=problem.attributes, **question_of(problem) | {"rounds": None})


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
            say("   {} follows without itself.", pairs[number])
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
    """Tests implications among FDs with one head, each of which can be switched off. Stops at the head."""

    def __init__(self, size: int, pairs: list[Pair]):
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
    """The same for many FDs over few attributes, with a bit per left side."""

    def __init__(self, size: int, pairs: list[Pair], on: bool = True):
        self._pairs = pairs
        self._sides = {way: number for number, way in enumerate(dict.fromkeys(way for way, _ in pairs))}
        self._heads = [0] * len(self._sides)
        for way, head in pairs if on else ():
            self._heads[self._sides[way]] |= 1 << head
        self._needed_by = columns(size, list(self._sides)[::-1])
        self._given_by = transposed(self._heads, size) if pairs else [0] * size
        self._on = reduce(or_, self._given_by, 0)
        self._every_side = (1 << len(self._sides)) - 1
        self._bits = [(attribute, 1 << attribute) for attribute in range(size)]
        self._within = [(shift, dict[int, int]()) for shift in range(0, size, _CHUNK)]
        """For each chunk of attributes, and each set of them: the sides that need no others of that chunk."""

    def switch(self, number: int) -> None:
        way, head = self._pairs[number]
        side = self._sides[way]
        self._heads[side] ^= 1 << head
        self._given_by[head] ^= 1 << side
        self._on |= 1 << side

    def follows(self, way: Side, head: int) -> bool:
        return bool(self.reached(mask_of(way), 1 << head))

    def reached(self, known: int, goal: int) -> int:
        """The part of the mask `goal` that follows from the mask `known`."""
        return goal & self._spread(known, goal, 0)[0]

    def suspects(self, way: Side, heads: int) -> list[int]:
        """The attributes that a left side might not need for one of its heads. One closure rules out most.

        The first head comes from a side that fires while the heads are held back. An attribute is needed if all such
        sides hold it, and no side that fires gives it.
        """
        _, fired = self._spread(mask_of(way), -1, heads)
        givers = fired & reduce(or_, map(self._given_by.__getitem__, members(heads)))
        return [each for each in way if self._given_by[each] & fired or givers & self._needed_by[each] != givers]

    def _spread(self, known: int, goal: int, held_back: int) -> tuple[int, int]:
        """Follow the FDs until the goal is known. Returns what is known, and the sides that fired."""
        heads, given_by, before, fired = self._heads, self._given_by, -1, 0
        while known != before and goal & ~known:
            ready, before = self._on, known
            for shift, within in self._within:
                chunk = known >> shift & _CHUNK_MASK
                ready &= within[chunk] if chunk in within else self._learn(shift, chunk, within)
            fresh, fired, few = ready ^ fired, ready, _FEW_SIDES
            while fresh and few:
                side, few = fresh.bit_length() - 1, few - 1
                fresh ^= 1 << side
                known |= heads[side]
            if fresh and goal & ~known:
                known |= sum([bit for attribute, bit in self._bits if not known & bit and given_by[attribute] & fresh])
            known &= ~held_back
        return known, fired

    def _learn(self, shift: int, chunk: int, within: dict[int, int]) -> int:
        blocked = 0
        for at, needed_by in enumerate(self._needed_by[shift : shift + _CHUNK]):
            blocked |= 0 if chunk >> at & 1 else needed_by
        return within.setdefault(chunk, self._every_side ^ blocked)
