"""Conditions on the key, as users state them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

from ..core.conditions import Quota, Secret
from .errors import InputError
from .names import joined
from .relation import Names, Relation, names_in, whole_number


@dataclass(frozen=True, init=False)
class Choose:
    """The key holds at least, and at most, so many of the names. What is `given` is not in the key."""

    names: tuple[str, ...]
    at_least: int
    at_most: int | None

    def __init__(self, names: Names, *, at_least: int | None = None, at_most: int | None = None):
        if at_least is None and at_most is None:
            raise InputError("Choose needs at_least, at_most or both")
        least = 0 if at_least is None else whole_number(at_least, "at_least")
        most = None if at_most is None else whole_number(at_most, "at_most")
        if most is not None and least > most:
            raise InputError(f"at_least is {least:,}, which is more than at_most, {most:,}")
        vars(self).update(names=names_in(names), at_least=least, at_most=most)

    @property
    def keywords(self) -> tuple[str, ...]:
        """Of the statements that say it. It takes two if both bounds bind and differ."""
        least, most = self.at_least, self.at_most
        lower = "require" if least == len(self.names) > 0 else f"at least {least} of"
        if most is None:
            return (lower,)
        if least == most:
            return (f"exactly {most} of",) if most else ("at most 0 of",)
        return (lower, f"at most {most} of") if least else (f"at most {most} of",)

    def __str__(self) -> str:
        return "; ".join(f"{keyword}: {joined(self.names)}" for keyword in self.keywords)


@dataclass(frozen=True, init=False)
class Never:
    """None of the names may follow from the key and `given`, in any number of rounds."""

    names: tuple[str, ...]
    keywords = ("never",)

    def __init__(self, names: Names):
        vars(self).update(names=names_in(names))

    def __str__(self) -> str:
        return f"never: {joined(self.names)}"


@dataclass(frozen=True, init=False)
class NeverTogether:
    """Not all of the names may follow from the key and `given`, in any number of rounds."""

    names: tuple[str, ...]
    keywords = ("never together",)

    def __init__(self, names: Names):
        vars(self).update(names=names_in(names))
        if not self.names:
            raise InputError("never together needs at least one name")

    def __str__(self) -> str:
        return f"never together: {joined(self.names)}"


@dataclass(frozen=True)
class Asp:
    """The user's own rules for clingo, over `key("name")` and `follows("name")`. Errors cite them as `source`."""

    text: str
    source: str = "<asp>"

    def __post_init__(self) -> None:
        if not isinstance(self.text, str):
            raise InputError(f"Asp takes the text of the rules, not {self.text!r:.60}")

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Smt:
    """The user's own formula for Z3: a function of `key` and `follows`, which map each name to a Boolean term."""

    function: Callable[[Mapping[str, Any], Mapping[str, Any]], Any]

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(f"Smt takes a function of (key, follows), not {self.function!r:.60}")

    def __str__(self) -> str:
        return f"Smt({getattr(self.function, '__name__', 'function')})"


Statement = Choose | Never | NeverTogether
"""What the language can say."""
OwnRule = Asp | Smt
Condition = Statement | OwnRule

Conditions = Condition | Iterable[Condition]
_KINDS = frozenset(get_args(Condition))


class Stated(NamedTuple):
    """A problem's conditions as they were stated, and by kind. Those of the language are in integers."""

    conditions: tuple[Condition, ...] = ()
    quotas: Sequence[Quota] = ()
    secrets: Sequence[Secret] = ()
    own_rules: Sequence[OwnRule] = ()


NO_CONDITIONS = Stated()


def stated(conditions: Conditions | None, relation: Relation) -> Stated:
    """Raises InputError for a name that the relation lacks."""
    if conditions is None:
        return NO_CONDITIONS
    listed = conditions_in(conditions)
    quotas: list[Quota] = []
    secrets: list[Secret] = []
    own_rules: list[OwnRule] = []
    for condition in listed:
        if isinstance(condition, Choose):
            quotas.append(_quota(condition, relation))
        elif isinstance(condition, (Never, NeverTogether)):
            secrets += _secrets(condition, relation)
        else:
            own_rules.append(condition)
    return Stated(listed, quotas, secrets, own_rules)


def conditions_in(conditions: object) -> tuple[Condition, ...]:
    if type(conditions) is list and _KINDS.issuperset(map(type, conditions)):  # The usual case, and five times quicker.
        return tuple(conditions)
    if isinstance(conditions, Condition):
        return (conditions,)
    is_a_list = isinstance(conditions, Iterable) and not isinstance(conditions, str)
    listed: tuple[Any, ...] = tuple(conditions) if is_a_list else (conditions,)  # type: ignore[arg-type]
    for each in listed:
        if not isinstance(each, Condition):
            hint = "; parse() reads statements, and Asp() takes rules" if isinstance(each, str) else ""
            raise InputError(f"a condition is a Choose, Never, NeverTogether, Asp or Smt, not {each!r:.60}{hint}")
    return tuple(sorted(listed, key=str)) if isinstance(conditions, set | frozenset) else listed


def in_integers(statement: Statement, relation: Relation) -> list[Quota] | list[Secret]:
    return [_quota(statement, relation)] if isinstance(statement, Choose) else _secrets(statement, relation)


def _quota(statement: Choose, relation: Relation) -> Quota:
    attributes = tuple(relation.numbers(statement.names))
    # Bounds beyond the number of names mean the same as these, which fit into any solver.
    most = len(attributes) if statement.at_most is None else min(statement.at_most, len(attributes))
    return Quota(attributes, min(statement.at_least, len(attributes) + 1), most)


def _secrets(statement: Never | NeverTogether, relation: Relation) -> list[Secret]:
    attributes = relation.numbers(statement.names)
    return [Secret((each,)) for each in attributes] if isinstance(statement, Never) else [Secret(tuple(attributes))]


def meaning_of(conditions: Iterable[Condition]) -> frozenset[object]:
    """What two lists must share to be equal. Neither their order counts, nor how they are divided into statements."""
    meaning: set[object] = set()
    for each in conditions:
        if isinstance(each, OwnRule):
            meaning.add(each)
        else:
            meaning.update((keyword, frozenset(each.names)) for keyword in each.keywords)
    return frozenset(meaning)
