"""Why there is no key, in words: the parts of the question that rule one out, and the changes that would give one.

Nothing is guessed. The parts that are named leave no key even with all the others dropped. That need not be the only
conflict, so a change is advised only once the whole question has been tried with it, and has a key.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from ..core.instance import Instance
from .conditions import Asp, Condition, Smt
from .display import and_more
from .names import counted, listed, printable
from .relation import Relation

_MOST_CONDITIONS = 20
_MOST_CHARACTERS = 100
_MOST_REMEDIES = 3
_MORE_ROUNDS_TRIED = 16


class Trial(NamedTuple):
    """A question whose parts can be dropped one by one. Sets of attributes are masks."""

    relation: Relation
    instance: Instance
    among: int
    avoid: int
    conditions: tuple[Condition, ...] = ()
    reach: int | None = None

    def missed(self) -> int:
        """The targets that even all the candidates together do not give."""
        instance = self.instance
        at_hand = instance.candidates | instance.given
        return instance.missed_by(instance.candidates) if instance.target & ~at_hand else 0

    def reaches_enough(self) -> bool:
        spare = 0 if self.reach is None else self.instance.target.bit_count() - self.reach
        return self.missed().bit_count() <= spare

    def with_rounds(self, rounds: int | None) -> "Trial":
        return self._replace(instance=self.instance._replace(rounds=rounds))

    def without(self, *settings: str) -> "Trial":
        rules, target, _, given, cost, rounds = self.instance
        target, reach = (0, None) if "target" in settings else (target, self.reach)
        among = self.relation.everything if "among" in settings else self.among
        avoid = 0 if "avoid" in settings else self.avoid
        given = 0 if "given" in settings else given
        rounds = None if "rounds" in settings else rounds
        instance = Instance(rules, target, among & ~(avoid | given), given, cost, rounds)
        return Trial(self.relation, instance, among, avoid, self.conditions, reach)


Judge = Callable[[Trial], bool | None]
"""Whether a question has a key, where its conditions alone could prevent one. None if that is not decided."""


def diagnosis(
    whole: Trial, conflict: tuple[Condition, ...] = (), is_minimal: bool = True, judge: Judge | None = None
) -> str:
    """For a question that has no key, and has none with only the conditions of `conflict`."""
    return _Diagnosis(whole, conflict, judge).text(is_minimal)


def out_of_reach(whole: Trial) -> str:
    """For a question that has no key even without its conditions."""
    names, targets, missed = whole.relation.names, whole.instance.target.bit_count(), whole.missed()
    if whole.reach is not None and whole.reach > targets:
        return f"`reach: {whole.reach}` asks for more than the target's {counted(targets, 'attribute')}"
    rounds = whole.instance.rounds
    beyond = missed if rounds is None else whole.with_rounds(None).missed()
    groups = [listed(names(beyond))] if beyond else []
    if rounds is not None and (late := missed & ~beyond):
        groups.append(f"{listed(names(late))} within {counted(rounds, 'round')}")
    text = f"the allowed attributes do not determine {', nor '.join(groups)}"
    if whole.reach is None:
        return text
    return f"{text}, which leaves {counted(targets - missed.bit_count(), 'target')} for `reach: {whole.reach}`"


class _Diagnosis:
    def __init__(self, whole: Trial, conflict: tuple[Condition, ...], judge: Judge | None):
        self._whole, self._conflict, self._judge = whole, conflict, judge
        self._causes = self._settings_in_the_cause()

    def text(self, is_minimal: bool) -> str:
        lines = [self._headline(), *(f"  {line}" for line in self._parts())]
        if not is_minimal:
            lines.append("The search for the cause was cut short, so this conflict may not be minimal.")
        if remedies := list(islice(self._remedies(), _MOST_REMEDIES)):
            lines.append(f"There is a key {', or '.join(remedies)}.")
        elif self._conflict and self._has_key_without(*self._conflict) is False:
            lines.append("The other conditions leave no key either, so this is not the only conflict.")
        return "\n".join(lines)

    def _has_key(self, trial: Trial) -> bool | None:
        if not trial.reaches_enough():
            return False
        if not trial.conditions:
            return True
        return self._judge(trial) if self._judge else None

    def _settings(self) -> list[str]:
        """Those that the question uses. `given` is last: dropping it can also take keys away, and so hide a cause."""
        whole, instance = self._whole, self._whole.instance
        is_used = {
            "target": bool(instance.target or whole.reach),
            "rounds": instance.rounds is not None,
            "avoid": bool(whole.avoid),
            "among": whole.among != whole.relation.everything,
            "given": bool(instance.given),
        }
        return [setting for setting in is_used if is_used[setting]]

    def _settings_in_the_cause(self) -> dict[str, bool]:
        """Each is dropped for good if there is still no key. Those that stay map to whether they are known to count."""
        trial, causes = self._whole._replace(conditions=self._conflict), {}
        for setting in self._settings():
            has_key = self._has_key(trial.without(setting))
            if has_key is False:
                trial = trial.without(setting)
            else:
                causes[setting] = bool(has_key)
        return causes

    def _headline(self) -> str:
        if not self._conflict:
            return out_of_reach(self._whole) + (", because of:" if self._parts() else "")
        which = "this" if len(self._parts()) == 1 else "all of these"
        if "target" not in self._causes:
            return f"no set of attributes keeps to {which}:"
        reach = self._whole.reach
        goal = "the target" if reach is None else f"enough of the target for `reach: {reach}`"
        return f"no set of attributes gives {goal} and keeps to {which}:"

    def _parts(self) -> list[str]:
        lines = [*map(_cited, self._conflict[:_MOST_CONDITIONS]), *and_more(len(self._conflict), _MOST_CONDITIONS)]
        for setting, is_certain in self._causes.items():
            if setting != "target":
                lines.append(self._statement(setting) + ("" if is_certain else " (this may not matter)"))
        return lines

    def _statement(self, setting: str) -> str:
        whole = self._whole
        if setting == "rounds":
            return f"the round limit, rounds: {whole.instance.rounds}"
        mask = {"avoid": whole.avoid, "among": whole.among, "given": whole.instance.given}[setting]
        return f"{setting}: {listed(whole.relation.names(mask)) or '{}'}"

    def _remedies(self) -> Iterator[str]:
        whole, causes = self._whole, self._causes
        if "rounds" in causes and self._has_key(whole.without("rounds")):
            yield self._more_rounds()
        if "target" in causes and (reach := self._lower_reach()):
            yield f"with `reach: {reach}`"
        yield from self._conditions_to_drop()
        settings = [each for each in ("avoid", "among", "given") if each in causes]
        helpful = [each for each in settings if self._has_key(whole.without(each))]
        yield from (f"without `{each}`" for each in helpful)
        has_both_bars = {"avoid", "among"}.issubset(self._settings())
        if has_both_bars and settings and not helpful and self._has_key(whole.without("avoid", "among")):
            yield "with neither `avoid` nor `among`"

    def _more_rounds(self) -> str:
        least = (self._whole.instance.rounds or 0) + 1
        rounds = self._first_to_help(range(least, least + _MORE_ROUNDS_TRIED), self._whole.with_rounds)
        return "with no round limit" if rounds is None else f"with `rounds: {rounds}`"

    def _lower_reach(self) -> int | None:
        whole = self._whole
        most = min((whole.reach or 0) - 1, (whole.instance.target & ~whole.missed()).bit_count())
        return self._first_to_help(range(most, 0, -1), lambda reach: whole._replace(reach=reach))

    def _first_to_help(self, values: range, changed: Callable[[int], Trial]) -> int | None:
        """Bisection ends on a value that it has seen to help, whatever the others do."""
        at = bisect_left(values, True, key=lambda value: bool(self._has_key(changed(value))))
        return values[at] if at < len(values) else None

    def _conditions_to_drop(self) -> Iterator[str]:
        shown = self._conflict[:_MOST_CONDITIONS]
        if len(shown) == 1 or self._has_key_without(*shown):  # If there is another conflict, one trial shows it.
            yield from (f"without `{_cited(each)}`" for each in shown if self._has_key_without(each))

    def _has_key_without(self, *dropped: Condition) -> bool | None:
        rest = tuple(each for each in self._whole.conditions if each not in dropped)
        return self._has_key(self._whole._replace(conditions=rest))


def _cited(condition: Condition) -> str:
    if isinstance(condition, Smt):
        return printable(str(condition))
    if isinstance(condition, Asp):
        if condition.source != Asp.source:
            return f"the rules in {printable(condition.source)}"
        text = printable(" ".join(condition.text.split()))
        return text if len(text) <= _MOST_CHARACTERS else f"{text[:_MOST_CHARACTERS]}..."
    return "; ".join(f"{keyword}: {listed(condition.names)}" for keyword in condition.keywords)
