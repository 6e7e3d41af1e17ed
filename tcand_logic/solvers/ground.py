"""The program of encodings/key.lp and closure.lp, handed to clingo already ground.

That is 3 to 12 times faster than grounding it from text, so `auto` and `keys` come this way.
"""

from collections.abc import Iterable
from itertools import count
from typing import TYPE_CHECKING

from ..core.bits import members
from ..core.cliques import cliques
from ..core.instance import Instance
from ..core.run import Run
from .asp import optimize, seed_option

if TYPE_CHECKING:
    from clingo import Backend, Model

_FDS_BETWEEN_CLOCK_CHECKS = 256


class GroundProgram:
    """For an instance with no round limit. Atom `a + 1` says that the attribute `a` is determined.

    Giving `cuts`, even none, prepares for a hard proof: they are stated outright, and cores are made minimal.

    With `ordered`, the solver chooses which FDs to use, and their order must have no cycle. Where FDs run both
    ways between the same attributes, that gives far shorter proofs than stable models do; elsewhere, longer.
    """

    def __init__(
        self, instance: Instance, run: Run, cuts: Iterable[Iterable[int]] | None = None, ordered: bool = False
    ):
        import clingo

        options = ["--warn=none", "--opt-strategy=usc", "--eq=0", seed_option(run.seed)]
        with run.precedence():
            self.control = clingo.Control(options if cuts is None else [*options, "--opt-usc-shrink=min"])
        self._atoms = count(instance.rules.size + 1)
        self.chosen = {attribute: next(self._atoms) for attribute in members(instance.candidates)}
        """The atom that puts each candidate in the key."""
        with run.precedence(), self.control.backend() as program:
            program.add_rule(list(self.chosen.values()), choice=True)
            if _is_plain_cover(instance):
                self._add_cover(program, instance, run)
            else:
                self._add_inference(program, instance, run, ordered)
            for cut in cuts or ():
                program.add_rule([], [-self.chosen[attribute] for attribute in cut])
            self._add_objective(program, instance)

    def _add_cover(self, program: "Backend", instance: Instance, run: Run) -> None:
        for number, target in enumerate(members(instance.target)):
            if not number % _FDS_BETWEEN_CLOCK_CHECKS:
                run.check_time()
            program.add_rule([], [-self.chosen[source] for (source,) in instance.rules.ways[target]])

    def _add_inference(self, program: "Backend", instance: Instance, run: Run, ordered: bool) -> None:
        for attribute, atom in self.chosen.items():
            program.add_rule([attribute + 1], [atom])
        for attribute in members(instance.given):
            program.add_rule([attribute + 1])
        (self._add_ordered_fds if ordered else self._add_fds)(program, instance, run)
        targets = next(self._atoms)
        program.add_rule([targets], [attribute + 1 for attribute in members(instance.target)])
        program.add_rule([], [-targets])

    def _add_fds(self, program: "Backend", instance: Instance, run: Run) -> None:
        for number, (lhs, rhs) in enumerate(instance.rules.fds):
            if not number % _FDS_BETWEEN_CLOCK_CHECKS:
                run.check_time()
            body = [attribute + 1 for attribute in lhs]
            for attribute in rhs:
                program.add_rule([attribute + 1], body)

    def _add_ordered_fds(self, program: "Backend", instance: Instance, run: Run) -> None:
        for attribute, ways in enumerate(instance.rules.ways):
            run.check_time()
            for way in ways:
                used = next(self._atoms)
                program.add_rule([used], choice=True)
                program.add_rule([attribute + 1], [used])
                for premise in way:
                    program.add_rule([], [used, -premise - 1])
                    program.add_acyc_edge(premise, attribute, [used])

    def _add_objective(self, program: "Backend", instance: Instance) -> None:
        """A key holds all but one of a clique, so most of a clique's cost is certain and need not be found."""
        weights = {atom: instance.cost[attribute] for attribute, atom in self.chosen.items()}
        certain = next(self._atoms)
        program.add_rule([certain])
        weights[certain] = 0
        for clique in cliques(instance):
            atoms = [self.chosen[attribute] for attribute in clique]
            shared = min(weights[atom] for atom in atoms)
            whole = next(self._atoms)
            program.add_rule([whole], atoms)
            weights[whole] = shared
            weights[certain] += shared * (len(atoms) - 1)
            weights.update({atom: weights[atom] - shared for atom in atoms})
        program.add_minimize(1, list(weights.items()))

    def key_in(self, model: "Model") -> list[int]:
        return [attribute for attribute, atom in self.chosen.items() if model.is_true(atom)]

    def optimize(self, run: Run, conflicts: int | None = None) -> None:
        """Search until the optimum is proved, the run is over, or so many conflicts have passed."""
        with run.precedence():
            limit = min(conflicts, 2**31) if conflicts else "umax"
            self.control.configuration.solve.solve_limit = str(limit)  # type: ignore[union-attr]
        optimize(self.control, self.key_in, run)


def _is_plain_cover(instance: Instance) -> bool:
    """Whether candidates give targets directly and that is all, so that one constraint per target says it."""
    rules = instance.rules
    if instance.given or instance.target & instance.candidates or not rules.simple:
        return False
    roots = instance.roots()
    return all(source in roots for (source,), _ in rules.fds)
