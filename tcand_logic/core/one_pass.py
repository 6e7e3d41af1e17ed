"""A key from a single pass over the FDs, with no index: the last resort when vast input meets a short time limit."""

import math

from .bits import flags, from_flags, members
from .instance import Instance

_UNKNOWN = -1


def chosen_in_one_pass(instance: Instance) -> tuple[list[int], int]:
    """Some candidates, and a mask of barred targets. All other targets follow from those within the round limit.

    An FD is followed if it gives an open target in time, and what it lacks may be chosen. For a target that could be
    chosen itself, that means only other targets. An attribute's round is fixed once, after its premises', so no
    derivation goes in a circle.
    """
    size, limit = instance.rules.size, math.inf if instance.rounds is None else instance.rounds
    is_candidate, is_open = flags(instance.candidates, size), flags(instance.target & ~instance.given, size)
    is_candidate_target = flags(instance.candidates & instance.target, size)
    known_at, chosen = [_UNKNOWN] * size, []
    for attribute in members(instance.given):
        known_at[attribute] = 0
    for lhs, rhs in instance.rules.fds if limit else ():
        may_choose = None
        for head in rhs:
            if is_open[head] and may_choose is not is_candidate:
                may_choose = is_candidate_target if is_candidate[head] else is_candidate
        if may_choose is None:
            continue
        ready_at = 0
        for premise in lhs:
            if known_at[premise] > ready_at:
                ready_at = known_at[premise]
            if ready_at >= limit or (known_at[premise] == _UNKNOWN and not may_choose[premise]):
                break
        else:
            for premise in lhs:
                if known_at[premise] == _UNKNOWN:
                    known_at[premise], is_open[premise] = 0, False
                    chosen.append(premise)
            for head in rhs:
                if known_at[head] == _UNKNOWN:
                    known_at[head], is_open[head] = ready_at + 1, False
    still_open = from_flags(is_open)
    return chosen + members(still_open & instance.candidates), still_open & ~instance.candidates
