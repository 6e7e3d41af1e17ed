"""`method="clingo"`: the programs in encodings/, grounded and solved as they are written."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from ..core.bits import members
from ..core.instance import Instance
from ..core.layers import binding_rounds, check_size
from ..core.resources import read_resource
from ..core.run import Run
from .native import run_native

if TYPE_CHECKING:
    from clingo import Control, Model

# Core-guided search proves the most. `disjoint` makes it find a key before it has finished.
CORE_GUIDED = "--opt-strategy=usc,oll,disjoint"

_FACTS_PER_CHUNK = 20_000


def program(instance: Instance) -> Iterator[str]:
    """The encodings and the facts of an instance, in pieces."""
    rounds = binding_rounds(instance)
    if rounds is not None:
        check_size(rounds * (instance.rules.size + instance.rules.terms))
    yield read_resource("encodings", "key.lp")
    yield read_resource("encodings", "closure.lp" if rounds is None else "rounds.lp")
    lines = [] if rounds is None else [f"rounds({rounds})."]
    for line in _facts(instance):
        lines.append(line)
        if len(lines) == _FACTS_PER_CHUNK:
            yield "\n".join(lines)
            lines = []
    yield "\n".join(lines)


def _facts(instance: Instance) -> Iterator[str]:
    yield from (f"candidate({each},{instance.cost[each]})." for each in members(instance.candidates))
    yield from (f"given({each})." for each in members(instance.given))
    yield from (f"target({each})." for each in members(instance.target))
    for number, (lhs, rhs) in enumerate(instance.rules.fds):
        yield f"fd({number})."
        yield from (f"left({number},{each})." for each in lhs)
        yield from (f"right({number},{each})." for each in rhs)


def solve(instance: Instance, run: Run) -> None:
    import clingo

    control = clingo.Control(["--warn=none", CORE_GUIDED, seed_option(run.seed)])
    for piece in program(instance):
        run.check_time()
        control.add(piece)
    control.add("#show Attribute : chosen(Attribute).")
    run_native(control.ground, lambda: None, run)
    optimize(control, lambda model: [symbol.number for symbol in model.symbols(shown=True)], run)


def seed_option(seed: int) -> str:
    return f"--seed={seed % 2**31}"


def optimize(control: "Control", key_in: Callable[["Model"], list[int]], run: Run) -> None:
    """Solve a ground program, passing each key and bound to the run as it is found."""

    def on_model(model: "Model") -> None:
        with run.precedence():
            run.offer(key_in(model))

    def on_unsat(lower: Sequence[int]) -> None:
        with run.precedence():
            run.prove(lower[0])

    def search() -> None:
        result = control.solve(on_model=on_model, on_unsat=on_unsat)
        if result.satisfiable and result.exhausted and not result.interrupted:
            run.prove(int(run.cost))

    run_native(search, control.interrupt, run)
