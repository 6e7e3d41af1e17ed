"""A problem's question, as lines of the language."""

from collections.abc import Callable

from ..model.conditions import OwnRule
from ..model.errors import NotApplicableError
from ..model.names import spelled
from ..model.problem import Problem, prices_of
from .numbers import as_typed


def question_lines(problem: Problem, spell: Callable[[str], str] = spelled, *, for_programs: bool = False) -> list[str]:
    """One statement to a line, for each part that differs from its default.

    `for_programs` spares a simple reader two defaults: `target:` is always there, and `*` never is.
    """
    everything = problem.attributes
    defaults = {"target": None if for_programs else everything, "among": everything, "avoid": (), "given": ()}
    stated = [part for part, default in defaults.items() if getattr(problem, part) != default]
    lines = [f"{part}: {', '.join(map(spell, getattr(problem, part)))}".rstrip() for part in stated]
    prices = prices_of(problem)
    rest = 1 if for_programs else prices.default
    costs = [(spell(name), cost) for name, cost in zip(everything, prices.stated, strict=True) if cost != rest]
    if rest != 1:
        costs.append(("*", rest))
    if costs:
        lines.append("cost: " + ", ".join(f"{name} = {as_typed(cost)}" for name, cost in costs))
    limits = {"rounds": problem.rounds, "reach": problem.reach}
    lines += [f"{part}: {limit}" for part, limit in limits.items() if limit is not None]
    for condition in problem.conditions:
        if isinstance(condition, OwnRule):
            kind = type(condition).__name__
            raise NotApplicableError(f"a .fd file holds no ASP or Z3, and this problem has rules of your own in {kind}")
        names = ", ".join(map(spell, condition.names)) or "{}"
        lines += [f"{keyword}: {names}" for keyword in condition.keywords]
    return lines
