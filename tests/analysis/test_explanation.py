from oracle import closure, is_key, random_problem

import tcand_logic as tc


def test_an_explanation_replays_and_has_no_spare_fd():
    for problem in (tc.parse(tc.dumps(random_problem(seed))) for seed in range(250)):
        key = problem.attributes[::3]
        explanation, start = tc.explain(problem, key), key + problem.given
        reached = closure(problem.fds, start, problem.rounds) & set(problem.target)
        assert explanation.is_key == is_key(problem, key)
        assert set(explanation.unreachable) == set(problem.target) - reached
        fds = [problem.fds[step.line - 2] for step in explanation.steps]
        for step, fd in zip(explanation.steps, fds, strict=True):
            assert step.lhs == fd.lhs and set(step.rhs) <= set(fd.rhs)
            assert closure(fds, start, step.round - 1).issuperset(step.lhs)
            assert not closure([other for other in fds if other is not fd], start, problem.rounds) >= reached
        assert closure(fds, start, problem.rounds) >= reached
        for name, lost in explanation.needed_for.items():
            rest = [*(set(key) - {name}), *problem.given]
            assert set(lost) == reached - closure(problem.fds, rest, problem.rounds)


def test_an_explanation_reads_well():
    problem = tc.parse("attributes: a, b, c, d\n\na -> b\nb -> c")
    assert str(tc.explain(problem, ["a", "b"])).split("\n") == [
        "a, b is no key.",
        "Out of reach: d",
        "",
        "Round 1",
        "  b -> c  (line 4)",
        "",
        "a is needed for a.",
        "b adds no target.",
    ]


def test_attributes_that_stand_in_for_each_other_are_not_both_redundant():
    explanation = tc.explain(tc.parse("a <-> b\na, c -> d"), ["a", "b", "c"])
    assert len(explanation.redundant) == 1
    assert str(explanation).count("is redundant") == str(explanation).count("is needed once you drop") == 1
