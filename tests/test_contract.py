"""What every method promises, checked against brute force."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import combinations

import pytest
from oracle import is_key, is_minimal, optimum, price, python, random_problem, solvable, structured_problem

import tcand_logic as tc
from tcand_logic.core.run import OutOfTime
from tcand_logic.engine import portfolio, race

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
    for problem, best in cases({"auto": 1500, "ip": 100}.get(method, 250)):
        check(problem, best, exact=True, method=method)


def nothing(*_):
    pass


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("stage", ["sprint", "race", "prover alone", "without reductions"])
def test_auto_with_the_direct_search_at_zero(monkeypatch, stage, threads):
    monkeypatch.setattr(portfolio, "search_directly", nothing)
    monkeypatch.setattr(race.Race, "glance", nothing)
    if stage != "sprint":
        monkeypatch.setattr(race.Race, "sprint", nothing)
    if stage in ("prover alone", "without reductions"):
        monkeypatch.setattr(race.Race, "_exact_search", lambda _: iter(()))
    if stage == "without reductions":
        reduce = portfolio.reduce
        monkeypatch.setattr(portfolio, "reduce", lambda instance, run: reduce(instance, run, []))
    for problem, best in cases(250):
        check(problem, best, exact=True, threads=threads)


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
    optimize = race.GroundProgram.optimize

    def abandoned(*arguments):
        optimize(*arguments)
        raise OutOfTime

    monkeypatch.setattr(race.GroundProgram, "optimize", abandoned)
    monkeypatch.setattr(race.Race, "glance", nothing)
    cliques = [((part, u), (part, v)) for part in range(4) for u, v in combinations(range(6), 2)]
    solution = tc.solve(tc.families.vertex_cover(cliques))
    assert (solution.cost, solution.optimal) == (20, True)
