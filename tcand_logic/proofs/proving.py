"""`prove` and `check_proof`."""

import math
import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from time import perf_counter
from typing import Any

from ..analysis.explanation import cited
from ..analysis.subjects import steady, subject_of
from ..analysis.table import Table
from ..core.bits import mask_of, members
from ..core.instance import Costs
from ..core.run import OutOfTime, Run
from ..engine.conditioned import answers
from ..engine.conditioned.inquiries import cheapest_key, has_own_rules
from ..engine.options import start_run
from ..model.conditions import OwnRule
from ..model.errors import InputError, LimitError, NotApplicableError, SolverError, UndecidedError
from ..model.names import counted, printable
from ..model.prices import Cost, Prices
from ..model.problem import Problem, checked_problem, has_conditions, prices_of, question_in, unpack_own_rules
from ..model.solution import Solution
from . import checker
from .closures import ByFds, ByRows
from .conditions import Statements, for_the_checker
from .packing import as_tree, disjoint_cuts
from .proof import Proof
from .tree import Tree
from .wording import Wording

DEFAULT_TIME_LIMIT = 60.0
_LARGEST_NUMBER = 10**32  # With a weight's own denominator, it stays within the checker's 40 digits.


class NoProofError(LimitError):
    """No proof was found that is short enough to write down."""


def prove(
    problem: Problem | Table,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    progress: Callable[[str], object] | None = None,
) -> Proof:
    """A cheapest key, and why no key is cheaper, in a proof that `check_proof` has checked.

    It prefers disjoint cuts to fractions, and fractions to cases. Some optima have no short proof of this kind: then
    a LimitError says so at the `time_limit`, in seconds. `progress(text)` is told how far the search has come.

    A bound can rest on the conditions of the language, but not on a user's own rules. If those make the cheapest key
    dearer, it raises NotApplicableError.
    """
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function of one text, not {progress!r:.40}")
    say = progress or (lambda _: None)
    with steady(problem) as problem:
        question = question_in(problem)
        prices = prices_of(checked_problem(question))
        solving = start_run(
            prices, time_limit, progress=lambda best, bound: say(f"best key {best}, lower bound {bound}")
        )
        run = Run(prices, solving.threads)
        run.deadline, run.on_a_daemon = solving.deadline, solving.on_a_daemon
        within = "" if time_limit is None else f" within {float(time_limit):g} s"
        try:
            solution = _solved(problem, solving)
        except UndecidedError as undecided:
            raise _giving_up(f"no proof was found{within}: {undecided}", run) from None
        key = unpack_own_rules(question)[0].numbers(solution.key)
        if prices.of(key) > solving.bound:
            span = f"between {solution.lower_bound:,} and {solution.cost:,}"
            raise _giving_up(f"no proof was found{within}: even the optimum is not known yet, and lies {span}", run)
        try:
            tree, unit = _tree(problem, key, run, lambda text: say(f"optimum {solution.cost:,}; {text}"))
        except (OutOfTime, LimitError) as stop:
            cause = str(stop) or f"no proof with cuts and cases was found{within}"
            about = "" if solution.optimal else "about "
            raise _giving_up(f"solve finds the optimum to be {about}{solution.cost:,}, but {cause}", run) from None
        proof = _written(problem, key, tree, unit)
        try:
            check_proof(problem, proof)
        except InputError as flaw:
            raise SolverError(f"our own proof failed its check; please report this problem: {flaw}") from None
    return proof


def _solved(problem: Problem | Table, run: Run) -> Solution:
    if isinstance(problem, Problem) and has_conditions(problem):
        return answers.solve(problem, "auto", run)
    return subject_of(problem).solve("auto", run)


def _giving_up(reason: str, run: Run) -> BaseException:
    """A daemon thread that is stopped by Python's exit ends by SystemExit, which prints no traceback."""
    is_stopped_by_exit = perf_counter() < run.deadline and run.expired and not threading.main_thread().is_alive()
    return SystemExit() if run.on_a_daemon and is_stopped_by_exit else NoProofError(reason)


def _tree(problem: Problem | Table, key: list[int], run: Run, say: Callable[[str], object]) -> tuple[Tree, Fraction]:
    """With weights in the user's units, and a unit of which every cost is a multiple."""
    prices = prices_of(question_in(problem))
    costs, unit = _whole_costs(prices)
    if not costs.of(key):
        return Tree([], [[]]), unit
    say("looking for cuts")
    if isinstance(problem, Problem) and has_conditions(problem):
        statements = Statements(problem)
        _refuse_to_rest_on_own_rules(problem, statements.problem, prices.of(key), run)
        instance, source, is_ruled_out = statements.for_separation, statements.cut_source(run), statements.is_ruled_out
    else:
        subject = subject_of(problem)
        instance, source, is_ruled_out = subject.instance, subject.cut_source(run), None
    cuts, are_enough = disjoint_cuts(instance._replace(cost=costs), key, source, run)
    if are_enough:
        tree = as_tree(cuts, costs)
    elif prices.are_rounded:
        raise LimitError(
            "the costs had to be rounded for it; a proof with fractions or cases needs costs with fewer digits"
        )
    else:
        from .cases import CaseSearch

        def report(cases: int, share: float) -> None:
            say(f"{counted(cases, 'case')} closed, about {share:.0%} of all")

        tree = CaseSearch(instance, key, source, run, report, is_ruled_out).search(cuts or source([]))
    return tree.without_unused_cuts().in_units_of(unit), unit


def _whole_costs(prices: Prices) -> tuple[Costs, Fraction]:
    """With nothing rounded off, and their unit. They may be too large for a solver."""
    costs: Costs = prices
    unit = 1 / Fraction(prices.scale)
    if prices.are_rounded:
        unit = Fraction(1, math.lcm(*{each.denominator for each in prices.stated}))
        costs = Costs(int(each / unit) for each in prices.stated)
    if max(unit.denominator, sum(costs) * unit.numerator) >= _LARGEST_NUMBER:
        raise LimitError("the costs have too many digits to be written in a proof")
    return costs, unit


def _refuse_to_rest_on_own_rules(problem: Problem, without_them: Problem, optimum: int, run: Run) -> None:
    if has_own_rules(problem) and cheapest_key(without_them, run, optimum - 1) is not None:
        rules = " and ".join(cited(each) for each in problem.conditions if isinstance(each, OwnRule))
        raise NotApplicableError(f"prove cannot argue from {rules}, and a cheaper set meets all else that is asked")


def _written(problem: Problem | Table, key: list[int], tree: Tree, unit: Fraction) -> Proof:
    question, evidence = question_in(problem), None
    relation, (instance, *_), _ = unpack_own_rules(question)
    facts: ByFds | ByRows
    if isinstance(problem, Problem):
        facts = ByFds(problem)
    else:
        subject = subject_of(problem)
        if not problem.allowed:
            evidence = [subject.evidence(instance.candidates & ~mask_of(cut), instance.target) for cut in tree.cuts]
        facts = ByRows(subject, evidence)
    steps = tuple(relation.attributes[step] if isinstance(step, int) else tuple(step) for step in tree.steps)
    sentences = tuple(Wording(relation, instance, key, tree, unit, facts).sentences())
    cuts, rows = tuple(map(relation.named, tree.cuts)), tuple(each.rows for each in evidence or ())
    return Proof(relation.named(key), prices_of(question).cost_of(key), cuts, steps, rows, sentences, unit)


def check_proof(problem: Problem | Table, proof: Proof | Mapping[str, Any]) -> Cost:
    """The optimum that a proof, or its dict, shows for this problem. Raises an InputError that names any flaw."""
    with steady(problem) as problem:
        question = question_in(problem)
        relation, (instance, *_), _ = unpack_own_rules(question)
        prices = prices_of(question)
        cost = {relation.attributes[each]: prices.stated[each] for each in members(instance.candidates)}
        try:
            written = _as_dict(proof)
            if isinstance(problem, Problem):
                _check_conditions_on_key(problem, written, cost)
                optimum = checker.check(written, cost, *for_the_checker(problem))
            else:
                optimum = checker.check(written, cost, _by_rows(problem))
        except checker.TooLarge as excess:
            raise LimitError(f"the proof is past the limit of what can be checked: {excess}") from None
        except checker.Flaw as flaw:
            raise InputError(f"the proof does not hold: {printable(str(flaw))}") from None
    return int(optimum) if prices.are_whole else float(optimum)


def _check_conditions_on_key(problem: Problem, proof: object, candidates: Collection[str]) -> None:
    """The checker knows no user's rules, and cannot name a condition. It refuses any key that is skipped here."""
    key = proof.get("key") if isinstance(proof, Mapping) else None
    if (
        problem.conditions
        and isinstance(key, list)
        and all(isinstance(each, str) and each in candidates for each in key)
    ):
        for condition in answers.broken_by(problem, set(unpack_own_rules(problem)[0].numbers(key))):
            raise checker.Flaw(f"its key breaks {cited(condition)}")


def _by_rows(table: Table) -> checker.Misses:
    subject = subject_of(table)
    relation, instance = subject.relation, subject.instance

    def misses(sets: Sequence[Collection[str]]) -> list[bool]:
        others = [instance.candidates & ~relation.mask(list(each)) for each in sets]
        return [bool(subject.missed_by(each, instance.target)) for each in others]

    return misses


def _as_dict(proof: object) -> object:
    try:
        return proof.to_dict() if isinstance(proof, Proof) else proof
    except (TypeError, ValueError, RecursionError):  # Anything can be put into a Proof's fields.
        raise checker.Flaw("its key, cuts or steps are not of the documented form") from None
