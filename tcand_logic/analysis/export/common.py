"""What the formats share."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ...core.instance import Instance
from ...core.layers import MAX_LAYERED_TERMS, layered_terms
from ...model.conditions import Asp, OwnRule, Smt
from ...model.errors import NotApplicableError
from ...model.prices import Prices, as_stated

Kind = TypeVar("Kind", Asp, Smt)

ONLY_TARGETS = "follows is there only for the targets: for every attribute, the model would be too large."

_LONGEST_NAME = 100  # Readers of the LP format limit the length of a name.


def only(kind: type[Kind] | None, rules: Sequence[OwnRule], format: str) -> list[Kind]:
    held = [each for each in rules if kind and isinstance(each, kind)]
    if others := [each for each in rules if each not in held]:
        name, its_format = ("Asp", "asp") if isinstance(others[0], Asp) else ("Smt", "smt2")
        raise NotApplicableError(f"the format {format} cannot hold rules of your own in {name}; only {its_format} can")
    return held


def followed(instance: Instance, rounds: int) -> int:
    """The attributes that get a `follows` in a model of so many layers."""
    everything = (1 << instance.rules.size) - 1
    fits = layered_terms(instance._replace(target=everything), rounds) <= MAX_LAYERED_TERMS
    return everything if fits else instance.target


def on_the_scale(prices: Prices) -> Iterator[str]:
    """For a format that gets the whole numbers."""
    if prices.scale != 1:
        unit = as_stated(1 / prices.scale)  # type: ignore[arg-type]
        yield f"Costs must be whole here, so they count in units of {unit}: multiply the optimum by {unit}."
    if prices.are_rounded:
        yield "Each cost was rounded down to a whole unit, so the optimum is a lower bound on the true one."


def identifiers(names: Sequence[str], is_allowed: Callable[[str], bool]) -> list[str]:
    """Other characters are escaped as in a URL. A long name is cut, and then ends in # and its number."""
    escaped = ["".join(_escaped(char, is_allowed) for char in name) for name in names]
    return [name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}#{at}" for at, name in enumerate(escaped)]


def _escaped(char: str, is_allowed: Callable[[str], bool]) -> str:
    if char != "%" and is_allowed(char):
        return char
    return "".join(f"%{byte:02X}" for byte in char.encode(errors="surrogatepass"))
