"""The ways of an instance as flat arrays."""

from collections.abc import Collection
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ...core.bits import flags, members
from ...core.instance import Instance
from ...core.memory import collector_paused
from ...core.run import Run

Numbers = NDArray[np.intp]

ALWAYS, NEVER = -2, -1
"""Two more attributes, after all others. They fill in for an empty left side, and for the lack of any way."""

_STEPS_PER_TERM = 0.08  # for each word of scenarios, and each round


class Network:
    """The `attributes` are numbered in that order. What is given counts as ALWAYS, and any other as NEVER."""

    @collector_paused()
    def __init__(self, instance: Instance, attributes: list[int], rounds: int):
        self._instance, self._rounds = instance, rounds
        self.attributes = np.array(attributes)
        self._number = np.full(instance.rules.size + 2, NEVER)
        self._number[[*members(instance.given), ALWAYS]] = ALWAYS
        self._number[attributes] = np.arange(len(attributes))
        ways = [[way or (ALWAYS,) for way in instance.rules.ways[each]] or [(NEVER,)] for each in attributes]
        all_ways = list(chain.from_iterable(ways))
        self.head_of = np.repeat(np.arange(len(ways)), list(map(len, ways)))
        """Of each way."""
        self.premises = self._number[np.fromiter(chain.from_iterable(all_ways), np.intp)]
        self.way_of = np.repeat(np.arange(len(all_ways)), list(map(len, all_ways)))
        """Of each premise."""
        self._first_premise, self._first_way = starts(self.way_of), starts(self.head_of)
        self._targets = np.flatnonzero(self.is_in(instance.target))
        self.spare_targets = 0

    def is_in(self, mask: int) -> NDArray[np.bool_]:
        return np.array(flags(mask, self._instance.rules.size), bool).take(self.attributes)

    def judge(self, run: Run, count: int, key: Collection[int], held_in: dict[int, int]) -> tuple[int, int]:
        """Given a run, a `Judge` for pruning."""
        words = -(-count // 64)
        known = np.zeros((len(self.attributes) + 2, words), "<u8")
        known[self._number[list(key)]] = known[ALWAYS] = ~np.uint64(0)
        masks = b"".join([mask.to_bytes(8 * words, "little") for mask in held_in.values()])
        known[self._number[list(held_in)]] = np.frombuffer(masks, "<u8").reshape(-1, words)
        keys = b"".join([self._spread(word.copy(), run) for word in known.T])
        steps = int(words * self._rounds * len(self.premises) * _STEPS_PER_TERM)
        return int.from_bytes(keys, "little") & (1 << count) - 1, steps

    def _spread(self, known: NDArray[np.uint64], run: Run) -> bytes:
        """Which of 64 scenarios come to know every target, or all but the spare ones."""
        run.check_time()
        for _ in range(self._rounds):
            firing = np.bitwise_and.reduceat(known[self.premises], self._first_premise)
            known[:ALWAYS] |= np.bitwise_or.reduceat(firing, self._first_way)
        if self.spare_targets:
            missed = (
                np.unpackbits((~known[self._targets]).view(np.uint8), bitorder="little").reshape(-1, 64).sum(axis=0)
            )
            return np.packbits(missed <= self.spare_targets, bitorder="little").tobytes()
        return int(np.bitwise_and.reduce(known[self._targets])).to_bytes(8, "little")


def starts(numbers: Numbers) -> Numbers:
    """Where each run of equal numbers begins."""
    return np.flatnonzero(np.diff(numbers, prepend=-1))
