"""Each export on its stock solver, against brute force."""

import re
import shlex
from decimal import Decimal
from fractions import Fraction
from math import log2
from random import Random
from urllib.parse import unquote

import clingo
import highspy
import pytest
import z3
from oracle import is_key, price, random_problem, solvable
from own_rules import all_keys, forbidden, problem_and_rules
from samples import HOSTILE_PROBLEM

import tcand_logic as tc
from tcand_logic.analysis.export import common
from tcand_logic.model.problem import amended

# Each gives the optimum and the names in the key, or None. It first adds a clause, of which one literal must be false.


def by_clingo(program, _, literals=None):
    options = shlex.split(program.partition("\n")[0].removeprefix("% Run with: clingo").removesuffix("FILE"))
    control, models = clingo.Control(options, logger=lambda _, message: pytest.fail(message)), []
    control.add(program + (forbidden(literals).asp.text if literals else ""))
    control.ground()
    assert control.solve(on_model=lambda model: models.append((model.cost[0], model.symbols(shown=True)))).exhausted
    if not models:
        return None
    names = [
        re.sub(r"\\u\{(\w+)\}", lambda code: chr(int(code[1], 16)), key.arguments[0].string) for key in models[-1][1]
    ]
    return models[-1][0], names


def by_z3(program, _, literals=None):
    if literals:
        clause = " ".join(f"(xor {word}.{name} {str(value).lower()})" for word, name, value in literals)
        program = program.replace("\n(check-sat)", f"\n(assert (or {clause}))\n(check-sat)")
    context, (question, _, report) = z3.Context(), program.partition("\n(get-objectives)")
    if (answer := z3.Z3_eval_smtlib2_string(context.ref(), question)) == "unsat\n":
        return None
    output = z3.Z3_eval_smtlib2_string(context.ref(), "(get-objectives)" + report)
    assert answer == "sat\n"
    names = [
        unquote(bare or quoted) for bare, quoted in re.findall(r"\((?:key\.(\S*)|\|key\.([^|]*)\|) true\)", output)
    ]
    return Decimal(output.split("(cost ")[1].split(")")[0]), names


def by_highs(program, saved, literals=None):
    if literals:
        row = " ".join(f"{'+' if value else '-'} {word}.{name}" for word, name, value in literals)
        program = program.replace("\nBinary\n", f"\n own: {row} <= {sum(each[2] for each in literals) - 1}\nBinary\n")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(saved(program, "model.lp"))) == highspy.HighsStatus.kOk
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    values = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    names = [unquote(name[4:]) for name, value in values if name.startswith("key.") and value > 0.5]
    return round(highs.getInfo().objective_function_value, 6), names


FORMATS = pytest.mark.parametrize(("format", "run"), [("asp", by_clingo), ("smt2", by_z3), ("lp", by_highs)])


@FORMATS
def test_a_stock_solver_gives_the_optimum_in_the_users_names(format, run, saved):
    odd = tc.Problem([(["é b", "%41", "\\u{9}", "\t", "A"], "c")], target="c", avoid="c")
    for problem, best in solvable([HOSTILE_PROBLEM, odd, tc.Problem(), *map(random_problem, range(25))]):
        program = tc.export(problem, format)
        cost, key = run(program, saved)
        assert program.replace("\n", "").isprintable()
        assert cost == best == price(problem, key) and is_key(problem, key)


@FORMATS
def test_it_holds_the_conditions_and_takes_more_on_any_attribute(format, run, saved):
    for seed in range(40):
        (problem, rules), random = problem_and_rules(seed), Random(seed)
        rules = [] if format == "lp" or seed % 2 else rules
        names = random.sample(problem.attributes, min(len(problem.attributes), random.randint(1, 2)))
        literals = [(random.choice(["key", "follows", "follows"]), name, random.random() < 0.5) for name in names]
        keys = all_keys(problem, [*rules, forbidden(literals)])
        asked = amended(
            problem, conditions=[tc.Never([]), *(each.asp if format == "asp" else each.smt for each in rules)]
        )
        found = run(tc.export(asked, format), saved, literals)
        assert bool(found) == bool(keys), seed
        assert not keys or (found[0] == min(price(problem, key) for key in keys) and set(found[1]) in keys), seed


@FORMATS
@pytest.mark.parametrize(
    "cost", [(0.1, 0.2, 0.31), (Fraction(1, 3), Fraction(1, 3), 1), (2**32, 2**33, 2**34), (log2(3), log2(5), 4)]
)
def test_costs_are_in_the_users_units_or_the_unit_is_stated(format, run, saved, cost):
    program = tc.export(tc.parse("a, b -> c; target: c").replace(cost=dict(zip("abc", cost, strict=True))), format)
    unit = re.search(r"multiply the optimum by (\S+)\.\n", program)
    found, key = run(program, saved)
    assert float(found) * Fraction(unit[1] if unit else 1) == pytest.approx(cost[0] + cost[1], abs=1e-6)
    assert sorted(key) == ["a", "b"] and bool(unit) == (format == "asp" or (format, cost[2]) == ("smt2", 1))
    assert ("rounded down" in program) == ((format, cost[2]) == ("asp", 4))


def test_the_options_suit_the_costs():
    problem = tc.parse("a -> b")
    assert "stratify" not in tc.export(problem, "asp") and "stratify" in tc.export(
        problem.replace(cost={"a": 2}), "asp"
    )


@pytest.mark.parametrize("priority", [-3, 0, 7, 2**31 - 1])
def test_weak_constraints_only_break_ties(priority):
    problem = tc.parse("a <-> b; c -> a; cost: c = 2; target: a, b")
    for name, other in "ab", "ba":
        weak = f':~ not key("c"). [9@{priority}] :~ key("{other}"). [1@{priority}]'
        assert by_clingo(tc.export(problem.replace(conditions=tc.Asp(weak)), "asp"), None) == (1, [name])
        assert priority > 7 or by_clingo(tc.export(problem, "asp") + weak, None) == (1, [name])


@pytest.mark.parametrize(("format", "kind"), [("asp", "Smt"), ("smt2", "Asp"), ("lp", "Asp"), ("lp", "Smt")])
def test_what_a_format_cannot_hold_is_refused(format, kind):
    rule = tc.Asp("") if kind == "Asp" else tc.Smt(lambda *_: True)
    with pytest.raises(tc.NotApplicableError, match=f"{format} cannot hold rules of your own in {kind}"):
        tc.export(tc.Problem([("a", "b")], conditions=rule), format)


@pytest.mark.parametrize(("format", "run"), [("smt2", by_z3), ("lp", by_highs)])
def test_a_model_that_is_too_large_for_every_attribute_says_so(format, run, saved, monkeypatch):
    monkeypatch.setattr(common, "MAX_LAYERED_TERMS", 1)
    program = tc.export(tc.parse("a -> b; c -> d; target: b; rounds: 1; require: d"), format)
    assert "only for the targets" in program and "follows.d" not in program and run(program, saved)[0] == 2


def test_faulty_rules_are_not_exported():
    with pytest.raises(tc.ParseError, match="unsafe variable X"):
        tc.export(tc.Problem([("a", "b")], conditions=tc.Asp(":- not key(X).")), "asp")


def test_long_names_stay_apart(saved):
    program = tc.export(tc.Problem(attributes=["n" * 4000 + last for last in "abc"]), "lp")
    assert by_highs(program, saved)[0] == 3 and max(map(len, program.split("\n"))) < 510
