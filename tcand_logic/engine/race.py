"""The searches and solvers that compete on one presolved part, sharing its best key and bound."""

import math
import threading
from contextlib import suppress
from functools import cached_property
from itertools import islice
from time import sleep

from ..core.instance import Instance
from ..core.run import OutOfTime, Run, Search
from ..search import branching
from ..search.local_search import LocalSearch
from ..search.wavefront import SMALL_KEY, Wavefront
from ..solvers.ground import GroundProgram
from ..solvers.set_cover import solve_set_cover

# All of these only steer the effort, and were tuned on the benchmarks. None affects what is proved.
_TINY_PART = 24  # candidates
_SHORT_CORES = 40  # candidates
_FEW_CANDIDATES = 100
_TINY_KEY = 6  # attributes
_MAX_DIRECT_SIZE = 2500
_CONFLICTS_PER_TURN = 60
_NODES_PER_TURN = 4
_TURNS_BEFORE_HIGHS = 100
_SECONDS_FOR_HIGHS_ALONE = 0.4
_CUTS_FOR_CLINGO = 300
_MAX_ORDERED_TERMS = 50_000

_MAX_COST_FOR_HIGHS = 10**6  # Beyond it, tolerances could blur one unit of cost.


class Race:
    """`glance`, `sprint` and `finish` cost more and more, and each does nothing once the part is solved."""

    def __init__(self, instance: Instance, run: Run):
        self.instance, self.run = instance, run
        self._candidates = instance.candidates.bit_count()
        self._is_cover = instance.rules.simple
        self._mostly_candidates = 3 * self._candidates >= 2 * instance.rules.size
        self._suits_wavefront = instance.rules.maskable and self._mostly_candidates and not self._is_cover
        self._idle_turns = 0

    def glance(self) -> None:
        """Settle a tiny part without importing a solver."""
        if self._candidates <= _TINY_PART and self.instance.rules.maskable and not self.run.over:
            take_turns(branching.begin(self.instance, self.run), 3, self.run)

    def sprint(self) -> None:
        """A short core-guided search, which is all that most parts need."""
        if self.run.over or self._suits_highs:
            return
        ordered = self._runs_both_ways
        # Making cores minimal costs a solver call per member, which repays itself only while they are short.
        thorough = ordered or (self._candidates <= _SHORT_CORES and not self._is_cover)
        conflicts = (5000 if self._is_cover else 400) + (80 if thorough else 8) * self._candidates
        if self._suits_wavefront and not ordered:  # Then clingo wins at once or not at all.
            conflicts = 200
        with suppress(OutOfTime):  # Also raised when the part is solved before clingo has stopped.
            GroundProgram(self.instance, self.run, () if thorough else None, ordered).optimize(self.run, conflicts)

    def search(self, turns: float) -> None:
        """Give each search in Python about so many turns."""
        run, searches = self.run, self._searches
        while turns > 0 and searches and not run.over:
            turns -= 1
            best = run.cost
            # While an exact search may be near its end, local search earns its turns by finding keys.
            near_end = len(searches) > 1 and (self._is_cover or best <= SMALL_KEY * self.instance.cost.least)
            resting = near_end and self._idle_turns % (1 + min(self._idle_turns // 4, 15))
            for search in searches[1:] if resting else searches.copy():
                if next(search, self) is self:
                    searches.remove(search)
                sleep(0)  # Hands the GIL to a solver that is waiting to report.
            self._idle_turns = 0 if run.cost < best or run.key is None else self._idle_turns + 1

    def finish(self) -> None:
        """Go on until the run is over."""
        # HiGHS prunes by the key that it starts from, so a good one is worth waiting for.
        turns = (16 if self._suits_highs else 4) + self.instance.rules.terms // 1000
        self.search(turns)
        while self._is_cover and not (self._local.has_every_cut or self.run.over):
            self.search(1)
        if self._suits_highs and len(self._searches) > 1:
            self.search(_TURNS_BEFORE_HIGHS)
        if self.run.threads > 1:
            self._prove_beside_searches()
        while not self.run.over:
            turns *= 2
            self._prove(turns * 2)
            self.search(turns)

    def _prove(self, turns: int | None) -> None:
        if self.run.over:
            return
        if self._suits_highs:
            solve_set_cover(self.instance, self._local.cuts, self.run, turns and turns * _NODES_PER_TURN)
            self._suits_highs = turns is not None
            return
        cuts = [] if self._is_cover else sorted(self._local.cuts, key=len)[:_CUTS_FOR_CLINGO]
        program = GroundProgram(self.instance, self.run, cuts, self._runs_both_ways)
        program.optimize(self.run, turns and turns * _CONFLICTS_PER_TURN)

    def _prove_beside_searches(self) -> None:
        errors: list[Exception] = []

        def guarded() -> None:
            try:
                self._prove(None)
            except OutOfTime:
                pass
            except Exception as error:
                errors.append(error)
                self.run.cancelled = True

        thread = threading.Thread(target=guarded, name="tcand-prover")
        try:
            thread.start()
            if self._suits_highs:  # It can use both cores, and is often done before a better key would help.
                thread.join(_SECONDS_FOR_HIGHS_ALONE)
            self.search(math.inf)
            thread.join()
        except BaseException:
            self.run.cancelled = True
            thread.join()
            raise
        if errors:
            raise errors[0]

    @cached_property
    def _suits_highs(self) -> bool:
        """Covers with large cuts have strong LP bounds, and give clingo large cores."""
        rules, targets = self.instance.rules, self.instance.target.bit_count()
        large_cuts = rules.terms - len(rules.fds) > 5 * targets
        return self._is_cover and large_cuts and sum(self.instance.cost) < _MAX_COST_FOR_HIGHS

    @cached_property
    def _runs_both_ways(self) -> bool:
        """Whether most steps of inference, from one candidate to another, can also be taken backwards."""
        rules = self.instance.rules
        if rules.terms > _MAX_ORDERED_TERMS or not self._mostly_candidates:
            return False
        steps = {(premise, head) for head, ways in enumerate(rules.ways) for way in ways for premise in way}
        return 4 * sum((head, premise) in steps for premise, head in steps) > 3 * len(steps)

    @cached_property
    def _local(self) -> LocalSearch:
        return LocalSearch(self.instance, self.run)

    @cached_property
    def _searches(self) -> list[Search]:
        return [self._local.search(), self._exact_search()]

    def _exact_search(self) -> Search:
        if self._suits_wavefront:
            yield from Wavefront(self.instance, self.run, self._local.cuts).search()
        elif self._is_cover and self.instance.rules.size <= _MAX_DIRECT_SIZE:
            while self._idle_turns < 2:
                yield
            if self._candidates <= _FEW_CANDIDATES or self.run.cost <= _TINY_KEY * self.instance.cost.least:
                yield from branching.begin(self.instance, self.run) or ()


def take_turns(search: Search | None, turns: int, run: Run) -> None:
    for _ in islice(search or (), turns):
        if run.over:
            return
