"""Quick ways to get a key, and to make a key minimal."""

from collections.abc import Collection, Iterable, Sequence

from .bits import mask_of, members
from .instance import Instance
from .layers import layered_terms, unroll
from .memory import collector_paused
from .run import OutOfTime, Run

_MAX_UNROLLED_TERMS = 300_000


class Closure:
    """A closure, with no round limit, that grows and can be rolled back. Each FD counts what it lacks."""

    def __init__(self, instance: Instance):
        rules = instance.rules
        self._fds, self._uses, self._missing = rules.fds, rules.uses, rules.widths.copy()
        self._wanted = set(members(instance.target))
        self.known = bytearray(rules.size)
        self.trail: list[int] = []
        self.targets_left = len(self._wanted)
        self.add(members(instance.given))
        self.add(attribute for number in rules.unconditional for attribute in rules.fds[number][1])

    def add(self, attributes: Iterable[int]) -> None:
        known, missing, fds, uses = self.known, self._missing, self._fds, self._uses
        fresh = []
        for attribute in attributes:
            if not known[attribute]:
                known[attribute] = True
                fresh.append(attribute)
        for attribute in fresh:
            for number in uses[attribute]:
                missing[number] -= 1
                if not missing[number]:
                    for head in fds[number][1]:
                        if not known[head]:
                            known[head] = True
                            fresh.append(head)
        self.trail += fresh
        self.targets_left -= len(self._wanted.intersection(fresh))

    def is_useful(self, attribute: int) -> bool:
        """Whether it is not yet known, and is wanted or helps to give something that is not yet known."""
        known, fds = self.known, self._fds
        gains = (head for number in self._uses[attribute] for head in fds[number][1] if not known[head])
        return not known[attribute] and (attribute in self._wanted or next(gains, None) is not None)

    def roll_back(self, length: int) -> None:
        """Return to when the trail had this length."""
        undone, missing = self.trail[length:], self._missing
        del self.trail[length:]
        for attribute in undone:
            self.known[attribute] = False
            for number in self._uses[attribute]:
                missing[number] += 1
        self.targets_left += len(self._wanted.intersection(undone))


@collector_paused()
def first_key(instance: Instance) -> list[int]:
    """Some key, quickly: take what promises most for its cost, until the target follows."""
    rules, cost = instance.rules, instance.cost
    candidates = members(instance.candidates)
    if _suits_masks(instance):
        return prune(instance, candidates, Run(cost))
    if instance.rounds is None:
        promise = [1.0] * rules.size
        for lhs, rhs in rules.fds:
            for attribute in lhs:
                promise[attribute] += len(rhs) / len(lhs)
        derivable = {attribute for _, rhs in rules.fds for attribute in rhs}
        candidates.sort(key=lambda each: (cost[each] and each in derivable, cost[each] / promise[each]))
        return complete(instance, [], candidates)
    return used_part(instance, candidates)


def complete(instance: Instance, start: Collection[int], spare: Sequence[int]) -> list[int]:
    """Make `start` a key by adding from `spare`, in order, which together must suffice."""
    if instance.rounds is not None:
        fewest, most = 0, len(spare)
        while fewest < most:
            middle = (fewest + most) // 2
            enough = instance.is_key([*start, *spare[:middle]])
            fewest, most = (fewest, middle) if enough else (middle + 1, most)
        return sorted({*start, *used_part(instance, [*start, *spare[:most]])})
    closure, key = Closure(instance), list(start)
    closure.add(start)
    for attribute in spare:
        if not closure.targets_left:
            break
        if closure.is_useful(attribute):
            key.append(attribute)
            closure.add([attribute])
    return key


def needed_steps(instance: Instance, key: Collection[int]) -> list[tuple[int, int, int]]:
    """The part of `Rules.derive` that leads to the target, last step first."""
    needed, steps = set(members(instance.target)), []
    for step in reversed(list(instance.rules.derive([*key, *members(instance.given)], instance.rounds))):
        _, attribute, number = step
        if attribute in needed:
            needed.update(instance.rules.fds[number][0])
            steps.append(step)
    return steps


def used_part(instance: Instance, key: Collection[int]) -> list[int]:
    """The attributes of a key that its earliest derivation of the target uses."""
    numbers = {number for _, _, number in needed_steps(instance, key)}
    used = set(members(instance.target)).union(*[instance.rules.fds[number][0] for number in numbers])
    return [attribute for attribute in key if attribute in used]


def prune(instance: Instance, key: Collection[int], run: Run, suspects: Collection[int] | None = None) -> list[int]:
    """Drop attributes that the key can do without, dearest first, and only `suspects` if they are named.

    The result is minimal unless the run's time is up first; it is a key either way.
    """
    order = sorted(key if suspects is None else suspects, key=lambda each: (-instance.cost[each], -each))
    dropped: set[int] = set()
    try:
        run.check_time()
        if _suits_masks(instance):
            instance.rules.expect_many_closures()
        elif instance.rounds is not None and len(order) > 64 and _small_in_layers(instance, instance.rounds):
            instance = unroll(instance, instance.rounds, run).as_instance(instance.cost)
        if instance.rounds is None and not _suits_masks(instance):
            closure = Closure(instance)
            closure.add(set(key).difference(order))
            _prune_by_halves(closure, order, dropped, run)
        else:
            chosen = mask_of(key)
            for attribute in order:
                run.check_time()
                if not instance.missed_by(chosen ^ 1 << attribute):
                    chosen ^= 1 << attribute
                    dropped.add(attribute)
    except OutOfTime:
        pass
    return sorted(set(key) - dropped)


def _suits_masks(instance: Instance) -> bool:
    return instance.rules.dense and instance.rules.maskable


def _small_in_layers(instance: Instance, rounds: int) -> bool:
    return layered_terms(instance, rounds) <= _MAX_UNROLLED_TERMS


def _prune_by_halves(closure: Closure, suspects: list[int], dropped: set[int], run: Run) -> None:
    """`closure` holds the rest of the key. Each half is judged with the other added, so they share the work."""
    if not closure.targets_left:
        dropped.update(suspects)
    elif len(suspects) > 1:
        run.check_time()
        mark = len(closure.trail)
        first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        for judged, other in (first, second), (second, first):
            closure.add([attribute for attribute in other if attribute not in dropped])
            _prune_by_halves(closure, judged, dropped, run)
            closure.roll_back(mark)
