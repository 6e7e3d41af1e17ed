"""The central type: FDs and a question about them."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ...core.instance import Instance
from ..conditions import NO_CONDITIONS, Condition, Conditions, meaning_of, stated
from ..display import MOST_SHOWN, and_more, html_text
from ..names import counted, listed, spelled
from ..prices import prices_in
from ..relation import FD, CostMapping, CostsByName, FDs, Names, Relation, whole_number
from .question import KEEP, Keep


class Problem:
    """Functional dependencies (FDs), and the question which cheapest set of attributes gives a target.

    The FD `a, b -> c` says that whoever knows a and b also knows c. A *round* fires, all at once, every
    FD whose left side was known before it. A *key* is a set of attributes from which, with `given`, the
    whole `target` follows within `rounds` rounds. It draws on `among`, less `avoid` and `given`.

    >>> problem = Problem([(["a", "b"], ["c"]), (["c"], ["d"])], target=["c", "d"])

    Here {c} is the cheapest key. With `avoid=["c"]` it is {a, b}, which gives c in round 1 and d in round
    2. With `rounds=1` as well, d has to join the key.

    A key also meets the `conditions`. With `reach`, any so many of the target's attributes are enough.

    A problem is immutable, hashable and picklable. Attributes keep the order in which they first appear.
    """

    __slots__ = ("_among", "_avoid", "_instance", "_reach", "_relation", "_stated")

    def __init__(
        self,
        fds: FDs = (),
        *,
        attributes: Names | None = None,
        target: Names | None = None,
        among: Names | None = None,
        avoid: Names | None = None,
        given: Names | None = None,
        cost: CostMapping | None = None,
        rounds: int | None = None,
        conditions: Conditions | None = None,
        reach: int | None = None,
    ):
        self._relation = relation = Relation(fds, attributes)
        self._among = self._avoid = 0
        self._instance = Instance(relation.rules, 0, 0, 0, relation.costs(cost), None)
        _, self._instance, self._among, self._avoid = changed_question(self, target, among, avoid, given, KEEP, rounds)
        self._stated, self._reach = stated(conditions, relation), _reach(reach)

    def replace(
        self,
        *,
        fds: FDs | Keep | None = KEEP,
        target: Names | Keep | None = KEEP,
        among: Names | Keep | None = KEEP,
        avoid: Names | Keep | None = KEEP,
        given: Names | Keep | None = KEEP,
        cost: CostMapping | Keep | None = KEEP,
        rounds: int | Keep | None = KEEP,
        conditions: Conditions | Keep | None = KEEP,
        reach: int | Keep | None = KEEP,
    ) -> "Problem":
        """A copy with some parts changed. None restores a part's default. Unless `fds` changes, it shares their index.

        With other `fds`, every attribute stays. A name that is new has the default cost, and joins `target` or `among`
        if that held every attribute.
        """
        problem = object.__new__(Problem)
        base = self if fds is KEEP else self._over(self._relation.with_only(() if fds is None else fds))
        parts = changed_question(base, target, among, avoid, given, cost, rounds)
        problem._relation, problem._instance, problem._among, problem._avoid = parts
        problem._stated = self._stated if conditions is KEEP else stated(conditions, problem._relation)
        problem._reach = self._reach if reach is KEEP else _reach(reach)
        return problem

    def with_fds(self, fds: FDs) -> "Problem":
        """A copy that also has these FDs, and shares the index of the others. One that it has already is skipped.

        A name that is new is treated as by `replace`, and then the index is built afresh.
        """
        return self._over(self._relation.with_fds(fds))

    def without_fds(self, fds: FDs) -> "Problem":
        """A copy that lacks these FDs, and keeps every attribute. Raises InputError for one that is not among `fds`."""
        return self._over(self._relation.without_fds(fds))

    def _over(self, relation: Relation) -> "Problem":
        """The same question about other FDs, which may have more attributes."""
        old, among, (_, target, candidates, given, cost, rounds) = self._relation, self._among, self._instance
        if relation.everything != old.everything:
            target, among = (relation.everything if mask == old.everything else mask for mask in (target, among))
            candidates = among & ~(self._avoid | given)
            cost = prices_in(cost).for_more(len(relation.attributes) - len(old.attributes))
        problem = object.__new__(Problem)
        problem._relation, problem._among, problem._avoid = relation, among, self._avoid
        problem._instance = Instance(relation.rules, target, candidates, given, cost, rounds)
        problem._stated, problem._reach = self._stated, self._reach
        return problem

    @property
    def attributes(self) -> tuple[str, ...]:
        return self._relation.attributes

    @property
    def fds(self) -> tuple[FD, ...]:
        return self._relation.fds

    @property
    def target(self) -> tuple[str, ...]:
        return self._relation.names(self._instance.target)

    @property
    def among(self) -> tuple[str, ...]:
        return self._relation.names(self._among)

    @property
    def avoid(self) -> tuple[str, ...]:
        return self._relation.names(self._avoid)

    @property
    def given(self) -> tuple[str, ...]:
        return self._relation.names(self._instance.given)

    @property
    def candidates(self) -> tuple[str, ...]:
        """The attributes that a key may hold: `among`, less `avoid` and `given`."""
        return self._relation.names(self._instance.candidates)

    @property
    def cost(self) -> Mapping[str, int | float | Fraction]:
        """The cost of every attribute. It is a Fraction only if no float stands for it."""
        return CostsByName(self._relation, prices_in(self._instance.cost))

    @property
    def rounds(self) -> int | None:
        return self._instance.rounds

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return self._stated.conditions

    @property
    def reach(self) -> int | None:
        return self._reach

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """Earlier releases pickled fewer slots, and one under another name."""
        self._stated, self._reach = NO_CONDITIONS, None
        for slot, value in state[1].items():
            setattr(self, "_relation" if slot == "_schema" else slot, value)
        self._instance = self._instance._replace(cost=prices_in(self._instance.cost))

    def _identity(self) -> tuple[Any, ...]:
        rules, target, _, given, cost, rounds = self._instance
        question = target, self._among, self._avoid, given, prices_in(cost).stated, rounds
        return self.attributes, rules.fds, *question, meaning_of(self._stated.conditions), self._reach

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        targets = self._instance.target.bit_count()
        sizes = [
            (len(self.attributes), "attribute"),
            (len(self._instance.rules.fds), "FD"),
            (targets, "target"),
        ]
        limit = [] if self.rounds is None else [(self.rounds, "round")]
        if self._stated.conditions:
            limit.append((len(self._stated.conditions), "condition"))
        reach = "" if self._reach is None else f", reach {self._reach:,}"
        return f"<Problem: {', '.join(counted(*size) for size in sizes + limit)}{reach}>"

    def _repr_html_(self) -> str:
        relation, fds = self._relation, self._instance.rules.fds
        lines = [f"attributes: {listed(self.attributes, MOST_SHOWN)}"]
        lines += [str(FD(*map(relation.named, fd))) for fd in fds[:MOST_SHOWN]] + and_more(len(fds))
        for part, default in ("target", self.attributes), ("among", self.attributes), ("avoid", ()), ("given", ()):
            lines += [f"{part}: {listed(getattr(self, part), MOST_SHOWN)}"] * (getattr(self, part) != default)
        prices = [f"{spelled(name)} = {cost}" for name, cost in self.cost.items() if cost != 1]
        lines += [f"cost: {', '.join(prices[:MOST_SHOWN] + and_more(len(prices)))}"] * bool(prices)
        limits = {"rounds": self.rounds, "reach": self._reach}
        lines += [f"{part}: {limit}" for part, limit in limits.items() if limit is not None]
        lines += [*map(str, self._stated.conditions[:MOST_SHOWN]), *and_more(len(self._stated.conditions))]
        return html_text("\n".join(lines))


def _reach(reach: int | None) -> int | None:
    return None if reach is None else whole_number(reach, "reach")


def changed_question(
    problem: Problem,
    target: Names | Keep | None,
    among: Names | Keep | None,
    avoid: Names | Keep | None,
    given: Names | Keep | None,
    cost: CostMapping | Keep | None,
    rounds: int | Keep | None,
) -> tuple[Relation, Instance, int, int]:
    """In integers, with the masks of `among` and `avoid`."""
    relation, (rules, wanted, _, known, costs, limit) = problem._relation, problem._instance
    allowed, barred = problem._among, problem._avoid
    if target is not KEEP:
        wanted = relation.everything if target is None else relation.mask(target)
    if among is not KEEP:
        allowed = relation.everything if among is None else relation.mask(among)
    if avoid is not KEEP:
        barred = 0 if avoid is None else relation.mask(avoid)
    if given is not KEEP:
        known = 0 if given is None else relation.mask(given)
    if cost is not KEEP:
        costs = relation.costs(cost)
    if rounds is not KEEP:
        limit = None if rounds is None else whole_number(rounds, "rounds")
    return relation, Instance(rules, wanted, allowed & ~(barred | known), known, costs, limit), allowed, barred
