"""The keys, prime attributes and normal form of one table: some attributes of a relation, under all its FDs.

Each question is NP-hard. A few keys and closures usually answer it, and clingo answers what they leave open.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import combinations, islice
from random import Random
from typing import NamedTuple

from ...core.bits import mask_of, members
from ...core.closure import Closures, closure
from ...core.instance import Costs, Instance
from ...core.pruning import prune
from ...core.rules import Rules
from ...core.run import Run
from ...engine.enumeration import cheapest_key, minimal_keys
from ...solvers import witness

MOST_VIOLATIONS = 50

_FRUITLESS_TRIES = 3
_MOST_KEYS_LISTED = 20_000
_MOST_PAIRS_TRIED = 200
_SMALL_ENCODING = 20_000  # terms


class Broken(NamedTuple):
    """Masks. `lhs` is no key, and gives `rhs`."""

    lhs: int
    rhs: int
    key: int = 0
    """For 2NF: a minimal key that holds `lhs`."""


class Examination:
    def __init__(self, rules: Rules, table: int, run: Run, report: Callable[[str], object] = str):
        self._rules, self._table, self._run, self._report = rules, table, run, report
        self._is_whole = table.bit_count() == rules.size
        self._instance = Instance(rules, table, table, 0, Costs([1] * rules.size), None)
        self.keys: list[int] = []
        """The minimal keys found so far."""
        self._has_every_key = False

    def closure(self, known: int) -> int:
        self._run.check_time()
        return closure(self._rules, known, expected=Closures.MANY) & self._table

    def smallest_key(self) -> int:
        return mask_of(cheapest_key(self._instance, self._run))

    def form(self) -> tuple[str, list[Broken]]:
        """Its name, and what breaks the next."""
        if not (beyond_bcnf := self.violations(self._table)):
            return "BCNF", []
        # Where there are many attributes, those that are plainly in no key often settle it.
        if self._rules.terms > _SMALL_ENCODING:
            self._new_key(self._table)
            if partial := self._partial_in(self.keys, self._plainly_not_prime):
                return "1NF", partial
        if not (beyond_3nf := self.violations(not_prime := self._table & ~self.prime)):
            return "3NF", beyond_bcnf
        partial = self._partial_in(self.keys, not_prime) or self._partial_by_solver(not_prime)
        return ("1NF", partial) if partial else ("2NF", beyond_3nf)

    def violations(self, dependents: int, most: int = MOST_VIOLATIONS) -> list[Broken]:
        """Sets that are no keys and give some of the `dependents`: the FDs as written, or else one that they imply."""
        found = list(islice(self._written_violations(dependents), most))
        if found or self._is_whole or not dependents or not self._may_hide_a_violation(dependents):
            return found
        columns = members(self._table)
        part = witness.find(self._rules, witness.Question(columns, columns, dependent=members(dependents)), self._run)
        if part is None:
            return []
        gained = self.closure(mask_of(part)) & dependents & ~mask_of(part)
        lhs = self._least_giving(mask_of(part), gained & -gained)
        return [Broken(lhs, self.closure(lhs) & dependents & ~lhs)]

    def _written_violations(self, dependents: int) -> Iterator[Broken]:
        wanted, columns, heads = set(members(dependents)), set(members(self._table)), dict[tuple[int, ...], set[int]]()
        for lhs, rhs in self._rules.fds:
            if not wanted.isdisjoint(rhs) and columns.issuperset(lhs):
                heads.setdefault(lhs, set()).update(rhs)
        for lhs in sorted(heads, key=len):
            if (given := heads[lhs] & wanted - set(lhs)) and self.closure(mask_of(lhs)) != self._table:
                yield Broken(mask_of(lhs), mask_of(given))

    def _may_hide_a_violation(self, dependents: int) -> bool:
        """A violation leaves out two attributes and gives one of them (Tsou and Fischer)."""
        pairs = [
            1 << one | 1 << other for one, other in islice(combinations(members(self._table), 2), _MOST_PAIRS_TRIED + 1)
        ]
        return len(pairs) > _MOST_PAIRS_TRIED or any(
            self.closure(self._table ^ pair) & pair & dependents for pair in pairs
        )

    @cached_property
    def _plainly_not_prime(self) -> int:
        """What follows from the attributes that every key holds, and what is given but helps to give nothing."""
        rules = self._rules
        given = mask_of({head for lhs, rhs in rules.fds for head in rhs if head not in lhs})
        helpful = mask_of({each for lhs, _ in rules.fds for each in lhs})
        return (self.closure(self._table & ~given) | (~helpful if self._is_whole else 0)) & given & self._table

    @cached_property
    def prime(self) -> int:
        undecided = self._table & ~self._plainly_not_prime
        allowed, prime, random, misses = undecided, 0, Random(0), 0
        listing = self._listed_keys(allowed)
        while undecided or not self.keys:
            self._report(f"{undecided.bit_count():,} attributes may yet be prime")
            if misses < _FRUITLESS_TRIES:
                key = self._new_key(allowed, undecided, random)
                misses = 0 if key & undecided else misses + 1
            elif (listed := next(listing, None)) is not None:
                key = listed
            elif self._has_every_key or (found := self._completed(allowed, undecided)) is None:
                break
            else:
                key, misses = self._new_key(found), 0
            prime, undecided = prime | key, undecided & ~key
        return prime

    def _listed_keys(self, allowed: int) -> Iterator[int]:
        """With many FDs over few attributes, listing the keys is quicker than stating the FDs to a solver."""
        if self._rules.dense and self._rules.maskable and self._rules.terms > _SMALL_ENCODING:
            for key in minimal_keys(self._instance._replace(candidates=allowed), self._run, minimum=False):
                self.keys.append(mask_of(key))
                yield self.keys[-1]
                if len(self.keys) > _MOST_KEYS_LISTED:
                    return
            self._has_every_key = True

    def _completed(self, usable: int, completers: int, dependents: int = 0, checked: int = 0) -> int | None:
        question = witness.Question(*map(members, (self._table, usable, completers, dependents, checked)))
        found = witness.find(self._rules, question, self._run)
        return None if found is None else mask_of(found)

    def _new_key(self, within: int, favoured: int = 0, random: Random | None = None) -> int:
        """A minimal key within a key. It holds as many of the `favoured` as dropping the others first leaves."""
        weights = [random.randrange(1000) if random else 0 for _ in range(self._rules.size)]
        for attribute in members(within & ~favoured):
            weights[attribute] += 1000
        self.keys.append(self._pruned(self._instance._replace(cost=Costs(weights)), within))
        return self.keys[-1]

    def _least_giving(self, within: int, target: int) -> int:
        return self._pruned(self._instance._replace(target=target), within)

    def _pruned(self, instance: Instance, key: int) -> int:
        self._run.check_time()
        return mask_of(prune(instance, members(key), Run(instance.cost)))  # With a deadline, it might not be minimal.

    def _partial_in(self, keys: list[int], not_prime: int) -> list[Broken]:
        found: dict[int, Broken] = {}
        for key in dict.fromkeys(keys):
            for attribute in members(key):
                while gained := self.closure(key ^ 1 << attribute) & not_prime:
                    lhs = self._least_giving(key ^ 1 << attribute, gained & -gained)
                    given = self.closure(lhs) & not_prime
                    found[lhs], not_prime = Broken(lhs, given, key), not_prime & ~given
                    if len(found) == (MOST_VIOLATIONS if self._rules.terms <= _SMALL_ENCODING else 5) or not not_prime:
                        return list(found.values())
        return list(found.values())

    def _partial_by_solver(self, not_prime: int) -> list[Broken]:
        """Showing that a key needs an attribute takes a copy of the FDs, so with many FDs those are added on demand."""
        prime = self.prime
        checked = prime if prime.bit_count() * self._rules.terms <= _SMALL_ENCODING else 0
        while prime and not self._has_every_key:
            self._report("checking 2NF")
            if (found := self._completed(prime, prime, not_prime, checked)) is None:
                break
            key = self._new_key(found)
            if partial := self._partial_in([key], not_prime):
                return partial
            checked |= found & ~key
        return []
