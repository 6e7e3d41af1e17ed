"""A problem with conditions, as SMT-LIB text.

For attribute 7, `x7` says that it is in the key, and `f7` that it follows within the round limit. Both are exact: each
model gives them the values that the closure does. For that, "all that an FD gives follows" is not enough. What follows
also needs a reason, and reasons must not go round in a circle.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property

from ...core.bits import mask_of, members
from ...core.conditions import Conditioned
from ...core.graph import strong_components
from ...core.instance import Instance
from ...core.layers import Layers, binding_rounds, distances_to_target, layered_terms, unroll


class Formula:
    def __init__(self, conditioned: Conditioned, also_following: Iterable[int] = ()):
        """It defines `f` for the target, and for the other attributes that are asked for."""
        self.conditioned, instance = conditioned, conditioned.unconditioned
        rounds, asked = binding_rounds(instance), list(also_following)
        if rounds is None:  # Then to follow is to be exposed.
            asked += [each for secret in conditioned.secrets for each in secret.attributes]
        self._asked = instance._replace(target=instance.target | mask_of(asked), rounds=rounds)

    @cached_property
    def layered_terms(self) -> int:
        return 0 if self._asked.rounds is None else layered_terms(self._asked, self._asked.rounds)

    @property
    def terms(self) -> int:
        return self.layered_terms + 2 * (self._asked.rules.size + self._asked.rules.terms)

    def text(self) -> Iterator[str]:
        instance = self.conditioned.unconditioned
        candidates = set(members(instance.candidates))
        for each in range(instance.rules.size):
            yield f"(declare-const x{each} Bool)" if each in candidates else f"(define-fun x{each} () Bool false)"
        yield from _by_ranks(self._asked) if self._asked.rounds is None else _by_layers(self._asked)
        targets = [f"f{each}" for each in members(instance.target)]
        if self.conditioned.reach is None:
            yield from (f"(assert {each})" for each in targets)
        else:
            yield from _between(self.conditioned.reach, len(targets), targets)
        for attributes, least, most in self.conditioned.quotas:
            yield from _between(least, most, [f"x{each}" for each in attributes if each in candidates])
        letter = "f" if self._asked.rounds is None else "e"
        if self.conditioned.secrets and letter == "e":
            yield from _exposure(instance)
        for (attributes,) in self.conditioned.secrets:
            yield f"(assert (not {all_of([f'{letter}{each}' for each in attributes])}))"


def _by_ranks(instance: Instance) -> Iterator[str]:
    """With no round limit: a reason's premises have a lower rank, if they are on a cycle with what it gives.

    See Niemelä, "Stable models and difference logic", 2008. The size is linear, where that of layers is quadratic.
    """
    ways, given = instance.rules.ways, set(members(instance.given))
    needed = distances_to_target(instance, instance.rules.size)
    premises = [
        [other for way in ways[each] for other in way] if each in needed else [] for each in range(instance.rules.size)
    ]
    cycles = [component for component in strong_components(premises) if len(component) > 1]
    cycle_of = {each: number for number, cycle in enumerate(cycles) for each in cycle}
    yield from (f"(define-fun f{each} () Bool true)" for each in given)
    yield from (f"(declare-const f{each} Bool)" for each in needed)
    yield from (f"(declare-const rank{each} Int)" for each in cycle_of)
    for each in needed:
        usable = [way for way in ways[each] if each not in way]
        reasons = [[f"f{other}" for other in way] for way in usable]
        yield f"(assert (= f{each} {any_of([f'x{each}', *map(all_of, reasons)])}))"
        if each in cycle_of:
            for way, reason in zip(usable, reasons, strict=True):
                reason += [f"(< rank{other} rank{each})" for other in way if cycle_of.get(other) == cycle_of[each]]
            yield f"(assert (=> f{each} {any_of([f'x{each}', *map(all_of, reasons)])}))"


def _by_layers(instance: Instance) -> Iterator[str]:
    assert instance.rounds is not None
    layers, node_of = layers_within_reach(instance, instance.rounds)
    for node, ways in layers.ways.items():
        reasons = [all_of([f"x{other}" for other in way]) for way in ways]
        yield f"(declare-const x{node} Bool) (assert (= x{node} {any_of(reasons)}))"
    given = set(members(instance.given))
    for each in members(instance.target):
        value = f"x{node_of[each]}" if each in node_of else "true" if each in given else "false"
        yield f"(define-fun f{each} () Bool {value})"


def layers_within_reach(instance: Instance, rounds: int) -> tuple[Layers, dict[int, int]]:
    """Also gives the last node of each target, unless that is given or follows from no choice."""
    reachable = instance.target & ~instance.missed_by(instance.candidates) & ~instance.given
    layers = unroll(instance._replace(target=reachable), rounds)
    return layers, dict(zip(members(reachable), layers.goals, strict=True))


def _exposure(instance: Instance) -> Iterator[str]:
    """`e7` holds if attribute 7 is exposed, in any number of rounds. That it may hold needlessly loses no key."""
    for each in range(instance.rules.size):
        yield f"(declare-const e{each} Bool) (assert (=> x{each} e{each}))"
    yield from (f"(assert e{each})" for each in members(instance.given))
    yield from (f"(assert (=> {_exposed(lhs)} {_exposed(rhs)}))" for lhs, rhs in instance.rules.fds)


def _exposed(attributes: Sequence[int]) -> str:
    return all_of([f"e{each}" for each in attributes])


def _between(least: int, most: int, terms: Collection[str]) -> Iterator[str]:
    if least > min(most, len(terms)):
        yield "(assert false)"
        return
    if least:
        yield f"(assert ((_ at-least {least}) {' '.join(terms)}))"
    if most < len(terms):
        yield f"(assert ((_ at-most {most}) {' '.join(terms)}))"


def all_of(terms: Sequence[str]) -> str:
    return f"(and {' '.join(terms)})" if len(terms) > 1 else "".join(terms) or "true"


def any_of(terms: Sequence[str]) -> str:
    return f"(or {' '.join(terms)})" if len(terms) > 1 else "".join(terms) or "false"
