"""Handing a problem with conditions to a method that can honour them all, and a user's own rules to their solver."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from ...core.conditions import Conditioned
from ...core.run import Run
from ...model.conditions import Asp, OwnRule, Smt
from ...model.errors import NotApplicableError
from ...model.problem import Problem, refuse_conditions, unpack_own_rules
from ...model.relation import Relation
from ..methods import method_under_conditions

if TYPE_CHECKING:
    from ...solvers.conditioned.search import RuleSolver


def search(problem: Problem, method: str, run: Run) -> None:
    """Report keys and bounds to the run. It may raise OutOfTime, and does not explain why there is no key."""
    find_key = method_under_conditions(method)
    if find_key is None:
        refuse_conditions(problem, f"the method {method}")
    assert find_key is not None
    relation, conditioned, own_rules = unpack_own_rules(problem)
    if own_rules:
        _search_under(own_rules, relation, conditioned, method, run)
    else:
        find_key(conditioned, run)


def _search_under(
    rules: Sequence[OwnRule], relation: Relation, conditioned: Conditioned, method: str, run: Run
) -> None:
    if len({isinstance(each, Asp) for each in rules}) > 1:
        raise NotApplicableError("no solver takes both Asp and Smt; state all your own rules in one of them")
    kind, its_method = ("Asp", "clingo") if isinstance(rules[0], Asp) else ("Smt", "z3")
    if method not in ("auto", its_method):
        raise NotApplicableError(
            f"the method {method} cannot honour rules of your own in {kind}; use auto or {its_method}"
        )
    solver = _solver_for(rules, relation, conditioned)
    if method == "auto" and not solver.may_break_ties:
        from . import own_rules

        own_rules.solve(conditioned, solver, run)
    else:
        solver.solve(run)


def own_rules_broken_by(problem: Problem, key: Collection[int], run: Run) -> list[OwnRule]:
    relation, conditioned, own_rules = unpack_own_rules(problem)
    broken: list[OwnRule] = []
    for kind in Asp, Smt:
        if rules := [each for each in own_rules if isinstance(each, kind)]:
            verdicts = _solver_for(rules, relation, conditioned).are_met(list(key), run)
            broken += [rule for rule, is_met in zip(rules, verdicts, strict=True) if not is_met]
    return broken


def _solver_for(rules: Sequence[OwnRule], relation: Relation, conditioned: Conditioned) -> "RuleSolver":
    """They are all of one kind."""
    from ...solvers.conditioned import smt_rules, with_clingo, with_z3

    if for_clingo := [each for each in rules if isinstance(each, Asp)]:
        return with_clingo.Solver(conditioned, for_clingo, relation.attributes)
    return with_z3.Solver(conditioned, smt_rules.smt_rules([each for each in rules if isinstance(each, Smt)], relation))
