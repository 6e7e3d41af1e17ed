import math
from random import Random

from instances import instance_of
from oracle import optimum, structured_problem

import tcand_logic as tc
from tcand_logic.core.run import Run
from tcand_logic.solvers import asp, near_ties


def bounds_on_the_way(problem):
    instance, bounds = instance_of(problem), []
    run = Run(instance.cost)
    run.listener = lambda run: bounds.append(run.bound)
    assert near_ties.optimize(asp.as_written(instance), run, math.inf)
    return bounds


def test_near_ties_are_proved():
    for seed in range(20):
        problem, random = structured_problem(seed), Random(seed)
        problem = problem.replace(cost={name: 1000 + random.randrange(10) for name in problem.attributes})
        assert max(bounds_on_the_way(problem)) == optimum(problem)


def test_a_larger_key_may_be_the_cheaper():
    problem = tc.parse("a -> t; b, c -> t; target: t; avoid: t; cost: a = 30, b = 10, c = 12")
    assert max(bounds_on_the_way(problem)) == 22


def test_the_least_surplus_of_any_key_proves_what_the_base_alone_cannot():
    problem = tc.parse("a -> t; b, c -> t; target: t; avoid: t; cost: a = 30, b = 10, c = 25")
    assert max(bounds_on_the_way(problem)) == 30
