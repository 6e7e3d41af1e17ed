"""An instance as text for clingo: the programs in encodings/, and the facts that they read."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..core.bits import members
from ..core.cliques import cliques
from ..core.cuts import plain_cuts
from ..core.instance import Instance
from ..core.resources import read_resource
from ..core.rules import Rules


class Encoding(NamedTuple):
    """What to tell clingo. By default: the FDs, through closure.lp, or rounds.lp if the instance has a limit."""

    instance: Instance
    ordered: bool = False
    cuts: Sequence[Sequence[int]] = ()
    cliques: Sequence[Sequence[int]] = ()
    minimal: bool = False

    @classmethod
    def tuned(cls, instance: Instance, ordered: bool = False, cuts: Sequence[Sequence[int]] = ()) -> "Encoding":
        """For no round limit. A plain cover is said by its cuts alone."""
        if (every_cut := plain_cuts(instance)) is None:
            return cls(instance, ordered, cuts)
        return cls(instance._replace(target=0), False, every_cut, list(cliques(every_cut)))

    @property
    def terms(self) -> int:
        rules, rounds = self.instance.rules, self.instance.rounds
        inference = (rounds or 1) * (rules.size + rules.terms) if self.instance.target else 0
        return inference + sum(map(len, self.cuts))

    def text(self) -> Iterator[str]:
        instance = self.instance
        yield read_resource("encodings", "key.lp")
        yield from (f"candidate({each},{instance.cost[each]})." for each in members(instance.candidates))
        if self.minimal:
            yield read_resource("encodings", "minimal.lp")
        if instance.target:
            yield from self._inference()
        if self.cuts:
            yield read_resource("encodings", "cover.lp")
        for number, cut in enumerate(self.cuts):
            yield f"cut({number})." + _facts("in_cut", number, cut)
        if self.cliques:
            yield read_resource("encodings", "cliques.lp")
        for number, clique in enumerate(self.cliques):
            share = min(instance.cost[each] for each in clique)
            yield f"clique({number},{len(clique)},{share})." + _facts("in_clique", number, clique)

    def _inference(self) -> Iterator[str]:
        instance = self.instance
        if instance.rounds is None:
            yield read_resource("encodings", "ordered.lp" if self.ordered else "closure.lp")
        else:
            yield read_resource("encodings", "rounds.lp")
            yield f"rounds({instance.rounds})."
        yield from (f"given({each})." for each in members(instance.given))
        yield from (f"target({each})." for each in members(instance.target))
        yield from fd_facts(instance.rules)


def fd_facts(rules: Rules) -> Iterator[str]:
    for number, (lhs, rhs) in enumerate(rules.fds):
        yield f"fd({number})." + _facts("left", number, lhs) + _facts("right", number, rhs)


def _facts(predicate: str, number: int, attributes: Sequence[int]) -> str:
    return "".join([f" {predicate}({number},{each})." for each in attributes])
