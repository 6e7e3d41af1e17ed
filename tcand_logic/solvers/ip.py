"""`method="ip"`: the paper's layered integer program, on HiGHS."""

from ..core.instance import Instance
from ..core.layers import enough_rounds, unroll
from ..core.run import Run
from .highs import solve_integer
from .linear import layered_program


def solve(instance: Instance, run: Run) -> None:
    layers = unroll(instance, enough_rounds(instance), run)
    # At the default tolerance, a variable with a large cost could be a whole unit off.
    options = {"mip_feasibility_tolerance": 1e-10} if sum(instance.cost) > 100_000 else {}
    ones, bound = solve_integer(layered_program(layers, instance.cost, run).model, run, options)
    if ones is not None:
        run.offer([layers.choices[variable] for variable in ones if variable < len(layers.choices)])
    run.prove(bound)
