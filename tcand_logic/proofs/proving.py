"""`prove` and `check_proof`."""

import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from time import perf_counter
from typing import Any

from ..analysis.subjects import steady, subject_of
from ..analysis.table import Table
from ..core.bits import mask_of, members
from ..core.run import OutOfTime, Run
from ..engine.options import start_run
from ..model.errors import InputError, LimitError, SolverError
from ..model.names import counted, printable
from ..model.problem import Problem, question_in
from ..model.subject import Subject
from . import checker
from .closures import ByFds, ByRows
from .packing import as_tree, disjoint_cuts
from .proof import Proof
from .tree import Tree
from .wording import Wording

DEFAULT_TIME_LIMIT = 60.0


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
    """
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function of one text, not {progress!r:.40}")
    say = progress or (lambda _: None)
    with steady(problem) as problem:
        subject = subject_of(problem)
        cost = subject.instance.cost
        solving = start_run(cost, time_limit, progress=lambda best, bound: say(f"best key {best}, lower bound {bound}"))
        run = Run(cost, solving.threads)
        run.deadline, run.on_a_daemon = solving.deadline, solving.on_a_daemon
        within = "" if time_limit is None else f" within {float(time_limit):g} s"
        solution = subject.solve("auto", solving)
        if not solution.optimal:
            span = f"between {solution.lower_bound:,} and {solution.cost:,}"
            raise _giving_up(f"no proof was found{within}: even the optimum is not known yet, and lies {span}", run)
        key = subject.relation.numbers(solution.key)
        try:
            tree = _tree(subject, key, run, say).without_unused_cuts()
        except (OutOfTime, LimitError) as stop:
            cause = str(stop) or f"no proof with cuts and cases was found{within}"
            raise _giving_up(f"solve finds the optimum to be {solution.cost:,}, but {cause}", run) from None
        proof = _written(problem, subject, key, tree)
        try:
            check_proof(problem, proof)
        except InputError as flaw:
            raise SolverError(f"our own proof failed its check; please report this problem: {flaw}") from None
    return proof


def _giving_up(reason: str, run: Run) -> BaseException:
    """A daemon thread that is stopped by Python's exit ends by SystemExit, which prints no traceback."""
    is_stopped_by_exit = perf_counter() < run.deadline and run.expired and not threading.main_thread().is_alive()
    return SystemExit() if run.on_a_daemon and is_stopped_by_exit else NoProofError(reason)


def _tree(subject: Subject, key: list[int], run: Run, say: Callable[[str], object]) -> Tree:
    instance = subject.instance
    if not (optimum := instance.cost.of(key)):
        return Tree([], [[]])
    say(f"optimum {optimum:,}; looking for cuts")
    source = subject.cut_source(run)
    cuts, are_enough = disjoint_cuts(instance, key, source, run)
    if are_enough:
        return as_tree(cuts, instance.cost)
    from .cases import CaseSearch

    def report(cases: int, share: float) -> None:
        say(f"optimum {optimum:,}; {counted(cases, 'case')} closed, about {share:.0%} of all")

    return CaseSearch(instance, key, source, run, report).search(cuts)


def _written(problem: Problem | Table, subject: Subject, key: list[int], tree: Tree) -> Proof:
    relation, instance = subject.relation, subject.instance
    evidence = None
    if not (isinstance(problem, Problem) or problem.allowed):
        evidence = [subject.evidence(instance.candidates & ~mask_of(cut), instance.target) for cut in tree.cuts]
    facts = ByFds(subject) if isinstance(problem, Problem) else ByRows(subject, evidence)
    steps = tuple(relation.attributes[step] if isinstance(step, int) else tuple(step) for step in tree.steps)
    sentences = tuple(Wording(subject, key, tree, facts).sentences())
    cuts, rows = tuple(map(relation.named, tree.cuts)), tuple(each.rows for each in evidence or ())
    return Proof(relation.named(key), instance.cost.of(key), cuts, steps, rows, sentences)


def check_proof(problem: Problem | Table, proof: Proof | Mapping[str, Any]) -> int:
    """The optimum that a proof, or its dict, shows for this problem. Raises an InputError that names any flaw."""
    with steady(problem) as problem:
        subject, question = subject_of(problem), question_in(problem)
        relation, instance = subject.relation, subject.instance

        def by_rows(sets: Sequence[Collection[str]]) -> list[bool]:
            return [
                bool(subject.missed_by(instance.candidates & ~relation.mask(list(each)), instance.target))
                for each in sets
            ]

        start = [*question.candidates, *question.given]
        misses = (
            checker.by_fds(question.fds, start, question.target, question.rounds) if question is problem else by_rows
        )
        cost = {relation.attributes[each]: instance.cost[each] for each in members(instance.candidates)}
        try:
            return checker.check(_as_dict(proof), cost, misses)
        except checker.TooLarge as excess:
            raise LimitError(f"the proof is past the limit of what can be checked: {excess}") from None
        except checker.Flaw as flaw:
            raise InputError(f"the proof does not hold: {printable(str(flaw))}") from None


def _as_dict(proof: object) -> object:
    try:
        return proof.to_dict() if isinstance(proof, Proof) else proof
    except (TypeError, ValueError, RecursionError):  # Anything can be put into a Proof's fields.
        raise checker.Flaw("its key, cuts or steps are not of the documented form") from None
