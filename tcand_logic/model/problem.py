"""The central type: FDs and a question about them."""

from collections.abc import Mapping
from enum import Enum
from fractions import Fraction
from functools import partial
from typing import Any, Final, TypedDict, Unpack

from ..core.closure import Closures
from ..core.conditions import Conditioned, Quota, Secret
from ..core.instance import Instance
from .conditions import Condition, Conditions, OwnRule, conditions_in, in_integers, meaning_of
from .diagnosis import Trial, diagnosis, out_of_reach
from .display import MOST_SHOWN, and_more, html_text
from .errors import InputError, NoKeyError, NotApplicableError
from .names import counted, listed, spelled
from .prices import Prices, prices_in
from .relation import FD, CostMapping, CostsByName, FDs, Names, Relation, whole_number


class Keep(Enum):
    """The default of a part of the question that the caller leaves as it is."""

    KEEP = "keep"

    def __repr__(self) -> str:
        return "<as in the problem>"


KEEP: Final = Keep.KEEP


class Question(TypedDict, total=False):
    """The parts of a question, as the keywords by which a call changes them."""

    target: Names | Keep | None
    among: Names | Keep | None
    avoid: Names | Keep | None
    given: Names | Keep | None
    cost: CostMapping | Keep | None
    rounds: int | Keep | None
    conditions: Conditions | Keep | None
    reach: int | Keep | None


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

    __slots__ = ("_among", "_avoid", "_conditions", "_instance", "_reach", "_relation")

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
        _, self._instance, self._among, self._avoid = _changed(self, target, among, avoid, given, KEEP, rounds)
        self._conditions, self._reach = _checked(conditions, relation), _reach(reach)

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
        parts = _changed(base, target, among, avoid, given, cost, rounds)
        problem._relation, problem._instance, problem._among, problem._avoid = parts
        problem._conditions = self._conditions if conditions is KEEP else _checked(conditions, problem._relation)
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
        problem._conditions, problem._reach = self._conditions, self._reach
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
        return self._conditions

    @property
    def reach(self) -> int | None:
        return self._reach

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """Earlier releases pickled fewer slots, and one under another name."""
        self._conditions, self._reach = (), None
        for slot, value in state[1].items():
            setattr(self, "_relation" if slot == "_schema" else slot, value)
        self._instance = self._instance._replace(cost=prices_in(self._instance.cost))

    def _identity(self) -> tuple[Any, ...]:
        rules, target, _, given, cost, rounds = self._instance
        question = target, self._among, self._avoid, given, prices_in(cost).stated, rounds
        return self.attributes, rules.fds, *question, meaning_of(self._conditions), self._reach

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
        if self._conditions:
            limit.append((len(self._conditions), "condition"))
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
        lines += [*map(str, self._conditions[:MOST_SHOWN]), *and_more(len(self._conditions))]
        return html_text("\n".join(lines))


def _checked(conditions: Conditions | None, relation: Relation) -> tuple[Condition, ...]:
    checked = () if conditions is None else conditions_in(conditions)
    for each in checked:
        if not isinstance(each, OwnRule):
            relation.numbers(each.names)
    return checked


def _reach(reach: int | None) -> int | None:
    return None if reach is None else whole_number(reach, "reach")


def is_table(asked: object) -> bool:
    """Whether it is a `data.Table`, which holds a question and rows."""
    return isinstance(getattr(asked, "question", None), Problem)


def question_in(asked: Any) -> Problem:
    question: Problem = asked.question if is_table(asked) else asked
    return question


def checked_problem(problem: Problem) -> Problem:
    if not isinstance(problem, Problem):
        if is_table(problem):
            raise NotApplicableError("this needs FDs, and a table has only rows")
        raise InputError(f"expected a Problem, not {problem!r:.60}; load() and parse() make one")
    return problem


def amended(problem: Problem, **changes: Unpack[Question]) -> Problem:
    """The problem that a call asks about. As `replace`, but conditions add to the problem's own; None drops those."""
    if unknown := changes.keys() - Question.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    own, more = checked_problem(problem)._conditions, changes.get("conditions", KEEP)
    if own and more is not KEEP and more is not None:
        changes["conditions"] = own + conditions_in(more)
    return problem.replace(**changes)


def prices_of(problem: Problem) -> Prices:
    return prices_in(problem._instance.cost)


def has_conditions(problem: Problem) -> bool:
    """`reach` counts as one."""
    return bool(problem._conditions) or problem._reach is not None


def without_conditions(problem: Problem) -> Problem:
    """For what is not about keys at all, such as a closure or a cover."""
    return problem.replace(conditions=None, reach=None) if has_conditions(checked_problem(problem)) else problem


def refuse_conditions(problem: Problem, who: str = "this") -> None:
    if problem._conditions:
        raise NotApplicableError(f"{who} cannot honour conditions on the key, such as {_cited(problem._conditions[0])}")
    if problem._reach is not None:
        raise NotApplicableError(f"{who} cannot honour conditions on the key, such as `reach: {problem._reach}`")


def _cited(condition: Condition) -> str:
    if isinstance(condition, OwnRule):
        return f"rules of your own in {type(condition).__name__}"
    return f"`{condition.keywords[0]}: {listed(condition.names, 4)}`"


def unpack(problem: Problem) -> tuple[Relation, Instance]:
    """The integer form of a problem, and the relation that translates to and from it. It refuses conditions."""
    refuse_conditions(checked_problem(problem))
    return problem._relation, problem._instance


def unpack_conditions(problem: Problem, who: str = "this") -> tuple[Relation, Conditioned]:
    """For code that knows the conditions of the language. It refuses a user's own rules."""
    relation, conditioned, own_rules = unpack_own_rules(problem)
    if own_rules:
        raise NotApplicableError(f"{who} cannot honour {_cited(own_rules[0])}")
    return relation, conditioned


def unpack_own_rules(problem: Problem) -> tuple[Relation, Conditioned, list[OwnRule]]:
    """For code that knows every kind of condition."""
    relation = checked_problem(problem)._relation
    quotas, secrets, own_rules = list[Quota](), list[Secret](), list[OwnRule]()
    for condition in problem._conditions:
        if isinstance(condition, OwnRule):
            own_rules.append(condition)
        else:
            for each in in_integers(condition, relation):
                quotas.append(each) if isinstance(each, Quota) else secrets.append(each)
    too_many = len(relation.attributes) + 1  # More mean the same, and might not fit into a solver.
    reach = None if problem._reach is None else min(problem._reach, too_many)
    return relation, Conditioned(problem._instance, quotas, secrets, reach), own_rules


def ask(
    problem: Problem,
    target: Names | Keep | None,
    among: Names | Keep | None,
    avoid: Names | Keep | None,
    given: Names | Keep | None,
    cost: CostMapping | Keep | None,
    rounds: int | Keep | None,
) -> tuple[Relation, Instance, int, int]:
    """As `unpack`, with parts of the question replaced. Also gives the masks of `among` and `avoid`."""
    if type(problem) is not Problem or problem._conditions or problem._reach is not None:
        unpack(problem)
    return _changed(problem, target, among, avoid, given, cost, rounds)


def _changed(
    problem: Problem,
    target: Names | Keep | None,
    among: Names | Keep | None,
    avoid: Names | Keep | None,
    given: Names | Keep | None,
    cost: CostMapping | Keep | None,
    rounds: int | Keep | None,
) -> tuple[Relation, Instance, int, int]:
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


def require_key(
    relation: Relation, instance: Instance, closures: int = Closures.FEW, among: int | None = None, avoid: int = 0
) -> None:
    """Without the masks of `among` and `avoid`, the error cannot say which of them is the cause."""
    at_hand = instance.candidates | instance.given
    if instance.target & ~at_hand and (missed := instance.missed_by(instance.candidates, closures)):
        trial = Trial(relation, instance, at_hand if among is None else among, avoid)
        raise NoKeyError(relation.names(missed), cause=partial(out_of_reach if among is None else diagnosis, trial))


def require_key_of(problem: Problem) -> None:
    relation, instance = unpack(problem)
    require_key(relation, instance, Closures.FEW, problem._among, problem._avoid)


def trial_of(problem: Problem) -> Trial:
    question = problem._instance, problem._among, problem._avoid, problem._conditions, problem._reach
    return Trial(problem._relation, *question)


def problem_of(trial: Trial) -> Problem:
    problem = object.__new__(Problem)
    problem._relation, problem._instance, problem._among, problem._avoid, problem._conditions, problem._reach = trial
    return problem


def question_of(problem: Problem) -> dict[str, Any]:
    """The question, as keywords for `Problem`."""
    return {part: getattr(problem, part) for part in Question.__annotations__}
