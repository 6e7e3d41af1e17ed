"""What each subsolver and each shortcut promises, as checks that draw their own instance.

`test_contract.py` runs them under Hypothesis, and `soak.py` runs them at length.
"""

import math
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import islice, pairwise
from random import Random

import numpy as np
from conditioned_contract import CHECKS as UNDER_CONDITIONS
from shapes import Truth, bits, describe, mask, shaped

from tcand_logic.core import first_keys
from tcand_logic.core.cliques import cliques
from tcand_logic.core.cuts import CutFinder, cut_missed_by, packing_bound
from tcand_logic.core.layers import without_the_needless
from tcand_logic.core.memory import Allowance
from tcand_logic.core.run import OutOfTime, Run, at_once
from tcand_logic.engine import regions, subsolvers, transposition
from tcand_logic.engine.clients import Outlook, Reformulator, Searcher, Solver
from tcand_logic.engine.presolve import reduce, trim
from tcand_logic.engine.presolve.reductions import REDUCTIONS
from tcand_logic.engine.reformulations import trimmed
from tcand_logic.engine.shared import SharedState
from tcand_logic.search import branching
from tcand_logic.search.counting import ascent, clusters, program
from tcand_logic.search.counting.timing import with_timing
from tcand_logic.search.counting.ways import Ways
from tcand_logic.search.neighbourhoods import search as neighbourhoods
from tcand_logic.search.wavefront import Wavefront, circuit, shortcuts, store, waves
from tcand_logic.search.wavefront.slices import as_mask
from tcand_logic.solvers import asp

LISTED = {name: each for name, each in vars(subsolvers).items() if isinstance(each, Searcher | Solver | Reformulator)}
del LISTED["REFUSAL"]
LISTED["COUNTING under a limit"] = subsolvers.COUNTING

# A subsolver that is not named here gets instances with no round limit, and with nothing given or free.
LIMITS, ANY_LIMIT = (0, 1, 1, 2, 2, 3, 5), (None, None, None, 1, 2, 3)
TAKES_ANYTHING = {
    **dict.fromkeys(["BRANCHING", "FIRST_KEYS", "PLAIN_CLINGO", "SIZE_FIRST", "SWAPS"], ANY_LIMIT),
    **dict.fromkeys(["Z3_DECIDING", "Z3_MAXRES", "Z3_RC2"], ANY_LIMIT),
    **dict.fromkeys(["ANNEALING", "COUNTING under a limit", "UNLIMITED", "UNROLLED"], LIMITS),
    "REGIONS": (None,),
}
EXACT_SEARCHES = {"BRANCHING", "WAVEFRONT"}
INEXACT_SOLVERS = {"REGIONS", "SIZE_FIRST", "Z3_DECIDING"}
PAUSES_OF_AN_ENDLESS_SEARCH = {"ANNEALING": 100, "LOCAL_SEARCH": 3, "NEIGHBOURHOODS": 3, "SWAPS": 2}
MOST_PAUSES = 2000


@contextmanager
def patched(owner, **values):
    originals = {name: getattr(owner, name) for name in values}
    for name, value in values.items():
        setattr(owner, name, value)
    try:
        yield
    finally:
        for name, value in originals.items():
            setattr(owner, name, value)


@contextmanager
def scaled_down(instance, random):
    """Small instances then have several regions and windows, and reach both of the wavefront's ways of pricing."""
    by_counting = random.randrange(3) and instance.has_equal_costs
    with (
        patched(subsolvers, _BEAM_WIDTHS=(1, 5, 25)),
        patched(circuit, _MANY_ALIKE=random.choice([2, circuit._MANY_ALIKE])),
        patched(regions, _SMALLEST=random.randint(1, 4)),
        patched(neighbourhoods, _AREA=random.randint(4, 10), _WINDOW=(2, 6)),
        patched(waves, SLOWER_IF_MIXED=10**9 if by_counting else waves.SLOWER_IF_MIXED),
    ):
        yield


def plain(random, **options):
    """With nothing given or free. What presolve would take out stays in."""
    instance = shaped(random, **options)
    if instance.given or not instance.cost.least:
        instance = trim(instance)[1]
    return instance if instance.target else None


def cheapest_key(instance):
    """By brute force, or by clingo alone where a reformulation has made the instance too large for that."""
    if instance.candidates.bit_count() <= 12:
        return Truth(instance).cheapest()[1]
    asp.solve(instance, run := Run(instance.cost))
    return run.key


def a_subsolver_alone(name, random):
    """It shares only true keys, bounds and cuts, and if it is exact it ends at the optimum."""
    subsolver = LISTED[name]
    instance = shaped(random, rounds=TAKES_ANYTHING[name]) if name in TAKES_ANYTHING else plain(random)
    if instance is None or not instance.missed_by(0):
        return None
    truth, run = Truth(instance), Run(instance.cost, seed=random.randrange(9))
    best, _ = truth.cheapest()

    faults = []  # A listener may run on a solver's thread, where it must not raise.
    run.listener = lambda run: (
        (run.bound <= best and (run.key is None or truth.is_key(run.key))) or faults.append((run.bound, run.key))
    )
    shared = SharedState(instance, run)
    match random.randrange(3):  # What others have found changes what a search skips.
        case 1:
            run.offer(random.choice(truth.minimal_keys()), "")
        case 2:
            run.outer_cutoff = lambda: best + 1
    if name == "Z3_DECIDING":
        run.at_most = max(0, best + random.randint(-2, 1))
    is_exact = (isinstance(subsolver, Solver) and name not in INEXACT_SOLVERS) or name in EXACT_SEARCHES
    with scaled_down(instance, random), suppress(OutOfTime):
        if isinstance(subsolver, Solver):
            subsolver.begin(shared)(run, math.inf)
        elif isinstance(subsolver, Searcher):
            with closing(subsolver.begin(shared, Outlook())) as search:
                list(islice(search, PAUSES_OF_AN_ENDLESS_SEARCH.get(name, MOST_PAUSES)))
        else:
            if (reformulation := at_once(subsolver.begin(shared))) is None:
                return None
            is_exact = settle(shared, reformulation)
    assert not faults, (faults, best, describe(instance))
    assert all(set(cut) & set(key) for key in truth.minimal_keys() for cut in shared.cuts), describe(instance)
    assert not is_exact or run.cost == run.bound == best, (run.cost, run.bound, best, describe(instance))
    return run.bound > 0 or run.key is not None


def settle(shared, reformulation):
    for part in shared.open(reformulation, "").parts:
        part.run.settle(cheapest_key(part.instance))
    shared.secure_key()
    return reformulation.exact


def trimming(random):
    instance = shaped(random)
    shared = SharedState(instance, Run(instance.cost))
    settle(shared, trimmed(instance))
    truth = Truth(instance)
    assert truth.is_key(shared.run.key) and shared.run.cost == shared.run.bound == truth.cheapest()[0]
    return True


def one_transposition(random):
    """`TRANSPOSED` keeps only a reformulation that gains, so this opens every one."""
    if (instance := plain(random)) is None or (reformulation := transposition.transposed(instance)) is None:
        return None
    truth, shared = Truth(instance), SharedState(instance, Run(instance.cost))
    best, is_exact = truth.cheapest()[0], settle(shared, reformulation)
    assert shared.run.bound <= best and truth.is_key(shared.run.key), describe(instance)
    assert not is_exact or shared.run.bound == shared.run.cost == best, describe(instance)
    return True


def a_reduction(rule, random):
    """Every key of what it leaves is a key, and the cheapest is as cheap. Says whether the rule did anything."""
    if not (instance := trim(shaped(random))[1]).target:
        return None
    truth = Truth(instance)

    def reduced(rules):
        chosen, parts = at_once(reduce(instance, Run(instance.cost), rules))
        return chosen, parts, [(part.origin, part.instance.rules.fds, part.instance[1:3]) for part in parts]

    others = random.sample(REDUCTIONS, random.choice([0, 0, 2, len(REDUCTIONS)]))  # Before it, in any order.
    others = [each for each in others if each is not rule]
    chosen, parts, shape = reduced([*others, rule])
    cheapest = [[part.origin[each] for each in cheapest_key(part.instance)] for part in parts]
    assert instance.cost.of(chosen) + sum(map(instance.cost.of, cheapest)) == truth.cheapest()[0], describe(instance)
    assert parts or truth.is_key(chosen), describe(instance)
    for at, part in enumerate(parts):
        rest = chosen + [each for key in cheapest[:at] + cheapest[at + 1 :] for each in key]
        for key in Truth(part.instance).minimal_keys():
            assert truth.is_key(rest + [part.origin[each] for each in key]), describe(instance)
    return (chosen, shape) != reduced(others)[::2]


def plain_search(instance, limit):
    """Each closed set that completing one left side after another reaches, with its least cost."""
    fds = [(mask(lhs), mask(rhs)) for lhs, rhs in instance.rules.fds]
    least, queue = {0: 0}, [0]
    for known in queue:
        for lhs, rhs in fds:
            bought = lhs & ~known
            cost = least[known] + instance.cost.of(bits(bought))
            if cost <= limit and not bought & ~instance.candidates and rhs & ~(known | lhs):
                grown, before = known | lhs, 0
                while grown != before:
                    before = grown
                    for left, right in fds:
                        grown |= right if left & grown == left else 0
                if cost < least.get(grown, math.inf):
                    least[grown] = cost
                    queue.append(grown)
    return least


def no_skips(_, like, *__):
    return np.zeros_like(like)


def no_help(banks, _, slices, __):
    return np.zeros((banks[-1].gates.stop, slices.shape[1]), np.uint64)


WAVEFRONT_WITH = {
    "neither rule": (shortcuts, {"out_of_order": no_skips, "helped": no_help}),
    "out_of_order": (shortcuts, {"helped": no_help}),
    "helped": (shortcuts, {"out_of_order": no_skips}),
    "both rules": (shortcuts, {}),
    "colliding hashes": (store, {"hashes_of": lambda sets: np.bitwise_count(sets[0]).astype(np.uint64) << 60}),
}


def the_wavefront_loses_no_set(variant, random):
    """Whatever the plain search reaches, the store holds as much for no more. Keys alone would seldom show a loss."""
    if (instance := plain(random, most=14)) is None:
        return None
    # A set with the targets may stay open, so there is one that nothing gives.
    rules = type(instance.rules)(instance.rules.size + 1, instance.rules.fds)
    instance = instance._replace(rules=rules, target=1 << rules.size - 1, cost=type(instance.cost)((*instance.cost, 1)))
    costs = sorted(instance.cost[each] for each in bits(instance.candidates))
    limit, run = min(sum(costs[-4:]), sum(costs[1:])), Run(instance.cost)
    run.outer_cutoff = lambda: limit + costs[0] + 1
    owner, patches = WAVEFRONT_WITH[variant]
    with (
        scaled_down(instance, random),
        patched(owner, **patches),
        patched(Wavefront, _offer_the_best=lambda *_: None),
        patched(store.Store, release=lambda _: None),
    ):
        wavefront = Wavefront(instance, run, Allowance())
        list(wavefront.search())
    held, unit = wavefront._store.held, wavefront._prices.unit
    kept = [(as_mask(held.sets[:, at]), int(held.costs[at]) * unit) for at in range(wavefront._store.count)]
    for closed, cost in plain_search(instance, limit).items():
        is_covered = any(price <= cost and not unknown & closed for unknown, price in kept)
        assert is_covered, (bits(closed), cost, describe(instance))
    return len(kept) > 2


BRANCHING_SHORTCUTS = {
    "_packing_bound": lambda *_: 0,
    "_has_room_for_one": lambda *_: False,
    "_busy_enough": lambda *_: -1,
    "_forced": lambda *_: 0,
}


def a_branching_pass_loses_no_key(shortcut, random):
    """With this shortcut alone, or with all: it reaches each minimal key within its limit, and bounds the others."""
    instance = shaped(random, rounds=ANY_LIMIT)
    if instance.rounds is None:
        instance = trim(instance)[1]
    if not instance.missed_by(0):
        return None
    keys, reached = Truth(instance).minimal_keys(), set()
    limit = instance.cost.of(random.choice(keys)) - random.randrange(2)

    class Pass(branching._Search):
        def _examine(self, chosen, spent):
            if self._failing_set(chosen, instance.given) is None:
                return reached.add(chosen)
            return super()._examine(chosen, spent)

    for name, off in BRANCHING_SHORTCUTS.items():
        if shortcut not in (name, "all"):
            setattr(Pass, name, off)
    cuts = [mask(cut_missed_by(instance, key[1:])) for key in keys[: random.randrange(9)] if key]
    search = Pass(instance, Run(instance.cost), 0, cuts)
    search.limit = limit
    with patched(branching, TURN=math.inf):
        list(search._branch(0, 0, instance.candidates, cuts.copy()))
    for key in keys:
        cost = instance.cost.of(key)
        assert mask(key) in reached or limit < search.beyond <= cost, (key, limit, describe(instance))
    return len(keys) > 1


def cuts_and_cliques(random):
    """Every key meets each cut, leaves out at most one of each clique, and costs at least the packing."""
    if (instance := plain(random)) is None:
        return None
    truth, finder = Truth(instance), CutFinder(instance, Random(random.randrange(9)))
    keys = truth.minimal_keys()
    cuts = [cut for start in ([], keys[0][1:], keys[-1][:-1]) for cut in finder.missed_by(start) if cut]
    assert cuts and all(set(cut) & set(key) for cut in cuts for key in keys), describe(instance)
    assert 0 < packing_bound(cuts, instance.cost) <= truth.cheapest()[0], describe(instance)
    found = list(cliques(cuts))
    assert all(len(set(clique) - set(key)) < 2 for clique in found for key in keys), describe(instance)
    assert all(a != b for a, b in pairwise(sorted(each for clique in found for each in clique)))
    return True


def any_weights_give_a_true_count(random):
    """Whatever floating point makes of the counting program."""
    if (instance := plain(random)) is None:
        return None
    model, numbers = (
        program.counting_program(instance, Ways(instance, int)),
        np.random.default_rng(random.randrange(99)),
    )
    weights = numbers.choice([0, 0, 0.5, 1, 1, -1, math.nan, 1e30], len(model.at_least)) * max(instance.cost)
    assert ascent.certified(model, weights) <= Truth(instance).cheapest()[0] * ascent._SCALE, describe(instance)
    return True


def reasons_of(instance, key, random):
    """The variables that are 1 in the counting program, for some derivation from a key."""
    ways = [(head, way) for head, own in enumerate(instance.rules.ways) for way in own]
    known, reasons = set(key), {len(ways) + bits(instance.candidates).index(each) for each in key}
    while ready := [at for at, (head, way) in enumerate(ways) if head not in known and known.issuperset(way)]:
        reasons.add(at := random.choice(ready))
        known.add(ways[at][0])
    return reasons


def every_key_meets_each_cluster(random):
    """Whatever values the clusters are picked for."""
    if (instance := plain(random)) is None:
        return None
    model, picker = program.counting_program(instance, Ways(instance, int)), clusters.Clusters(instance)
    found = at_once(picker.failed_by([random.choice([0, 0, 0.2, 0.5, 1]) for _ in model.cost], math.inf))
    for key in Truth(instance).minimal_keys():
        reasons = reasons_of(instance, key, random)
        assert all(reasons.intersection(picker.row(each)) for each in found), (key, describe(instance))
        assert all(set(key) & set(cut) for cut in map(picker.cut, found) if cut), (key, describe(instance))
    return any(len(each) > 1 for each in found)


def every_key_meets_the_timed_rows(random):
    """The values of each key's earliest derivation, as `timing` defines them, meet every row."""
    whole = shaped(random, rounds=LIMITS[1:])
    instance, truth = without_the_needless(whole), Truth(whole)
    assert Truth(instance).keys == truth.keys, describe(whole)
    ways, size = Ways(instance, int), instance.rules.size
    untimed = program.counting_program(instance, ways)
    model = with_timing(untimed, ways, instance.rounds)
    all_ways = [(head, way) for head, own in enumerate(instance.rules.ways) for way in own]
    for key in truth.minimal_keys()[:20]:
        known, fired, by_round = set(key), set(), []
        for _ in range(instance.rounds):
            ready = [at for at, (head, way) in enumerate(all_ways) if head not in known and known.issuperset(way)]
            random.shuffle(ready)
            reasons = {all_ways[at][0]: at for at in ready}
            known, fired = known | reasons.keys(), fired.union(reasons.values())
            by_round.append(([at in fired for at in range(len(all_ways))], [at in known for at in range(size)]))
        values = [*by_round[-1][0], *(each in key for each in bits(instance.candidates))]
        values += [at in known for at in range(size) if not instance.target >> at & 1]
        values += [0, *(value for own in by_round[:-1] for part in own for value in part)]
        sums = np.bincount(model.rows, np.array(values)[model.columns] * model.signs, len(model.at_least))
        assert (sums >= model.at_least).all() and model.cost @ values == whole.cost.of(key), (key, describe(whole))
    return bool(all_ways)


def a_first_key_when_time_is_up(random):
    instance = shaped(random, rounds=ANY_LIMIT)
    run = Run(instance.cost)
    run.allow(0)
    with patched(first_keys, _MANY_TERMS=0):
        at_once(first_keys.offer_first_keys(instance, run))
    assert Truth(instance).is_key(run.key), describe(instance)
    return True


CHECKS = {
    **UNDER_CONDITIONS,
    **{f"{name} alone": partial(a_subsolver_alone, name) for name in LISTED},
    **{f"presolve: {rule.__name__}": partial(a_reduction, rule) for rule in REDUCTIONS},
    **{f"wavefront with {name}": partial(the_wavefront_loses_no_set, name) for name in WAVEFRONT_WITH},
    **{
        f"branching with {name}": partial(a_branching_pass_loses_no_key, name) for name in [*BRANCHING_SHORTCUTS, "all"]
    },
    **{
        each.__name__: each
        for each in (
            trimming,
            one_transposition,
            cuts_and_cliques,
            any_weights_give_a_true_count,
            every_key_meets_each_cluster,
            every_key_meets_the_timed_rows,
            a_first_key_when_time_is_up,
        )
    },
}
"""Each returns None if the instance that it drew is not for it, and else whether the case had any substance."""
