"""A problem as a program for a stock solver. Names appear only in strings and comments, made printable."""

from collections.abc import Iterator

from ..core.bits import members
from ..core.instance import Instance
from ..core.layers import Layers, enough_rounds, unroll
from ..model.errors import InputError
from ..model.names import printable, spelled
from ..model.problem import Problem, require_key, unpack
from ..solvers import asp, smt
from ..solvers.linear import layered_program

_NAME_IN_COMMENT = 100  # Readers of the LP format limit the length of a line.
_TERMS_PER_LINE = 8


def _asp(instance: Instance, names: tuple[str, ...]) -> Iterator[str]:
    yield "% Run with: clingo --opt-strategy=usc FILE\n"
    yield from asp.as_written(instance).text()
    for attribute in members(instance.candidates):
        text = printable(names[attribute]).replace("\\", "\\\\").replace('"', '\\"')
        yield f'name({attribute},"{text}").'
    yield "#defined name/2.\n#show key(Name) : chosen(Attribute), name(Attribute, Name)."


def _smt2(instance: Instance, names: tuple[str, ...]) -> Iterator[str]:
    layers = unroll(instance, enough_rounds(instance))
    yield "; Run with: z3 FILE"
    for node, declaration in zip(layers.meaning, smt.declarations(layers.meaning), strict=True):
        yield f"{declaration} ; {_meaning(layers, node, names)}"
    yield from map(smt.definition, layers.ways, layers.ways.values())
    yield from smt.goals(layers)
    yield from smt.objective(layers.choices, instance.cost)
    yield "(assert-soft true :id cost) ; reports the cost even when nothing has one\n(check-sat)\n(get-objectives)"
    if layers.choices:
        yield f"(get-value ({' '.join(f'x{attribute}' for attribute in layers.choices)}))"


def _lp(instance: Instance, names: tuple[str, ...]) -> Iterator[str]:
    layers = unroll(instance, enough_rounds(instance))
    program = layered_program(layers, instance.cost)
    cost, rows = program.model
    yield "\\ The layered integer program. A variable with no comment says that a left side is known."
    for node, variable in program.node_variable.items():
        yield f"\\ x{variable} - {_meaning(layers, node, names)}"
    yield "Minimize"
    yield f" cost: {_sum({variable: price for variable, price in enumerate(cost) if price} or {0: 0})}"
    yield "Subject To"
    yield from (f" r{number}: {_sum(row.coefficients)} >= {row.at_least}" for number, row in enumerate(rows))
    yield "Binary"
    yield from (f" x{variable}" for variable in range(max(1, len(cost))))
    yield "End"


def _sum(coefficients: dict[int, int]) -> str:
    terms = [f"{coefficient:+} x{variable}" for variable, coefficient in coefficients.items()]
    return "\n   ".join(" ".join(terms[at : at + _TERMS_PER_LINE]) for at in range(0, len(terms), _TERMS_PER_LINE))


def _meaning(layers: Layers, node: int, names: tuple[str, ...]) -> str:
    attribute, round_number = layers.meaning[node]
    name = spelled(names[attribute])[:_NAME_IN_COMMENT]
    return f"{name} is known after round {round_number}" if round_number else f"{name} is in the key"


_WRITERS = {"asp": _asp, "smt2": _smt2, "lp": _lp}
FORMATS = tuple(_WRITERS)


def export(problem: Problem, format: str) -> str:
    """A program that clingo ("asp"), Z3 ("smt2") or a MIP solver ("lp") runs to the problem's optimum."""
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r:.40} (choose from {', '.join(FORMATS)})")
    relation, instance = unpack(problem)
    require_key(relation, instance)
    return "\n".join(_WRITERS[format](instance, relation.attributes)) + "\n"
