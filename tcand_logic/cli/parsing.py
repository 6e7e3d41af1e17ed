"""The parser of the command line, put together from `commands/`."""

import re
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Container, Iterable, Sequence
from importlib import import_module
from typing import NoReturn

from ..model.names import printable, suggestion, without_password
from ..version import __version__
from .commands import COMMANDS
from .terminal import USAGE

_OVERVIEW = """\
examples:
  tcand solve orders.fd --target name,city
  echo "a -> b; b -> c" | tcand solve -
  tcand keys orders.csv
  tcand normalize orders.fd --to 3NF
  tcand verify orders.fd --key id
  tcand sql schema.sql --query report.sql

`tcand COMMAND --help` shows a command's options and examples.
exit status: 0 an answer, 1 no key exists or a check failed, 2 bad input, 3 no key was found in time, 130 Ctrl-C"""


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if found := re.match(r"argument COMMAND: invalid choice: '(.*)' \(choose from (.*)\)", message):
            word, commands = found[1], re.findall(r"\w+", found[2])
            hint = suggestion(word, commands) or f"; to solve a file, write: tcand solve {word}" * ("." in word)
            message = f"{word} is no command{hint}"
            self.exit(USAGE, f"{self.prog}: {printable(without_password(message))}\nSee {self.prog} --help.\n")
        self.exit(USAGE, f"{self.prog}: {printable(without_password(message))}; see {self.prog} --help\n")


def parser_for(argv: Sequence[str]) -> ArgumentParser:
    """It knows only the command that is named. Where none is, it lists them all for the help, and imports none."""
    named = [word for word in argv if not word.startswith("-")][:1]
    starts_with_it = named == list(argv[:1]) and any(word in COMMANDS for word in named)
    return _parser(listed=named if starts_with_it else COMMANDS, imported=named)


def whole_parser() -> ArgumentParser:
    return _parser(listed=COMMANDS, imported=COMMANDS)


def _parser(listed: Iterable[str], imported: Container[str]) -> ArgumentParser:
    # Abbreviated flags stay off: each new flag would break a script that abbreviated an old one.
    root = _Parser(
        prog="tcand",
        description="Find the smallest set of attributes that determines a target, and prove it smallest.",
        epilog=_OVERVIEW,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    root.add_argument("--version", action="version", version=f"tcand {__version__}")
    commands = root.add_subparsers(title="commands", metavar="COMMAND", required=True)

    for name in listed:
        summary = COMMANDS[name]
        command = commands.add_parser(
            name,
            help=summary,
            description=summary[0].upper() + summary[1:] + ".",
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        if name in imported:
            _fill_in(command, name)
    return root


def _fill_in(command: ArgumentParser, name: str) -> None:
    module = import_module(f".commands.{name}", __package__)
    command.epilog = "examples:" + "".join(f"\n  tcand {name} {example}" for example in module.EXAMPLES)
    command.add_argument("-v", "--verbose", action="count", default=0, help="log the work; twice for more")
    command.set_defaults(run=module.run)
    module.add_arguments(command)
