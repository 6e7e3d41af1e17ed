"""The kinds of heuristic, and their names in a report."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..engine.methods import check_method
from ..model.errors import InputError
from ..model.relation import Names
from .command import Command, run_command
from .findings import Row
from .functions import Function, OwnFunction, Seed, run_function
from .settings import Settings
from .workers import Workers

Heuristic = str | Function | Command
"""The name of a built-in method, a function from a problem or table to a key, or a program."""

Heuristics = Heuristic | Iterable[Heuristic] | Mapping[str, Heuristic]


@dataclass(frozen=True)
class GivenKey:
    """A key in place of a heuristic. It needs neither a worker nor a second run."""

    names: Names

    def __call__(self, problem: Any) -> Names:
        return self.names


Own = OwnFunction | Command | GivenKey
Named = dict[str, str | Own]


def by_name(heuristics: Heuristics) -> Named:
    """Names for the rows of a report, told apart by a number where they would repeat."""
    if isinstance(heuristics, str) or not isinstance(heuristics, Iterable):
        heuristics = [heuristics]
    named: Named = {}
    pairs = heuristics.items() if isinstance(heuristics, Mapping) else [(_name(each), each) for each in heuristics]
    for name, heuristic in pairs:
        label, number = str(name), len(named)
        while label in named:
            number += 1
            label = f"{name} {number}"
        named[label] = ready_to_run(heuristic)
    return named


def ready_to_run(heuristic: Heuristic) -> str | Own:
    if isinstance(heuristic, str):
        check_method(heuristic)
    if isinstance(heuristic, str | Command | GivenKey):
        return heuristic
    if not callable(heuristic):
        raise InputError(f"a heuristic is a function, a Command or the name of a method, not {heuristic!r:.40}")
    return OwnFunction(heuristic)


def _name(heuristic: object) -> str:
    if isinstance(heuristic, str | Command):
        return str(heuristic)
    function = heuristic.func if isinstance(heuristic, partial) else heuristic
    return getattr(function, "__name__", type(function).__name__)


def run_own(heuristic: Own, problem: object, seed: int | None, settings: Settings, workers: Workers) -> Row:
    """One run of a user's own heuristic, with a seed if it is one of several. Its key is not yet checked."""
    time_limit = None if settings.heuristic_time_limit is None else float(settings.heuristic_time_limit)
    its_seed = Seed(settings.seed, is_imposed=False) if seed is None else Seed(seed, is_imposed=True)
    if isinstance(heuristic, Command):
        return run_command(heuristic, problem, its_seed.value, time_limit, workers.children)
    if isinstance(heuristic, GivenKey):
        return run_function(heuristic, problem, its_seed)
    if time_limit is not None:
        return workers.run(heuristic, problem, its_seed, time_limit)
    return heuristic.run(problem, its_seed)
