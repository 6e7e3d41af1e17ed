"""Each search, solver and reformulation that takes conditions, in the form that the coordinator runs."""

from functools import partial
from itertools import count
from random import Random

from ...core.conditions import Conditioned
from ...core.first_keys import FIRST_GUESS
from ...core.instance import Instance
from ...core.interrupts import import_numpy
from ...core.layers import check_size
from ...core.run import Run, Search, Task
from ...search.conditioned.first_keys import key_without_the_conditions, thinned
from ...search.conditioned.local_search import ConditionedLocalSearch
from ...search.conditioned.neighbourhoods import ConditionedNeighbourhoods
from ...search.conditioned.separation import Separator
from ...search.conditioned.swaps import ConditionedSwaps
from ...solvers import asp, ip, near_ties
from ...solvers.encoding import Encoding
from ..clients import Outlook, Reformulator, Searcher, Solver, Steps
from ..presolve import trim
from ..reformulations import Key, Reformulation
from ..shared import ConditionedState
from ..subsolvers import CUTS_FOR_CLINGO, CUTS_READ_PER_TURN, NODES_PER_TURN, conflicts_in, exact
from . import cases
from .propagation import decided, propagated, restricted

_FEW_CASES = 12


def _cases(shared: ConditionedState, outlook: Outlook) -> Steps:
    """Each relaxation gets all of `auto`. The first is that of the whole problem, which is already propagated."""
    whole, waiting = shared.conditioned, cases.Cases(shared.conditioned, shared.run)
    for number in count():
        if (case := waiting.take()) is None:
            return
        outlook.expects_to_finish = number < _FEW_CASES
        restriction: Reformulation[Instance | Conditioned] = restricted(whole, case.chosen, case.barred)
        if number:
            restriction = restriction.then((yield from propagated(decided(whole, case.chosen, case.barred))))
        if not (restriction.parts and restriction.carry):
            continue
        parts = [part.unconditioned if isinstance(part, Conditioned) else part for part in restriction.parts]
        yield Reformulation(parts, restriction.offset, restriction.carry, exact=False, others=waiting.bound)
        assert outlook.opened
        shared.links.remove(outlook.opened)
        found = outlook.opened.parts[0].run
        if (bound := restriction.offset + found.bound) < shared.run.cost:
            if found.key is None:  # Time is up.
                return
            waiting.give_back(case, bound, restriction.carry([found.key]), found.found_by)


def _first_keys(shared: ConditionedState, _: Outlook) -> Search:
    """For `reach`, where there is no relaxation to give a start."""
    whole = yield from key_without_the_conditions(shared.conditioned, shared.run)
    shared.consider(whole, FIRST_GUESS)
    shared.near_key = yield from thinned(shared.conditioned, whole, shared.run)
    shared.consider(shared.near_key, FIRST_GUESS)


def _a_start(shared: ConditionedState) -> Task[Key]:
    """A set that gives enough of the target."""
    return shared.near_key or shared.run.key or (yield from key_without_the_conditions(shared.conditioned, shared.run))


def _annealing(shared: ConditionedState, _: Outlook) -> Search:
    import_numpy()
    from ...search.conditioned.annealing import ConditionedCooling

    cooling = ConditionedCooling(shared.conditioned, shared.run, partial(setattr, shared, "near_key"))
    yield from cooling.search_from((yield from _a_start(shared)))


def _local_search(shared: ConditionedState, _: Outlook) -> Search:
    search = ConditionedLocalSearch(shared.conditioned, shared.covering, shared.run, shared.cuts, shared.leaks)
    return search.search(lambda: shared.near_key)


def _neighbourhoods(shared: ConditionedState, _: Outlook) -> Search:
    chosen, trimmed = trim(shared.conditioned.unconditioned)
    if trimmed.target and not chosen:  # What is free might break a condition.
        search = ConditionedNeighbourhoods(shared.conditioned, trimmed, shared.run)
        yield from search.search_from((yield from _a_start(shared)), lambda: shared.near_key)


def _swaps(shared: ConditionedState, _: Outlook) -> Search:
    return ConditionedSwaps(shared.conditioned, shared.run, lambda: shared.near_key).search()


def _refusal(shared: ConditionedState, _: Outlook) -> Search:
    check_size(Encoding.under(shared.conditioned).terms)
    yield from ()


def _any_key(shared: ConditionedState, run: Run, turns: float) -> bool:
    """Core-guided search finds no key before the optimum, and may be slow to see that there is none."""
    encoding = Encoding.under(shared.conditioned)
    if run.key is None:
        asp.find_any(encoding, run, conflicts_in(turns, encoding.terms))
    return run.key is None


def _encoding(shared: ConditionedState) -> Encoding:
    """With the shortest known cuts stated, unless they hold waivers."""
    cuts = shared.cuts.shortest(CUTS_FOR_CLINGO) if shared.conditioned.reach is None else ()
    return Encoding.under(shared.conditioned)._replace(cuts=cuts)


def _clingo(name: str, strategy: asp.Strategy, with_cuts: bool = True) -> Solver[ConditionedState]:
    def solve(shared: ConditionedState, run: Run, turns: float) -> None:
        encoding = _encoding(shared) if with_cuts else Encoding.under(shared.conditioned)
        asp.optimize(encoding, strategy, run, conflicts_in(turns, encoding.terms), ground=True)

    return exact(f"clingo {name}", solve)


def _size_first(shared: ConditionedState, run: Run, turns: float) -> bool:
    encoding = _encoding(shared)
    return not near_ties.optimize(encoding, run, conflicts_in(turns, encoding.terms))


def _implicit_hitting_sets(shared: ConditionedState, run: Run, turns: float) -> None:
    """As with no conditions, with a row for each quota and for each leak that is known."""
    covering = shared.covering
    separator = Separator(shared.conditioned, covering, run, Random(run.seed + len(shared.cuts)))
    failed: list[int] | None = []
    left = turns
    while failed is not None and left > 0:
        for cut in separator.cuts_missed_by(failed):
            run.check_time()
            shared.cuts.add(cut)
        shared.leaks += separator.leaks_in(failed)
        quotas = [*covering.quotas, *shared.leaks]
        failed = ip.meet_cuts(covering.instance, shared.cuts, run, turns * NODES_PER_TURN, shared.conditioned, quotas)
        left -= len(shared.cuts) / CUTS_READ_PER_TURN


PROPAGATED = Reformulator[ConditionedState]("presolve", lambda shared: propagated(shared.conditioned))
REFUSAL = Searcher("refusal", _refusal)
CASES = Searcher(cases.NAME, _cases)
FIRST_KEYS = Searcher(FIRST_GUESS, _first_keys)
ANNEALING = Searcher("annealing", _annealing)
LOCAL_SEARCH = Searcher("local search", _local_search)
NEIGHBOURHOODS = Searcher("neighbourhoods", _neighbourhoods)
SWAPS = Searcher("swaps", _swaps)
ANY_KEY = Solver[ConditionedState]("clingo for any key", lambda shared: partial(_any_key, shared))
CORES = _clingo("on cores", asp.CORES, with_cuts=False)
DEAREST_FIRST = _clingo("dearest first", asp.DEAREST_FIRST)
SIZE_FIRST = Solver[ConditionedState]("clingo size first", lambda shared: partial(_size_first, shared))
HITTING_SETS = exact("implicit hitting sets", _implicit_hitting_sets)
