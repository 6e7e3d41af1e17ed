"""The command sql."""

from argparse import Namespace

import tcand_logic as tc

from ..language.source import Source, read_text
from ..model.names import joined, printable
from ..sql import Analysis, Schema, Table, load_schema
from ..sql.dialects import STANDARD
from ..sql.query.analysis import analyze_source
from .terminal import notice, print_json


def sql(arguments: Namespace) -> None:
    if arguments.schema == arguments.query == "-":
        raise tc.InputError("only one of the schema and the query can come from standard input")
    schema = load_schema(arguments.schema, arguments.dialect, encoding=arguments.encoding)
    if schema.dialect == STANDARD and not arguments.dialect:
        notice("no dialect is evident, so standard SQL is assumed; for SQLite or MySQL, pass --dialect")
    if arguments.query is not None:
        _print_analysis(
            analyze_source(schema, Source.of(*read_text(arguments.query, arguments.encoding))), arguments.json
        )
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
    print(tc.dumps(table.problem), end="")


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


def _print_analysis(analysis: Analysis, as_json: bool) -> None:
    if as_json:
        print_json(analysis.to_dict())
        return
    key = (
        "none; rows may repeat" if analysis.key is None else ", ".join(analysis.key) or "{} (there is at most one row)"
    )
    answers = {
        "group_by": f"GROUP BY {', '.join(analysis.group_by or ())} is enough",
        "distinct_redundant": f"DISTINCT {'is redundant' if analysis.distinct_redundant else 'must stay'}",
        "key": f"Key of the result: {key}",
    }
    sections = [(answers[name], analysis.reasons[name]) for name in answers if name in analysis.reasons]
    for heading, lines in [*sections, *([("Passed over", analysis.notes)] if analysis.notes else [])]:
        print(printable(heading), *(f"  - {printable(line)}" for line in lines), sep="\n")
