"""The programs of encodings/, already ground, as text in clingo's intermediate format, aspif.

clingo reads that many times faster than it grounds the programs, which decides the time of a short search. It is also
one call, where adding rule after rule would have to win back the GIL for each.

`auto` runs these rules and not the files. `tests/solvers/test_ground.py` holds both to the same cheapest keys.
"""

from collections.abc import Iterable, Sequence
from itertools import count, islice

from ..core.bits import members
from ..core.conditions import Quota
from ..core.instance import Costs, Instance
from ..core.rules import LONG_SIDE
from ..core.run import Run
from .encoding import Encoding

_RULES_BETWEEN_CLOCK_CHECKS = 256


class GroundProgram:
    """Atom `a + 1` says that the attribute `a` is determined, or under a round limit, that it is known at the start."""

    def __init__(self, encoding: Encoding, run: Run, objectives: Sequence[Costs] = ()):
        """It minimizes the cost, or else the `objectives`, the first before all others."""
        instance, self._run = encoding.instance, run
        self._lines = ["asp 1 0 0"]
        self._atoms = count(instance.rules.size + 1)
        self.chosen = {attribute: next(self._atoms) for attribute in members(instance.candidates)}
        """The atom that puts each candidate in the key."""
        self._choose_from(list(self.chosen.values()))
        if instance.target or encoding.reach:
            self._require_targets(encoding)
        if encoding.secrets:
            self._add_secrets(encoding)
        for quota in encoding.quotas:
            self._add_quota(quota)
        for number, cut in enumerate(encoding.cuts):
            self._check_time(number)
            self._forbid([-self.chosen[attribute] for attribute in cut])
        for priority, cost in enumerate(reversed(objectives or [instance.cost])):
            self._add_objective(encoding, cost, priority)

    def text(self) -> str:
        return "\n".join([*self._lines, "0\n"])

    def _require_targets(self, encoding: Encoding) -> None:
        instance = encoding.instance
        determined = list(range(1, instance.rules.size + 1))
        self._start(instance, determined)
        if instance.rounds is not None:
            for _ in range(instance.rounds):
                determined = self._add_round(instance, determined)
        elif encoding.ordered:
            self._add_ordered_fds(instance)
        else:
            self._add_fds(instance, determined, determined)
        targets = [determined[attribute] for attribute in members(instance.target)]
        self._forbid([-self._at_least(len(targets) if encoding.reach is None else encoding.reach, targets)])

    def _add_secrets(self, encoding: Encoding) -> None:
        """As in conditions.lp. With no round limit, the closure that gives the targets serves for both."""
        instance = encoding.instance
        if instance.target and instance.rounds is None and not encoding.ordered:
            exposed = list(range(1, instance.rules.size + 1))
        else:
            exposed = list(islice(self._atoms, instance.rules.size))
            self._start(instance, exposed)
            self._add_fds(instance, exposed, exposed)
        for secret in encoding.secrets:
            self._forbid([exposed[attribute] for attribute in secret.attributes])

    def _add_quota(self, quota: Quota) -> None:
        held = [self.chosen[attribute] for attribute in quota.attributes if attribute in self.chosen]
        if quota.least:
            self._forbid([-self._at_least(quota.least, held)])
        if quota.most == len(held) - 1:
            self._forbid(held)
        elif quota.most < len(held):
            self._forbid([self._at_least(quota.most + 1, held)])

    def _start(self, instance: Instance, known: list[int]) -> None:
        for attribute, atom in self.chosen.items():
            self._lines.append(f"1 0 1 {known[attribute]} 0 1 {atom}")
        for attribute in members(instance.given):
            self._derive(known[attribute], [])

    def _add_round(self, instance: Instance, before: list[int]) -> list[int]:
        """From the atoms of what is known before a round, to those of what is known after it."""
        after = list(islice(self._atoms, len(before)))
        self._lines += [f"1 0 1 {new} 0 1 {old}" for old, new in zip(before, after, strict=True)]
        self._add_fds(instance, before, after)
        return after

    def _add_fds(self, instance: Instance, premises: list[int], heads: list[int]) -> None:
        for number, (lhs, rhs) in enumerate(instance.rules.fds):
            self._check_time(number)
            body = _counted([premises[attribute] for attribute in lhs])
            if min(len(lhs), len(rhs)) > LONG_SIDE:  # An atom stands for it, so that it is written only once.
                self._lines.append(f"1 0 1 {(fires := next(self._atoms))} 0 {body}")
                body = _counted([fires])
            for attribute in rhs:
                self._lines.append(f"1 0 1 {heads[attribute]} 0 {body}")

    def _add_ordered_fds(self, instance: Instance) -> None:
        for attribute, ways in enumerate(instance.rules.ways):
            for way in ways:
                self._check_time(used := next(self._atoms))
                self._lines.append(f"1 1 1 {used} 0 0\n1 0 1 {attribute + 1} 0 1 {used}")
                for premise in way:  # It needs the premise, and adds an edge to the graph that must have no cycle.
                    self._lines.append(f"1 0 0 0 2 {used} -{premise + 1}\n8 {premise} {attribute} 1 {used}")

    def _add_objective(self, encoding: Encoding, cost: Costs, priority: int) -> None:
        weights = {atom: cost[attribute] for attribute, atom in self.chosen.items()}
        certain = next(self._atoms)
        self._derive(certain, [])
        weights[certain] = 0
        for clique in encoding.cliques:  # As in cliques.lp.
            held = [self.chosen[attribute] for attribute in clique]
            share = min(weights[atom] for atom in held)
            whole = next(self._atoms)
            self._derive(whole, held)
            weights[whole] = share
            weights[certain] += share * (len(held) - 1)
            weights.update({atom: weights[atom] - share for atom in held})
        self._minimize(priority, weights.items())
        if encoding.minimal:
            self._minimize(-1, [(atom, 1) for each, atom in self.chosen.items() if not cost[each]])

    def _at_least(self, number: int, atoms: Sequence[int]) -> int:
        """A new atom that holds if so many of these do."""
        enough = next(self._atoms)
        if number == len(atoms):
            self._derive(enough, atoms)
        elif number < len(atoms):
            self._lines.append(f"1 0 1 {enough} 1 {number} {_counted([f'{atom} 1' for atom in atoms])}")
        return enough

    def _choose_from(self, atoms: Sequence[int]) -> None:
        self._lines.append(f"1 1 {_counted(atoms)} 0 0")

    def _derive(self, atom: int, body: Sequence[int]) -> None:
        self._lines.append(f"1 0 1 {atom} 0 {_counted(body)}")

    def _forbid(self, body: Sequence[int]) -> None:
        self._lines.append(f"1 0 0 0 {_counted(body)}")

    def _minimize(self, priority: int, weights: Iterable[tuple[int, int]]) -> None:
        self._lines.append(f"2 {priority} {_counted([f'{atom} {weight}' for atom, weight in weights])}")

    def _check_time(self, number: int) -> None:
        if not number % _RULES_BETWEEN_CLOCK_CHECKS:
            self._run.check_time()


def _counted(items: Sequence[object]) -> str:
    return " ".join(map(str, (len(items), *items)))
