"""`backbone` and each of its shortcuts, against brute force."""

import json
from itertools import combinations
from random import Random

import oracle
import pytest

import tcand_logic as tc
from tcand_logic.core.bits import mask_of, members
from tcand_logic.core.run import Run
from tcand_logic.engine import backbone, portfolio
from tcand_logic.model.problem import unpack


def priced(problem, seed):
    """Few different costs, so that there are ties. Every third problem has free attributes."""
    random = Random(seed)
    return problem.replace(cost={name: random.choice([1, 1, 2, min(seed % 3, 1)]) for name in problem.attributes})


def problems(count):
    drawn = [oracle.random_problem(seed) for seed in range(count)]
    drawn += [priced(oracle.random_problem(seed, rounds=[None, 1, 2][seed % 4 % 3]), seed) for seed in range(count)]
    drawn += [oracle.structured_problem(seed) for seed in range(count // 10)]
    return [problem for problem, _ in oracle.solvable(drawn)]


def expected(problem):
    keys = oracle.minimal_keys(problem)
    best = min(oracle.price(problem, key) for key in keys)
    cheapest = [set(key) for key in keys if oracle.price(problem, key) == best]
    return set.intersection(*cheapest), set.union(*cheapest), best


@pytest.mark.parametrize("swaps", [True, False])
def test_it_agrees_with_brute_force(swaps, monkeypatch):
    if not swaps:
        monkeypatch.setattr(backbone, "stand_ins", lambda *_: 0)
    for problem in problems(100):
        found = tc.backbone(problem, threads=1)
        assert found.complete and (set(found.always), set(found.sometimes), found.cost) == expected(problem)


def test_each_shortcut_alone():
    too_late = tc.parse("-> a; a -> b; attributes: c, b, a; rounds: 1")  # The constant gives b one round too late.
    for problem in [too_late, *problems(60)]:
        relation, instance = unpack(problem)
        run, keys = Run(instance.cost), [relation.mask(key) for key in oracle.minimal_keys(problem)]
        candidates = members(instance.candidates)
        in_all = [each for each in candidates if all(key >> each & 1 for key in keys)]
        assert backbone.indispensable(instance, run) == mask_of(in_all)
        for key in keys:
            rest = key & key - 1
            assert not key & ~rest & ~backbone.of_use_beside(instance, rest)
            completing = [each for each in candidates if oracle.is_key(problem, relation.names(rest | 1 << each))]
            assert backbone.stand_ins(instance, rest, candidates, run) == mask_of(completing)
        forced = backbone.forced_to_choose(instance, some := mask_of(candidates[::2]))
        for size in range(4):
            for chosen in combinations(members(forced.candidates), size):
                meant = mask_of([each % instance.rules.size for each in chosen])
                assert forced.is_key(chosen) == bool(meant & some and oracle.is_key(problem, relation.names(meant)))
                assert forced.cost.of(chosen) == instance.cost.of(members(meant))


def test_a_billion_keys_take_a_few_solves(monkeypatch):
    pairs = "; ".join(f"a{at} <-> b{at}; a{at}, root -> c{at}" for at in range(30))
    solves, solve, reports = [], portfolio.solve, []
    monkeypatch.setattr(portfolio, "solve", lambda *arguments: solves.append(solve(*arguments)))
    found = tc.backbone(tc.parse(pairs), progress=lambda *counts: reports.append(counts))
    assert found.always == ("root",) and len(found.sometimes) == 61 and len(solves) <= 2
    assert reports == sorted(reports) and reports[-1] == (91, 91)


@pytest.mark.filterwarnings("ignore::tcand_logic.IncompleteNotice")
def test_what_it_says_when_time_runs_out_is_true(clock):
    clock.tick, unfinished = 1, 0
    for at, problem in enumerate(problems(60)):
        found, (always, sometimes, best) = tc.backbone(problem, time_limit=at % 25, threads=1), expected(problem)
        assert set(found.always) <= always <= {*found.always, *found.undecided}
        assert set(found.sometimes) <= sometimes <= {*found.sometimes, *found.undecided}
        assert found.cost in (None, best)
        unfinished += not found.complete
    assert unfinished > 10


def test_a_solve_that_is_cut_short_decides_nothing(monkeypatch):
    solve = portfolio.solve
    monkeypatch.setattr(portfolio, "solve", lambda instance, run: run.at_most is None and solve(instance, run))
    with pytest.warns(tc.IncompleteNotice):
        found = tc.backbone(tc.parse("a, b -> c, d; c, d -> a, b"))
    assert (found.cost, found.always, len(found.undecided)) == (2, (), 4)


def test_an_unfinished_backbone_says_so(tcand, saved):
    with pytest.warns(tc.IncompleteNotice):
        assert not tc.backbone(oracle.hard_problem(), time_limit=0.05).complete
    status, out, err = tcand("keys", saved(tc.dumps(oracle.hard_problem())), "--backbone", "--time-limit", 0)
    assert status == 0 and out.startswith("Unfinished") and "time ran out" in err


def test_ctrl_c_keeps_what_is_proved():
    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        tc.backbone(tc.parse("a <-> b; a, c -> d"), progress=interrupt)
    assert caught.value.backbone.always == ("c",)


def test_a_table(saved):
    for seed in range(4):
        random = Random(seed)
        rows = [",".join(str(random.randrange(3)) for _ in range(5)) for _ in range(6)]
        table = tc.data.load(saved("\n".join(["a,b,c,d,e", *rows]) + "\n", f"{seed}.csv"))
        cost = {name: random.choice([1, 1, 2, seed % 2]) for name in "abcde"}
        keys = [set(key) for key in tc.keys(table, minimum=True, cost=cost)]
        found = tc.backbone(table, cost=cost)
        assert (set(found.always), set(found.sometimes)) == (set.intersection(*keys), set.union(*keys))


def test_the_command(tcand, saved):
    path = saved("a <-> b; a, c -> d")
    assert json.loads(tcand("keys", path, "--backbone", "--json").out) == {
        "always": ["c"], "sometimes": ["a", "b", "c"], "cost": 2, "undecided": [], "complete": True
    }  # fmt: skip
    assert tcand("keys", path, "--backbone", "--avoid", "c").status == 1
