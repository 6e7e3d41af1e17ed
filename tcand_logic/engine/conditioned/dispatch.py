"""Handing a problem with conditions to a method that can honour them all, and a user's own rules to their solver."""

from collections.abc import Collection, Sequence

from ...core.run import Run
from ...model.conditions import Asp, OwnRule, Smt
from ...model.errors import NotApplicableError
from ...model.problem import Problem, refuse_conditions, unpack_own_rules
from ..methods import method_under_conditions


def search(problem: Problem, method: str, run: Run) -> None:
    """Report keys and bounds to the run. It may raise OutOfTime, and does not explain why there is no key."""
    find_key = method_under_conditions(method)
    if find_key is None:
        refuse_conditions(problem, f"the method {method}")
    assert find_key is not None
    relation, conditioned, own_rules = unpack_own_rules(problem)
    if not own_rules:
        find_key(conditioned, run)
        return
    from ...solvers.conditioned import smt_rules, with_clingo, with_z3

    for_clingo, for_z3 = by_solver(own_rules)
    if for_clingo and for_z3:
        raise NotApplicableError("no solver takes both Asp and Smt; state all your own rules in one of them")
    kind, solver = ("Asp", "clingo") if for_clingo else ("Smt", "z3")
    if method not in ("auto", solver):
        raise NotApplicableError(f"the method {method} cannot honour rules of your own in {kind}; use auto or {solver}")
    if for_clingo:
        with_clingo.solve(conditioned, run, for_clingo, relation.attributes)
    else:
        with_z3.solve(conditioned, run, smt_rules.smt_rules(for_z3, relation))


def own_rules_broken_by(problem: Problem, key: Collection[int], run: Run) -> list[OwnRule]:
    relation, conditioned, own_rules = unpack_own_rules(problem)
    if not own_rules:
        return []
    from ...solvers.conditioned import smt_rules, with_clingo, with_z3
    from ...solvers.conditioned.search import following

    for_clingo, for_z3 = by_solver(own_rules)
    key, known, verdicts = list(key), following(conditioned.unconditioned, key), list[bool]()
    if for_clingo:
        verdicts += with_clingo.are_met(for_clingo, relation.attributes, key, known, run)
    if for_z3:
        verdicts += with_z3.are_met(smt_rules.smt_rules(for_z3, relation), key, known, run)
    judged: list[OwnRule] = [*for_clingo, *for_z3]
    return [rule for rule, is_met in zip(judged, verdicts, strict=True) if not is_met]


def by_solver(rules: Sequence[OwnRule]) -> tuple[list[Asp], list[Smt]]:
    return [each for each in rules if isinstance(each, Asp)], [each for each in rules if isinstance(each, Smt)]
