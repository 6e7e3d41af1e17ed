"""Gates as tables of attributes, which close many sets at once."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.bits import mask_of, members
from ...core.instance import Instance
from ...core.masks import Side
from .gates import Gate, gates_of
from .slices import WORD, Numbers, Words, as_sets, more_than, union

_MANY_ALIKE = 12


class Bank(NamedTuple):
    """Gates that fire in one operation: their pools are disjoint, or all the same. Each is a column of both tables."""

    required: Numbers
    pool: Numbers
    spare: int
    gates: slice
    has_one_pool: bool


class Circuit:
    """For a trimmed instance. Each pool is in the order of its costs, with barred attributes last."""

    def __init__(self, instance: Instance, check_time: Callable[[], None]):
        self.size = size = instance.rules.size
        self._check_time = check_time

        def dearness(attribute: int) -> tuple[bool, int]:
            return not instance.candidates >> attribute & 1, instance.cost[attribute]

        self.gates: list[Gate] = []
        self.banks: list[Bank] = []
        for bank in _in_banks(gates_of(instance.rules, check_time)):
            check_time()
            gates = [gate._replace(pool=tuple(sorted(gate.pool, key=dearness))) for gate in bank]
            required, pool = (
                _table([each.required for each in gates], size),
                _table([each.pool for each in gates], size),
            )
            numbers = slice(len(self.gates), len(self.gates) + len(gates))
            has_one_pool = len(gates) > 1 and gates[0].pool == gates[1].pool
            self.banks.append(Bank(required, pool, max(gate.spare for gate in gates), numbers, has_one_pool))
            self.gates += gates
        self.terms = sum(map(_width, self.gates))
        self.after_step = ~as_sets([mask_of(gate.required + gate.pool) for gate in self.gates], size)
        """Per gate, what may still be unknown once it has fired."""
        self._targets = slice(None) if instance.target.bit_count() == size else np.array(members(instance.target))

    def close(self, slices: Words, unsettled_share: float = 0) -> Words:
        """Close the sets in place. Returns those that may be open still, which is at most this share of them.

        A set that has the targets may stay open unnoticed.
        """
        active, columns, banks = slices, np.arange(slices.shape[1]), self.banks
        while True:
            before = active.copy()
            for bank in banks:
                self._check_time()
                _fire(bank, active)
            before ^= active
            changed = union(before) & self.incomplete(active)
            busy = np.flatnonzero(changed)
            is_last = np.bitwise_count(changed).sum() <= unsettled_share * WORD * slices.shape[1]
            if is_last or 2 * len(busy) <= len(changed):
                if active is not slices:
                    slices[:, columns] = active
                columns = columns[busy]
                if is_last:
                    unsettled = np.zeros(slices.shape[1], np.uint64)
                    unsettled[columns] = changed[busy]
                    return unsettled
                active = active.take(busy, axis=1)
            banks = banks[::-1]

    def incomplete(self, slices: Words) -> Words:
        """The sets that lack a target."""
        return union(slices[self._targets])


def _fire(bank: Bank, slices: Words) -> None:
    if bank.has_one_pool:
        slices[bank.pool[:, 0]] &= np.bitwise_and.reduce(union(slices.take(bank.required, axis=0)))
        return
    pool = slices.take(bank.pool, axis=0)
    blocked = more_than(pool, bank.spare, bank.spare)[bank.spare] if bank.spare < len(pool) else None
    for row in bank.required:
        lacking = slices.take(row, axis=0)
        blocked = lacking if blocked is None else np.bitwise_or(blocked, lacking, out=blocked)
    pool &= 0 if blocked is None else blocked
    slices[bank.pool] = pool


def _width(gate: Gate) -> int:
    return len(gate.required) + len(gate.pool)


def _in_banks(gates: Sequence[Gate]) -> list[list[Gate]]:
    """Many one-way gates that give the same, as a threshold has, share a bank. Apart, each would need its own."""
    alike: dict[tuple[Side, int], list[Gate]] = defaultdict(list)
    rest = []
    for gate in gates:
        if gate.spare == len(gate.pool):
            alike[gate.pool, len(gate.required)].append(gate)
        else:
            rest.append(gate)
    rest += [gate for group in alike.values() if len(group) < _MANY_ALIKE for gate in group]
    return _first_fit(rest) + [group for group in alike.values() if len(group) >= _MANY_ALIKE]


def _first_fit(gates: Sequence[Gate]) -> list[list[Gate]]:
    """Banks of disjoint pools. The widest gates go first, each to a bank of its kind where it needs little padding."""
    banks: list[list[Gate]] = []
    # Both hold masks of banks, so that no gate has to look through them all.
    of_kind: dict[tuple[int | None, bool], int] = defaultdict(int)
    giving: dict[int, int] = defaultdict(int)
    too_wide = 0
    for gate in sorted(gates, key=_width, reverse=True):
        while too_wide < len(banks) and _width(banks[too_wide][0]) >= 2 * _width(gate):
            too_wide += 1
        is_one_way = gate.spare == len(gate.pool)
        kind = None if is_one_way else gate.spare, bool(gate.required)
        fitting = of_kind[kind] >> too_wide << too_wide
        for attribute in gate.pool:
            fitting &= ~giving[attribute]
        if not fitting:
            fitting = 1 << len(banks)
            banks.append([])
        first = fitting & -fitting
        banks[first.bit_length() - 1].append(gate)
        of_kind[kind] |= first
        for attribute in gate.pool:
            giving[attribute] |= first
    return banks


def _table(columns: list[Side], padding: int) -> Numbers:
    table = np.full((max(map(len, columns)), len(columns)), padding, np.intp)
    for at, column in enumerate(columns):
        table[: len(column), at] = column
    return table
