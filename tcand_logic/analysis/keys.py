"""All minimal keys, cheapest first.

A cheapest key that holds none of the keys found so far is itself minimal. So clingo lists all keys of the
lowest cost, is told to avoid their supersets, and is asked again.
"""

from collections.abc import Iterator
from itertools import islice

from ..core.bits import members
from ..core.instance import Instance
from ..core.layers import without_round_limit
from ..core.run import Run
from ..model.errors import SolverError
from ..model.problem import Problem, require_key, unpack
from ..solvers.ground import GroundProgram

# Keys are fetched a batch at a time, so that a short list comes out in the attributes' order.
_ATOMS_PER_BATCH = 5000
_POLL_SECONDS = 0.05


def keys(problem: Problem, *, minimum: bool = False) -> Iterator[tuple[str, ...]]:
    """Lazily yield every minimal key, cheapest first; with `minimum`, only those of the lowest cost."""
    relation, instance = unpack(problem)
    require_key(relation, instance)
    return map(relation.named, _checked_keys(instance, minimum))


def _checked_keys(instance: Instance, minimum: bool) -> Iterator[list[int]]:
    instance.rules.expect_many_closures()
    lowest = None
    for key in _minimal_keys(without_round_limit(instance)) if instance.missed_by(0) else [list[int]()]:
        if lowest is None:
            lowest = instance.cost.of(key)
        if minimum and instance.cost.of(key) > lowest:
            return
        if not instance.is_key(key):
            raise SolverError("a key from clingo failed its check; please report this problem")
        yield key


def _minimal_keys(instance: Instance) -> Iterator[list[int]]:
    program = GroundProgram(instance, Run(instance.cost))
    program.control.configuration.solve.opt_mode = "optN"  # type: ignore[union-attr]
    program.control.configuration.solve.models = "0"  # type: ignore[union-attr]
    with program.control.backend() as backend:
        # At equal cost, fewer free attributes come first; otherwise a key could come before its subset.
        free = [each for each in members(instance.candidates) if not instance.cost[each]]
        backend.add_minimize(0, [(program.chosen[each], 1) for each in free])
    batch_size = 1 + _ATOMS_PER_BATCH // len(program.chosen)
    while True:
        found, cheapest = list[list[int]](), _cheapest_keys(program)
        while batch := sorted(islice(cheapest, batch_size)):
            found += batch
            yield from batch
        if not found:
            return
        with program.control.backend() as backend:
            for key in found:
                backend.add_rule([], [program.chosen[attribute] for attribute in key])


def _cheapest_keys(program: GroundProgram) -> Iterator[list[int]]:
    # Waiting in short spells lets Ctrl-C through; leaving the block cancels the search.
    with program.control.solve(yield_=True, async_=True) as handle:
        while True:
            handle.resume()
            while not handle.wait(_POLL_SECONDS):
                pass
            if (model := handle.model()) is None:
                return
            if model.optimality_proven:
                yield program.key_in(model)
