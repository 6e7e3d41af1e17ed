"""From the statements of a question to the parts of a `Problem`, whether they stand in a file or in options."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from ..model.conditions import Choose, Condition, Never, NeverTogether
from ..model.names import spelled
from .numbers import as_typed
from .statements import DEFAULT_COST, Setting

LISTS = ("target", "among", "avoid", "given")
CONDITIONS = ("at most", "at least", "exactly", "require", "never", "never together")


class QuestionError(Exception):
    def __init__(self, cause: str, line: int, name: str = ""):
        self.cause, self.line, self.name = cause, line, name


def stated_question(settings: Iterable[Setting], reading: Callable[[str], list[str]]) -> dict[str, Any]:
    """Keywords for `Problem`, for just the parts that are stated. `reading` gives the names behind a spelling."""
    question: dict[str, Any] = {}
    for setting in settings:
        keyword, names = setting.keyword, [name for spelling in setting.names for name in reading(spelling)]
        if keyword in LISTS:
            question.setdefault(keyword, []).extend(names)
        elif keyword in CONDITIONS:
            question.setdefault("conditions", []).append(_condition(setting, names))
        elif keyword in ("rounds", "reach"):
            if question.setdefault(keyword, setting.number) != setting.number:
                raise QuestionError(f"{keyword} is already set to {question[keyword]}", setting.line)
        elif keyword in ("cost", DEFAULT_COST):
            _add_cost(question.setdefault("cost", {}), setting, names)
    return question


def _add_cost(costs: dict[Any, Any], setting: Setting, names: list[str]) -> None:
    if setting.keyword == DEFAULT_COST and costs.setdefault(..., setting.cost) != setting.cost:
        raise QuestionError(f"* already costs {as_typed(costs[...])}", setting.line, "*")
    for name in names:
        if costs.setdefault(name, setting.cost) != setting.cost:
            raise QuestionError(f"{spelled(name)} already costs {as_typed(costs[name])}", setting.line, name)


def _condition(setting: Setting, names: list[str]) -> Condition:
    keyword, number = setting.keyword, setting.number
    if keyword == "never":
        return Never(names)
    if keyword == "require":
        return Choose(names, at_least=len(set(names)))
    if len(set(names)) < len(names):  # Here each name counts, so the second was probably meant to be another.
        twice = Counter(names).most_common(1)[0][0]
        raise QuestionError(f"{spelled(twice)} stands twice in this list", setting.line, twice)
    if keyword == "never together":
        if not names:
            raise QuestionError("never together needs at least one name", setting.line)
        return NeverTogether(names)
    return Choose(
        names, at_least=None if keyword == "at most" else number, at_most=None if keyword == "at least" else number
    )
