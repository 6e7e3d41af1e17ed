"""`tcand sql`."""

import os
import re
import sys
from argparse import ArgumentParser, Namespace

from ...language.files import dumps
from ...language.source import read_text
from ...model.errors import InputError
from ...model.names import joined, printable
from ...sql import Analysis, Schema, Table, load_schema
from ...sql.dialects import STANDARD
from ...sql.query.analysis import analyze_text
from ..options import add_encoding, add_json
from ..terminal import notice, print_json

EXAMPLES = (
    "schema.sql",
    "schema.sql --table orders | tcand solve -",
    "schema.sql --query report.sql --json",
    "postgresql://localhost/shop --query report.sql --rewrite",
)
_QUERY_TEXT = re.compile(r"(?i)\s*(?:[a-z]+[\s(*]+\S+\s|select\b[^.]|\(|--|/\*)")


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("schema", metavar="SCHEMA", help="a script, a dump or a database's URL; - is standard input")
    subject = command.add_mutually_exclusive_group()
    subject.add_argument("--table", metavar="T", help="print this table's FDs as a .fd file")
    subject.add_argument("--query", metavar="QUERY", help="analyse this query: a file, the text itself, or -")
    command.add_argument("--rewrite", action="store_true", help="print the query without needless grouping or DISTINCT")
    command.add_argument("--dialect", metavar="D", help="postgres, mysql or sqlite (default: detected)")
    add_encoding(command)
    add_json(command)


def run(arguments: Namespace) -> None:
    if arguments.schema == arguments.query == "-":
        raise InputError("only one of the schema and the query can come from standard input")
    if arguments.rewrite and arguments.query is None:
        raise InputError("--rewrite needs --query")
    schema = load_schema(arguments.schema, arguments.dialect, encoding=arguments.encoding)
    if schema.dialect == STANDARD and not arguments.dialect:
        notice("no dialect is evident, so standard SQL is assumed; for SQLite or MySQL, pass --dialect")
    if arguments.query is not None:
        is_text = _QUERY_TEXT.match(arguments.query) and not os.path.exists(arguments.query)
        query, name = (arguments.query, "<query>") if is_text else read_text(arguments.query, arguments.encoding)
        analysed = analyze_text(schema, query, name)
        if arguments.json:
            answers = [analysis.to_dict() for _, analysis in analysed]
            print_json(answers[0] if len(answers) == 1 else {"queries": answers})
        elif arguments.rewrite:
            _print_rewritten(analysed)
        else:
            for number, (_, analysis) in enumerate(analysed, 1):
                print(f"{chr(10) * (number > 1)}Query {number}\n" * (len(analysed) > 1), end="")
                _print_analysis(analysis)
        return
    for note in schema.notes:
        notice(note)
    if arguments.table is not None:
        _print_table(schema.table(arguments.table), arguments.json)
    else:
        _print_keys(schema, arguments.json)


def _print_table(table: Table, as_json: bool) -> None:
    if as_json:
        print_json({**vars(table), "fds": [fd._asdict() for fd in table.problem.fds]})
        return
    warning = [] if table.keys else ["It has no key, so its rows may repeat."]
    for comment in f"The FDs of {table.name}.", *warning, *table.notes:
        print("#", printable(comment))
    print(dumps(table.problem), end="")


def _print_keys(schema: Schema, as_json: bool) -> None:
    notes = [f"{table.name}: {note}" for table in schema.tables for note in table.notes]
    if as_json:
        keys = {table.name: table.keys[0] if table.keys else None for table in schema.tables}
        print_json({"dialect": schema.dialect, "tables": keys, "notes": [*schema.notes, *notes]})
        return
    width = max((len(printable(table.name)) for table in schema.tables), default=0)
    for table in schema.tables:
        print(
            f"{printable(table.name):{width}}  {joined(table.keys[0]) if table.keys else '(no key: rows may repeat)'}"
        )
    for note in notes:
        notice(note)


def _print_rewritten(analysed: list[tuple[str, Analysis]]) -> None:
    for remark in [each for _, analysis in analysed for each in analysis.reasons.get("rewritten", ())] or [
        "nothing changes"
    ]:
        notice(remark)
    text = "".join(analysis.rewritten or query for query, analysis in analysed).removesuffix("\n")
    print("\n".join(printable(line.expandtabs()) for line in text.splitlines()) if sys.stdout.isatty() else text)


def _print_analysis(analysis: Analysis) -> None:
    key = (
        "none is known; rows may repeat"
        if analysis.key is None
        else ", ".join(analysis.key) or "{} (there is at most one row)"
    )
    answers = {
        "group_by": f"GROUP BY {', '.join(analysis.group_by or ())} is enough",
        "distinct_redundant": f"DISTINCT is {'' if analysis.distinct_redundant else 'not known to be '}redundant",
        "redundant_counts": f"DISTINCT is redundant in {', '.join(analysis.redundant_counts)}",
        "key": f"Key of the result: {key}",
        "rewritten": "--rewrite prints a simpler query" if analysis.rewritten else "The query cannot be rewritten",
    }
    sections = [(answers[name], analysis.reasons[name]) for name in answers if name in analysis.reasons]
    notes = tuple(note for note in analysis.notes if note not in analysis.reasons.get("rewritten", ()))
    for heading, lines in [*sections, *([("Passed over", notes)] if notes else [])]:
        print(printable(heading), *(f"  - {printable(line)}" for line in lines), sep="\n")
