"""Solving under a round limit, from three sides that share one best key and bound.

- The *loose* problem has no limit. Its bound holds under the limit, and its keys often keep to it.
- *Swaps* repair the keys that do not, and search on from there.
- The *unrolled* problem has the same keys as ours and no limit, but is as many times larger as there are rounds.
"""

import math
from contextlib import ExitStack

from ..core.instance import Instance
from ..core.layers import MAX_LAYERED_TERMS, layered_terms, unroll
from ..core.pruning import hasten
from ..core.run import Run, log
from ..search import swaps
from .contest import SECONDS_PER_TERM, Contest, Plan
from .contestants import resting, searching
from .schedule import Arena, Lane, Schedule

# All of these only steer the effort, and were tuned on the benchmarks. None affects what is proved.
FEW_ROUNDS = 4
_QUICKLY_UNROLLED_TERMS = 150_000
_TERMS_UNROLLED_PER_TURN = 120
_LEADERS_TURNS = 6000
_MOST_TURNS_BEFORE_UNROLLING = 800
_LONGEST_REST = 2
_GLIMPSE_TURNS = 60
_BINDS_HARD = 1.25  # the cost with the limit, over that with none


class WithinRounds:
    def __init__(self, instance: Instance, run: Run, plan: Plan, cleanup: ExitStack):
        assert instance.rounds is not None
        self._instance, self._run, self._plan, self._cleanup = instance, run, plan, cleanup
        self._rounds = min(instance.rounds, instance.rules.size)
        self._swaps = swaps.SwapSearch(instance, run)
        search = resting(self._swaps.search(), run, _LONGEST_REST)
        self._guests = [searching(swaps.NAME, lambda _: search, Lane.FIRST)]
        self._unrolled: Contest | None = None

    def solve(self, turns: float) -> None:
        """Race for about so many turns on each side, or until the run is over."""
        run = self._run
        terms = layered_terms(self._instance, self._rounds) if self._rounds <= FEW_ROUNDS else math.inf
        if terms <= _QUICKLY_UNROLLED_TERMS and self._can_unroll(terms):  # Such a limit nearly always binds.
            self._unroll().race(turns)
            return
        loose = self._contest(self._instance._replace(rounds=None), "no round limit")
        if run.finished:
            return
        terms = layered_terms(self._instance, self._rounds)
        self._race(loose, min(turns, _GLIMPSE_TURNS))
        if run.cost < _BINDS_HARD * loose.run.cost:  # Swaps may close the gap in less time than unrolling takes.
            self._race(loose, min(turns, terms // _TERMS_UNROLLED_PER_TURN, _MOST_TURNS_BEFORE_UNROLLING))
        lot = min(turns, _LEADERS_TURNS)
        while not run.finished:
            # With no deadline, only unrolling can end the search now, so a model too large for it is an error.
            last_resort = loose.run.solved and turns == run.deadline == math.inf
            if not self._unrolled and loose.run.cost < run.cost and (last_resort or self._can_unroll(terms)):
                self._unroll()
            self._race_both(loose, lot)
            if turns < math.inf:
                return
            lot *= 4

    def _race_both(self, loose: Contest, turns: float) -> None:
        """The side with the better bound gets most of the turns, and all of them if the other has nothing to add."""
        unrolled = self._unrolled
        if unrolled is None:
            self._race(loose, turns)
        elif loose.run.solved or unrolled.run.bound >= loose.run.cost:
            unrolled.race(math.inf if turns >= _LEADERS_TURNS else turns, self._guests)
        else:
            leader, other = (unrolled, loose) if unrolled.run.bound > loose.run.bound else (loose, unrolled)
            self._race(leader, turns)
            self._race(other, turns // 4)

    def _race(self, contest: Contest, turns: float) -> None:
        if self._run.finished:
            return
        contest.close()  # Swaps need a set to start from.
        contest.race(turns, self._guests)
        if contest.run.solved and not self._run.finished:
            Schedule(Arena(self._instance, self._run), self._guests).race(turns)

    def _can_unroll(self, terms: float) -> bool:
        return terms <= MAX_LAYERED_TERMS and terms * SECONDS_PER_TERM < self._run.remaining

    def _unroll(self) -> Contest:
        instance = self._instance
        layers = unroll(instance, self._rounds, self._run)
        self._unrolled = self._contest(layers.as_instance(instance.cost), f"{self._rounds} rounds unrolled")
        return self._unrolled

    def _contest(self, instance: Instance, title: str) -> Contest:
        log.info("solving with %s", title)
        child = self._run.child(instance.cost)
        latest: object = None
        exact = instance.rules is not self._instance.rules

        def pass_on(child: Run) -> None:
            nonlocal latest
            self._run.prove(child.bound, child.proved_by)
            key = child.key
            if key is not None and key is not latest and child.cost < self._run.cost:
                latest = key
                if exact or self._instance.is_key(key):
                    self._run.offer(key, child.found_by)
                else:
                    self._swaps.too_slow = key

        child.listener = pass_on
        contest = Contest(instance, child, self._plan)
        self._cleanup.callback(self._make_sure_of_a_key, contest)
        contest.open()
        return contest

    def _make_sure_of_a_key(self, contest: Contest) -> None:
        if self._run.key is None:
            contest.close()
        if self._swaps.too_slow is not None and not self._run.solved:
            self._run.offer(hasten(self._instance, self._swaps.too_slow), swaps.NAME)
            self._swaps.too_slow = None
