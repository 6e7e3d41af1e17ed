"""Each search, solver and view, in the form that the scheduler runs."""

import math
from collections.abc import Callable
from contextlib import closing
from random import Random

from ..core.cuts import CutFinder
from ..core.first_keys import first_key, offer_pruned
from ..core.instance import Instance
from ..core.layers import MAX_LAYERED_TERMS, enough_rounds, layered_terms
from ..core.run import SECONDS_PER_TURN, Run, Search, Task
from ..search import branching, local_search, neighbourhoods, swaps
from ..solvers import asp, ip, smt
from ..solvers.encoding import Encoding
from . import regions, views
from .arena import ENOUGH_CUTS, TERMS_READ_PER_TURN, Arena, Favour
from .players import Searcher, Solver, Viewer
from .transposition import best_transposed
from .views import SLOW_TO_PRESOLVE, Stage, View

# These only steer the effort. None affects what is proved.
QUICKLY_BUILT = 150_000  # terms
_CONFLICTS_PER_TURN = 60
_NODES_PER_TURN = 4
_Z3_STEPS_PER_TURN = 20_000
_MUCH_OF_THE_TIME, _LONG_WAIT_SECONDS = 0.25, 2
_FIRST_BEAM, _BEAM_GROWTH = 20, 5


def _local_search(arena: Arena) -> Search:
    return local_search.LocalSearch(arena.instance, arena.run, arena.cuts).search()


def _neighbourhoods(arena: Arena) -> Search:
    return neighbourhoods.NeighbourhoodSearch(arena.instance, arena.run).search()


def _swaps(arena: Arena) -> Search:
    arena.secure_key()
    return swaps.SwapSearch(arena.instance, arena.run, lambda: arena.near_key).search()


def _branching(arena: Arena) -> Search:
    """A pass shows nothing until it ends, so it cannot be judged by its gains."""
    with arena.favouring(BRANCHING.name) as ask_for:
        ask_for(Favour.MOST_TURNS)
        yield from branching.begin(arena.instance, arena.run) or ()


def _regions(arena: Arena) -> Search:
    """A short key has too few attributes to share out, so regions then only repeat the solvers' work."""
    with closing(regions.raise_bound(arena.instance, arena.run)) as search:
        while arena.run.key is None or arena.is_far_below(0, arena.run.cost):
            if (turns := next(search, None)) is None:
                return
            yield turns


def _counting(arena: Arena) -> Search:
    from ..search import counting

    return counting.raise_bound(arena.instance, arena.run, arena.cuts)


def _wavefront(arena: Arena) -> Search:
    """For as long as it is on course for a proof, it gets most of the turns and all of the cores."""
    from ..search.wavefront import Wavefront

    wavefront = Wavefront(arena.instance, arena.run, arena.allowance)
    with arena.favouring(WAVEFRONT.name) as ask_for, closing(wavefront.search()) as search:
        for turns in search:
            if wavefront.is_within_reach and not arena.lags:
                ask_for(Favour.EVERY_CORE if wavefront.is_large else Favour.MOST_TURNS)
            elif not wavefront.is_within_reach and _is_far_behind(arena, WAVEFRONT):
                return
            else:
                ask_for(Favour.NONE)
            yield turns


def _is_far_behind(arena: Arena, searcher: Searcher) -> bool:
    return arena.is_far_below(arena.claims.get(searcher.name, 0), arena.run.bound)


def _beams(arena: Arena) -> Search:
    """A sweep finds its keys only near its end, so the first goes ahead of other searches. Long keys seldom suit it."""
    from ..search.wavefront import Wavefront

    def sweep(width: int) -> Search:
        return Wavefront(arena.instance, arena.run, arena.allowance, width).search()

    def is_promising() -> bool:
        return len(arena.run.key or ()) <= 2 * _FIRST_BEAM or arena.run.found_by == BEAM.name

    with arena.favouring(BEAM.name) as ask_for:
        ask_for(Favour.MOST_TURNS if arena.run.key and is_promising() else Favour.NONE)
        yield from sweep(_FIRST_BEAM)
    for times in range(1, _BEAM_GROWTH + 1):
        if is_promising():
            yield from sweep(_FIRST_BEAM * _BEAM_GROWTH**times)


LOCAL_SEARCH = Searcher(local_search.NAME, _local_search, proves=False)
NEIGHBOURHOODS = Searcher(neighbourhoods.NAME, _neighbourhoods, proves=False)
SWAPS = Searcher(swaps.NAME, _swaps, proves=False)
BEAM = Searcher("beam search", _beams, shows_progress=False)
BRANCHING = Searcher(branching.NAME, _branching)
WAVEFRONT = Searcher("wavefront", _wavefront)
COUNTING = Searcher("counting", _counting)
REGIONS = Searcher(regions.NAME, _regions)


def _clingo(name: str, strategy: asp.Strategy, ordered: bool = False) -> Solver:
    """With the shortest known cuts stated."""

    def solve(arena: Arena, run: Run, turns: float) -> None:
        encoding = Encoding.tuned(arena.instance, ordered, arena.cuts.shortest(ENOUGH_CUTS))
        slowness = max(1, 2 * encoding.terms / SLOW_TO_PRESOLVE)  # In a large model each conflict takes longer.
        asp.optimize(encoding, strategy, run, 1 + turns * _CONFLICTS_PER_TURN / slowness, ground=True)

    return Solver(f"clingo {name}", solve)


def _highs_on_cuts(arena: Arena, run: Run, turns: float) -> None:
    """Meets the known cuts as cheaply as can be, and learns more for as long as that gives no key."""
    instance = arena.instance
    finder = CutFinder(instance, Random(run.seed + len(arena.cuts)))
    failed: list[int] | None = []
    left = turns
    while failed is not None and left > 0:
        for cut in finder.missed_by(failed):
            run.check_time()
            arena.cuts.add(cut)
        failed = ip.meet_cuts(instance, arena.cuts, run, turns * _NODES_PER_TURN)
        left -= len(arena.cuts) / _NODES_PER_TURN


def _z3(name: str, search: Callable[[Instance, int, Run, float], None]) -> Solver:
    def solve(arena: Arena, run: Run, turns: float) -> None:
        search(arena.instance, enough_rounds(arena.instance), run, turns * _Z3_STEPS_PER_TURN)

    return Solver(f"z3 {name}", solve)


CORES = _clingo("on cores", asp.CORES)
MINIMAL_CORES = _clingo("on minimal cores", asp.MINIMAL_CORES)
ORDERED_CORES = _clingo("on ordered FDs", asp.MINIMAL_CORES, ordered=True)
DEAREST_FIRST = _clingo("dearest first", asp.DEAREST_FIRST)
HIGHS_ON_CUTS = Solver("highs on cuts", _highs_on_cuts)
Z3_FROM_BELOW = _z3("from below", smt.raise_bound)
Z3_FROM_ABOVE = _z3("from above", smt.lower_cost)


def _at_once(make: Callable[[Arena], View | None]) -> Callable[[Arena], Task[View | None]]:
    def look(arena: Arena) -> Task[View | None]:
        yield from ()
        return make(arena)

    return look


def _presolve(arena: Arena) -> Task[View]:
    """If that takes long, a key comes first. If it would take all of the time, the instance is searched as it is."""
    instance, run = arena.instance, arena.run
    seconds = arena.turns_to_read * SECONDS_PER_TURN
    if 0 < min(run.remaining, _LONG_WAIT_SECONDS) * _MUCH_OF_THE_TIME < seconds:
        is_half_barred = 2 * instance.candidates.bit_count() <= instance.rules.size  # More care then seldom pays.
        is_urgent = is_half_barred or run.remaining < _MUCH_OF_THE_TIME * seconds
        run.offer(first_key(instance, is_urgent), "a first guess")
    if seconds < run.remaining:
        return (yield from views.presolved(instance, run))
    if run.key is not None:
        yield from offer_pruned(instance, run.key, run, "a first guess")
    return views.as_it_is(instance, Stage.PRESOLVED)


def terms_if_unrolled(arena: Arena) -> float:
    """Infinite if there is not the time or the room."""
    instance = arena.instance
    assert instance.rounds is not None
    terms = layered_terms(instance, min(instance.rounds, instance.rules.size))
    has_the_time = terms / TERMS_READ_PER_TURN * SECONDS_PER_TURN < arena.run.remaining
    return terms if terms <= MAX_LAYERED_TERMS and has_the_time else math.inf


def _unroll_if_the_limit_binds(arena: Arena) -> Task[View | None]:
    """Swaps may close the gap sooner, so they first get as long as unrolling would take."""
    run, (unlimited,) = arena.run, arena.views[0].arenas
    terms, waited = terms_if_unrolled(arena), 0
    if terms == math.inf and run.deadline < math.inf:
        return None
    while waited * TERMS_READ_PER_TURN < min(terms, QUICKLY_BUILT):
        waited += unlimited.run.cost < run.cost
        yield 1
    while terms == math.inf and not unlimited.is_done:  # A model that is too large is an error only as a last resort.
        yield 1
    return views.unrolled(arena.instance, run)


TRIMMED = Viewer("presolve", _at_once(lambda arena: views.trimmed(arena.instance)))
PRESOLVED = Viewer("presolve", _presolve)
TRANSPOSED = Viewer("transposition", lambda arena: best_transposed(arena.instance, arena.run), replaces=True)
UNLIMITED = Viewer("no round limit", _at_once(lambda arena: views.unlimited(arena.instance)))
UNROLLED = Viewer("unrolled rounds", _at_once(lambda arena: views.unrolled(arena.instance, arena.run)))
UNROLLED_LATER = Viewer("unrolled rounds", _unroll_if_the_limit_binds)
COST_LEVELS = Viewer("cost levels", _at_once(lambda arena: views.cost_levels(arena.instance)))
