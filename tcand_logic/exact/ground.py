"""The program of encodings/key.lp and closure.lp, handed to clingo already ground.

That is 3 to 12 times faster than grounding it from text, so `auto` and `keys` come this way.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ..model.bits import members
from ..model.instance import Instance
from ..model.run import Run, precedence
from .asp import optimize, seed_option

if TYPE_CHECKING:
    from clingo import Model

OPTIONS = ["--opt-strategy=usc"]


class GroundProgram:
    """For an instance with no round limit and nothing given. Atom `a + 1` says that `a` is determined."""

    def __init__(self, instance: Instance, run: Run, options: Sequence[str] = ()):
        import clingo

        self.control = clingo.Control(["--warn=none", *OPTIONS, seed_option(run.seed), *options])
        rules = instance.rules
        self.chosen = {each: rules.size + 1 + at for at, each in enumerate(members(instance.candidates))}
        """The atom that puts each candidate in the key."""
        with precedence(), self.control.backend() as program:
            program.add_rule(list(self.chosen.values()), choice=True)
            for count, (head, body) in enumerate(self._rules(instance)):
                program.add_rule(head, body)
                if not count % 4096:
                    run.check_time()
            program.add_minimize(1, [(atom, instance.cost[each]) for each, atom in self.chosen.items()])

    def _rules(self, instance: Instance) -> Iterator[tuple[list[int], list[int]]]:
        for attribute, atom in self.chosen.items():
            yield [attribute + 1], [atom]
        for lhs, rhs in instance.rules.fds:
            body = [attribute + 1 for attribute in lhs]
            for attribute in rhs:
                yield [attribute + 1], body
        for attribute in members(instance.target):
            yield [], [-attribute - 1]

    def key_in(self, model: "Model") -> list[int]:
        return [attribute for attribute, atom in self.chosen.items() if model.is_true(atom)]

    def optimize(self, run: Run, conflicts: int | None = None) -> None:
        """Search until the optimum is proved, the run is over, or so many conflicts have passed."""
        self.control.configuration.solve.solve_limit = str(conflicts or "umax")  # type: ignore[union-attr]
        optimize(self.control, self.key_in, run)
