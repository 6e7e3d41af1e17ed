"""A user's own rules, against brute force; and their limits."""

import signal
import threading
import time
from random import Random

import psutil
import pytest
import z3
from oracle import hard_problem, is_key, needs_posix, price
from own_rules import all_keys, follows_from, minimal_among, problem_and_rules
from samples import HOSTILE, HOSTILE_PROBLEM

import tcand_logic as tc
from tcand_logic.core.run import Run
from tcand_logic.engine.conditioned import dispatch, own_rules
from tcand_logic.engine.conditioned.answers import broken_by, checked_key
from tcand_logic.model.names import printable
from tcand_logic.model.problem import amended, prices_of, unpack_own_rules
from tcand_logic.solvers import supervisor
from tcand_logic.solvers.conditioned import with_clingo, with_z3

SEEDS = range(60)
CHAIN = tc.parse("a -> b; b -> c; d -> c; target: c")
ENDLESS = tc.Asp("n(0). n(X + 1) :- n(X).")


@pytest.mark.parametrize("kind", ["asp", "smt"])
@pytest.mark.parametrize("has_a_first_key", [True, False])
def test_the_key_is_cheapest_and_minimal_or_there_is_none(kind, has_a_first_key, monkeypatch):
    if not has_a_first_key:
        monkeypatch.setattr("sys.executable", "")
        for module in with_clingo, with_z3:
            monkeypatch.setattr(module._Searcher, "first_key", lambda _: None)
    for seed in SEEDS[:36] if has_a_first_key else SEEDS[36:]:
        problem, rules = problem_and_rules(seed)
        keys = minimal_among(all_keys(problem, rules))
        asked = amended(problem, conditions=[getattr(rule, kind) for rule in rules])
        if not keys:
            assert checked_key(asked, "auto", run := Run(prices_of(asked))) is None and run.has_no_key, seed
            continue
        best, solution = min(price(problem, key) for key in keys), tc.solve(asked)
        assert (solution.cost, solution.optimal) == (best, True) and set(solution.key) in keys, seed
        at_most = max(0, best + seed % 5 - 1)
        decided = tc.solve(asked, at_most=at_most)
        assert set(decided.key) in keys and decided.lower_bound <= best, seed
        assert decided.cost <= at_most if best <= at_most else decided.lower_bound > at_most, seed


@pytest.mark.parametrize("kind", ["asp", "smt"])
def test_the_engine_gives_a_true_bound_and_only_a_key_that_meets_the_rules(kind):
    """Alone, with no solver that knows the rules."""
    answered = []
    for seed in SEEDS[:24]:
        problem, rules = problem_and_rules(seed)
        asked = amended(problem, conditions=[getattr(rule, kind) for rule in rules])
        relation, conditioned, its_rules = unpack_own_rules(asked)
        run, keys = Run(conditioned.cost), all_keys(problem, rules)
        solver = dispatch._solver_for(its_rules, relation, conditioned)
        own_rules._solve_without_the_rules(conditioned, solver, run.child(run.costs), run)
        assert run.key is None or set(relation.named(run.key)) in keys
        assert all(run.bound <= price(problem, key) for key in keys)
        answered.append(run.solved)
    assert any(answered) and not all(answered)


def test_auto_ends_on_the_engines_key_if_it_meets_the_rules(monkeypatch):
    def find_nothing(_, run):
        while not run.finished:
            time.sleep(0.01)

    monkeypatch.setattr(own_rules, "_SECONDS_ALONE", 0)
    monkeypatch.setattr(with_clingo.Solver, "solve", find_nothing)
    solution = tc.solve(CHAIN, among="d", conditions=tc.Asp(':- key("a").'), threads=2, time_limit=60)
    assert (solution.key, solution.optimal) == (("d",), True)


def test_any_set_is_judged_rule_by_rule():
    for seed in SEEDS[:25]:
        problem, rules = problem_and_rules(seed)
        key = {name for name in problem.attributes if Random(f"{seed}{name}").random() < 0.4}
        asked = problem.replace(conditions=[each for rule in rules for each in rule[:2]])
        expected = [each for rule in rules if not rule.holds(key, follows_from(problem, key)) for each in rule[:2]]
        assert broken_by(asked, [problem.attributes.index(name) for name in key]) == expected


def test_weak_constraints_choose_among_the_cheapest_minimal_keys():
    for seed in [*SEEDS[:30], 179]:  # The last hangs a clingo that is asked twice.
        (problem, rules), random = problem_and_rules(seed), Random(seed)
        levels = [{name: random.randint(-9, 3) for name in problem.attributes} for _ in range(2)]
        weak = [
            f':~ key("{name}"). [{weight}@{priority}, "{name}"]'
            for priority, weights in zip([2**31 - 1, -5], levels, strict=True)
            for name, weight in weights.items()
        ]

        def rank(key, problem=problem, levels=levels):
            return price(problem, key), *(sum(weights[name] for name in key) for weights in levels)

        if keys := minimal_among(all_keys(problem, rules)):
            solution = tc.solve(problem, conditions=[tc.Asp("\n".join(weak)), *(rule.asp for rule in rules)])
            assert solution.optimal and set(solution.key) in keys and rank(solution.key) == min(map(rank, keys)), seed


def test_free_attributes_that_can_only_go_together_are_dropped():
    problem = tc.parse("attributes: a, b, c, d, e; target: a; cost: b = 0, c = 0, d = 0, e = 0")
    asp = tc.Asp(":- #count { X: key(X) } = (2; 4). #heuristic key(X): key(X). [9, true]")
    smt = tc.Smt(lambda key, _: z3.Sum([z3.If(each, 1, 0) for each in key.values()]) % 2 == 1)
    assert tc.solve(problem, conditions=asp).key == tc.solve(problem, conditions=smt).key == ("a",)


def test_names_stay_text():
    for name in HOSTILE[1:]:
        written = printable(name) if "\0" in name else name
        quoted = written.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
        for rule in tc.Asp(f':- not key("{quoted}").'), tc.Smt(lambda key, _, name=name: key[name]):
            assert tc.solve(HOSTILE_PROBLEM, conditions=rule).key == (HOSTILE[0], name)
    problem = tc.Problem([("é\t#include", "b")], target="b")
    rules = tc.Asp('\ufeff% é #include "x".\n%* #script *% :- not key("e\u0301\t#include").')
    assert tc.solve(problem, conditions=rules).key == ("é\t#include",)


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        (':- key("aa").', 8, "unknown attribute aa; did you mean a"),
        ('p("é"). :- not follows("b"; "zz").', 29, "unknown attribute zz"),
        ('p("zz"). :- key(X), p(X).', 3, "unknown attribute zz"),
        ('p(1, "zz"). q(X) :- p(_, X). :- #count { X: follows(X), q(X) } > 1.', 6, "unknown attribute zz"),
        ('has(X) :- key(X). :- has("zz").', 26, "unknown attribute zz"),
        (':- key(X), X != "zz".', 17, "unknown attribute zz"),
        ('#const n = "zz". :- key(n).', 12, "unknown attribute zz"),
        (":- key(a).", 8, 'a name goes in double quotes, as in "a"'),
        (":- key('a').", 8, 'in double quotes, as in "a"'),
        ("p('a'). :- key(X), p(X).", 3, 'in double quotes, as in "a"'),
        ("p(a). :- key(X), p(X).", 3, "a name goes in double quotes"),
        (':- folows("a").', 4, "no rule gives folows/1; did you mean follows/1?"),
        (":- chosen(0).", 4, "no rule gives chosen/1"),
        ("p(1). :- p(1, 2).", 10, "no rule gives p/2"),
        (':- key("a", "b").', 4, "key takes one name"),
        (':- -key("a").', 4, "write: not key"),
        ('key("a").', 1, "cannot define key"),
        ('{ follows("a") }.', 3, "cannot define follows"),
        ('p; key("a").', 4, "cannot define key"),
        ('#sum { 1: key("a") } > 0.', 11, "cannot define key"),
        ('#external key("a").', 11, "cannot define key"),
        ('#include %* *% "x.lp".', 1, "#include is not allowed"),
        ("#script (python) #end.", 1, "#script is not allowed"),
        ("p(@f(1)).", 3, "needs a script"),
        ("#program step. :- key(_).", 1, "would be ignored"),
        ("#edge (1, 2).", 1, "#edge is not allowed"),
        (":- key(“a”).", 8, "syntax error at “"),
        ('p("\\t").', 3, "its only escapes"),
        ("p.\0 :- p.", 3, "cannot read this character"),
        ("p :- q r.", 8, "syntax error"),
        (':- key("a")', 12, "a full stop"),
        (":- not key(X).", 1, "unsafe variable X"),
        (":- #sum { X: key(X) } > 1.", 11, "must be a whole number"),
        (":- #sum { 4294967296: key(_) } > 1.", 11, "numbers end at"),
    ],
)
def test_a_fault_in_asp_is_cited_with_its_line(text, column, cause):
    with pytest.raises(tc.ParseError) as raised:
        tc.solve(CHAIN, conditions=tc.Asp(f"% first\n{text}\n", source="mine.lp"))
    assert (raised.value.source, raised.value.line, raised.value.column) == ("mine.lp", 2, column)
    assert cause in raised.value.cause


def test_strings_that_meet_no_name_are_left_alone():
    rules = """room("hall"; "attic"). #defined spare/0. #show room/1.
        :- #count { X: key(X) } < N, N = #count { X: room(X) }, not spare.
        not key("c") :- room("hall")."""
    solution = tc.solve(CHAIN, conditions=tc.Asp(rules))
    assert solution.cost == 2 and "c" not in solution.key


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda key, _: key["aa"], "unknown attribute aa; did you mean a"),
        (lambda _, follows: follows.get("zz", True), "unknown attribute zz"),
        (lambda key, _: key["a"] and key["b"], "use z3.And"),
        (lambda key, _: key["a"] == key["b"] or key["d"], "use z3.And"),
        (lambda key, _: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_fault_in_smt_is_cited_with_its_line(function, cause):
    with pytest.raises(tc.InputError, match=f"test_own_rules.py:{function.__code__.co_firstlineno}: .*{cause}"):
        tc.solve(CHAIN, conditions=tc.Smt(function))
    assert not z3.Bool("a") == z3.Bool("b")  # noqa: SIM201 (Z3 is as it was.)


def test_what_a_function_may_return():
    weight, (_, colours) = z3.Function("f0", z3.BoolSort(), z3.IntSort()), z3.EnumSort("Colour", ["red", "blue"])
    colour, number = z3.Const("c", colours[0].sort()), z3.Int("n")
    for function in [
        lambda key, _: [key["d"], z3.And([]), z3.Sum([]) <= 1, z3.Not(z3.Or([]))],
        lambda key, _: (z3.Not(key[name]) for name in key if name != "d"),
        lambda key, _: weight(key["d"]) > weight(False),
        lambda key, _: [key["d"] == (colour == colours[0]), colour != colours[1]],
        lambda key, _: z3.ForAll(number, z3.Or(key["d"], number > 0)),
    ]:
        solution = tc.solve(CHAIN, conditions=[tc.Smt(function), tc.Smt(function)])
        assert (solution.key, solution.optimal) == (("d",), True)
    for result in None, z3.Int("n"), "a":
        with pytest.raises(tc.InputError, match="must return a Boolean term"):
            tc.solve(CHAIN, conditions=tc.Smt(lambda *_, result=result: result))


@pytest.mark.parametrize(
    ("method", "kinds"), [("z3", "A"), ("clingo", "S"), ("ip", "A"), ("heuristic", "S"), ("lp", "A"), ("auto", "AS")]
)
def test_a_method_that_cannot_honour_them_refuses(method, kinds):
    rules = [tc.Asp("") if kind == "A" else tc.Smt(lambda *_: True) for kind in kinds]
    with pytest.raises(tc.NotApplicableError, match=r"Asp|Smt"):
        tc.solve(CHAIN, conditions=rules, method=method)


def test_a_key_that_the_rules_reject_is_never_given(monkeypatch):
    """Each optimizing solver is kept from seeing the rule."""
    monkeypatch.setattr("sys.executable", "")
    monkeypatch.setattr(with_clingo, "_rewritten", lambda *_: [])
    monkeypatch.setattr(with_z3, "_whole_text", lambda formula, _: "".join(formula.text()))
    for rule in tc.Asp(":- #true."), tc.Smt(lambda *_: False):
        with pytest.raises(tc.SolverError, match="no key"):
            tc.solve(CHAIN, conditions=rule)


def test_small_solves_share_a_worker_and_one_that_died_is_replaced():
    tc.solve(CHAIN, conditions=tc.Asp(""))
    worker = supervisor._idle_workers[-1]
    tc.solve(CHAIN, conditions=tc.Asp("p."))
    assert supervisor._idle_workers[-1] is worker
    worker.process.kill()
    worker.process.wait()
    assert tc.solve(CHAIN, conditions=tc.Asp("")).optimal


@needs_posix
@pytest.mark.parametrize("by_ctrl_c", [False, True])
def test_a_grounding_that_never_ends_is_stopped_and_leaves_no_process(by_ctrl_c):
    tc.solve(CHAIN, conditions=tc.Asp(""))
    worker = psutil.Process(supervisor._idle_workers[-1].process.pid)
    if by_ctrl_c:
        threading.Timer(0.2, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt if by_ctrl_c else tc.UndecidedError):
        tc.solve(CHAIN, conditions=ENDLESS, time_limit=20 if by_ctrl_c else 0.2)
    assert not worker.is_running()


def test_a_worker_that_dies_before_any_key_is_named_as_the_cause(monkeypatch):
    monkeypatch.setattr(supervisor, "_idle_workers", [])
    monkeypatch.setattr(supervisor, "_WORKER", f"import os; os.write(1, {supervisor.READY}); os._exit(7)")
    with pytest.raises(tc.UndecidedError, match="process ended with status 7 with no key"):
        tc.solve(CHAIN, conditions=tc.Asp(""))


def test_a_search_that_is_stopped_gives_its_key():
    problem = hard_problem()
    name = problem.attributes[0]

    def stop_at_a_key(cost, _):
        if cost is not None:
            raise KeyboardInterrupt

    for rule in tc.Asp(f':- key("{name}").'), tc.Smt(lambda key, _: z3.Not(key[name])):
        with pytest.raises(tc.Interrupted) as raised:
            tc.solve(problem, conditions=rule, progress=stop_at_a_key)
        assert is_key(problem, raised.value.solution.key) and name not in raised.value.solution.key


def test_a_capital_name_without_quotes_is_not_taken_for_a_variable():
    problem = tc.parse("A, B -> T; X -> T; target: T; avoid: T; cost: X = 5")
    for slip in ":- key(A), key(B).", ":- not follows(A).", ":~ key(A). [1@1]", ':- key(A; "B").':
        with pytest.raises(tc.ParseError, match='as in "A"'):
            tc.solve(problem, conditions=tc.Asp(slip))
    for meant in ':- key("A"), key("B").', ":- #count { X: key(X) } > 1.", ":- key(A), key(B), A < B.":
        assert tc.solve(problem, conditions=tc.Asp(meant)).key == ("X",)


@pytest.mark.parametrize(
    "text", [":- #sum { 2000000000, X: key(X) } > 2100000000.", ':~ key("a"). [2000000000@1, (1; 2)]']
)
def test_weights_that_overflow_are_past_a_limit(text):
    with pytest.raises(tc.LimitError, match="weights in your rules"):
        tc.solve(tc.parse("a -> x; b -> x; target: x"), conditions=tc.Asp(text))


@pytest.mark.parametrize("word", ["key", "follows"])
def test_a_count_that_is_assigned_takes_every_value(word):
    names = ["a", 'b"\\', "c\t\r", "é\n"]
    is_even = tc.Asp(f":- N = #count {{ X: {word}(X) }}, N \\ 2 = 1.")
    problem = tc.Problem([], attributes=names, target=[], conditions=is_even)
    assert [tc.explain(problem, names[:size]).is_key for size in range(5)] == [True, False, True, False, True]
