"""Each presolve rule and each search, alone, against brute force."""

import math
from functools import cache
from itertools import combinations, islice
from random import Random

import pytest
from oracle import (
    is_minimal,
    medium_problem,
    optimum,
    python,
    random_problem,
    ring_problem,
    solvable,
    structured_problem,
)

import tcand_logic as tc
from tcand_logic.core.bits import mask_of, members
from tcand_logic.core.cliques import cliques
from tcand_logic.core.closure import closure
from tcand_logic.core.cuts import CutFinder, CutPool, packing_bound, plain_cuts
from tcand_logic.core.layers import longest_derivation, without_round_limit
from tcand_logic.core.first_keys import first_key
from tcand_logic.core.pruning import prune
from tcand_logic.core.run import Run
from tcand_logic.engine.arena import Arena
from tcand_logic.engine.contestants import HIGHS_ON_CUTS
from tcand_logic.engine.plan import Features
from tcand_logic.engine.presolve import reduce, trim
from tcand_logic.engine.presolve.reductions import REDUCTIONS, bar_overpriced_choices
from tcand_logic.model.problem import unpack
from tcand_logic.search import branching
from tcand_logic.search.local_search import LocalSearch
from tcand_logic.search.swaps import SwapSearch
from tcand_logic.solvers import asp, ip
from tcand_logic.solvers.encoding import Encoding
from tcand_logic.solvers.supervisor import Session


@cache
def cases():
    return solvable([*map(random_problem, range(700)), *map(structured_problem, range(100))])


@cache
def trimmed_cases():
    """Each trimmed instance that still has a target, with what remains of its optimum."""
    found = []
    for problem, best in cases():
        instance = without_round_limit(unpack(problem)[1])
        chosen, trimmed = trim(instance)
        if trimmed.target:
            found.append((trimmed, best - instance.cost.of(chosen)))
        else:
            assert instance.cost.of(chosen) == best and instance.is_key(chosen)
    return found


def brute_force(instance):
    candidates = members(instance.candidates)
    subsets = ([candidates[at] for at in members(mask)] for mask in range(2 ** len(candidates)))
    return next(key for key in sorted(subsets, key=instance.cost.of) if instance.is_key(key))


def shape(chosen, parts):
    return chosen, [(part.origin, part.instance.rules.fds, part.instance[1:3]) for part in parts]


@pytest.mark.parametrize(
    "rules",
    [[], *([rule] for rule in REDUCTIONS), REDUCTIONS],
    ids=lambda rules: rules[0].__name__ if len(rules) == 1 else f"{len(rules)} rules",
)
def test_a_reduction_keeps_the_optimum(rules):
    changed = 0
    for instance, best in trimmed_cases():
        chosen, parts = reduce(instance, Run(instance.cost), rules)
        key = chosen + [part.origin[each] for part in parts for each in brute_force(part.instance)]
        assert instance.is_key(key) and instance.cost.of(key) == best
        changed += shape(chosen, parts) != shape(*reduce(instance, Run(instance.cost), []))
    assert changed or not rules


def test_reductions_keep_the_optimum_of_larger_instances():
    """Rules interfere with each other, and with themselves, only where there is more to remove."""

    def cheapest(instance):
        run = Run(instance.cost)
        by_stable_models(instance, run)
        return run.cost

    for seed in range(600):
        _, whole = unpack(medium_problem(seed))
        if whole.missed_by(whole.candidates):
            continue
        whole = without_round_limit(whole)
        _, instance = trim(whole)
        best = cheapest(instance)
        for rules in REDUCTIONS, [REDUCTIONS[seed % len(REDUCTIONS)]]:
            chosen, parts = reduce(instance, Run(instance.cost), rules)
            assert instance.cost.of(chosen) + sum(cheapest(part.instance) for part in parts) == best, seed


def test_what_only_a_joint_fd_gives_cannot_be_bought_apart():
    problem = tc.parse("a, b -> t; c, b -> t; target: t; avoid: t; cost: a = 2, b = 5, c = 3")
    _, instance = unpack(problem)
    _, (part,) = reduce(instance, Run(instance.cost), [bar_overpriced_choices])
    assert part.instance.cost.of(brute_force(part.instance)) == 7


def by_direct_search(instance, run):
    list(branching.begin(instance, run) or ())


def by_stable_models(instance, run):
    asp.optimize(Encoding.tuned(instance), asp.CORES, run, ground=True)


def by_ordered_fds_and_cuts(instance, run):
    asp.optimize(Encoding.tuned(instance, True, first_cuts(instance)), asp.DEAREST_FIRST, run)


def by_descent(instance, run):
    run.offer(first_key(instance), "")
    asp.optimize(Encoding.tuned(instance), asp.DESCENT, run)


def by_highs_on_cuts(instance, run):
    HIGHS_ON_CUTS.solve(Arena(instance, run), math.inf)


def first_cuts(instance):
    return list(filter(None, CutFinder(instance, Random(0)).missed_by(())))


@pytest.mark.parametrize(
    "search",
    [
        by_direct_search,
        by_stable_models,
        by_ordered_fds_and_cuts,
        by_descent,
        by_highs_on_cuts,
    ],
)
def test_an_exact_search_never_overstates_and_ends_at_the_optimum(search):
    for instance, best in trimmed_cases():
        run, bounds = Run(instance.cost), []
        run.listener = lambda run, bounds=bounds: bounds.append(run.bound)
        search(instance, run)
        assert run.cost == run.bound == best >= max(bounds, default=0)
        assert instance.is_key(run.key)


def test_highs_solves_shallow_fds_without_layers():
    shallow = [(instance, best) for instance, best in trimmed_cases() if Features(instance).is_shallow]
    assert len(shallow) > 10
    for instance, best in shallow:
        run = Run(instance.cost)
        ip.solve_acyclic(instance, run, math.inf)
        assert run.cost == run.bound == best and instance.is_key(run.key)


def test_a_set_that_meets_only_some_cuts_is_no_answer():
    _, instance = unpack(tc.families.vertex_cover([(1, 2), (3, 4), (5, 6)]))
    run = Run(instance.cost)
    assert len(ip.meet_cuts(instance, plain_cuts(instance)[:2], run, math.inf)) == 2
    assert (run.key, run.bound) == (None, 2)


@pytest.mark.parametrize("ordered", [False, True])
def test_the_files_and_the_rules_ground_by_hand_give_the_same_keys(ordered):
    graphs = [
        unpack(tc.families.vertex_cover(combinations(range(size), 2)).replace(cost={"v0": 3}))[1] for size in (3, 5)
    ]
    for instance in [*graphs, *(instance for instance, _ in trimmed_cases()[::3])]:
        encoding = Encoding.tuned(instance, ordered, first_cuts(instance))._replace(minimal=True)
        cost, keys = cheapest_by_clingo(encoding, ground=False)
        assert (cost, keys) == cheapest_by_clingo(encoding, ground=True)
        assert cost == instance.cost.of(brute_force(instance)) and all(map(instance.is_key, keys))


def cheapest_by_clingo(encoding, ground):
    program = asp.load(encoding, ["--opt-mode=optN", "--models=0", "--project"], Session(Run(())), ground)
    with program.control.backend() as backend:
        backend.add_project(list(program.chosen.values()))
    with program.control.solve(yield_=True) as models:
        found = {tuple(program.key_in(each)): each.cost[0] for each in models if each.optimality_proven}
    return max(found.values()), set(found)


def test_disjoint_cuts_never_overstate():
    bounds = [(packing_bound(first_cuts(instance), instance.cost), best) for instance, best in trimmed_cases()]
    assert all(0 < bound <= best for bound, best in bounds)


def test_first_keys_and_swaps_keep_to_the_round_limit():
    for problem in (ring_problem(seed, 12).replace(rounds=2 + seed % 4) for seed in range(40)):
        relation, instance = unpack(problem)
        run, best = Run(instance.cost), optimum(problem)
        run.offer(prune(instance, first_key(instance), run), "")
        assert is_minimal(problem, relation.named(run.key))
        assert any(run.cost == best for _ in islice(SwapSearch(instance, run).search(), 300))
        assert is_minimal(problem, relation.named(run.key))


def test_every_key_meets_every_cut():
    for instance, _ in trimmed_cases():
        cuts = list(filter(None, CutFinder(instance, Random(0)).missed_by(())))
        assert cuts and all(instance.missed_by(instance.candidates & ~mask_of(cut)) for cut in cuts)


def test_local_search_finds_small_optima():
    for instance, best in trimmed_cases()[::4]:
        run = Run(instance.cost)
        for _ in islice(LocalSearch(instance, run, CutPool()).search(), 30):
            if run.cost == best:
                break
        assert run.cost == best and instance.is_key(run.key)


def test_a_triangle_is_a_clique():
    _, instance = unpack(tc.families.vertex_cover([(1, 2), (2, 3), (1, 3), (3, 4)]))
    assert [len(clique) for clique in cliques(plain_cuts(instance))] == [3]


def test_no_closure_outlasts_the_longest_derivation():
    for problem, _ in cases():
        rules = unpack(problem)[1].rules
        starts = range(0, 2**rules.size, 1 + 2**rules.size // 37)
        assert all(closure(rules, start, longest_derivation(rules)) == closure(rules, start) for start in starts)


def test_optimizer_sized_problems_import_no_solver():
    script = """if True:
        import sys, tcand_logic as tc
        assert all(tc.solve(tc.families.joins(size, seed=size)).optimal for size in range(1, 25))
        print(sorted({"clingo", "z3", "highspy", "numpy", "networkx", "sqlglot", "lark"} & set(sys.modules)))
    """
    assert python("-c", script).stdout == "[]\n"
