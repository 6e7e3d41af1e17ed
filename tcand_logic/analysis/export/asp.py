"""The export for clingo: the files in encodings/, as `method="clingo"` reads them."""

from collections.abc import Iterator

from ...core.run import Run
from ...model.conditions import Asp
from ...model.prices import prices_in
from ...model.problem import Problem, unpack_own_rules
from ...solvers import asp
from ...solvers.conditioned import with_clingo
from ...solvers.encoding import Encoding
from .common import on_the_scale, only

_HOW_TO_ADD = """\
% The answer shows key("name") for each attribute of the key. You may append rules that use key("name"), and
% follows("name"), which says that it is known within any round limit. Give your own predicates names that are not
% used below. Your weak constraints break ties, since the cost has the highest priority."""

_TIES = """\
% The weak constraints of the rules above stay below the cost.
#defined tie/3.
#minimize { Weight@Priority, Tuple : tie(Weight, Priority, Tuple), Priority < cost_priority;
            Weight@cost_priority - 1, Tuple, highest : tie(Weight, cost_priority, Tuple) }."""


def lines(problem: Problem) -> Iterator[str]:
    relation, conditioned, own_rules = unpack_own_rules(problem)
    rules, names = only(Asp, own_rules, "asp"), relation.attributes
    rewritten = with_clingo.as_part_of_a_program(rules, names, Run(conditioned.cost)) if rules else []
    encoding = asp.without_idle_rounds(Encoding.under(conditioned)._replace(names=names, own_rules=rewritten))
    yield f"% Run with: clingo {' '.join(asp.strategy_for(encoding.instance))} FILE"
    yield from (f"% {line}" for line in on_the_scale(prices_in(conditioned.cost)))
    yield _HOW_TO_ADD
    yield f"\n#const cost_priority = {2**31 - 1}. [override]\n"
    yield from encoding.text()
    if rules:
        yield _TIES
    if names:
        yield "#show key/1."
