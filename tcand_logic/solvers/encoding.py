"""An instance as text for clingo: the programs in encodings/, and the facts that they read."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..core.bits import members
from ..core.cliques import cliques
from ..core.conditions import Conditioned, Quota, Secret
from ..core.cuts import plain_cuts
from ..core.instance import Instance
from ..core.resources import read_resource
from ..core.rules import Rules
from ..model.names import printable


class Encoding(NamedTuple):
    """What to tell clingo. By default: the FDs, through closure.lp, or rounds.lp if the instance has a limit."""

    instance: Instance
    ordered: bool = False
    cuts: Sequence[Sequence[int]] = ()
    cliques: Sequence[Sequence[int]] = ()
    minimal: bool = False
    quotas: Sequence[Quota] = ()
    secrets: Sequence[Secret] = ()
    reach: int | None = None
    names: Sequence[str] = ()
    """With these, the program offers `key(Name)` and `follows(Name)` for every attribute."""
    own_rules: Sequence[str] = ()
    """A user's, as `conditioned.asp_rules` rewrites them."""

    @classmethod
    def under(cls, conditioned: Conditioned) -> "Encoding":
        instance, quotas, secrets, reach = conditioned
        return cls(instance, quotas=quotas, secrets=secrets, reach=reach)

    @classmethod
    def tuned(cls, instance: Instance, ordered: bool = False, cuts: Sequence[Sequence[int]] = ()) -> "Encoding":
        """For no round limit. A plain cover is said by its cuts alone."""
        if (every_cut := plain_cuts(instance)) is None:
            return cls(instance, ordered, cuts)
        return cls(instance._replace(target=0), False, every_cut, list(cliques(every_cut)))

    @property
    def has_conditions(self) -> bool:
        return bool(self.quotas or self.secrets) or self.reach is not None

    @property
    def terms(self) -> int:
        rules, rounds = self.instance.rules, self.instance.rounds
        inference = (rounds or 1) * (rules.size + rules.terms) if self.instance.target or self.names else 0
        leaks = rules.size + rules.terms if self.secrets else 0
        return inference + leaks + sum(map(len, self.cuts)) + sum(len(quota.attributes) for quota in self.quotas)

    def text(self) -> Iterator[str]:
        instance = self.instance
        yield read_resource("encodings", "key.lp")
        yield from (f"candidate({each},{instance.cost[each]})." for each in members(instance.candidates))
        if self.minimal:
            yield read_resource("encodings", "minimal.lp")
        if instance.target or self.has_conditions or self.names:
            yield from self._inference()
        if self.has_conditions:
            yield from self._conditions()
        yield from self._vocabulary()
        yield from self.own_rules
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
        predicate = "target" if self.reach is None else "wanted"
        yield from (f"{predicate}({each})." for each in members(instance.target))
        yield from fd_facts(instance.rules)

    def _conditions(self) -> Iterator[str]:
        yield read_resource("encodings", "conditions.lp")
        if self.instance.rounds is None and not self.ordered:
            yield "determined_is_all."
        for number, (attributes, least, most) in enumerate(self.quotas):
            yield f"quota({number},{least},{most})." + _facts("in_quota", number, attributes)
        for number, secret in enumerate(self.secrets):
            yield f"secret({number})." + _facts("in_secret", number, secret.attributes)
        if self.reach is not None:
            yield f"reach({self.reach})."

    def _vocabulary(self) -> Iterator[str]:
        """A rule for each name, and not one for all, so that clingo can tell of a name that no rule gives."""
        for attribute, name in enumerate(self.names):
            quoted = '"' + as_string(name).replace("\\", "\\\\").replace('"', '\\"') + '"'
            yield f"key({quoted}) :- chosen({attribute}). follows({quoted}) :- determined({attribute})."


def as_string(name: str) -> str:
    """The string that stands for a name in a program. It is printable, and no two names share one."""
    return printable(name.replace("\\u{", "\\u{5c}u{"))


def fd_facts(rules: Rules) -> Iterator[str]:
    for number, (lhs, rhs) in enumerate(rules.fds):
        yield f"fd({number})." + _facts("left", number, lhs) + _facts("right", number, rhs)


def _facts(predicate: str, number: int, attributes: Sequence[int]) -> str:
    return "".join([f" {predicate}({number},{each})." for each in attributes])
