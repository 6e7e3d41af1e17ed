"""A proof as an argument that a person can follow: whole, so that it can be checked by hand, or else as a summary."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..core.bits import members
from ..core.instance import Instance
from ..language.numbers import as_typed
from ..model.names import counted, joined, listed, spelled
from ..model.prices import Exact, prices_in
from ..model.relation import Relation
from .closures import ByFds, ByRows
from .packing import are_disjoint
from .proof import Sentence
from .tree import Tree, Weights

# Past any of these, nobody would check it by hand.
_MOST_CUTS, _MOST_CASES, _MOST_CHARACTERS = 60, 30, 30_000
_CUTS_IN_A_SUMMARY, _NAMES_IN_A_SUMMARY = 12, 8


class Wording:
    def __init__(
        self,
        relation: Relation,
        instance: Instance,
        key: Sequence[int],
        tree: Tree,
        unit: Fraction,
        facts: ByFds | ByRows,
    ):
        """The weights of the tree are in the user's units, and every cost is a multiple of `unit`."""
        self._relation, self._prices = relation, prices_in(instance.cost)
        self._key, self._tree, self._unit, self._facts = key, tree, unit, facts
        self._cost = self._prices.stated
        self._optimum = self._cost_of(key)
        self._costs_are_one = all(self._cost[each] == 1 for each in members(instance.candidates))
        self._closings = [step for step in tree.steps if isinstance(step, list)]

    def sentences(self) -> list[Sentence]:
        if len(self._tree.cuts) > _MOST_CUTS or len(self._closings) > _MOST_CASES:
            return self._summary()
        sentences, length = [], 0
        for text, rows in self._whole():
            sentences.append((text, rows))
            length += len(text) + (len(rows._as_text()) if rows else 0)
            if length > _MOST_CHARACTERS:
                return self._summary()
        return sentences

    def _whole(self) -> Iterator[Sentence]:
        price = (
            ""
            if self._costs_are_one or len(self._key) < 2
            else f" = {self._sum([self._cost[each] for each in self._key])}"
        )
        yield f"{self._names(self._key) or 'The empty set'} is a key, and {self._size()}{price}.", None
        yield from self._facts.of_key(self._key)
        for number, cut in enumerate(self._tree.cuts):
            yield f"({number + 1}) Every key holds {self._any_of(cut)}.", None
            yield from self._facts.of_cut(number, cut)
        for line in self._argument():
            yield line, None

    def _argument(self) -> Iterator[str]:
        if not self._optimum:
            yield "No key can cost less than nothing."
            return
        if not self._costs_are_one:
            split_on = {step for step in self._tree.steps if isinstance(step, int)}
            named = sorted(split_on.union(*self._tree.cuts))
            costs = [f"{self._names([each])} = {self._grouped(self._cost[each])}" for each in named]
            yield f"The costs are: {', '.join(costs)}."
        if len(self._closings) > 1:
            yield from self._by_cases()
        elif self._is_packing():
            yield from self._by_disjoint_cuts(self._closings[0])
        else:
            yield from self._by_weights(self._closings[0])
        yield f"So every key {self._size('at least ')}."

    def _is_packing(self) -> bool:
        cuts, (weights, *others) = self._tree.cuts, self._closings
        are_whole = all(weight == min(self._cost[each] for each in cuts[cut]) for cut, weight in weights)
        return not others and are_whole and are_disjoint(cuts)

    def _by_disjoint_cuts(self, weights: Weights) -> Iterator[str]:
        if len(weights) > 1:
            yield "No attribute is in two of these sets, so a key needs a different one for each."
        if len(weights) > 1 and not self._costs_are_one:
            cheapest = self._sum([weight for _, weight in weights])
            yield f"The cheapest members of the sets cost {cheapest} = {self._grouped(self._optimum)}."

    def _by_weights(self, weights: Weights) -> Iterator[str]:
        shares = [weight for _, weight in weights]
        yield f"Give these sets the weights {', '.join(map(self._number, shares))}."
        yield f"For each attribute, the sets that hold it weigh at most {self._most} together:"
        loads = defaultdict(list)
        for cut, weight in weights:
            for attribute in self._tree.cuts[cut]:
                loads[attribute].append(weight)
        for attribute, load in sorted(loads.items()):
            yield f"  {self._names([attribute])}: {self._sum(load)}" + (
                f" = {self._number(sum(load))}" if len(load) > 1 else ""
            )
        yield f"A key meets every set, so {self._amount} is at least {self._sum(shares)} = {self._number(sum(shares))}."
        if sum(shares) < self._optimum:
            whole = "a whole number" if self._unit == 1 else f"a multiple of {self._grouped(self._unit)}"
            yield f"And {self._amount} is {whole}."

    def _by_cases(self) -> Iterator[str]:
        yield f"Every key falls in one of the {len(self._closings)} cases below."
        yield "In each case, some of the sets that hold no chosen attribute are given weights."
        yield f"For each undecided attribute, the sets that hold it weigh at most {self._most} together."
        yield f"A key must still meet those sets, so {self._amount} is at least what is chosen plus the weights."
        case: list[tuple[int, bool]] = []
        for step in self._tree.steps:
            if isinstance(step, int):
                case.append((step, True))
                continue
            chosen, left_out = ([each for each, is_chosen in case if is_chosen == side] for side in (True, False))
            yield self._case(chosen, left_out, step)
            while case and not case[-1][1]:
                case.pop()
            if case:
                case[-1] = case[-1][0], False
        yield f"In each case that a key can fall in, that is more than {self._grouped(self._optimum - self._unit)}."

    def _case(self, chosen: list[int], left_out: list[int], weights: Weights) -> str:
        sides = ("with", chosen), ("without", left_out)
        title = " and ".join(f"{word} {self._names(names)}" for word, names in sides if names)
        title = f"  {title[0].upper()}{title[1:]}"
        if not weights and (reason := self._facts.why_ruled_out(chosen)):
            return f"{title}: {reason}."
        for cut, _ in weights:
            if set(self._tree.cuts[cut]) <= set(left_out):
                return f"{title}: ({cut + 1}) cannot be met."
        spent = self._cost_of(chosen)
        terms = [f"{self._grouped(spent)} chosen"] if chosen else []
        terms += [f"{self._number(weight)} on ({cut + 1})" for cut, weight in weights]
        return f"{title}: {' + '.join(terms)} = {self._number(spent + sum(weight for _, weight in weights))}."

    def _summary(self) -> list[Sentence]:
        cuts, key = self._tree.cuts, listed(self._relation.named(self._key), 2 * _NAMES_IN_A_SUMMARY)
        lines = [
            "This proof is too long to check by hand, so this is a summary. Its JSON has every set and case.",
            f"{key or 'The empty set'} is a key, and {self._size()}.",
        ]
        if not self._optimum:
            return [(line, None) for line in [*lines, "No key can cost less than nothing."]]
        lines.append(f"Every key holds a member of each set below, since the other attributes {self._facts.shortfall}.")
        lines += [f"  {listed(self._relation.named(cut), _NAMES_IN_A_SUMMARY)}" for cut in cuts[:_CUTS_IN_A_SUMMARY]]
        if len(cuts) > _CUTS_IN_A_SUMMARY:
            lines.append(f"The same goes for {counted(len(cuts) - _CUTS_IN_A_SUMMARY, 'more set')}.")
        if len(self._closings) > 1:
            lines.append(f"The proof has {len(self._closings):,} cases, and weighs these sets in each.")
        elif not self._is_packing():
            total = self._number(sum(weight for _, weight in self._closings[0]))
            lines.append(f"The sets get weights that come to {total}, with at most {self._most} on any attribute.")
        elif len(cuts) > 1:
            lines.append("No attribute is in two of these sets, so a key needs a different one for each.")
        return [(line, None) for line in [*lines, f"So every key {self._size('at least ')}."]]

    @property
    def _most(self) -> str:
        return "1" if self._costs_are_one else "its cost"

    @property
    def _amount(self) -> str:
        return "its size" if self._costs_are_one else "its cost"

    def _size(self, at_least: str = "") -> str:
        if self._costs_are_one:
            return f"has {at_least}{counted(len(self._key), 'attribute')}"
        return f"costs {at_least}{self._grouped(self._optimum)}"

    def _names(self, attributes: Sequence[int]) -> str:
        return joined(self._relation.named(attributes))

    def _any_of(self, cut: Sequence[int]) -> str:
        *others, last = map(spelled, self._relation.named(cut))
        return f"{', '.join(others)} or {last}" if others else last

    def _cost_of(self, attributes: Sequence[int]) -> Exact:
        return sum([self._cost[each] for each in attributes])

    def _number(self, number: Exact) -> str:
        """Exact. Where costs are decimals, so is any number that can be."""
        if number.denominator == 1 or self._prices.are_whole:
            return str(number)
        return as_typed(number)

    def _grouped(self, number: Exact) -> str:
        return f"{int(number):,}" if number.denominator == 1 else self._number(number)

    def _sum(self, terms: Sequence[Exact]) -> str:
        return " + ".join(map(self._number, terms))
