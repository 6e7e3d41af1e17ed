"""clingo: finding the cheapest key of an encoding, by core-guided search.

See Andres, Kaufmann, Matheis and Schaub, "Unsatisfiability-based optimization in clasp", ICLP 2012.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ..core.conditions import Conditioned
from ..core.instance import Costs, Instance
from ..core.layers import binding_rounds, check_size
from ..core.run import NO_KEY, Relay, Run
from .encoding import Encoding
from .ground import GroundProgram
from .supervisor import Session, supervise

if TYPE_CHECKING:
    from clingo import Control, Model

NAME = "clingo"

Strategy = tuple[str, ...]
CORES: Strategy = ("--opt-strategy=usc",)
"""Core-guided search raises the bound, one set of attributes at a time, and ends at an optimal key."""
MINIMAL_CORES: Strategy = (*CORES, "--opt-usc-shrink=min")
"""Costs a solver call per member of a core, which repays itself in a hard proof."""
DEAREST_FIRST: Strategy = ("--opt-strategy=usc,oll,stratify", "--opt-usc-shrink=min")
"""Where costs differ, cores that mix dear and cheap attributes raise the bound by very little."""
_WITH_EARLY_KEYS: Strategy = ("--opt-strategy=usc,oll,disjoint",)

_SLOW_TERMS = 40_000
_SLOW_GROUND_TERMS = 250_000
_SLOW_COUNTED_TARGETS = 1000


class Program(NamedTuple):
    control: "Control"
    chosen: dict[int, int]
    """The atom that puts each candidate in the key."""

    def key_in(self, model: "Model") -> list[int]:
        return [attribute for attribute, atom in self.chosen.items() if model.is_true(atom)]


def solve(instance: Instance, run: Run) -> None:
    """`method="clingo"`: key.lp with closure.lp or rounds.lp, and no help from us."""
    _solve(as_written(instance, run), run)


def solve_under_conditions(conditioned: Conditioned, run: Run) -> None:
    """The same, with conditions.lp."""
    _solve(without_idle_rounds(Encoding.under(conditioned), run), run)


def _solve(encoding: Encoding, run: Run) -> None:
    optimize(encoding, strategy_for(encoding.instance), Relay(run))


def strategy_for(instance: Instance) -> Strategy:
    return _WITH_EARLY_KEYS if instance.has_equal_costs else DEAREST_FIRST


def as_written(instance: Instance, run: Run | None = None) -> Encoding:
    return without_idle_rounds(Encoding(instance), run)


def without_idle_rounds(encoding: Encoding, run: Run | None = None) -> Encoding:
    rounds = binding_rounds(encoding.instance, run)
    encoding = encoding._replace(instance=encoding.instance._replace(rounds=rounds))
    if rounds is not None:
        check_size(encoding.terms)
    return encoding


def optimize(
    encoding: Encoding, strategy: Strategy, run: Run, conflicts: float = math.inf, ground: bool = False
) -> None:
    """Search until the optimum is proved, the run is over, or so many conflicts have passed."""
    supervise(partial(_optimize, encoding, strategy, conflicts, ground), run, load_in_a_proof(encoding, ground))


def optimize_plainly(encoding: Encoding, run: Run, conflicts: float) -> None:
    """What one would write without this library: core-guided search on the FDs as they are, round by round."""
    strategy = CORES if encoding.instance.has_equal_costs else DEAREST_FIRST
    # A process of its own comes sooner here, because presolve holds the GIL for long stretches meanwhile.
    supervise(partial(_optimize, encoding, strategy, conflicts, True), run, load_of(encoding.terms))


def find_any(encoding: Encoding, run: Run, conflicts: float) -> None:
    """Search until there is a key, or a proof that there is none."""
    supervise(partial(_find_any, encoding, conflicts), run, load_of(encoding.terms, ground=True))


def _find_any(encoding: Encoding, conflicts: float, session: Session) -> None:
    program = load(encoding, ["--opt-mode=ignore", *limit(conflicts)], session, ground=True)
    offer = session.guarded(lambda model: session.run.offer(program.key_in(model), NAME))
    result = program.control.solve(on_model=offer)
    if result.unsatisfiable and not result.interrupted:
        session.run.prove(NO_KEY, NAME)


def limit(conflicts: float) -> list[str]:
    return [f"--solve-limit={int(conflicts)}"] if conflicts < 2**31 else []


def lower_bound(encoding: Encoding, strategy: Strategy, run: Run, conflicts: int) -> tuple[int, bool]:
    """The bound after so many conflicts, and whether it is the optimum. It needs the GIL only to start and to end."""
    return supervise(partial(_lower_bound, encoding, strategy, conflicts), run, load_of(encoding.terms, ground=True))


def _lower_bound(encoding: Encoding, strategy: Strategy, conflicts: int, session: Session) -> tuple[int, bool]:
    options = [*strategy, f"--solve-limit={min(conflicts, 2**31)}"]
    with session.run.precedence():
        control = load(encoding, options, session, ground=True).control
    result = control.solve()
    if result.interrupted:  # Its statistics may be half written.
        return 0, False
    with session.run.precedence():
        summary = control.statistics["summary"]
    is_optimum = bool(result.satisfiable and result.exhausted)
    bounds = summary.get("costs" if is_optimum else "lower") or [0]
    return int(bounds[0]) if math.isfinite(bounds[0]) else 0, is_optimum


def load_of(terms: int, ground: bool = False) -> float:
    return terms / (_SLOW_GROUND_TERMS if ground else _SLOW_TERMS)


def load_in_a_proof(encoding: Encoding, ground: bool) -> float:
    """Under `reach` a core holds most of the candidates, and clingo cannot be stopped while it takes one in."""
    counted = 0 if encoding.reach is None else encoding.instance.target.bit_count()
    return max(load_of(encoding.terms, ground), counted / _SLOW_COUNTED_TARGETS)


def new_control(options: Sequence[str], session: Session) -> "Control":
    import clingo

    control = clingo.Control(["--warn=none", f"--seed={session.run.seed % 2**31}", *options])
    session.interrupt = control.interrupt
    return control


def load(
    encoding: Encoding, options: Sequence[str], session: Session, ground: bool = False, objectives: Sequence[Costs] = ()
) -> Program:
    """`objectives` are for a ground program, and replace the costs."""
    run = session.run
    skips_preprocessing = ground and encoding.instance.rounds is None  # It pays only on layers.
    with run.precedence():
        control = new_control([*options, "--eq=0"] if skips_preprocessing else options, session)
        program = GroundProgram(encoding, run, objectives) if ground else None
    control.add(program.text() if program else "\n".join(encoding.text()))
    run.check_time()
    control.ground()
    if program:
        return Program(control, program.chosen)
    with run.precedence():
        atoms = control.symbolic_atoms.by_signature("chosen", 1)
        return Program(control, dict(sorted((atom.symbol.arguments[0].number, atom.literal) for atom in atoms)))


def _optimize(encoding: Encoding, strategy: Strategy, conflicts: float, ground: bool, session: Session) -> None:
    run, cheapest = session.run, math.inf
    program = load(encoding, [*strategy, *limit(conflicts)], session, ground)

    def on_model(model: "Model") -> None:
        nonlocal cheapest
        key = program.key_in(model)
        cheapest = min(cheapest, run.costs.of(key))
        run.offer(key, NAME)

    def on_unsat(lower: Sequence[int]) -> None:
        run.prove(lower[0], NAME)

    result = program.control.solve(on_model=session.guarded(on_model), on_unsat=session.guarded(on_unsat))
    if result.exhausted and not (result.interrupted or session.error):
        if cheapest == math.inf and not encoding.has_conditions:
            raise RuntimeError("clingo found no key, where there is one")
        run.prove(int(min(cheapest, NO_KEY)), NAME)
