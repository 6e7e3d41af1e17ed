"""Why a set of attributes is a key, or is none."""

from collections import Counter
from dataclasses import replace
from typing import Unpack

from ..core.bits import mask_of, members
from ..core.closure import Closures
from ..core.first_keys import needed_steps
from ..core.instance import Instance
from ..core.pruning import prune
from ..core.rules import Rules
from ..core.run import Run
from ..model.conditions import Asp, Condition, Smt
from ..model.names import printable
from ..model.problem import Problem, Question, has_conditions, unpack, unpack_own_rules, without_conditions
from ..model.relation import Names
from ..model.solution import Solution
from .derivation import Step
from .renderable import Explanation
from .subjects import asked_about
from .table import Table


def explain(problem: Problem | Table, key: Names | Solution, **question: Unpack[Question]) -> Explanation:
    """The derivation from `key` to the target, round by round, with only the FDs that it needs. For a table, rows.

    The key is some names, or a solution. Any part of the question can be overridden, as in `solve`.
    """
    if isinstance(key, Solution):
        key = key.key
    asked = asked_about(problem, **question)
    if not isinstance(asked, Problem):
        with asked.snapshot() as table:
            return table._explain(key)
    plain = _by_fds(without_conditions(asked), key)
    return _with_conditions(plain, asked) if has_conditions(asked) else plain


def cited(condition: Condition) -> str:
    if isinstance(condition, Asp):
        return f"the rules in {printable(condition.source)}"
    return printable(str(condition)) if isinstance(condition, Smt) else f"`{condition}`"


def _with_conditions(plain: Explanation, problem: Problem) -> Explanation:
    """The derivation is the same. What is needed, and what can go, may not be."""
    from ..engine.conditioned.answers import broken_by
    from ..engine.conditioned.inquiries import minimal_within

    relation, conditioned, _ = unpack_own_rules(problem)
    key, instance = set(relation.numbers(plain.key)), conditioned.unconditioned
    broken = broken_by(problem, key)
    enough = plain.reached if problem.reach is None else min(plain.reached, problem.reach)
    needed_for = {name: lost if plain.reached - len(lost) < enough else () for name, lost in plain.needed_for.items()}
    spare = relation.numbers([name for name, lost in needed_for.items() if not lost])

    def newly_broken(rest: set[int]) -> tuple[str, ...]:
        return tuple(cited(each) for each in broken_by(problem, rest) if each not in broken)

    required_by = {relation.attributes[each]: by for each in spare if (by := newly_broken(key - {each}))}
    explanation = replace(
        plain, needed_for=needed_for, reach=problem.reach, broken=tuple(map(cited, broken)), required_by=required_by
    )
    if explanation.is_key:
        kept = set(minimal_within(problem, key, spare, Run(instance.cost)))
    else:
        kept = key
        for each in reversed(spare):
            rest = kept - {each}
            reached = (instance.target & ~instance.missed_by(mask_of(rest))).bit_count()
            if reached >= enough and not newly_broken(rest):
                kept = rest
    return replace(explanation, redundant=relation.named(sorted(key - kept)))


def _by_fds(problem: Problem, key: Names) -> Explanation:
    relation, instance = unpack(problem)
    chosen, named = relation.mask(key), relation.named
    unreachable = instance.missed_by(chosen)
    reached = instance._replace(target=instance.target & ~unreachable)
    steps = [
        Step(
            round_number,
            named(instance.rules.fds[number][0]),
            named(sorted(gained)),
            relation.lines[number] if relation.lines else None,
        )
        for (round_number, number), gained in _derivation(reached, chosen).items()
    ]
    used = relation.mask([name for step in steps for name in step.lhs]) | instance.target
    lost = _lost_without_each(reached, chosen)
    spare = [each for each in members(chosen) if not lost[each]]
    kept = prune(reached, members(chosen), Run(instance.cost), spare) if spare else members(chosen)
    return Explanation(
        key=relation.names(chosen),
        target=relation.names(instance.target),
        given=relation.names(instance.given & used),
        steps=tuple(steps),
        needed_for={relation.attributes[each]: named(lost[each]) for each in members(chosen)},
        unreachable=relation.names(unreachable),
        barred=relation.names(chosen & ~instance.candidates),
        redundant=relation.names(chosen & ~mask_of(kept)),
    )


def _derivation(instance: Instance, chosen: int) -> dict[tuple[int, int], list[int]]:
    """What each FD gives, by round and FD number. Taking any one FD away would lose a target."""
    fds = instance.rules.fds
    numbers = sorted({number for _, number in _earliest(instance, chosen)})
    tried: set[int] = set()
    while True:
        narrowed = _with_only(instance, numbers)
        steps = {(when, numbers[at]): gained for (when, at), gained in _earliest(narrowed, chosen).items()}
        numbers = sorted(number for _, number in steps)
        # Only an FD whose every gain has a second source among those kept can be spare.
        sources = Counter(head for number in numbers for head in fds[number][1])
        for (_, number), gained in steps.items():
            if number not in tried and all(sources[head] > 1 for head in gained):
                tried.add(number)
                rest = [other for other in numbers if other != number]
                if not _with_only(instance, rest).missed_by(chosen):
                    numbers = rest
                    break
        else:
            return dict(sorted(steps.items()))


def _with_only(instance: Instance, numbers: list[int]) -> Instance:
    return instance._replace(rules=Rules(instance.rules.size, [instance.rules.fds[number] for number in numbers]))


def _earliest(instance: Instance, chosen: int) -> dict[tuple[int, int], list[int]]:
    steps: dict[tuple[int, int], list[int]] = {}
    for when, attribute, number in needed_steps(instance, members(chosen)):
        steps.setdefault((when, number), []).append(attribute)
    return steps


def _lost_without_each(instance: Instance, chosen: int) -> dict[int, list[int]]:
    if instance.rounds is not None:
        return {each: members(instance.missed_by(chosen ^ 1 << each, Closures.MANY)) for each in members(chosen)}
    closure, lost = instance.start_closure(), {}

    def leave_out(attributes: list[int], missing: set[int]) -> None:
        """Halves share the work, as in pruning."""
        if len(attributes) < 2:
            lost.update(dict.fromkeys(attributes, sorted(missing)))
            return
        mark, middle = len(closure.trail), len(attributes) // 2
        for judged, other in (
            (attributes[:middle], attributes[middle:]),
            (attributes[middle:], attributes[:middle]),
        ):
            closure.add(other)
            leave_out(judged, missing.difference(closure.trail[mark:]))
            closure.roll_back(mark)

    leave_out(members(chosen), set(members(instance.target)).difference(closure.trail))
    return lost
