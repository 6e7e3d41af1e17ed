import pytest
from oracle import optimum

import tcand_logic as tc


def test_vertex_cover_needs_an_fd_per_end():
    star = [(0, 1), (0, 2), (0, 3)]
    as_in_the_paper = tc.Problem([([f"v{u}", f"v{v}"], f"e{v}") for u, v in star], target=["e1", "e2", "e3"])
    assert (optimum(tc.families.vertex_cover(star)), optimum(as_in_the_paper)) == (1, 3)


def test_the_gap_instance_depends_on_its_pairing():
    fds = [([f"x{(k + i) % 5}", f"x{(k + j) % 5}"], f"y{k}") for k in range(5) for i, j in [(1, 4), (2, 3)]]
    assert optimum(tc.Problem(fds, target=[f"y{k}" for k in range(5)], rounds=1)) == 4
    assert [tc.solve(tc.families.integrality_gap(width, 2)).cost for width in (3, 4, 5, 8)] == [3, 4, 5, 8]


@pytest.mark.parametrize("family", tc.families.NAMES)
def test_families_are_seeded(family):
    first, again, other = (tc.families.generate(family, 8, seed=seed) for seed in (1, 1, 2))
    assert first == again and (first != other or family == "gap")
    assert tc.solve(first).optimal


@pytest.mark.parametrize("family", ["random", "tight", "simple", "set-cover", "gap"])
def test_f_is_what_was_asked_for(family):
    for f in 1, 2, 4:
        assert {tc.parameters(tc.families.generate(family, 5, seed=seed, f=f)).f for seed in range(5)} == {f}


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"family": "joins", "f": 2}, "takes no f"),
        ({"family": "vertex-cover", "f": 3}, "always 2"),
        ({"family": "simple", "size": 3, "f": 3}, "only 2 other attributes"),
        ({"family": "set-cover", "size": 3, "f": 4}, "only 3 sets"),
        ({"family": "random", "f": 0}, "f must be"),
        ({"family": []}, "at least one value for family"),
        ({"family": "random", "seed": [0, None]}, "seed must be an integer"),
        ({"family": "random", "seed": range(10**12)}, "at most 100,000"),
    ],
)
def test_a_grid_that_cannot_be_made_is_refused(arguments, complaint):
    with pytest.raises(tc.TcandError, match=complaint):
        tc.families.grid(**arguments)


def test_a_grid_has_every_combination_and_no_problem_twice():
    grid = tc.families.grid(family=["set-cover", "random"], size=[8, 12], rounds=[1, 2, None], seed=range(2))
    assert len(set(grid.values())) == len(grid) == 24
    assert grid["random --size 8 --seed 1 --rounds 2"] == tc.families.generate("random", 8, seed=1).replace(rounds=2)
    with pytest.warns(UserWarning, match="left out 2 problems"):
        assert [problem.rounds for problem in tc.families.grid("gap", 2, seed=range(3)).values()] == [2]
