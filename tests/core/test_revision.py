"""`with_fds` and `without_fds`, against a problem built afresh and against brute force."""

import gc
import pickle
from random import Random
from unittest.mock import Mock

import pytest
from instances import instance_of
from oracle import closure, optimum, random_problem, with_random_conditions

import tcand_logic as tc
from tcand_logic.core import overlay, revision
from tcand_logic.core.bits import mask_of, members
from tcand_logic.core.lineage import Lineage
from tcand_logic.core.rules import Rules
from tcand_logic.model.problem import question_of


def revisions(problem, seed, count):
    """Each with the same problem built afresh. Some go back to an earlier one, and some restore what was dropped."""
    random, names = Random(seed), problem.attributes
    history, gone = [(problem, list(problem.fds))], []

    def side(*widths):
        return tuple(sorted(random.sample(names, min(len(names), random.choice(widths))), key=names.index))

    for _ in range(count):
        revised, fds = history[-1] if random.random() < 0.8 else random.choice(history)
        if fds and random.random() < 0.45:
            fewer = random.choices(fds, k=random.randint(1, 3))
            revised, fds, gone = revised.without_fds(fewer), [fd for fd in fds if fd not in fewer], gone + fewer
        else:
            more = [tc.FD(side(*[1] * 12, 2, 2, 2, 2, 3, 0), side(1, 1, 1, 2, 3)) for _ in range(random.randint(0, 3))]
            more += random.sample([*gone, *fds], min(len(gone), random.randint(0, 2)))
            revised, fds = revised.with_fds(more), fds + [fd for fd in dict.fromkeys(more) if fd not in fds]
        history.append((revised, fds))
        yield revised, tc.Problem(fds, attributes=names, **question_of(problem))


@pytest.mark.parametrize(("few_joint_fds", "most_changes"), [(12, 32), (0, 5)])
def test_an_overlay_says_just_what_a_fresh_lineage_does(monkeypatch, few_joint_fds, most_changes):
    monkeypatch.setattr(overlay, "_FEW_JOINT_FDS", few_joint_fds)
    monkeypatch.setattr(revision, "MOST_CHANGES", most_changes)
    pairs = 0
    for seed in range(120):
        random = Random(seed)
        for revised, afresh in revisions(random_problem(seed, most=11), seed, 8):
            rules, everything = instance_of(afresh).rules, (1 << len(afresh.attributes)) - 1
            ours, theirs = instance_of(revised).rules.lineage, rules.lineage
            assert (ours.givers, ours.constants) == (theirs.givers, theirs.constants)
            closures = [mask_of(closure(rules.fds, [each])) for each in range(rules.size)]
            for each in range(rules.size):
                for rows in "reach", "sources", "ancestors":
                    assert getattr(ours, rows)[each] == getattr(theirs, rows)[each]
                added = random.getrandbits(rules.size) & random.getrandbits(rules.size)
                whole = mask_of(closure(rules.fds, members(closures[each] | added)))
                assert ours.extend(closures[each], added, -1) == whole
                allowed = random.choice([everything, everything & ~added])
                pair = ours.pair_giving(1 << each, allowed)
                assert pair == theirs.pair_giving(1 << each, allowed)
                if pair:
                    pairs += 1
                    assert each in closure(rules.fds, members(pair)) and not pair & ~allowed
                    assert closures == [ours.reach[other] for other in range(rules.size)]
    assert pairs > 100


def outcome(ask, problem):
    try:
        return ask(problem)
    except tc.NoKeyError as error:
        return error.unreachable, error.conflict


def answer(problem):
    solution = tc.solve(problem, threads=1)
    assert solution.optimal and solution.cost == optimum(problem)
    return solution.key


def test_every_kind_of_question_gets_the_answer_of_a_problem_built_afresh():
    for seed in range(100):
        problem = random_problem(seed, most=7)
        problem = with_random_conditions(problem, seed) if seed % 5 == 0 else problem
        for revised, afresh in revisions(problem, seed, 4):
            assert revised == afresh == pickle.loads(pickle.dumps(revised)) and hash(revised) == hash(afresh)
            assert revised.fds == afresh.fds and outcome(answer, revised) == outcome(answer, afresh)
        if seed % 4 == 1:
            for ask in lambda each: sorted(tc.keys(each)), tc.dumps, lambda each: tc.closure(each, "a0"):
                assert outcome(ask, revised) == outcome(ask, afresh)


SCHEMA = tc.parse("a -> b, c; c, d -> e; f -> d; target: b, e; avoid: e; cost: a = 2, * = 1.5; never: f; reach: 2")


def test_a_new_name_gets_the_default_cost_and_joins_what_held_every_attribute():
    joined = SCHEMA.with_fds([("b", "d")]).with_fds(fd for fd in [("f", "d"), ("g", iter("ad")), ("g", ["d", "a"])])
    assert joined == SCHEMA.replace(fds=[*SCHEMA.fds, ("b", "d"), ("g", ["a", "d"])])
    assert (joined.cost["g"], joined.target, tc.solve(joined).key) == (1.5, ("b", "e"), ("g",))
    longer = tc.parse("a -> b").with_fds({"b": "c"})
    assert longer.target == longer.candidates == ("a", "b", "c") and "g" not in SCHEMA.attributes


def test_an_fd_is_there_or_not_however_often_it_is_stated():
    assert SCHEMA.with_fds([(["d", "c", "d"], "e")]) == SCHEMA == SCHEMA.with_fds([]).without_fds([])
    assert tc.parse("a -> b; a -> b; b -> c").without_fds({"a": "b"}) == tc.parse("attributes: a, b, c; b -> c")
    assert tc.Problem([("é", "b")]).without_fds([("e\u0301", "b")]).fds == ()


@pytest.mark.parametrize(
    ("fds", "message"),
    [
        ([("b", "a")], "cannot remove `b -> a`, which is not one of the problem's FDs$"),
        ([("a", "b")], "an FD is removed whole, and the problem has `a -> b, c`"),
        ([("a", "z")], "unknown attribute z"),
    ],
)
def test_removing_what_is_not_there_is_an_error(fds, message):
    with pytest.raises(tc.InputError, match=message):
        SCHEMA.without_fds(fds)


@pytest.mark.parametrize("fds", ["a -> b", ("ab", "cd"), tc.FD(("a", "b"), ("c", "d")), [("a", 1)], [("a", [[]])]])
def test_what_could_be_misread_is_refused_as_by_problem(fds):
    with pytest.raises(tc.InputError) as caught:
        tc.Problem(fds)
    for change in SCHEMA.with_fds, SCHEMA.without_fds:
        with pytest.raises(tc.InputError) as ours:
            change(fds)
        assert str(ours.value) == str(caught.value)


def test_a_chain_of_changes_builds_few_indexes_and_keeps_none_of_its_links(monkeypatch):
    def alive():
        gc.collect()
        return sum(isinstance(each, Rules | Lineage) for each in gc.get_objects())

    problem, random = tc.families.joins(6), Random(0)
    names, stated, before = problem.attributes, problem.fds[-4:], alive()
    build = Mock(side_effect=Lineage.__init__)
    monkeypatch.setattr(Lineage, "__init__", lambda *arguments: build(*arguments))
    for _ in range(200):
        joins = [fd for fd in (tc.FD(*random.sample(names, 2)) for _ in range(4)) if fd not in problem.fds]
        dropped = [random.choice(stated)]
        problem = problem.with_fds(joins).without_fds(dropped)
        tc.solve(problem, target=names[:3])
        problem = problem.without_fds(joins).with_fds(dropped)
    assert build.call_count <= len(stated)
    build.reset_mock()
    assert alive() - before <= 4


def test_rows_cannot_be_gone_through_by_mistake():
    with pytest.raises(TypeError):
        list(instance_of(tc.parse("a -> b").with_fds([("b", "a")])).rules.lineage.reach)
