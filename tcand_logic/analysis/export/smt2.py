"""The export for Z3: the formula that `method="z3"` gets under conditions."""

import re
from collections.abc import Iterator, Sequence
from decimal import Context, Inexact

from ...core.bits import members
from ...core.layers import binding_rounds, check_size
from ...model.conditions import Smt
from ...model.prices import Exact, prices_in
from ...model.problem import Problem, unpack_own_rules
from ...solvers.conditioned.formula import Formula
from ...solvers.conditioned.smt_rules import lines_of, smt_rules
from .common import ONLY_TARGETS, followed, identifiers, on_the_scale, only

_HOW_TO_ADD = """\
; key.NAME says that an attribute is in the key, and follows.NAME that it is known within any round limit. You may add
; assertions over both, before (check-sat). In a name, % and two hex digits stand for a byte, as in a URL."""

_EXACTLY = Context(prec=250, traps=[Inexact])


def lines(problem: Problem) -> Iterator[str]:
    relation, conditioned, own_rules = unpack_own_rules(problem)
    conditions, instance = only(Smt, own_rules, "smt2"), conditioned.unconditioned
    rules, rounds = smt_rules(conditions, relation) if conditions else [], binding_rounds(instance)
    offered = members(relation.everything if rounds is None else followed(instance, rounds))
    formula = Formula(conditioned, [*offered, *(each for rule in rules for each in rule.following)])
    if rounds is not None:
        check_size(formula.layered_terms)
    prices, candidates = prices_in(instance.cost), members(instance.candidates)
    names = identifiers(relation.attributes, lambda char: char.isprintable() and char not in "|\\")
    yield "; Run with: z3 FILE"
    if (weights := _as_decimals(prices.stated)) is None:
        weights = list(map(str, prices))
        yield from (f"; {line}" for line in on_the_scale(prices))
    yield _HOW_TO_ADD
    if len(offered) < len(names):
        yield f"; {ONLY_TARGETS}"
    yield "(set-option :pp.decimal true) (set-option :pp.decimal_precision 100)"
    yield from formula.text()
    yield from (f"(define-fun {_symbol('key', name)} () Bool x{each})" for each, name in enumerate(names))
    yield from (f"(define-fun {_symbol('follows', names[each])} () Bool f{each})" for each in offered)
    yield from lines_of(rules)
    paid = [each for each in candidates if weights[each] != "0"]
    yield from (f"(assert-soft (not x{each}) :weight {weights[each]} :id cost)" for each in paid)
    yield "(assert-soft true :id cost) ; reports the cost even when nothing has one"
    yield "; Your own assertions go here.\n(check-sat)\n(get-objectives)"
    if candidates:
        yield f"(get-value ({' '.join(_symbol('key', names[each]) for each in candidates)}))"


def _symbol(word: str, name: str) -> str:
    return f"{word}.{name}" if re.fullmatch(r"[\w.%-]*", name, re.ASCII) else f"|{word}.{name}|"


def _as_decimals(costs: Sequence[Exact]) -> list[str] | None:
    """None if one has no end, as a third has not."""
    try:
        return [f"{_EXACTLY.divide(cost.numerator, cost.denominator):f}" for cost in costs]
    except Inexact:
        return None
