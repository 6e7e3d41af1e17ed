"""Each search, solver and reformulation, in the form that the coordinator runs."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from random import Random
from typing import TYPE_CHECKING, Any

from ..core.cuts import CutFinder
from ..core.errors import SolverError
from ..core.first_keys import FIRST_GUESS, offer_first_keys
from ..core.interrupts import import_numpy
from ..core.layers import check_size
from ..core.run import SECONDS_PER_TURN, Run, Search, Task
from ..search import branching, local_search, neighbourhoods, swaps
from ..solvers import asp, ip, near_ties, smt
from ..solvers.encoding import Encoding
from . import reformulations, regions
from .clients import UNTIL_IT_ENDS, Outlook, Reformulator, Searcher, Solver, State
from .reformulations import Reformulation, Stage
from .shared import TERMS_READ_PER_TURN, SharedState
from .transposition import best_transposed

if TYPE_CHECKING:
    from ..search.wavefront import Wavefront

# These only steer the effort. None affects what is proved.
CUTS_FOR_CLINGO = 300  # They can make its proof several times shorter.
_CONFLICTS_PER_TURN = 60
_TERMS_THAT_SLOW_A_CONFLICT = 10_000
NODES_PER_TURN = 4
CUTS_READ_PER_TURN = 4
_Z3_STEPS_PER_TURN = 8000
_BEAM_WIDTHS = 20, 100, 500, 2500, 12_500, 62_500
_LONGEST_KEY_FOR_A_BEAM = 40  # attributes


def _first_keys(shared: SharedState, _: Outlook) -> Search:
    instance = shared.instance
    is_half_barred = 2 * instance.candidates.bit_count() <= instance.rules.size  # A second key then seldom pays.
    return offer_first_keys(instance, shared.run, tries=0 if is_half_barred else 1)


def _local_search(shared: SharedState, _: Outlook) -> Search:
    return local_search.LocalSearch(shared.instance, shared.run, shared.cuts).search()


def _neighbourhoods(shared: SharedState, _: Outlook) -> Search:
    return neighbourhoods.NeighbourhoodSearch(shared.instance, shared.run).search()


def _swaps(shared: SharedState, _: Outlook) -> Search:
    shared.secure_key()
    return swaps.SwapSearch(shared.instance, shared.run, lambda: shared.near_key).search()


def _annealing(shared: SharedState, _: Outlook) -> Search:
    import_numpy()
    from ..search import annealing

    return annealing.search(shared.instance, shared.run)


def _branching(shared: SharedState, outlook: Outlook) -> Search:
    """A pass shows nothing until it ends, so it cannot be judged by its gains."""
    outlook.expects_to_finish = True
    yield from branching.begin(shared.instance, shared.run) or ()


def _counting(shared: SharedState, _: Outlook) -> Search:
    import_numpy()
    from ..search import counting

    return counting.raise_bound(shared.instance, shared.run, shared.cuts)


def _wavefront(shared: SharedState, outlook: Outlook) -> Search:
    import_numpy()
    from ..search.wavefront import Wavefront

    wavefront = Wavefront(shared.instance, shared.run, shared.allowance)
    with closing(_on_spare_cores(wavefront, outlook)) as search:
        for turns in search:
            outlook.expects_to_finish = wavefront.is_within_reach and not shared.is_unpromising
            outlook.wants_cores = outlook.expects_to_finish and wavefront.is_large
            yield turns


def _on_spare_cores(wavefront: "Wavefront", outlook: Outlook) -> Search:
    with closing(wavefront.search()) as search:
        for turns in search:
            yield turns
            wavefront.workers.cores = outlook.cores


def _beams(shared: SharedState, outlook: Outlook) -> Search:
    """A sweep finds its keys only near its end, so the first goes ahead of other searches. Long keys seldom suit it."""
    import_numpy()
    from ..search.wavefront import Wavefront

    run = shared.run
    for width in _BEAM_WIDTHS:
        is_first = width == _BEAM_WIDTHS[0]
        is_promising = len(run.key or ()) <= _LONGEST_KEY_FOR_A_BEAM or run.found_by == BEAM.name
        if is_first or is_promising:
            outlook.expects_to_finish = is_first and is_promising
            yield from _on_spare_cores(Wavefront(shared.instance, run, shared.allowance, width), outlook)


FIRST_KEYS = Searcher(FIRST_GUESS, _first_keys)
LOCAL_SEARCH = Searcher(local_search.NAME, _local_search)
NEIGHBOURHOODS = Searcher(neighbourhoods.NAME, _neighbourhoods)
SWAPS = Searcher(swaps.NAME, _swaps)
ANNEALING = Searcher("annealing", _annealing)
BEAM = Searcher("beam search", _beams)
BRANCHING = Searcher(branching.NAME, _branching)
WAVEFRONT = Searcher("wavefront", _wavefront)
COUNTING = Searcher("counting", _counting)


def exact(name: str, solve: Callable[[State, Run, float], None]) -> Solver[State]:
    """A solver that ends at a proof, if nothing stops it."""

    def checked(shared: State, run: Run, turns: float) -> bool:
        solve(shared, run, turns)
        if turns == UNTIL_IT_ENDS and not run.finished:
            raise SolverError(f"{name} stopped without an answer")
        return True

    return Solver(name, lambda shared: partial(checked, shared))


def conflicts_in(turns: float, terms: int) -> float:
    return 1 + turns * _CONFLICTS_PER_TURN / max(1, terms / _TERMS_THAT_SLOW_A_CONFLICT)


def _plain_clingo(shared: SharedState, run: Run, turns: float) -> None:
    encoding = asp.as_written(shared.instance, run)
    asp.optimize_plainly(encoding, run, conflicts_in(turns, encoding.terms))


def _tuned_clingo(name: str, strategy: asp.Strategy, ordered: bool = False) -> Solver[SharedState]:
    """With the shortest known cuts stated."""

    def solve(shared: SharedState, run: Run, turns: float) -> None:
        encoding = Encoding.tuned(shared.instance, ordered, shared.cuts.shortest(CUTS_FOR_CLINGO))
        asp.optimize(encoding, strategy, run, conflicts_in(turns, encoding.terms), ground=True)

    return exact(f"clingo {name}", solve)


def _size_first(shared: SharedState, run: Run, turns: float) -> bool:
    instance = shared.instance
    if instance.rounds is None:
        encoding = Encoding.tuned(instance, cuts=shared.cuts.shortest(CUTS_FOR_CLINGO))
    else:
        encoding = asp.as_written(instance)
    return not near_ties.optimize(encoding, run, conflicts_in(turns, encoding.terms))


def _implicit_hitting_sets(shared: SharedState, run: Run, turns: float) -> None:
    """HiGHS meets the known cuts as cheaply as can be, and more are learnt for as long as that gives no key.

    See Davies and Bacchus, "Solving MAXSAT by solving a sequence of simpler SAT instances", CP 2011.
    """
    instance = shared.instance
    finder = CutFinder(instance, Random(run.seed + len(shared.cuts)))
    failed: list[int] | None = []
    left = turns
    while failed is not None and left > 0:
        for cut in finder.missed_by(failed):
            run.check_time()
            shared.cuts.add(cut)
        failed = ip.meet_cuts(instance, shared.cuts, run, turns * NODES_PER_TURN)
        left -= len(shared.cuts) / CUTS_READ_PER_TURN


def _z3(name: str, engine: smt.Engine) -> Solver[SharedState]:
    return exact(
        name, lambda shared, run, turns: smt.optimize(shared.instance, engine, run, turns * _Z3_STEPS_PER_TURN)
    )


def _z3_deciding(shared: SharedState, run: Run, turns: float) -> None:
    assert shared.run.at_most is not None
    smt.decide(shared.instance, shared.run.at_most, run, turns * _Z3_STEPS_PER_TURN)


PLAIN_CLINGO = exact("plain clingo", _plain_clingo)
CORES = _tuned_clingo("on cores", asp.CORES)
MINIMAL_CORES = _tuned_clingo("on minimal cores", asp.MINIMAL_CORES)
ORDERED_CORES = _tuned_clingo("on ordered FDs", asp.MINIMAL_CORES, ordered=True)
DEAREST_FIRST = _tuned_clingo("dearest first", asp.DEAREST_FIRST)
SIZE_FIRST = Solver[SharedState]("clingo size first", lambda shared: partial(_size_first, shared))
HITTING_SETS = exact("implicit hitting sets", _implicit_hitting_sets)
REGIONS = Solver[SharedState](regions.NAME, lambda shared: regions.Regions(shared.instance).raise_bound)
Z3_RC2 = _z3("z3 with rc2", smt.RC2)
Z3_MAXRES = _z3("z3 with maxres", smt.MAXRES)
Z3_DECIDING = exact("z3 deciding", _z3_deciding)


def in_one_step(name: str, make: Callable[[SharedState], Reformulation[Any] | None]) -> Reformulator[SharedState]:
    def begin(shared: SharedState) -> Task[Reformulation[Any] | None]:
        yield from ()
        return make(shared)

    return Reformulator(name, begin)


def _presolve(shared: SharedState) -> Task[Reformulation[Any]]:
    """If that would take all of the time, the instance is searched as it is."""
    if shared.turns_to_read * SECONDS_PER_TURN < shared.run.remaining:
        return (yield from reformulations.presolved(shared.instance, shared.run))
    return reformulations.as_it_is(shared.instance, Stage.PRESOLVED)


def _refusal(shared: SharedState, _: Outlook) -> Search:
    check_size(shared.terms_if_unrolled)
    yield from ()


def _unroll(shared: SharedState) -> Reformulation[Any] | None:
    is_too_late = shared.terms_if_unrolled / TERMS_READ_PER_TURN * SECONDS_PER_TURN >= shared.run.remaining
    return None if is_too_late else reformulations.unrolled(shared.instance, shared.run)


REFUSAL = Searcher("refusal", _refusal)
PRESOLVED = Reformulator("presolve", _presolve)
TRANSPOSED = Reformulator[SharedState]("transposition", lambda shared: best_transposed(shared.instance, shared.run))
UNLIMITED = in_one_step("no round limit", lambda shared: reformulations.unlimited(shared.instance))
UNROLLED = in_one_step("unrolled rounds", _unroll)
COST_LEVELS = in_one_step("cost levels", lambda shared: reformulations.cost_levels(shared.instance))
