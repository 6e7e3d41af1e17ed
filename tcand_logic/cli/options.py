"""Options that several commands share. Those that describe the input are in `inputs.py`."""

from argparse import ArgumentParser

from ..engine.options import LP_SOLVERS

FAMILIES = "random, tight, simple, joins, set-cover, vertex-cover or gap"


def add_json(command: ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print JSON")


def add_seed(command: ArgumentParser) -> None:
    command.add_argument("--seed", type=int, default=0, metavar="N", help="the seed of all random choices (default: 0)")


def add_encoding(command: ArgumentParser) -> None:
    command.add_argument("--encoding", help="the input's text encoding (default: detected)")


def add_lp(command: ArgumentParser) -> None:
    command.add_argument("--lp", choices=LP_SOLVERS, default="auto", help="the LP solver (default: auto)")
    add_time_limit(command)


def add_time_limit(command: ArgumentParser) -> None:
    command.add_argument("--time-limit", type=float, metavar="S", help="stop after S seconds")
