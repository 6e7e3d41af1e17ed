from fractions import Fraction
from random import Random

import pytest
from oracle import python, random_problem, solvable

import tcand_logic as tc
from tcand_logic.core.layers import unroll
from tcand_logic.core.run import Run
from tcand_logic.model.problem import unpack
from tcand_logic.paper.lp.simplex import Simplex
from tcand_logic.paper.lp.solver import certified_bound
from tcand_logic.solvers.linear import layered_program


def model_of(problem):
    _, instance = unpack(problem)
    return layered_program(unroll(instance, problem.rounds), instance.cost).model


def test_the_simplex_agrees_with_highs():
    small = [problem for problem, _ in solvable(random_problem(seed, most=7) for seed in range(320))]
    larger = [tc.families.random_fds(20, 45, seed=seed).replace(rounds=1 + seed % 3) for seed in range(60)]
    assert len(small) > 250
    for problem in small + larger:
        ours = tc.relax(problem, lp="python")
        assert ours.value == pytest.approx(tc.relax(problem, lp="highs").value, abs=1e-6)
        assert ours.value == pytest.approx(sum(problem.cost[name] * x for name, x in ours.fractions.items()), abs=1e-6)


@pytest.mark.parametrize(("depth", "value"), [(1, 2.5), (2, 1.25), (3, 5 / 12), (4, 0.15625), (6, 1 / 48)])
def test_gap_values(depth, value):
    assert value - 1e-9 < tc.relax(tc.families.integrality_gap(5, depth), lp="python").value <= value


def test_blands_rule_alone_ends_on_degenerate_lps():
    for depth, value in (2, 1.25), (3, 5 / 12):
        model = model_of(tc.families.integrality_gap(5, depth))
        simplex = Simplex(model, Run(()), stalls_before_bland=0)
        simplex.optimize(model.cost)
        assert sum(map(float.__mul__, simplex.value, map(float, model.cost))) == pytest.approx(value)


def test_the_certificate_holds_for_any_duals():
    model, random = model_of(tc.families.integrality_gap(5, 1)), Random(0)
    simplex = Simplex(model, Run(()))
    simplex.optimize(model.cost)
    for noise in [0, 1e-12, 1e-6, 0.1, 10] * 20:
        duals = [dual + random.gauss(0, noise) for dual in simplex.reduced[len(model.cost) :]]
        assert Fraction(5, 2) - 1000 * noise <= certified_bound(model, duals) <= Fraction(5, 2)


def test_the_pure_python_path_imports_nothing_compiled():
    script = """if True:
        import sys, tcand_logic as tc
        problem = tc.parse(tc.dumps(tc.families.integrality_gap(5, 1)))
        tc.relax(problem, lp="python")
        for method in "lp", "lp-random", "red-blue":
            tc.solve(problem, method=method, lp="python")
        files = [getattr(module, "__file__", None) or "" for module in list(sys.modules.values())]
        print([file for file in files if "site-packages" in file and not file.endswith(".py")])
    """
    assert python("-c", script).stdout == "[]\n"


def test_auto_switches_by_size():
    assert tc.relax(tc.families.integrality_gap(5, 2)).lp == "python"
    assert tc.relax(tc.families.random_fds(600).replace(rounds=1)).lp == "highs"
