"""Small instances built from the shapes on which shortcuts go wrong, and brute force that is quick enough for millions.

Uniformly random FDs seldom have twins, or one-way FDs that share a right side. Every choice here is drawn from the
`Random` that is passed in, so Hypothesis can shrink a failure.
"""

from functools import cache
from itertools import combinations

from tcand_logic.core.instance import Costs, Instance
from tcand_logic.core.rules import Rules


def mask(attributes):
    return sum(1 << each for each in set(attributes))


def bits(number):
    return [at for at, digit in enumerate(reversed(f"{number:b}")) if digit == "1"]


def twins(some):
    first, second = some(2)
    return [([first], [second]), ([second], [first])]


def shared_right_side(some):
    head, *sources = some(4)
    return [([each], [head]) for each in sources[:2]] + ([(sources[1:], [head])] if head % 2 else [])


def twins_with_a_shared_right_side(some):
    head, a, p, b, q = some(5)
    return [([a], [p]), ([p], [a]), ([b], [q]), ([q], [b]), ([a], [head]), ([b], [head])]


def one_way(some):
    whole = some(2, 5)
    at = 1 + whole[0] % (len(whole) - 1)
    return [(whole[:at], whole[at:])]


def equation(some):
    whole = some(3, 4)
    return [(set(whole) - {each}, [each]) for each in whole]


def code(some):
    whole = some(4)
    return [(pair, set(whole) - set(pair)) for pair in combinations(whole, 2)]


def forcing(some):
    vertex, *near = some(3, 4)
    return [({vertex, *near} - {each}, [each]) for each in near]


def threshold(some):
    head, *near = some(4)
    return [(pair, [head]) for pair in combinations(near, 2)]


def cycle(some):
    ring = some(3, 5)
    return [([each], [after]) for each, after in zip(ring, ring[1:] + ring[:1], strict=True)]


def trivial(some):
    whole = some(2, 3)
    return [(whole, whole[:1]), (whole[:1], whole)][: 1 + whole[0] % 2]


def fan(some):
    source, *heads = some(3, 5)
    return [([source], heads)]


SHAPES = [
    one_way, twins, shared_right_side, twins_with_a_shared_right_side, equation, code, forcing, threshold, cycle, fan,
    trivial,
]  # fmt: skip
COSTS = [(1,), (1,), (1,), (3,), (1, 2), (2, 3, 5), (1, 4, 9, 40), (0, 1, 2), (77_777, 10**6, 10**6 + 3)]


def shaped(random, most=10, rounds=(None,)):
    """An instance that has a key."""
    size = random.randint(5, most)

    def some(fewest, most=None):
        left = list(range(size))
        return [left.pop(random.randrange(len(left))) for _ in range(random.randint(fewest, most or fewest))]

    def now_and_then(one_in):
        """Often none, and else about one attribute in so many."""
        return (
            mask(at for at in range(size) if random.randrange(one_in) == one_in - 1) if random.randrange(3) == 2 else 0
        )

    if random.randrange(12) == 11:  # A cover, which has an encoding and shortcuts of its own.
        sets = random.randint(3, size - 1)
        fds = [([each % sets], [head]) for head in range(sets, 2 * size) for each in some(2, 2 + head % 2 * (size % 2))]
        size, barred = 2 * size, mask(range(sets, 2 * size))
        target, given = barred, 0
    else:
        kinds = [random.choice(SHAPES) for _ in range(random.randint(1, 4))]
        fds = [fd for _ in range(random.randint(1, size)) for fd in random.choice(kinds)(some)]
        barred, given = now_and_then(4), now_and_then(12)
        target = mask(range(size)) & ~now_and_then(2) or 1
    costs = random.choice(COSTS)
    instance = Instance(
        Rules(size, list(dict.fromkeys((tuple(sorted(lhs)), tuple(sorted(rhs))) for lhs, rhs in fds))),
        target,
        mask(range(size)) & ~barred & ~given,
        given,
        Costs(random.choice(costs) for _ in range(size)),
        random.choice(rounds),
    )
    return instance if Truth(instance).keys else instance._replace(candidates=mask(range(size)) & ~given)


def describe(instance):
    parts = {name: bits(getattr(instance, name)) for name in ("target", "candidates", "given")}
    return f"fds={instance.rules.fds}, {parts}, cost={instance.cost}, rounds={instance.rounds}"


@cache
def _holding(count):
    """For each of so many candidates, a bit for each set of them that holds it."""
    return [mask(subset for subset in range(1 << count) if subset >> at & 1) for at in range(count)]


class Truth:
    """Every set of candidates at once, with one bit each. It shares no code with the library's closures."""

    def __init__(self, instance):
        self.candidates, self._cost = bits(instance.candidates), instance.cost
        everywhere = (1 << (1 << len(self.candidates))) - 1
        known = [everywhere * (instance.given >> at & 1) for at in range(instance.rules.size)]
        for attribute, subsets in zip(self.candidates, _holding(len(self.candidates)), strict=True):
            known[attribute] = subsets
        before, done = None, 0
        while known != before and done != instance.rounds:
            before, done = known.copy(), done + 1
            for lhs, rhs in instance.rules.fds:
                fires = everywhere
                for each in lhs:
                    fires &= before[each]
                for each in rhs:
                    known[each] |= fires
        for each in bits(instance.target):
            everywhere &= known[each]
        self.keys = everywhere

    def attributes(self, subset):
        return [self.candidates[at] for at in bits(subset)]

    def is_key(self, key):
        is_a_set_of_candidates = len(set(key)) == len(key) and set(key) <= set(self.candidates)
        return is_a_set_of_candidates and bool(self.keys >> mask(map(self.candidates.index, key)) & 1)

    def cheapest(self):
        """The optimum, and a key that has it."""
        return min((sum(self._cost[each] for each in key), key) for key in self.minimal_keys())

    def minimal_keys(self):
        minimal = self.keys
        for at, holding in enumerate(_holding(len(self.candidates))):
            keys_with_it_added = (self.keys & ~holding) << (1 << at)
            minimal &= ~keys_with_it_added
        return [self.attributes(subset) for subset in bits(minimal)]
