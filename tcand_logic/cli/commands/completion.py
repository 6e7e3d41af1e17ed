"""`tcand completion`."""

from argparse import ArgumentParser, Namespace

import shtab

from ..parsing import whole_parser

EXAMPLES = ("bash > ~/.tcand-completion",)
_FILES = ("file", "files", "schema", "query", "proof", "compare", "clashes", "plot", "asp")


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("shell", choices=("bash", "zsh", "fish", "tcsh"))


def run(arguments: Namespace) -> None:
    print(shtab.complete(_with_files_marked(whole_parser()), arguments.shell))


def _with_files_marked(command: ArgumentParser) -> ArgumentParser:
    for action in command._actions:
        if action.dest in _FILES:
            vars(action)["complete"] = shtab.FILE
        for inner in action.choices.values() if isinstance(action.choices, dict) else ():
            _with_files_marked(inner)
    return command
