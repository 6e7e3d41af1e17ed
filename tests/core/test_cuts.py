"""Growing a minimal cut, and the pool of cuts."""

import threading
import time
from functools import partial
from random import Random

from instances import cases, instance_of

from tcand_logic.core.bits import mask_of, members
from tcand_logic.core.cuts import CutPool, minimal_cut, still_failing


def test_blocks_leave_out_what_one_at_a_time_would():
    random = Random(0)
    for problem, _ in cases():
        instance = instance_of(problem)
        if instance.is_key([]):
            continue
        order, taken, expected = members(instance.candidates), [], []
        random.shuffle(order)
        for attribute in order:
            (expected if instance.is_key([*taken, attribute]) else taken).append(attribute)
        assert list(minimal_cut(0, order, partial(still_failing, instance))) == expected
        assert instance.missed_by(instance.candidates & ~mask_of(expected))


def test_a_cut_that_another_thread_is_adding_is_in_the_pool_once_add_returns():
    is_halfway = threading.Event()

    class Slow(CutPool):
        def append(self, cut):
            is_halfway.set()
            time.sleep(0.05)
            super().append(cut)

    pool = Slow()
    threading.Thread(target=pool.add, args=([1, 2],)).start()
    is_halfway.wait()
    pool.add([1, 2])
    assert pool == [[1, 2]]
