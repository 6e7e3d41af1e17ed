"""clingo: listing the cheapest sets of an encoding, which can be narrowed between one list and the next."""

import math
from collections.abc import Collection, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from ..core.run import Run
from . import asp
from .diagram import as_few_bodies
from .encoding import Encoding
from .supervisor import Session, supervise

if TYPE_CHECKING:
    from clingo import Model

_STRATEGIES_FOR_COSTS = ("bb", "usc,oll,stratify")


class Listed(NamedTuple):
    sets: list[list[int]]
    whole: bool
    """Whether that is all that was asked for."""


class Lister:
    """No search is open between two calls: one that is still open when Python exits would abort it."""

    def __init__(self, encoding: Encoding, run: Run):
        self._encoding, self._run = encoding._replace(minimal=True), run
        self._program: asp.Program | None = None
        self._new_keys: list[Collection[int]] = []
        self._new_cuts: list[Collection[int]] = []
        self._strategies = list(("usc",) if encoding.instance.has_equal_costs else _STRATEGIES_FOR_COSTS)

    def rule_out_supersets(self, keys: Iterable[Collection[int]]) -> None:
        self._new_keys += keys

    def require(self, cuts: Iterable[Collection[int]]) -> None:
        self._new_cuts += cuts

    def cheapest(self, most: int, conflicts: float = math.inf) -> Listed:
        """Up to `most` sets of the lowest cost, or fewer if the run is over or so many conflicts have passed."""
        listed = supervise(partial(self._list, "optN", self._strategies[0], most, conflicts), self._run)
        if not (listed.sets or listed.whole):
            self._strategies.reverse()
        return listed

    def within(self, cost: int, most: int, conflicts: float) -> Listed:
        """The same for sets that cost at most so much."""
        return supervise(partial(self._list, f"enum,{min(cost, 2**31 - 1)}", "bb", most, conflicts), self._run)

    def _list(self, mode: str, strategy: str, most: int, conflicts: float, session: Session) -> Listed:
        if self._program is None:
            options = ["--models=0", *(["--opt-usc-shrink=min"] if len(self._strategies) > 1 else [])]
            self._program = asp.load(self._encoding, options, session, ground=asp.load_of(self._encoding.terms) > 1)
        program, sets = self._program, list[list[int]]()
        session.interrupt = program.control.interrupt
        settings: Any = program.control.configuration
        settings.solver.opt_strategy = strategy
        settings.solve.opt_mode = mode
        settings.solve.solve_limit = str(int(conflicts)) if conflicts < 2**31 else "umax"
        with program.control.backend() as backend:
            for cut in self._new_cuts:
                backend.add_rule([], [-program.chosen[attribute] for attribute in cut])
            keys = [tuple([program.chosen[attribute] for attribute in key]) for key in self._new_keys]
            for body in as_few_bodies(keys, backend):
                backend.add_rule([], body)
        self._new_keys, self._new_cuts = [], []

        def on_model(model: "Model") -> bool:
            if mode != "optN" or model.optimality_proven:
                sets.append(program.key_in(model))
            return len(sets) < most

        result = program.control.solve(on_model=session.guarded(on_model))
        return Listed(sorted(sets), bool(result.exhausted) and not result.interrupted)
