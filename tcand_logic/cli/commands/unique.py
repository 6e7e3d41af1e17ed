"""`tcand unique`."""

from argparse import ArgumentParser, Namespace

from ...data.table import Table
from ...model.errors import InputError
from ...model.problem import Problem
from ..inputs import add_source_options, names, with_subject
from ..options import add_encoding, add_json
from ..rows import write_offending_rows
from ..terminal import FAILED, OK, print_json, progress_line

EXAMPLES = (
    "orders.csv --key order,line",
    "users.csv --key email --allow-missing",
    "orders.parquet --key id --clashes bad.csv",
    "postgresql://localhost/shop --table orders --key id --json",
)


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="ROWS", help="a data file or a database's URL; - is standard input")
    command.add_argument("--key", action="append", required=True, metavar="A,B", help="the columns to test")
    command.add_argument(
        "--allow-missing", action="store_true", help="as SQL's UNIQUE: do not compare a row that lacks a value"
    )
    command.add_argument("--clashes", metavar="OUT.csv", help="write every row that fails the test")
    add_encoding(command)
    add_source_options(command)
    add_json(command)
    command.set_defaults(letters=False)


@with_subject
def run(arguments: Namespace, table: Problem | Table) -> int:
    if isinstance(table, Problem):
        raise InputError("unique tests rows, and this file holds FDs; verify --key tests a key of those")
    key = names(arguments.key, table, "--key")
    with progress_line():
        found = table.unique(key, allow_missing=arguments.allow_missing)
        if arguments.clashes is not None:
            write_offending_rows(table, key, arguments)
    if arguments.json:
        print_json(found.to_dict())
    else:
        print(found)
    return OK if found.holds else FAILED
