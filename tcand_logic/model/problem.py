"""The central type: FDs and a question about them."""

from collections.abc import Mapping
from enum import Enum
from typing import Any, Final

from ..core.instance import Instance
from .display import MOST_SHOWN, and_more, html_text
from .errors import InputError, NoKeyError, NotApplicableError
from .names import counted, listed, spelled
from .relation import FD, CostsByName, FDs, Names, Relation, whole_number


class Keep(Enum):
    """The default of a part of the question that the caller leaves as it is."""

    KEEP = "keep"

    def __repr__(self) -> str:
        return "<as in the problem>"


KEEP: Final = Keep.KEEP


class Problem:
    """Functional dependencies (FDs), and the question which cheapest set of attributes gives a target.

    The FD `a, b -> c` says that whoever knows a and b also knows c. A *round* fires, all at once, every
    FD whose left side was known before it. A *key* is a set of attributes from which, with `given`, the
    whole `target` follows within `rounds` rounds. It draws on `among`, less `avoid` and `given`.

    >>> problem = Problem([(["a", "b"], ["c"]), (["c"], ["d"])], target=["c", "d"])

    Here {c} is the cheapest key. With `avoid=["c"]` it is {a, b}, which gives c in round 1 and d in round
    2. With `rounds=1` as well, d has to join the key.

    A problem is immutable, hashable and picklable. Attributes keep the order in which they first appear.
    """

    __slots__ = ("_among", "_avoid", "_instance", "_relation")

    def __init__(
        self,
        fds: FDs = (),
        *,
        attributes: Names | None = None,
        target: Names | None = None,
        among: Names | None = None,
        avoid: Names | None = None,
        given: Names | None = None,
        cost: Mapping[str, int] | None = None,
        rounds: int | None = None,
    ):
        self._relation = relation = Relation(fds, attributes)
        self._among = self._avoid = 0
        self._instance = Instance(relation.rules, 0, 0, 0, relation.costs(cost), None)
        _, self._instance, self._among, self._avoid = ask(self, target, among, avoid, given, KEEP, rounds)

    def replace(
        self,
        *,
        fds: FDs | Keep | None = KEEP,
        target: Names | Keep | None = KEEP,
        among: Names | Keep | None = KEEP,
        avoid: Names | Keep | None = KEEP,
        given: Names | Keep | None = KEEP,
        cost: Mapping[str, int] | Keep | None = KEEP,
        rounds: int | Keep | None = KEEP,
    ) -> "Problem":
        """A copy with some parts changed. None restores a part's default. Unless `fds` changes, it shares their index.

        With other `fds`, every attribute stays. A name that is new costs 1, and joins `target` or `among` if that
        held every attribute.
        """
        problem = object.__new__(Problem)
        parts = ask(self if fds is KEEP else self._with_fds(fds), target, among, avoid, given, cost, rounds)
        problem._relation, problem._instance, problem._among, problem._avoid = parts
        return problem

    def _with_fds(self, fds: FDs | None) -> "Problem":
        relation = self._relation.with_fds(() if fds is None else fds)

        def widened(mask: int) -> int:
            return relation.everything if mask == self._relation.everything else mask

        problem = object.__new__(Problem)
        problem._relation, problem._among, problem._avoid = relation, widened(self._among), self._avoid
        problem._instance = self._instance._replace(
            rules=relation.rules, target=widened(self._instance.target), cost=relation.costs(self.cost)
        )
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
    def cost(self) -> Mapping[str, int]:
        """The cost of every attribute."""
        return CostsByName(self._relation, self._instance.cost)

    @property
    def rounds(self) -> int | None:
        return self._instance.rounds

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        for slot, value in state[1].items():
            setattr(self, "_relation" if slot == "_schema" else slot, value)  # As a release pickled it.

    def _identity(self) -> tuple[Any, ...]:
        rules, *question = self._instance
        return self.attributes, rules.fds, self._among, self._avoid, *question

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
        return f"<Problem: {', '.join(counted(*size) for size in sizes + limit)}>"

    def _repr_html_(self) -> str:
        relation, fds = self._relation, self._instance.rules.fds
        lines = [f"attributes: {listed(self.attributes, MOST_SHOWN)}"]
        lines += [str(FD(*map(relation.named, fd))) for fd in fds[:MOST_SHOWN]] + and_more(len(fds))
        for part, default in ("target", self.attributes), ("among", self.attributes), ("avoid", ()), ("given", ()):
            lines += [f"{part}: {listed(getattr(self, part), MOST_SHOWN)}"] * (getattr(self, part) != default)
        prices = [f"{spelled(name)} = {cost}" for name, cost in self.cost.items() if cost != 1]
        lines += [f"cost: {', '.join(prices[:MOST_SHOWN] + and_more(len(prices)))}"] * bool(prices)
        return html_text("\n".join(lines + [f"rounds: {self.rounds}"] * (self.rounds is not None)))


def is_table(asked: object) -> bool:
    """Whether it is a `data.Table`, which holds a question and rows."""
    return isinstance(getattr(asked, "question", None), Problem)


def question_in(asked: Any) -> Problem:
    question: Problem = asked.question if is_table(asked) else asked
    return question


def unpack(problem: Problem) -> tuple[Relation, Instance]:
    """The integer form of a problem, and the relation that translates to and from it."""
    if not isinstance(problem, Problem):
        if is_table(problem):
            raise NotApplicableError("this needs FDs, and a table has only rows")
        raise InputError(f"expected a Problem, not {problem!r:.60}; load() and parse() make one")
    return problem._relation, problem._instance


def ask(
    problem: Problem,
    target: Names | Keep | None,
    among: Names | Keep | None,
    avoid: Names | Keep | None,
    given: Names | Keep | None,
    cost: Mapping[str, int] | Keep | None,
    rounds: int | Keep | None,
) -> tuple[Relation, Instance, int, int]:
    """As `unpack`, with parts of the question replaced. Also gives the masks of `among` and `avoid`."""
    relation, (rules, wanted, _, known, costs, limit) = unpack(problem)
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


def require_key(relation: Relation, instance: Instance) -> None:
    at_hand = instance.candidates | instance.given
    if instance.target & ~at_hand and (missed := instance.missed_by(instance.candidates)):
        raise NoKeyError(relation.names(missed))


def question_of(problem: Problem) -> dict[str, Any]:
    """The question, as keywords for `Problem`."""
    return {part: getattr(problem, part) for part in ("target", "among", "avoid", "given", "cost", "rounds")}
