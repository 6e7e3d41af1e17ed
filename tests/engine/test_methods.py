"""What every method promises, checked against brute force."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import combinations
from random import Random

import pytest
from oracle import (
    is_key,
    is_minimal,
    optimum,
    price,
    python,
    random_problem,
    ring_problem,
    solvable,
    structured_problem,
)

import tcand_logic as tc
from tcand_logic.core.run import OutOfTime
from tcand_logic.engine import features, portfolio, reformulations
from tcand_logic.engine import plan as plans
from tcand_logic.engine.clients import Plan, Reformulator, Row, Solver
from tcand_logic.engine.plan import for_a_proof as plan
from tcand_logic.engine.presolve import reduce
from tcand_logic.engine.reformulations import Stage
from tcand_logic.engine.subsolvers import HITTING_SETS
from tcand_logic.solvers import asp

EXACT = ["auto", "clingo", "z3", "ip"]


@cache
def cases(count):
    problems = [*map(random_problem, range(count)), *map(structured_problem, range(count // 5))]
    return [(problem, optimum(problem)) for problem in problems]


def check(problem, best, exact, **options):
    if best is None:
        with pytest.raises(tc.NoKeyError) as caught:
            tc.solve(problem, **options)
        assert caught.value.unreachable and set(caught.value.unreachable) <= set(problem.target)
        return
    solution = tc.solve(problem, **options)
    assert is_minimal(problem, solution.key), tc.dumps(problem)
    assert solution.lower_bound <= best <= solution.cost == price(problem, solution.key), tc.dumps(problem)
    assert solution.optimal == (solution.lower_bound == solution.cost)
    assert solution.optimal or not exact, tc.dumps(problem)
    assert list(solution.key) == [name for name in problem.attributes if name in solution.key]


def test_the_cases_mix_every_part_of_the_question():
    problems = [problem for problem, _ in cases(250)]
    assert any(best is None for _, best in cases(250))
    assert any(problem.rounds == 0 for problem in problems)
    assert any(not problem.target for problem in problems)
    assert any(not fd.lhs for problem in problems for fd in problem.fds)
    assert any(0 in problem.cost.values() and problem.given and problem.avoid for problem in problems)


@pytest.mark.parametrize("method", EXACT)
def test_exact_methods_match_brute_force(method):
    for problem, best in cases({"auto": 1500, "ip": 60, "z3": 150}.get(method, 250)):
        check(problem, best, exact=True, method=method)


def nothing(*_):
    pass


@pytest.mark.parametrize("threads", [1, 2, 8])
@pytest.mark.parametrize("stage", ["with head starts", "race", "solvers alone", "without reductions"])
def test_auto_with_the_direct_search_at_zero(monkeypatch, stage, threads):
    def change(row):
        if isinstance(row.subsolver, Reformulator) or stage == "with head starts":
            return row
        return row._replace(head_start=0) if stage == "race" or isinstance(row.subsolver, Solver) else None

    monkeypatch.setattr(portfolio, "search_directly", nothing)
    monkeypatch.setattr(plans, "for_a_proof", lambda shared: plan(shared).changed(change))
    if stage == "without reductions":
        monkeypatch.setattr(reformulations, "reduce", lambda instance, run: reduce(instance, run, []))
    for problem, best in cases(100):
        check(problem, best, exact=True, threads=threads)


@cache
def deep_cases():
    """Beyond brute force, with the optimum by clingo alone, and whether the round limit raises it."""
    problems = [ring_problem(seed, 24 + seed).replace(rounds=[5, 7, 12, 30][seed % 4]) for seed in range(32)]
    optima = [tc.solve(problem, method="clingo").cost for problem in problems]
    return [(each, best, best > tc.solve(each, rounds=None).cost) for each, best in zip(problems, optima, strict=True)]


@pytest.mark.parametrize(
    ("method", "threads"), [("auto", 1), ("auto", 2), ("auto", 8), ("heuristic", 1), ("z3", 1), ("z3", 2)]
)
def test_loose_round_limits_that_bind_and_that_do_not(monkeypatch, method, threads):
    assert 8 < sum(binds for _, _, binds in deep_cases()) < 28
    monkeypatch.setattr(portfolio, "search_directly", nothing)
    for problem, best, _ in deep_cases()[:: 3 if method == "z3" else 1]:
        check(problem, best, exact=method != "heuristic", method=method, threads=threads)


@pytest.mark.parametrize("method", ["auto", "ip"])
def test_costs_that_differ_in_the_ninth_digit(monkeypatch, method):
    monkeypatch.setattr(portfolio, "search_directly", nothing)
    by_highs = Plan(lead=Row(HITTING_SETS))
    monkeypatch.setattr(
        plans, "for_a_proof", lambda shared: by_highs if shared.stage is Stage.PRESOLVED else plan(shared)
    )
    for seed in range(25):
        problem, random = tc.families.random_fds(12, 18, widest=1, targets=6, seed=seed), Random(seed)
        problem = problem.replace(cost={name: 143_165_300 + random.randrange(10) for name in problem.attributes})
        check(problem, optimum(problem), exact=True, method=method)


@pytest.mark.parametrize("method", sorted(set(tc.METHODS) - set(EXACT)))
def test_other_methods_give_a_key_and_a_true_bound(method):
    applied = 0
    for problem, best in cases(250):
        try:
            check(problem, best, exact=False, method=method, lp="highs")
            applied += 1
        except tc.NotApplicableError:
            assert method in ("greedy", "red-blue")
    assert applied > 60


@pytest.mark.parametrize("method", tc.METHODS)
def test_no_time_at_all_still_gives_a_key_and_a_true_bound(method):
    for problem, best in solvable(random_problem(seed, widths=[0, 1], rounds=1) for seed in range(40)):
        solution = tc.solve(problem, method=method, time_limit=0)
        assert is_key(problem, solution.key)
        assert solution.lower_bound <= best <= solution.cost


@pytest.mark.parametrize("method", EXACT)
def test_costs_at_the_limit_keep_their_last_unit(method):
    cost = {"a": 2**29, "b": 2**29 - 1, "both": 2**30 - 2, "t": 0, "u": 0}
    problem = tc.parse("a -> t; b -> u; both -> t, u; target: t, u; among: a, b, both").replace(cost=cost)
    solution = tc.solve(problem, method=method)
    assert (solution.key, solution.cost, solution.optimal) == (("both",), 2**30 - 2, True)


def test_threads_can_solve_at_once():
    jobs = [(problem, best, method) for problem, best in solvable(map(random_problem, range(30))) for method in EXACT]
    with ThreadPoolExecutor(6) as pool:
        solutions = list(pool.map(lambda job: tc.solve(job[0], method=job[2]), jobs))
    assert [(each.cost, each.optimal) for each in solutions] == [(best, True) for _, best, _ in jobs]


def test_one_thread_gives_the_same_key_whatever_the_hash_seed():
    script = """if True:
        import tcand_logic as tc
        for family, size in ("tight", 50), ("vertex-cover", 90), ("set-cover", 60):
            for method in "auto", "heuristic":
                print(tc.solve(tc.families.generate(family, size), method=method, threads=1).key)
        print(tc.solve(tc.Problem({(frozenset("ab"), frozenset("cd")), (frozenset("cd"), frozenset("ab"))})).key)
    """
    first, second = (python("-c", script, PYTHONHASHSEED=seed) for seed in ("1", "2"))
    assert first.stdout.count("\n") == 7, first.stderr
    assert first.stdout == second.stdout


@pytest.mark.parametrize("family", ["tight", "vertex-cover", "set-cover", "joins", "random"])
def test_auto_agrees_with_clingo_beyond_brute_force(family):
    for seed in range(6):
        problem = tc.families.generate(family, 30, seed=seed).replace(rounds=[None, None, 3][seed % 3])
        assert tc.solve(problem).cost == tc.solve(problem, method="clingo").cost


def test_a_solver_that_is_slow_to_stop_loses_no_other_part(monkeypatch):
    optimize = asp.optimize

    def abandoned(*arguments, **options):
        optimize(*arguments, **options)
        raise OutOfTime

    monkeypatch.setattr(asp, "optimize", abandoned)
    monkeypatch.setattr(features, "_TINY", 0)
    cliques = [((part, u), (part, v)) for part in range(4) for u, v in combinations(range(6), 2)]
    solution = tc.solve(tc.families.vertex_cover(cliques))
    assert (solution.cost, solution.optimal, solution.proved_by) == (20, True, "clingo")


@pytest.mark.parametrize("dearest", [10, 1000, 10**6])
def test_auto_agrees_with_clingo_on_costs(dearest):
    for seed, family in enumerate(["tight", "vertex-cover", "set-cover", "random"] * 2):
        problem, random = tc.families.generate(family, 40, seed=seed), Random(seed)
        problem = problem.replace(cost={name: random.randint(1, dearest) for name in problem.candidates})
        problem = problem.replace(rounds=1 if seed == 7 else None)
        assert tc.solve(problem).lower_bound == tc.solve(problem, method="clingo").cost


def test_optimizer_sized_problems_import_no_solver():
    script = """if True:
        import sys, tcand_logic as tc
        assert all(tc.solve(tc.families.joins(size, seed=size)).optimal for size in range(1, 25))
        print(sorted({"clingo", "z3", "highspy", "numpy", "networkx", "sqlglot", "lark"} & set(sys.modules)))
    """
    assert python("-c", script).stdout == "[]\n"
