"""What a user can say of a file. Each option is one field here, from which `load` and the command line both read."""

from collections.abc import Callable, Collection
from enum import Flag, auto
from typing import Annotated, Any, NamedTuple

from ..model.errors import InputError
from ..model.relation import whole_number

SPACES = "spaces"
"""As a separator: any run of them."""

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACES, SPACES: SPACES}


class Has(Flag):
    """What a kind of file has, and so which options apply to it."""

    NOTHING = 0
    ENCODING = auto()
    SEPARATOR = auto()
    LINES = auto()
    SHEETS = auto()
    TABLES = auto()


class Option(NamedTuple):
    needs: Has
    help: str
    on_command_line: dict[str, Any]
    """Keywords for argparse."""
    checked: Callable[[Any], Any] = lambda value: value
    """Gives the value in the form that readers expect, or raises InputError."""


def _separator(value: object) -> str:
    if isinstance(value, str) and value in _SEPARATOR_NAMES:
        return _SEPARATOR_NAMES[value]
    if isinstance(value, str) and len(value) == 1 and value not in '"\r\n':
        return value
    raise InputError(f"the separator must be one character, or the word tab or spaces, not {value!r:.20}")


def _missing_texts(value: object) -> Collection[str]:
    texts = [value] if isinstance(value, str) else value
    if not (isinstance(texts, Collection) and all(isinstance(each, str) for each in texts)):
        raise InputError(f"missing must be a list of texts, not {value!r:.40}")
    return texts


def _line(what: str, help: str, least: int = 1) -> Option:
    return Option(
        Has.LINES,
        help,
        {"metavar": "N", "type": int},
        lambda value: whole_number(value, f"the number of {what}", least),
    )


class Options(NamedTuple):
    """None leaves a thing to be detected."""

    table: Annotated[str | None, Option(Has.TABLES, "the table of a database", {"metavar": "T"})] = None
    sheet: Annotated[
        str | None, Option(Has.SHEETS, "the sheet of a workbook (default: the largest)", {"metavar": "S"})
    ] = None
    encoding: Annotated[str | None, Option(Has.ENCODING, "the input's encoding (default: detected)", {})] = None
    separator: Annotated[
        str | None,
        Option(Has.SEPARATOR, "one character, tab or spaces (default: detected)", {"metavar": "C"}, _separator),
    ] = None
    header: Annotated[
        int | None, _line("the header's line", "the line with the columns' names, or 0 for none (default: detected)", 0)
    ] = None
    first_line: Annotated[
        int | None, _line("the first line", "the line of the first row (default: below the header and any units)")
    ] = None
    last_line: Annotated[
        int | None, _line("the last line", "the line of the last row (default: above any notes or total)")
    ] = None
    as_is: Annotated[
        bool | None, Option(Has.LINES, "skip no title, comment or total, and fill in no cell", {"action": "store_true"})
    ] = None
    missing: Annotated[
        Collection[str] | None,
        Option(
            Has.LINES,
            "a text that stands for a missing value (default: NA, NULL and the like)",
            {"action": "append", "metavar": "TEXT"},
            _missing_texts,
        ),
    ] = None

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for name, value in self._asdict().items() if value is not None and value is not False}

    def checked_for(self, has: Has, what: str) -> "Options":
        """`what` describes the source, for a message."""
        for name in self.given:
            if OPTIONS[name].needs not in has:
                raise InputError(f"{what}, to which {flag_of(name)} does not apply")
        return Options(**{name: OPTIONS[name].checked(value) for name, value in self.given.items()})


OPTIONS: dict[str, Option] = {name: kind.__metadata__[0] for name, kind in Options.__annotations__.items()}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")
