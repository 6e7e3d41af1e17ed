"""The programs of encodings/, handed to clingo already ground.

That is 3 to 12 times faster than grounding them from text, which decides the time of a short search.
"""

from collections.abc import Iterator
from itertools import count
from typing import TYPE_CHECKING

from ..core.bits import members
from ..core.instance import Instance
from ..core.run import Run
from .encoding import Encoding

if TYPE_CHECKING:
    from clingo import Backend

_RULES_BETWEEN_CLOCK_CHECKS = 256


def add_ground(program: "Backend", encoding: Encoding, run: Run) -> dict[int, int]:
    """For no round limit. Returns the atom that puts each candidate in the key.

    Atom `a + 1` says that the attribute `a` is determined.
    """
    instance = encoding.instance
    atoms = count(instance.rules.size + 1)
    chosen = {attribute: next(atoms) for attribute in members(instance.candidates)}
    program.add_rule(list(chosen.values()), choice=True)
    if instance.target:
        for attribute, atom in chosen.items():
            program.add_rule([attribute + 1], [atom])
        for attribute in members(instance.given):
            program.add_rule([attribute + 1])
        if encoding.ordered:
            _add_ordered_fds(program, instance, atoms, run)
        else:
            _add_closure(program, instance, run)
        targets = next(atoms)
        program.add_rule([targets], [attribute + 1 for attribute in members(instance.target)])
        program.add_rule([], [-targets])
    for number, cut in enumerate(encoding.cuts):
        if not number % _RULES_BETWEEN_CLOCK_CHECKS:
            run.check_time()
        program.add_rule([], [-chosen[attribute] for attribute in cut])
    _add_objective(program, encoding, chosen, atoms)
    return chosen


def _add_closure(program: "Backend", instance: Instance, run: Run) -> None:
    for number, (lhs, rhs) in enumerate(instance.rules.fds):
        if not number % _RULES_BETWEEN_CLOCK_CHECKS:
            run.check_time()
        body = [attribute + 1 for attribute in lhs]
        for attribute in rhs:
            program.add_rule([attribute + 1], body)


def _add_ordered_fds(program: "Backend", instance: Instance, atoms: Iterator[int], run: Run) -> None:
    for attribute, ways in enumerate(instance.rules.ways):
        run.check_time()
        for way in ways:
            used = next(atoms)
            program.add_rule([used], choice=True)
            program.add_rule([attribute + 1], [used])
            for premise in way:
                program.add_rule([], [used, -premise - 1])
                program.add_acyc_edge(premise, attribute, [used])


def _add_objective(program: "Backend", encoding: Encoding, chosen: dict[int, int], atoms: Iterator[int]) -> None:
    weights = {atom: encoding.instance.cost[attribute] for attribute, atom in chosen.items()}
    certain = next(atoms)
    program.add_rule([certain])
    weights[certain] = 0
    for clique in encoding.cliques:
        held = [chosen[attribute] for attribute in clique]
        share = min(weights[atom] for atom in held)
        whole = next(atoms)
        program.add_rule([whole], held)
        weights[whole] = share
        weights[certain] += share * (len(held) - 1)
        weights.update({atom: weights[atom] - share for atom in held})
    program.add_minimize(0, list(weights.items()))
    if encoding.minimal:
        program.add_minimize(-1, [(atom, 1) for each, atom in chosen.items() if not encoding.instance.cost[each]])
