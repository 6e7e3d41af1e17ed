"""Reducing an instance to a fixed point, and splitting what remains into independent parts."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...model.bits import mask_of
from ...model.instance import Costs, Instance
from ...model.masks import Side
from ...model.rules import Rules
from ...model.run import Run
from .reductions import REDUCTIONS, Reduction
from .workspace import Workspace


class Part(NamedTuple):
    instance: Instance
    origin: list[int]
    """What each of its attributes is in the whole."""


def presolve(instance: Instance, run: Run, reductions: Sequence[Reduction] = REDUCTIONS) -> tuple[list[int], list[Part]]:
    """Attributes to choose, and parts whose cheapest keys complete them to a cheapest key. No round limit."""
    work = Workspace(instance)
    while work.target and (wave := work.next_wave()):
        for count, attribute in enumerate(wave):
            if not count % 64:
                run.check_time()
            work.touched.discard(attribute)
            for reduction in reductions:
                if reduction(work, attribute):
                    break
    parts = [_part(work, component) for component in _components(work)]
    return work.chosen, sorted(parts, key=lambda part: len(part.origin))


def _components(work: Workspace) -> Iterator[list[int]]:
    unplaced = set(work.needed_by(work.target))
    for start in sorted(work.target):
        if start in unplaced:
            unplaced.remove(start)
            component = [start]
            for each in component:
                linked = unplaced & work.heads(each).union(work.suppliers[each], *work.joint_ways[each])
                unplaced -= linked
                component += linked
            # Choices come first, which keeps the masks of cuts short.
            yield sorted(component, key=lambda each: (each not in work.choices, each))


def _part(work: Workspace, origin: list[int]) -> Part:
    number = {attribute: at for at, attribute in enumerate(origin)}
    heads: dict[Side, list[int]] = {}
    for head, attribute in enumerate(origin):
        for supplier in work.suppliers[attribute]:
            heads.setdefault((number[supplier],), []).append(head)
        for way in work.joint_ways[attribute]:
            heads.setdefault(tuple(sorted(map(number.__getitem__, way))), []).append(head)
    rules = Rules(len(origin), [(lhs, tuple(rhs)) for lhs, rhs in heads.items()])
    target, choices = (mask_of([number[each] for each in origin if each in chosen]) for chosen in (work.target, work.choices))
    return Part(Instance(rules, target, choices, 0, Costs(map(work.cost.__getitem__, origin)), None), origin)
