"""A problem's question, as lines of the language."""

from collections.abc import Callable, Iterable

from ..model.conditions import OwnRule
from ..model.errors import NotApplicableError
from ..model.names import spelled
from ..model.problem import Problem, prices_of
from .numbers import as_typed


def question_lines(problem: Problem, spell: Callable[[str], str] = spelled, *, for_programs: bool = False) -> list[str]:
    """One statement to a line, for each part that differs from its default.

    `for_programs` spares a simple reader two defaults: `target:` is always there, and `*` never is.
    """

    def statement(keyword: str, names: Iterable[str]) -> str:
        return f"{keyword}: {', '.join(map(spell, names))}".rstrip()

    everything = problem.attributes
    defaults = {"target": None if for_programs else everything, "among": everything, "avoid": (), "given": ()}
    lines = [
        statement(part, names) for part, default in defaults.items() if (names := getattr(problem, part)) != default
    ]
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
        lines += [statement(keyword, condition.names) for keyword in condition.keywords]
    return lines
