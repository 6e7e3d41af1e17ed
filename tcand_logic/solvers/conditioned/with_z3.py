"""Z3 under conditions, those of the language and a user's own."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from ...core.bits import mask_of, members
from ...core.conditions import Conditioned
from ...core.errors import SolverError
from ...core.layers import check_size
from ...core.run import NO_KEY, OutOfTime, Run
from .. import smt
from ..supervisor import UNKNOWN_LOAD, Session, supervise
from .formula import Formula, any_of
from .search import Key, following, search
from .smt_rules import SmtRule, lines_of

_CONFLICTS_FOR_A_FIRST_KEY = 20_000


def solve(conditioned: Conditioned, run: Run) -> None:
    """`method="z3"`, under the conditions of the language."""
    Solver(conditioned, ()).solve(run)


class Solver(NamedTuple):
    conditioned: Conditioned
    rules: Sequence[SmtRule]
    may_break_ties: bool = False

    def solve(self, run: Run) -> None:
        formula = Formula(self.conditioned, [each for rule in self.rules for each in rule.following])
        check_size(formula.layered_terms)
        # In some theories Z3 does not hear a request to stop, so a user's formula always gets a process.
        load = UNKNOWN_LOAD if self.rules else formula.terms / smt.SLOW_TERMS
        search(partial(_Searcher, formula, self.rules, run.deadline), run, load)

    def are_met(self, key: Key, run: Run) -> list[bool]:
        known = following(self.conditioned.unconditioned, key)
        return supervise(partial(_are_met, self.rules, key, known), run, UNKNOWN_LOAD)


def _are_met(
    rules: Sequence[SmtRule], key: Key, known: Collection[int], session: Session, context: Any = None
) -> list[bool]:
    import z3

    verdicts, context, held, known = [], context or z3.Context(), set(key), set(known)
    for rule in rules:
        values = {f"x{each}": each in held for each in rule.in_key}
        values |= {f"f{each}": each in known for each in rule.following}
        definitions = [f"(define-fun {name} () Bool {str(value).lower()})" for name, value in values.items()]
        verdicts.append(_is_satisfiable(_solver("".join([*definitions, rule.text]), context, session), session))
    return verdicts


class _Searcher:
    name = smt.NAME

    def __init__(self, formula: Formula, rules: Sequence[SmtRule], deadline: float, session: Session):
        import z3

        self._conditioned, self._rules, self._deadline, self._session = formula.conditioned, rules, deadline, session
        self._instance, self._terms = formula.conditioned.unconditioned, formula.terms
        self._candidates = members(self._instance.candidates)
        self._text = _whole_text(formula, rules)
        self._solver = _solver(self._text, z3.Context(), session)

    def first_key(self) -> Key | None:
        import z3

        self._solver.set(max_conflicts=_CONFLICTS_FOR_A_FIRST_KEY)
        answer = smt.check(self._solver, self._session)
        self._solver.set(max_conflicts=2**32 - 1)
        return self._key_in(self._solver, self._session) if answer == z3.sat else None

    def keys_inside(self, key: Key, suspects: Key) -> Iterator[Key]:
        # What is minimal under the conditions of the language is so under more, provided that it meets them.
        pruned = self._conditioned.pruned(key, suspects, self._deadline)
        if len(pruned) == len(key):
            return
        if self._meets_the_rules(pruned, self._session):
            yield pruned
            return
        self._solver.push()
        while True:
            self._solver.from_string(self._strictly_inside(key))
            if not _is_satisfiable(self._solver, self._session):
                break
            yield (key := self._key_in(self._solver, self._session))
        self._solver.pop()

    def _strictly_inside(self, key: Key) -> str:
        left_out = [f"(assert (not x{each}))" for each in members(self._instance.candidates & ~mask_of(key))]
        return "".join(left_out) + f"(assert {any_of([f'(not x{each})' for each in key])})"

    def optimize(self, session: Session) -> None:
        """In a context of its own, because one that was interrupted is of no more use."""
        import z3

        run, cost = session.run, self._instance.cost
        if run.at_most is not None and run.key is not None:
            self._decide(run.at_most, session)
            return
        optimizer = smt.new_optimizer(smt.MAXRES, self._terms)
        optimizer.from_string("".join([self._text, *smt.objective(self._candidates, cost)]))
        if (answer := smt.check(optimizer, session)) == z3.sat:
            run.offer(self._key_in(optimizer, session), self.name)
        if answer == z3.unsat:
            run.prove(NO_KEY, self.name)
        elif answer is not None and any(cost[each] for each in self._candidates):
            run.prove(smt.lower_bound(optimizer), self.name)

    def _decide(self, at_most: int, session: Session) -> None:
        import z3

        is_cheap_enough = smt.costs_at_most(at_most, self._candidates, self._instance.cost)
        solver = _solver(self._text + is_cheap_enough, z3.Context(), session)
        if (answer := smt.check(solver, session)) == z3.sat:
            session.run.offer(self._key_in(solver, session), self.name)
        elif answer == z3.unsat:
            session.run.prove(at_most + 1, self.name)

    def preferred(self, key: Key) -> Key:
        return key

    def _key_in(self, solver: Any, session: Session) -> Key:
        key = smt.chosen_in(solver.model(), self._candidates)
        if not (self._conditioned.is_key(key) and self._meets_the_rules(key, session)):
            raise SolverError("Z3 gave a set that is no key; please report this problem")
        return key

    def _meets_the_rules(self, key: Key, session: Session) -> bool:
        known = following(self._instance, key) if self._rules else []
        return all(_are_met(self._rules, key, known, session, self._solver.ctx))


def _whole_text(formula: Formula, rules: Sequence[SmtRule]) -> str:
    return "\n".join([*formula.text(), *lines_of(rules)])


def _solver(text: str, context: Any, session: Session) -> Any:
    import z3

    solver = z3.SimpleSolver(ctx=context)
    solver.set(ctrl_c=False, random_seed=session.run.seed % 2**31)
    solver.from_string(text)
    return solver


def _is_satisfiable(solver: Any, session: Session) -> bool:
    """Raises OutOfTime if Z3 is stopped, and also if it gives up, as it may on a user's formula."""
    import z3

    answer = smt.check(solver, session)
    if answer is None or answer == z3.unknown:
        raise OutOfTime
    return bool(answer == z3.sat)
