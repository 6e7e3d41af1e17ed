"""Quick ways to get a key."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cache

from .bits import flags, mask_of, members
from .closure import Closure, Closures
from .instance import Instance
from .masks import Side
from .memory import collector_paused
from .one_pass import chosen_in_one_pass
from .pacing import CheckTime, paced
from .pruning import prune, pruned_in_turns, suits_masks
from .rules import LONG_SIDE
from .run import LOOKUP, TURN, OutOfTime, Run, Search, Task, at_once
from .stepwise import Stepwise

FIRST_GUESS = "a first guess"

_MANY_TERMS, _VAST_TERMS = 100_000, 300_000
_TERMS_PRUNED_PER_TURN = 400


def offer_first_keys(instance: Instance, run: Run, by: str = FIRST_GUESS, tries: int = 1) -> Search:
    """Offer some keys in nearly linear time, the quickest first. Each kind is far better on some instances.

    One comes even if time is up; on vast input it is then a rough one.
    More `tries` make the second better and slower, and 0 leaves it out.
    """

    def is_too_late() -> bool:
        return run.expired and instance.rules.terms > _MANY_TERMS

    check_time = _clock_if_vast(instance, run)
    with suppress(OutOfTime):
        if suits_masks(instance) and not is_too_late():
            run.offer(prune(instance, members(instance.candidates), Run(instance.cost)), by)
        else:
            key = _promising_key(instance._replace(rounds=None), check_time)
            run.offer(key if instance.rounds is None else _hasten(instance, key, check_time), by)
        yield instance.rules.terms * LOOKUP / TURN
        if tries and not (instance.rules.simple or is_too_late()):
            run.offer((yield from _stepwise_key(instance, tries, check_time)), by)
    if run.key is None:
        run.offer(_one_pass_key(instance), by)


@collector_paused()
def first_key(instance: Instance) -> list[int]:
    """The best of them."""
    at_once(offer_first_keys(instance, run := Run(instance.cost)))
    return list(run.key or ())


def offer_pruned(instance: Instance, key: Collection[int], run: Run, by: str) -> Search:
    """Pruned as far as it can be in nearly linear time."""
    turns = 1 + instance.rules.terms / _TERMS_PRUNED_PER_TURN
    run.offer((yield from pruned_in_turns(instance, key, run, turns)), by)


def repaired_in_time(instance: Instance, near_key: Collection[int], run: Run) -> list[int] | None:
    """As `repair`, but None if the input is vast and time runs out."""
    try:
        return repair(instance, near_key, _clock_if_vast(instance, run))
    except OutOfTime:
        return None


def _clock_if_vast(instance: Instance, run: Run) -> CheckTime:
    """On less, a good key is worth the moment that it takes, even once time is up."""
    return run.check_time if instance.rules.terms > _VAST_TERMS else None


def _one_pass_key(instance: Instance) -> list[int]:
    chosen, missed = chosen_in_one_pass(instance)
    for_the_missed = used_part(instance._replace(target=missed), members(instance.candidates)) if missed else []
    return sorted({*chosen, *for_the_missed})


def _stepwise_key(instance: Instance, tries: int, check_time: CheckTime) -> Task[list[int]]:
    purchases = yield from Stepwise(instance, check_time).purchases(tries)
    unlimited = instance._replace(rounds=None)
    key = used_part(unlimited, repair(unlimited, purchases, check_time), check_time)
    return key if instance.rounds is None else repair(instance, key, check_time)


@collector_paused()
def _promising_key(instance: Instance, check_time: CheckTime) -> list[int]:
    """Take what promises most for its cost, until the target follows. For no round limit."""
    rules, cost = instance.rules, instance.cost
    promise, is_derivable = [1.0] * rules.size, bytearray(rules.size)
    for lhs, rhs in paced(rules.fds, check_time):
        for attribute in lhs:
            promise[attribute] += len(rhs) / len(lhs)
        for attribute in rhs:
            is_derivable[attribute] = True

    def rank(attribute: int) -> tuple[bool, float]:
        may_come_free = cost[attribute] > 0 and is_derivable[attribute] > 0
        return may_come_free, cost[attribute] / promise[attribute]

    return complete(instance, [], sorted(members(instance.candidates), key=rank), check_time)


def repair(instance: Instance, near_key: Collection[int], check_time: CheckTime = None) -> list[int]:
    """Make a key of a set that would be one with no round limit, or if nothing were barred."""
    if instance.rounds is not None:
        return _hasten(instance, near_key, check_time)
    candidates = members(instance.candidates)
    return complete(instance, sorted(set(near_key).intersection(candidates)), candidates, check_time)


def _hasten(instance: Instance, slow: Collection[int], check_time: CheckTime) -> list[int]:
    """Make a key of a set that would be one with more rounds: follow its derivation, and choose what comes too late."""
    rules, limit = instance.rules, instance.rounds
    assert limit is not None
    key, candidates = set(slow), set(members(instance.candidates))
    known_at = [limit + 1] * rules.size
    for attribute in (*key, *members(instance.given)):
        known_at[attribute] = 0

    def ready_at(way: Side) -> int:
        return max([known_at[each] for each in way], default=0)

    @cache
    def fd_ready_at(number: int) -> int:
        """Its premises have all had their turn before its first head."""
        return ready_at(rules.fds[number][0])

    steps = needed_steps(instance._replace(rounds=None), slow, check_time)
    for _, attribute, number in paced(reversed(steps), check_time):
        # A long left side is read only if the derivation uses it, and then once for all its heads.
        times = [ready_at(way) for way in rules.ways[attribute] if len(way) <= LONG_SIDE]
        if rules.widths[number] > LONG_SIDE:
            times.append(fd_ready_at(number))
        known_at[attribute] = 1 + min(times)
        if known_at[attribute] > limit and attribute in candidates:
            key.add(attribute)
            known_at[attribute] = 0
    # What came too late may not be chosen, so choose what it is soonest derived from.
    is_any_late = any(known_at[each] > limit for each in members(instance.target))
    if is_any_late and (missed := instance.missed_by(mask_of(key))):
        key.update(used_part(instance._replace(target=missed), candidates, check_time))
    return sorted(key)


def complete(
    instance: Instance, start: Collection[int], spare: Sequence[int], check_time: CheckTime = None
) -> list[int]:
    """Make `start` a key by adding from `spare`, in order, which together must suffice."""
    if instance.rounds is not None:
        fewest, most = 0, len(spare)
        while fewest < most:
            middle = (fewest + most) // 2
            enough = instance.is_key([*start, *spare[:middle]], Closures.MANY)
            fewest, most = (fewest, middle) if enough else (middle + 1, most)
        return sorted({*start, *used_part(instance, [*start, *spare[:most]])})
    closure, key = instance.start_closure(check_time), list(start)
    closure.add(start)
    known, fds, uses = closure.known, instance.rules.fds, instance.rules.uses
    is_target = flags(instance.target, instance.rules.size)
    heads_known = [0] * len(fds)

    def can_still_give(number: int) -> bool:
        """It goes on from where it last stopped, so a right side is read once for all its premises."""
        rhs, at = fds[number][1], heads_known[number]
        while at < len(rhs) and known[rhs[at]]:
            at += 1
        heads_known[number] = at
        return at < len(rhs)

    for attribute in paced(spare, check_time):
        if not closure.targets_left:
            break
        if not known[attribute] and (is_target[attribute] or any(map(can_still_give, uses[attribute]))):
            key.append(attribute)
            closure.add([attribute])
    return key


@collector_paused()
def needed_steps(instance: Instance, key: Collection[int], check_time: CheckTime = None) -> list[tuple[int, int, int]]:
    """The part of the earliest derivation that leads to the target, last step first."""
    needed, steps, last_read = set(members(instance.target)), [], -1
    derived = Closure(instance.rules, [*key, *members(instance.given)], rounds=instance.rounds, check_time=check_time)
    for step in paced(reversed(list(paced(derived.steps(), check_time))), check_time):
        _, attribute, number = step
        if attribute in needed:
            steps.append(step)
            if number != last_read:  # The heads of one FD come together.
                needed.update(instance.rules.fds[number][0])
                last_read = number
    return steps


def used_part(instance: Instance, key: Collection[int], check_time: CheckTime = None) -> list[int]:
    """The attributes of a key that its earliest derivation of the target uses."""
    numbers = {number for _, _, number in needed_steps(instance, key, check_time)}
    used = set(members(instance.target)).union(*[instance.rules.fds[number][0] for number in numbers])
    return [attribute for attribute in key if attribute in used]
