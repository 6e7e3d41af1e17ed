"""Why there is no key. Each claim of the error, and each piece of its advice, is put to brute force."""

import math
import pickle
import re
from _thread import interrupt_main
from collections import Counter
from functools import cache
from itertools import count

import pytest
from oracle import conditioned_problem, minimal_keys, random_problem, with_random_conditions

import tcand_logic as tc
from tcand_logic.core.conflicts import shrunk
from tcand_logic.core.run import OutOfTime, Run
from tcand_logic.engine.conditioned import conflict
from tcand_logic.solvers import switches

SETTINGS = ("rounds", "avoid", "among", "given")


@pytest.fixture(autouse=True)
def _no_hurry(monkeypatch):
    monkeypatch.setattr(conflict, "_SECONDS_FOR_WORDS", math.inf)


def has_key(problem):
    return bool(minimal_keys(problem))


def error_of(problem, **options):
    with pytest.raises(tc.NoKeyError) as caught:
        tc.solve(problem, **options)
    return caught.value


def crowded_problem(seed):
    problem = conditioned_problem(seed)
    more = [each for again in (1, 2) for each in with_random_conditions(problem, seed + 1000 * again).conditions]
    return problem.replace(conditions=[*problem.conditions, *more])


@cache
def keyless():
    problems = [*map(conditioned_problem, range(160)), *map(crowded_problem, range(60))]
    problems += map(random_problem, range(500))
    return [problem for problem in problems if len(problem.attributes) < 9 and not has_key(problem)]


def followed(problem, advice):
    if advice == "with no round limit":
        return problem.replace(rounds=None)
    if advice == "with neither `avoid` nor `among`":
        return problem.replace(avoid=None, among=None)
    if found := re.fullmatch(r"with `(\w+): (\d+)`", advice):
        return problem.replace(**{found[1]: int(found[2])})
    dropped = re.fullmatch("without `(.*)`", advice)[1]
    if dropped in SETTINGS:
        return problem.replace(**{dropped: None})
    return problem.replace(conditions=[each for each in problem.conditions if str(each) != dropped])


def advice_in(text):
    found = re.search(r"^There is a key (.*)\.$", text, re.MULTILINE)
    return found[1].split(", or ") if found else []


def check_the_conflict(problem, error):
    assert set(error.conflict) <= set(problem.conditions) and not has_key(problem.replace(conditions=error.conflict))
    for each in error.conflict:
        assert has_key(problem.replace(conditions=set(error.conflict) - {each}))


def test_auto_decides_what_clingo_leaves_open(monkeypatch):
    monkeypatch.setattr(conflict, "_CONFLICTS_BEFORE_AUTO", 1)
    monkeypatch.setattr(conflict, "_FEW_CONDITIONS", 100)
    problem = pigeons(4).replace(rounds=1)
    error = error_of(problem, conditions=tc.Never([]))
    assert error.conflict == problem.conditions and "may not" not in str(error)


def test_the_error_names_a_minimal_cause_and_all_of_its_advice_helps():
    seen = Counter()
    for problem in keyless():
        error = error_of(problem)
        text = str(error)
        check_the_conflict(problem, error)
        assert all(f"\n  {each}" in text for each in error.conflict) and "may not" not in text
        named = [each for each in SETTINGS if re.search(rf"^  (the round limit, )?{each}:", text, re.MULTILINE)]
        cause = problem.replace(conditions=error.conflict, **{each: None for each in SETTINGS if each not in named})
        if "no set of attributes keeps" in text:
            cause = cause.replace(target=[], reach=None)
        assert not has_key(cause), text
        assert ("`reach" in text.partition("\n")[0]) == (cause.reach is not None)
        if "given" in named or not problem.given:
            assert all(has_key(cause.replace(**{each: None})) for each in named if each == "given" or not cause.given)
        for advice in advice_in(text):
            assert has_key(followed(problem, advice)), text
        if not advice_in(text):
            assert not any(has_key(followed(problem, f"without `{each}`")) for each in [*named, *error.conflict])
        seen.update([*named, min(len(error.conflict), 2), *(re.sub(r":.*", "", each) for each in advice_in(text))])
    kinds = [*SETTINGS, 0, 1, 2, "with `rounds", "with `reach", "without `never", "with neither `avoid` nor `among`"]
    assert all(seen[kind] for kind in [*kinds, "without `avoid`", "without `among`", "without `given`"]), seen


def test_switches_alone_find_a_minimal_conflict(monkeypatch):
    monkeypatch.setattr(conflict, "_FEW_CONDITIONS", 0)
    monkeypatch.setattr(conflict, "_has_key", None)
    for problem in keyless():
        if len(problem.conditions) > 1:
            check_the_conflict(problem, conflict.why_there_is_no_key(problem, Run(None)))


CHAIN = tc.parse("a -> b; b -> c; c -> d; x -> y; target: d")


@pytest.mark.parametrize(
    ("question", "unreachable", "message"),
    [
        (
            {"among": "a", "rounds": 1},
            ("d",),
            "the allowed attributes do not determine d within 1 round, because of:\n"
            "  the round limit, rounds: 1\n  among: a\nThere is a key with `rounds: 3`, or without `among`.",
        ),
        (
            {"target": ["d", "x"], "avoid": ["c", "d", "x"], "rounds": 1},
            ("d", "x"),
            "the allowed attributes do not determine x, nor d within 1 round, because of:\n"
            "  avoid: c, d, x\nThere is a key without `avoid`.",
        ),
        ({"reach": 2}, (), "`reach: 2` asks for more than the target's 1 attribute\nThere is a key with `reach: 1`."),
        (
            {"given": "x", "avoid": "a", "conditions": [tc.Never("a"), tc.Never("y")]},
            (),
            "no set of attributes keeps to all of these:\n"
            "  never: y\n  given: x\nThere is a key without `never: y`, or without `given`.",
        ),
        (
            {"conditions": [tc.Never("d"), tc.Choose("x", at_least=2)]},
            (),
            "no set of attributes keeps to this:\n  at least 2 of: x\n"
            "The other conditions leave no key either, so this is not the only conflict.",
        ),
    ],
)
def test_the_words(question, unreachable, message):
    error = error_of(CHAIN, **question)
    assert (error.unreachable, str(error)) == (unreachable, f"no key exists: {message}")


def test_a_long_way_needs_no_round_limit():
    chain = tc.Problem([(f"a{at}", f"a{at + 1}") for at in range(40)], among="a0", rounds=1)
    assert advice_in(str(error_of(chain))) == ["with no round limit", "without `among`"]


def test_one_condition_needs_no_search_until_the_error_is_printed(monkeypatch):
    problem = CHAIN.replace(conditions=tc.Never("d"))
    with monkeypatch.context() as patch:
        patch.setattr(conflict, "_has_key", None)
        error = conflict.why_there_is_no_key(problem, Run(None))
    assert error.conflict == (tc.Never("d"),) and advice_in(str(error)) == ["without `never: d`"]


@pytest.mark.parametrize("idle", [1, 6])
def test_with_no_time_left_the_conflict_is_true_and_says_that_it_may_not_be_minimal(idle):
    conditions = [tc.Never("d"), *(tc.Choose("x", at_most=1 + at) for at in range(idle))]
    run = Run(None)
    run.allow(0)
    error = conflict.why_there_is_no_key(CHAIN.replace(conditions=conditions, avoid="y"), run)
    assert error.conflict == tuple(conditions) and "may not be minimal" in str(error)
    assert "avoid: y (this may not matter)" in str(error) and not advice_in(str(error))


def test_shrinking_has_a_true_conflict_wherever_it_is_stopped():
    needed = {3, 4, 170, 499}
    for allowed in count():
        trials = iter(range(allowed))

        def core_of(positions, trials=trials):
            if next(trials, None) is None:
                raise OutOfTime
            return positions if needed <= set(positions) else None

        found = shrunk(500, core_of)
        assert needed <= set(found.positions)
        if found.is_minimal:
            break
    assert found.positions == sorted(needed) and allowed < 70


def pigeons(holes):
    """All of these conditions conflict, and with many holes no solver shows it in years."""
    places = [[f"p{pigeon}h{hole}" for hole in range(holes)] for pigeon in range(holes + 1)]
    conditions = [tc.Choose(row, at_least=1) for row in places]
    conditions += [tc.Choose(column, at_most=1) for column in zip(*places, strict=True)]
    return tc.Problem(attributes=[name for row in places for name in row], target=[], conditions=conditions)


def test_the_time_limit_stops_a_trial_that_would_never_end():
    problem, run = pigeons(25), Run(None)
    run.allow(0.1)
    error = conflict.why_there_is_no_key(problem, run)
    assert error.conflict == problem.conditions and "may not be minimal" in str(error)
    assert "and 31 more" in str(error)


def test_ctrl_c_stops_it_too(monkeypatch):
    def core_of(*arguments, original=switches._Switchboard.core_of):
        interrupt_main()
        return original(*arguments)

    monkeypatch.setattr(switches._Switchboard, "core_of", core_of)
    with pytest.raises(KeyboardInterrupt):
        conflict.why_there_is_no_key(pigeons(25), Run(None))


def test_the_error_pickles_with_its_words_and_without_its_problem():
    for question in {"among": "x"}, {"conditions": tc.Never("d")}:
        sent = pickle.dumps(error := error_of(CHAIN, **question))
        copy = pickle.loads(sent)
        assert (str(copy), copy.conflict, copy.unreachable) == (str(error), error.conflict, error.unreachable)
        assert b"Relation" not in sent
    error = tc.NoKeyError((), conflict=[tc.Never("d"), tc.Smt(lambda key, follows: False)])
    assert pickle.loads(pickle.dumps(error)).conflict == (tc.Never("d"), "Smt(<lambda>)")


@pytest.mark.parametrize(
    ("needs_a", "idle", "cited"),
    [
        (tc.Asp(':- not key("a").'), tc.Asp(':- key("x").'), ':- not key("a").'),
        (tc.Asp(':- not key("a").', source="my\x1b.lp"), tc.Asp(':- key("x").'), "the rules in my\\u{1b}.lp"),
        (tc.Smt(lambda key, follows: key["a"]), tc.Smt(lambda key, follows: key["x"]), "Smt(<lambda>)"),
    ],
)
def test_rules_of_your_own_count_as_conditions(needs_a, idle, cited):
    error = error_of(CHAIN, conditions=[idle, needs_a, tc.Never("b"), tc.Choose("y", at_most=0)])
    assert error.conflict == (needs_a, tc.Never("b"))
    assert advice_in(str(pickle.loads(pickle.dumps(error)))) == [f"without `{cited}`", "without `never: b`"]
