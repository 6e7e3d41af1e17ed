"""clingo under a user's own rules. It always runs in a worker, because their grounding may never end."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from ...core.conditions import Conditioned
from ...core.errors import LimitError, SolverError
from ...core.run import NO_KEY, OutOfTime, Run
from ...model.conditions import Asp
from .. import asp
from ..encoding import Encoding
from ..supervisor import UNKNOWN_LOAD, Session, supervise
from .asp_text import AspText, as_users_write
from .search import Key, following, search

if TYPE_CHECKING:
    from clingo import Control, Model

Names = tuple[str, ...]

_CONFLICTS_FOR_A_FIRST_KEY = 3000


class Solver(NamedTuple):
    conditioned: Conditioned
    rules: Sequence[Asp]
    names: Names

    @property
    def may_break_ties(self) -> bool:
        return any(sign in each.text for each in self.rules for sign in (":~", "#minimi", "#maximi"))

    def solve(self, run: Run) -> None:
        encoding = asp.without_idle_rounds(Encoding.under(self.conditioned)._replace(names=self.names))
        with _overflow_explained():
            search(partial(_Searcher, self.conditioned, encoding, self.rules, self.names), run, UNKNOWN_LOAD)

    def are_met(self, key: Key, run: Run) -> list[bool]:
        known = following(self.conditioned.unconditioned, key)
        with _overflow_explained():
            return supervise(partial(_are_met, self.rules, self.names, key, known), run, UNKNOWN_LOAD)


@contextmanager
def _overflow_explained() -> Iterator[None]:
    """Our own weights are scaled to fit, so these are the user's."""
    try:
        yield
    except SolverError as error:
        if "Integer overflow" in str(error) or "weight too large" in str(error):
            raise LimitError("the weights in your rules are too large: clingo's sums must stay below 2^31") from None
        raise


def as_part_of_a_program(rules: Sequence[Asp], names: Names, run: Run) -> list[str]:
    """See `asp_rules`. They are not ground, since that might never end."""
    return supervise(partial(_rewritten, rules, names), run, UNKNOWN_LOAD)


def _rewritten(rules: Sequence[Asp], names: Names, _: Session) -> list[str]:
    from .asp_rules import rewritten

    return [rewritten(each, number, names) for number, each in enumerate(rules, 1)]


def _are_met(rules: Sequence[Asp], names: Names, key: Key, known: Collection[int], session: Session) -> list[bool]:
    _rewritten(rules, names, session)  # This checks them.
    return [_Judge(each, names).accepts(key, known) for each in rules]


class _Judge:
    """Checked rules as the user wrote them, with none of ours, and told what is in the key and what follows."""

    def __init__(self, rules: Asp, names: Names):
        from clingo import Control, Function, String

        source = AspText(rules)
        self._control = Control(["--opt-mode=ignore"], source.logger(), message_limit=2**30)
        strings = [String(as_users_write(name)) for name in names]
        key, follows = ([Function(word, [each]) for each in strings] for word in ("key", "follows"))
        # As text: over atoms that come through the backend, clingo 5.8 misses values of `N = #count { ... }`.
        self._control.add("".join(f"{{{atom}}}." for atom in key + follows))
        with source.errors_cited():
            self._control.add(source.text)
            self._control.ground()
        literals = {
            each.symbol: each.literal
            for word in ("key", "follows")
            for each in self._control.symbolic_atoms.by_signature(word, 1)
        }
        self._key, self._follows = [literals[atom] for atom in key], [literals[atom] for atom in follows]

    def accepts(self, key: Key, known: Collection[int]) -> bool:
        true = {self._key[each] for each in key} | {self._follows[each] for each in known}
        assumptions = [atom if atom in true else -atom for atom in self._key + self._follows]
        return bool(self._control.solve(assumptions).satisfiable)


class _Searcher:
    name = asp.NAME

    def __init__(
        self, conditioned: Conditioned, encoding: Encoding, rules: Sequence[Asp], names: Names, session: Session
    ):
        from clingo import HeuristicType, TruthValue

        self._conditioned, self._session = conditioned, session
        self._encoding = encoding._replace(own_rules=_rewritten(rules, names, session))
        self._judges = [_Judge(each, names) for each in rules]
        self._options = [*asp.strategy_for(encoding.instance), "--heuristic=Domain,92", "--models=0"]
        self._program = asp.load(self._encoding, self._options, session)
        self._control, self._chosen = self._program
        # While this holds, clingo first tries to leave each attribute out, so its first model is already minimal.
        with self._control.backend() as backend:
            self._is_frugal = backend.add_atom()
            backend.add_external(self._is_frugal, TruthValue.False_)
            for attribute, atom in self._chosen.items():
                level = 1 + min(session.run.costs[attribute].bit_length(), 32)
                backend.add_heuristic(atom, HeuristicType.False_, level, 0, [self._is_frugal])

    def first_key(self) -> Key | None:
        key = self._frugal_key([], _CONFLICTS_FOR_A_FIRST_KEY)
        return self._last_key(self._program, "ignore", [], _CONFLICTS_FOR_A_FIRST_KEY) if key is None else key

    def keys_inside(self, key: Key, suspects: Key) -> Iterator[Key]:
        while (smaller := self._a_key_inside(key)) is not None:
            yield (key := smaller)

    def _a_key_inside(self, key: Key) -> Key | None:
        held = set(key)
        with self._control.backend() as backend:
            is_whole = backend.add_atom()
            backend.add_rule([is_whole], [self._chosen[each] for each in key])
        left_out = [-atom for each, atom in self._chosen.items() if each not in held]
        return self._frugal_key([-is_whole, *left_out])

    def _frugal_key(self, assumptions: Sequence[int], conflicts: int | None = None) -> Key | None:
        self._control.assign_external(self._is_frugal, True)
        key = self._last_key(self._program, "ignore", assumptions, conflicts)
        self._control.assign_external(self._is_frugal, False)
        return key

    def optimize(self, session: Session) -> None:
        run, costs = session.run, list[int]()

        def on_model(model: "Model") -> bool:
            key = self._checked(self._program.key_in(model))
            costs.append(run.costs.of(key))
            run.offer(key, self.name)
            return not run.is_answered

        def on_unsat(lower: Sequence[int]) -> None:
            run.prove(lower[0], self.name)
            if run.is_answered:  # At once, so that what comes next does not depend on the clock.
                self._control.interrupt()

        session.interrupt = self._control.interrupt
        _configure(self._control, "opt")
        result = self._control.solve(on_model=session.guarded(on_model), on_unsat=session.guarded(on_unsat))
        if result.exhausted and not (result.interrupted or session.error):
            run.prove(min(costs, default=NO_KEY), self.name)

    def preferred(self, key: Key) -> Key:
        """Weak constraints may prefer a set that is not minimal. Then it is ruled out, with all like it."""
        if not any(True for _ in self._control.symbolic_atoms.by_signature("tie", 3)):
            return key
        free = {each for each in self._chosen if not self._session.run.costs[each]}
        too_large: list[Key] = []
        while True:
            best = self._last_key(self._with_ties(sorted(free), too_large), "opt")
            assert best is not None
            if free.isdisjoint(best) or not (smaller := list(self.keys_inside(best, free))):
                return best
            too_large += [[*smaller[-1], extra] for extra in sorted(free.difference(smaller[-1]))]

    def _with_ties(self, free: Key, ruled_out: Sequence[Key]) -> asp.Program:
        """Below the cost come the user's priorities, in their order, and then the number of free attributes.

        It is loaded afresh, because a second core-guided search on several priorities can hang clingo 5.8.
        """
        control, chosen = program = asp.load(self._encoding, self._options, self._session)
        levels = defaultdict(list)
        for atom in control.symbolic_atoms.by_signature("tie", 3):
            weight, priority, _ = atom.symbol.arguments
            levels[priority.number].append((atom.literal, weight.number))
        ordered = [levels[priority] for priority in sorted(levels, reverse=True)]
        with control.backend() as backend:
            for rank, weighted in enumerate([*ordered, [(chosen[each], 1) for each in free]], 1):
                backend.add_minimize(-rank, weighted)
            for attributes in ruled_out:
                backend.add_rule([], [chosen[each] for each in attributes])
        return program

    def _last_key(
        self, program: asp.Program, mode: str, assumptions: Sequence[int] = (), conflicts: int | None = None
    ) -> Key | None:
        session, keys = self._session, list[Key]()

        def on_model(model: "Model") -> bool:
            keys[:] = [program.key_in(model)]
            return mode == "opt"

        _configure(program.control, mode, conflicts)
        session.interrupt = program.control.interrupt
        session.run.check_time()
        # A request to stop that came too late for one search stops the next.
        while program.control.solve(assumptions, on_model=session.guarded(on_model)).interrupted:
            session.run.check_time()
        if session.error:
            raise OutOfTime
        return self._checked(keys[0]) if keys else None

    def _checked(self, key: Key) -> Key:
        known = following(self._conditioned.unconditioned, key)
        if not (self._conditioned.is_key(key) and all(judge.accepts(key, known) for judge in self._judges)):
            raise SolverError("clingo gave a set that is no key; please report this problem")
        return key


def _configure(control: "Control", mode: str, conflicts: int | None = None) -> None:
    settings: Any = control.configuration
    settings.solve.opt_mode = mode
    settings.solve.solve_limit = "umax" if conflicts is None else str(conflicts)
