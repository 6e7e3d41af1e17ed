"""What one would write without this library: a direct model for a general solver, with no presolve.

Each takes a `Question` and a time limit, and returns a key (or None) and a proven lower bound, which is
infinite if there is no key. Only those on clingo and CP-SAT take conditions.
"""

import math
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate
from typing import NamedTuple

import tcand_logic as tc

MAX_LAYERED_TERMS = 2_000_000


class Question(NamedTuple):
    """A problem as plain data, so that no baseline pays for our accessors."""

    attributes: tuple
    fds: tuple
    target: tuple
    candidates: tuple
    given: tuple
    cost: dict
    rounds: int | None
    reach: int | None
    quotas: list
    """Each has names, and the least and the most of them in the key."""
    secrets: list

    @classmethod
    def of(cls, problem):
        quotas, secrets = [], []
        for each in problem.conditions:
            if isinstance(each, tc.Choose):
                quotas.append((each.names, each.at_least, len(each.names) if each.at_most is None else each.at_most))
            else:
                secrets += [(name,) for name in each.names] if isinstance(each, tc.Never) else [each.names]
        parts = (dict(problem.cost) if part == "cost" else getattr(problem, part) for part in cls._fields[:-2])
        return cls(*parts, quotas, secrets)

    @property
    def has_conditions(self):
        return bool(self.quotas or self.secrets) or self.reach is not None


def add_conditions(backend, question, chosen, known):
    def at_least(number, atoms):
        backend.add_weight_rule([enough := backend.add_atom()], number, [(atom, 1) for atom in atoms])
        return enough

    if question.reach is not None:
        backend.add_rule([], [-at_least(question.reach, [known[name] for name in question.target])])
    for names, least, most in question.quotas:
        held = [chosen[name] for name in names if name in chosen]
        backend.add_rule([], [-at_least(least, held)])
        backend.add_rule([], [at_least(most + 1, held)])
    if question.secrets and question.rounds is not None:
        known = defaultdict(backend.add_atom)
        for name in (*question.given, *chosen):
            backend.add_rule([known[name]], [chosen[name]] if name in chosen else [])
        for lhs, rhs in question.fds:
            for name in rhs:
                backend.add_rule([known[name]], [known[premise] for premise in lhs])
    for names in question.secrets:
        backend.add_rule([], [known[name] for name in names])


def clingo_default(question, seconds, options=()):
    import clingo

    control = clingo.Control(["--warn=none", *options])
    with control.backend() as backend:
        chosen = {name: backend.add_atom() for name in question.candidates}
        backend.add_rule(list(chosen.values()), choice=True)
        layers = [defaultdict(backend.add_atom) for _ in range(1 + (question.rounds or 0))]
        for name in question.given:
            backend.add_rule([layers[0][name]])
        for name, atom in chosen.items():
            backend.add_rule([layers[0][name]], [atom])
        for before, after in zip(layers, layers if question.rounds is None else layers[1:], strict=False):
            for name in () if before is after else question.attributes:
                backend.add_rule([after[name]], [before[name]])
            for lhs, rhs in question.fds:
                body = [before[name] for name in lhs]
                for name in rhs:
                    backend.add_rule([after[name]], body)
        for name in question.target if question.reach is None else ():
            backend.add_rule([], [-layers[-1][name]])
        add_conditions(backend, question, chosen, layers[-1])
        backend.add_minimize(0, [(atom, question.cost[name]) for name, atom in chosen.items()])
    key = None

    def remember(model):
        nonlocal key
        key = [name for name, atom in chosen.items() if model.is_true(atom)]

    with control.solve(on_model=remember, async_=True) as search:
        if search.wait(seconds):
            return key, math.inf if key is None else sum(question.cost[name] for name in key)
    return key, int(control.statistics["summary"]["lower"][0])


def clingo_core(question, seconds):
    return clingo_default(question, seconds, ["--opt-strategy=usc"])


def clingo_strata(question, seconds):
    return clingo_default(question, seconds, ["--opt-strategy=usc,oll,stratify"])


def layered(question):
    """Attribute numbers, the left sides that give each, and the layers needed; None if that is too large."""
    number = {name: at for at, name in enumerate(question.attributes)}
    sides = [set() for _ in number]
    for lhs, rhs in question.fds:
        for name in set(rhs).difference(lhs):
            sides[number[name]].add(tuple(map(number.get, lhs)))
    rounds = question.rounds
    if rounds is None:
        needs, depth = {at: set().union(*each) for at, each in enumerate(sides)}, {}
        try:
            for at in TopologicalSorter(needs).static_order():
                depth[at] = bool(sides[at]) + max(map(depth.get, needs[at]), default=0)
            rounds = max(depth.values())
        except CycleError:
            rounds = len(number)
    terms = rounds * (len(number) + sum(len(side) for each in sides for side in each))
    return (number, list(map(sorted, sides)), rounds) if terms <= MAX_LAYERED_TERMS else None


def z3_layered(question, seconds):
    import z3

    if question.has_conditions or not (model := layered(question)):
        return None, 0
    number, sides, rounds = model
    text = [f"(declare-const k{layer}_{at} Bool)" for layer in range(rounds + 1) for at in number.values()]
    for layer in range(rounds):
        for at, each in enumerate(sides):
            options = "".join(f"(and true {' '.join(f'k{layer}_{other}' for other in side)})" for side in each)
            text.append(f"(assert (=> k{layer + 1}_{at} (or k{layer}_{at} {options})))")
    text += [f"(assert k{rounds}_{number[name]})" for name in question.target]
    text += [f"(assert (not k0_{number[name]}))" for name in number.keys() - {*question.candidates, *question.given}]
    text += [f"(assert-soft (not k0_{number[name]}) :weight {question.cost[name]})" for name in question.candidates]
    optimizer = z3.Optimize()
    optimizer.set(timeout=math.ceil(1000 * seconds))
    optimizer.from_string("".join(text))
    if optimizer.check() != z3.sat:
        return None, 0
    found = optimizer.model()
    key = [name for name in question.candidates if not z3.is_false(found[z3.Bool(f"k0_{number[name]}")])]
    return key, sum(question.cost[name] for name in key)


def highs_layered(question, seconds):
    import highspy

    if question.has_conditions or not (model := layered(question)):
        return None, 0
    number, sides, rounds = model
    column = defaultdict(lambda: len(column), {(0, at): at for at in number.values()})
    rows = []  # The first column of each is at most the sum of the others.
    for layer in range(rounds):
        for at, each in enumerate(sides):
            rows.append([column[layer + 1, at], column[layer, at], *(column[layer, side] for side in each)])
        rows += [[column[layer, side], column[layer, at]] for side in set().union(*sides) for at in side]
    low, high, cost = [0.0] * len(column), [1.0] * len(column), [0.0] * len(column)
    for name in question.target:
        low[column[rounds, number[name]]] = 1.0
    for name in number.keys() - {*question.candidates, *question.given}:
        high[number[name]] = 0.0
    for name in question.candidates:
        cost[number[name]] = question.cost[name]
    lp = highspy.HighsLp()
    lp.num_col_, lp.col_cost_, lp.col_lower_, lp.col_upper_ = len(column), cost, low, high
    lp.num_row_, lp.row_lower_, lp.row_upper_ = len(rows), [0.0] * len(rows), [math.inf] * len(rows)
    lp.integrality_ = [highspy.HighsVarType.kInteger] * len(column)
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = [0, *accumulate(map(len, rows))]
    lp.a_matrix_.index_ = [entry for row in rows for entry in row]
    lp.a_matrix_.value_ = [1.0 if at else -1.0 for row in rows for at in range(len(row))]
    highs = highspy.Highs()
    for option in ("output_flag", False), ("time_limit", float(seconds)), ("mip_rel_gap", 0.0):
        highs.setOptionValue(*option)
    highs.passModel(lp)
    highs.run()
    info, values = highs.getInfo(), highs.getSolution().col_value
    key = [name for name in question.candidates if values[number[name]] > 0.5]
    return key if info.objective_function_value < math.inf else None, math.ceil(max(0, info.mip_dual_bound) - 1e-6)


def cp_sat(question, seconds):
    """Each attribute picks a reason. Where there are cycles or a round limit, it also has a later round than that."""
    from ortools.sat.python import cp_model

    sides = defaultdict(set)
    for lhs, rhs in question.fds:
        for name in set(rhs).difference(lhs, question.given):
            sides[name].add(tuple(lhs))
    model, last = cp_model.CpModel(), len(question.attributes) if question.rounds is None else question.rounds
    chosen = {name: model.new_bool_var(name) for name in question.candidates}
    known = {name: model.new_bool_var(name) for name in question.attributes}
    is_timed = question.rounds is not None or has_cycle({name: set().union(*own) for name, own in sides.items()})
    round_of = {name: model.new_int_var(0, last, name) for name in question.attributes} if is_timed else {}
    for name in [each for each in question.attributes if each not in question.given]:
        reasons = [chosen[name]] if name in chosen else []
        for side in sorted(sides[name]):
            reasons.append(used := model.new_bool_var(""))
            model.add_bool_and(known[premise] for premise in side).only_enforce_if(used)
            if is_timed:
                for earlier in [round_of[premise] for premise in side] or [0]:
                    model.add(round_of[name] >= earlier + 1).only_enforce_if(used)
        model.add_bool_or(reasons).only_enforce_if(known[name])
    if question.reach is None:
        model.add_bool_and(known[name] for name in question.target)
    else:
        model.add(sum(known[name] for name in question.target) >= question.reach)
    for names, least, most in question.quotas:
        model.add_linear_constraint(sum(chosen.get(name, 0) for name in names), least, most)
    if question.secrets:
        exposed = {name: model.new_bool_var(name) for name in question.attributes}
        model.add_bool_and(exposed[name] for name in question.given)
        for name, variable in chosen.items():
            model.add_implication(variable, exposed[name])
        for name, own in sides.items():
            for side in sorted(own):
                model.add_bool_or([exposed[name], *(~exposed[premise] for premise in side)])
        for names in question.secrets:
            model.add_bool_or(~exposed[name] for name in names)
    model.minimize(sum(question.cost[name] * variable for name, variable in chosen.items()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.catch_sigint_signal = False  # It would leave the process with no handler for Ctrl-C.
    solver.parameters.num_workers = 8  # With fewer, it leaves out some of its strategies.
    if (status := solver.status_name(solver.solve(model))) not in ("OPTIMAL", "FEASIBLE"):
        return None, math.inf if status == "INFEASIBLE" else 0
    key = [name for name, variable in chosen.items() if solver.boolean_value(variable)]
    return key, math.ceil(solver.best_objective_bound - 1e-6)


def has_cycle(needs):
    try:
        TopologicalSorter(needs).prepare()
    except CycleError:
        return True
    return False


BASELINES = {
    "asp-core": clingo_core,
    "asp": clingo_default,
    "asp-strata": clingo_strata,
    "cp-sat": cp_sat,
    "ip": highs_layered,
    "z3": z3_layered,
}
LIBRARIES = {"cp-sat": ["ortools.sat.python.cp_model"], "ip": ["highspy"], "z3": ["z3"]} | {
    name: ["clingo"] for name in BASELINES if name.startswith("asp")
}
