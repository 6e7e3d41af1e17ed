"""How the library opens a problem. Code that does not know of conditions is refused a problem that has some."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

from ...core.closure import Closures
from ...core.conditions import Conditioned
from ...core.instance import Instance
from ..conditions import Condition, Conditions, OwnRule, conditions_in, stated
from ..diagnosis import Trial, diagnosis, out_of_reach
from ..errors import InputError, NoKeyError, NotApplicableError
from ..names import listed
from ..prices import Prices, prices_in
from ..relation import CostMapping, Names, Relation
from .definition import Problem, changed_question
from .question import KEEP, Keep, Question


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
    changes["conditions"] = with_own_conditions(problem, changes.get("conditions", KEEP))
    return problem.replace(**changes)


def with_own_conditions(problem: Problem, more: Conditions | Keep | None) -> Conditions | Keep | None:
    own = checked_problem(problem)._stated.conditions
    return own + conditions_in(more) if own and more is not KEEP and more is not None else more


def prices_of(problem: Problem) -> Prices:
    return prices_in(problem._instance.cost)


def has_conditions(problem: Problem) -> bool:
    """`reach` counts as one."""
    return bool(problem._stated.conditions) or problem._reach is not None


def without_conditions(problem: Problem) -> Problem:
    """For what is not about keys at all, such as a closure or a cover."""
    return problem.replace(conditions=None, reach=None) if has_conditions(checked_problem(problem)) else problem


def refuse_conditions(problem: Problem, who: str = "this") -> None:
    if problem._stated.conditions:
        raise NotApplicableError(
            f"{who} cannot honour conditions on the key, such as {_cited(problem._stated.conditions[0])}"
        )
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


def unpack_own_rules(problem: Problem) -> tuple[Relation, Conditioned, Sequence[OwnRule]]:
    """For code that knows every kind of condition."""
    relation, (_, quotas, secrets, own_rules), reach = (
        checked_problem(problem)._relation,
        problem._stated,
        problem._reach,
    )
    if reach is not None:
        reach = min(reach, len(relation.attributes) + 1)  # More mean the same, and might not fit into a solver.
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
    if type(problem) is not Problem or problem._stated.conditions or problem._reach is not None:
        unpack(problem)
    return changed_question(problem, target, among, avoid, given, cost, rounds)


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
    question = problem._instance, problem._among, problem._avoid, problem._stated.conditions, problem._reach
    return Trial(problem._relation, *question)


def problem_of(trial: Trial) -> Problem:
    problem = object.__new__(Problem)
    problem._relation, problem._instance, problem._among, problem._avoid, conditions, problem._reach = trial
    problem._stated = stated(conditions, problem._relation)
    return problem


def question_of(problem: Problem) -> dict[str, Any]:
    """The question, as keywords for `Problem`."""
    return {part: getattr(problem, part) for part in Question.__annotations__}
