"""Reducing an instance to a fixed point, and splitting what remains into independent parts."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...core.bits import mask_of
from ...core.instance import Costs, Instance
from ...core.masks import Rule
from ...core.memory import collector_paused
from ...core.rules import Rules
from ...core.run import LOOKUP, TURN, UPDATE, Run, Task
from .reductions import REDUCTIONS, Reduction
from .workspace import Way, Workspace

_TERMS_PER_BATCH = 100_000


class Part(NamedTuple):
    instance: Instance
    origin: list[int]
    """What each of its attributes is in the whole."""


def reduce(
    instance: Instance, run: Run, reductions: Sequence[Reduction] = REDUCTIONS
) -> Task[tuple[list[int], list[Part]]]:
    """Attributes to choose, and parts whose cheapest keys complete them. The instance must be trimmed.

    No FD links two parts, so what is chosen in one does not matter to another, and their optima add up.
    """
    batch_size = 1 + _TERMS_PER_BATCH * instance.rules.size // (1 + instance.rules.size + instance.rules.terms)
    with collector_paused():
        work = Workspace(instance, run.check_time)
        yield instance.rules.terms * LOOKUP / TURN
        for reduction, batch in _due(work, reductions, batch_size):
            run.check_time()
            reduction(work, batch & work.remaining)
            yield len(batch) * UPDATE / TURN
        parts = []
        for component in _components(work):
            run.check_time()
            parts.append(_part(work, component))
    return work.chosen, sorted(parts, key=lambda part: len(part.origin))


def _due(work: Workspace, reductions: Sequence[Reduction], size: int) -> Iterator[tuple[Reduction, set[int]]]:
    """The first rule that has not seen every change, with a batch of the attributes that changed."""
    pending = [set[int]() for _ in reductions]
    while work.target:
        if work.touched:
            for attributes in pending:
                attributes |= work.touched
            work.touched.clear()
        turn = next((turn for turn, attributes in enumerate(pending) if attributes), None)
        if turn is None:
            return
        wave, pending[turn] = list(pending[turn] & work.remaining), set()
        for start in range(0, len(wave), size):
            yield reductions[turn], set(wave[start : start + size])


def _components(work: Workspace) -> Iterator[list[int]]:
    """The attributes that can help to derive a target, grouped so that no FD links two groups."""
    group_of: dict[int, list[int]] = {}
    for start in sorted(work.target):
        if start in group_of:
            continue
        group = group_of[start] = [start]
        queue = [start]
        for each in queue:
            joint = work.joint_ways[each]
            for premise in work.suppliers[each].union(*joint) if joint else work.suppliers[each]:
                other = group_of.get(premise)
                if other is None:
                    group_of[premise] = group
                    group.append(premise)
                    queue.append(premise)
                elif other is not group:
                    smaller, group = (other, group) if len(other) < len(group) else (group, other)
                    group += smaller
                    for member in smaller:
                        group_of[member] = group
    for group in {id(group): group for group in group_of.values()}.values():
        # Choices come first, which keeps the masks of cuts short.
        yield sorted(work.choices.intersection(group)) + sorted(set(group) - work.choices)


def _part(work: Workspace, origin: list[int]) -> Part:
    number = {attribute: at for at, attribute in enumerate(origin)}
    numbered = number.__getitem__
    fds: list[Rule] = [
        ((at,), tuple(sorted([number[head] for head in work.gives[each] if head in number])))
        for at, each in enumerate(origin)
        if work.gives[each]
    ]
    heads: dict[Way, list[int]] = {}
    for head, attribute in enumerate(origin):
        for way in work.joint_ways[attribute]:
            heads.setdefault(way, []).append(head)
    fds += [(tuple(sorted(map(numbered, way))), tuple(rhs)) for way, rhs in heads.items()]
    rules = Rules(len(origin), [fd for fd in fds if fd[1]])
    target, choices = (
        mask_of([number[each] for each in origin if each in chosen]) for chosen in (work.target, work.choices)
    )
    return Part(Instance(rules, target, choices, 0, Costs(map(work.cost.__getitem__, origin)), None), origin)
