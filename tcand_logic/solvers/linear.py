"""Linear models over variables in [0, 1], and the paper's integer program as one of them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from ..core.bits import members
from ..core.conditions import Conditioned, Quota
from ..core.instance import Costs
from ..core.layers import Layers
from ..core.masks import Side
from ..core.run import Run


class Row(NamedTuple):
    """The sum of each variable times its coefficient is at least so much."""

    coefficients: dict[int, int]
    at_least: int


class LinearModel(NamedTuple):
    """Minimize the cost of the variables, subject to the rows. No cost is negative."""

    cost: list[int]
    rows: list[Row]

    @property
    def terms(self) -> int:
        return sum([len(row.coefficients) for row in self.rows])


class LayeredProgram(NamedTuple):
    model: LinearModel
    node_variable: dict[int, int]
    """The paper's x. The choices come first, in order."""
    way_variable: dict[Side, int]
    """The paper's z. A left side of one attribute shares that attribute's x; an empty one has none."""


def quota_rows(quotas: Iterable[Quota], variable: Mapping[int, int]) -> Iterator[Row]:
    """An attribute with no variable is in no key."""
    for attributes, least, most in quotas:
        held = [variable[each] for each in attributes if each in variable]
        if least:
            yield Row(dict.fromkeys(held, 1), least)
        if most < len(held):
            yield Row(dict.fromkeys(held, -1), -most)


def conditioned_program(conditioned: Conditioned, layers: Layers, run: Run | None = None) -> LayeredProgram:
    """The layers must have every candidate as a choice, and a goal for each target that can follow and is not given."""
    instance = conditioned.unconditioned
    program = layered_program(layers._replace(goals=[]), instance.cost, run)
    (cost, rows), x = program.model, program.node_variable
    wanted = (instance.target & ~instance.given).bit_count() - conditioned.spare_targets
    if wanted > 0:
        rows.append(Row({x[goal]: 1 for goal in layers.goals}, wanted))
    chosen = {each: x[each] for each in layers.choices}
    rows += quota_rows(conditioned.quotas, chosen)
    if conditioned.secrets:
        rows += _secret_rows(conditioned, chosen, first=len(cost))
        cost += [0] * instance.rules.size
    return program


def _secret_rows(conditioned: Conditioned, chosen: Mapping[int, int], first: int) -> Iterator[Row]:
    """Variable `first + a` is 1 if attribute `a` is exposed, in any number of rounds. It may also be 1 needlessly."""
    instance = conditioned.unconditioned
    yield from (Row({first + each: 1, variable: -1}, 0) for each, variable in chosen.items())
    yield from (Row({first + each: 1}, 1) for each in members(instance.given))
    for head, ways in enumerate(instance.rules.ways):
        yield from (Row({first + each: -1 for each in way} | {first + head: 1}, 1 - len(way)) for way in ways)
    for secret in conditioned.secrets:
        yield Row({first + each: -1 for each in secret.attributes}, 1 - len(secret.attributes))


def layered_program(layers: Layers, cost: Costs, run: Run | None = None) -> LayeredProgram:
    x = {node: variable for variable, node in enumerate([*layers.choices, *layers.ways])}
    z: dict[Side, int] = {}
    size = len(x)
    rows = [Row({x[goal]: 1}, 1) for goal in layers.goals]
    for node, ways in layers.ways.items():
        if run:
            run.check_time()
        if () in ways:
            continue
        for way in ways:
            if len(way) == 1:
                z[way] = x[way[0]]
            elif way not in z:
                z[way] = size
                rows += [Row({x[other]: 1, size: -1}, 0) for other in way]
                size += 1
        rows.append(Row({z[way]: 1 for way in ways} | {x[node]: -1}, 0))
    costs = [cost[attribute] for attribute in layers.choices]
    return LayeredProgram(LinearModel(costs + [0] * (size - len(costs)), rows), x, z)
