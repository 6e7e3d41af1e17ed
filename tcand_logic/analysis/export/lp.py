"""The export in the LP format: the paper's layered integer program, with the rows that make it exact both ways."""

from collections.abc import Iterator, Mapping, Sequence

from ...core.bits import members
from ...core.instance import Instance
from ...core.layers import Layers, enough_rounds
from ...model.names import spelled
from ...model.prices import prices_in
from ...model.problem import Problem, unpack_own_rules
from ...solvers.conditioned.formula import layers_within_reach
from ...solvers.linear import LayeredProgram, Row, conditioned_program
from .common import ONLY_TARGETS, followed, identifiers, only

_HOW_TO_ADD = """\
\\ The layered integer program. For a proved optimum, set your solver's relative and absolute gaps to 0.
\\ key.NAME is 1 if an attribute is in the key, and follows.NAME if it is known within any round limit. You may add
\\ rows over both, before the word Binary. In a name, % and two hex digits stand for a byte, as in a URL.
\\ An x with no comment says that a left side is known, or bounds what follows in any number of rounds."""

# Readers of the format limit the length of a line.
_NAME_IN_COMMENT = 100
_LINE_WIDTH = 200


def lines(problem: Problem) -> Iterator[str]:
    relation, conditioned, own_rules = unpack_own_rules(problem)
    only(None, own_rules, "lp")
    instance, names = conditioned.unconditioned, identifiers(relation.attributes, _is_allowed)
    rounds = enough_rounds(instance)
    offered = followed(instance, rounds)
    layers, last_node = layers_within_reach(instance._replace(target=offered), rounds)
    goals = [last_node[each] for each in members(instance.target) if each in last_node]
    layers = layers._replace(choices=members(instance.candidates), goals=goals)
    program = conditioned_program(conditioned, layers)
    key, follows = [f"key.{name}" for name in names], {each: f"follows.{names[each]}" for each in members(offered)}
    variables = [key[each] for each in layers.choices]
    variables += [f"x{number}" for number in range(len(variables), len(program.model.cost))]
    last_variable = {each: variables[program.node_variable[node]] for each, node in last_node.items()}
    rows = [_named(row, variables) for row in [*program.model.rows, *_converse(layers, program)]]
    rows += _vocabulary(instance, key, follows, last_variable)
    yield _HOW_TO_ADD
    if offered != relation.everything:
        yield f"\\ {ONLY_TARGETS}"
    for node in layers.ways:
        attribute, round_number = layers.meaning[node]
        name = spelled(relation.attributes[attribute])[:_NAME_IN_COMMENT]
        yield f"\\ x{program.node_variable[node]} - {name} is known after round {round_number}"
    stated = prices_in(instance.cost).stated
    costs = {key[each]: cost if isinstance(cost, int) else float(cost) for each, cost in enumerate(stated)}
    yield f"Minimize\n cost: {_sum(costs)}\nSubject To"
    yield from (f" r{number}: {row}" for number, row in enumerate(rows))
    yield "Binary"
    yield from (f" {each}" for each in dict.fromkeys([*key, *follows.values(), *variables] or ["nothing"]))
    yield "End"


def _is_allowed(char: str) -> bool:
    return char.isascii() and (char.isalnum() or char in "_.")


def _converse(layers: Layers, program: LayeredProgram) -> Iterator[Row]:
    """The paper's rows let a node hold only if one of its ways does. These make it hold then."""
    x, z = program.node_variable, program.way_variable
    for way, variable in z.items():
        if len(way) > 1:
            yield Row({variable: 1} | {x[node]: -1 for node in way}, 1 - len(way))
    for node, ways in layers.ways.items():
        yield from [Row({x[node]: 1}, 1)] if () in ways else (Row({x[node]: 1, z[way]: -1}, 0) for way in ways)


def _vocabulary(
    instance: Instance, key: Sequence[str], follows: Mapping[int, str], last_variable: Mapping[int, str]
) -> Iterator[str]:
    candidates, given = set(members(instance.candidates)), set(members(instance.given))
    yield from (f"{variable} = 0" for each, variable in enumerate(key) if each not in candidates)
    for each, variable in follows.items():
        if each in last_variable:
            yield f"{variable} - {last_variable[each]} = 0"
        else:
            yield f"{variable} = {1 if each in given else 0}"


def _named(row: Row, variables: Sequence[str]) -> str:
    return f"{_sum({variables[each]: factor for each, factor in row.coefficients.items()})} >= {row.at_least}"


def _sum(coefficients: Mapping[str, float]) -> str:
    """The format has no empty sum."""
    wrapped = [""]
    for variable, coefficient in (coefficients or {"nothing": 0}).items():
        if len(wrapped[-1]) > _LINE_WIDTH:
            wrapped.append("")
        wrapped[-1] += f" {coefficient:+} {variable}"
    return "\n  ".join(wrapped).lstrip()
