"""An LP that counts reasons: each attribute needs one, and many reasons exclude each other.

Take any key and a derivation from it. Each attribute that becomes known has one *reason*: it is
chosen, or one of its ways gives it first. Set the variable of each such reason to 1, and all others to 0. That costs
what the key costs, and it meets every row below. So no key is cheaper than the LP's optimum.

- An attribute that is `needed` is known, so it has a reason.
- Any other attribute has a further variable, which says that it is known. That takes a reason, and without it no way
  that holds the attribute can be a reason.
- Of two attributes, one is known first, or both at once. So they cannot each be in the reason of the other.
- For the same cause, of all ways over the same attributes, such as those of one equation, at most one is a reason.

That is strong where FDs run both ways in a sparse network. Longer cycles are left to `clusters`.
"""

import numpy as np

from ...core.bits import flags
from ...core.instance import Instance
from .matrix import Program, Rows
from .ways import Ways, varies


def counting_program(instance: Instance, ways: Ways) -> Program:
    """For an instance with nothing given. Its variables are the ways, then the choices, then who is known."""
    size, head, premise, way = ways.size, ways.head, ways.premise, ways.way
    reason_for = np.concatenate([ways.head_of, ways.choices])
    is_needed = np.array(flags(instance.needed(), size), bool)
    optional = np.flatnonzero(~is_needed)
    is_known = np.cumsum(~is_needed) - 1 + len(reason_for)  # The variable of each optional attribute.

    rows = Rows()
    first = rows.begin(is_needed.astype(np.int64))
    rows.enter(first + reason_for, np.arange(len(reason_for)), 1)
    rows.enter(first + optional, is_known[optional], -1)

    may_be_unknown = ~is_needed[premise]
    links, link_of = np.unique((head * size + premise)[may_be_unknown], return_inverse=True)
    first = rows.begin(np.zeros(len(links), np.int64))
    rows.enter(first + np.arange(len(links)), is_known[links % size], 1)
    rows.enter(first + link_of, way[may_be_unknown], -1)

    # A pair says nothing new if it has one direction only, or if it lies within one relation.
    says_more = varies(ways.pair, head) & ways.pair_is_in_several_relations
    rows.at_most_one(ways.pair[says_more], way[says_more])
    rows.at_most_one(ways.relation_of[ways.has_rivals], np.flatnonzero(ways.has_rivals))

    cost = np.zeros(len(reason_for) + len(optional), np.int64)
    cost[len(ways.head_of) : len(reason_for)] = np.array(instance.cost, np.int64)[ways.choices]
    return rows.program(cost)
