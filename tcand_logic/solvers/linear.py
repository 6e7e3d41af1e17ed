"""Linear models over variables in [0, 1], and the paper's integer program as one of them."""

from typing import NamedTuple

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
