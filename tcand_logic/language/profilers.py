"""Readers for the output of FD profilers, whose column names follow no rules of ours.

Each reader returns None for text that is not its profiler's, and refuses a line it cannot account for.
"""

import re
from collections.abc import Iterable
from itertools import pairwise

from ..model.names import listed
from .parsing import split_at_arrow
from .source import Source
from .spellings import QUOTED, plain_reading
from .statements import Dependency, Setting, Spellings, Statement, spellings_in

Lines = list[tuple[int, str]]

_DESBORDANTE = re.compile(r'\[([^\[\],"“\\]*+)\] -> ([^\s\[\]{},;"“\\#(∅](?:[^\s\[\]{},;"\\]| (?=[^\s#]))*+)(?<!\.)')
_METANOME_TEXT = re.compile(r"\[(.*?)\] ?-{1,2}> ?(?=[^\s.]{1,200}+\.(?:csv|tsv|txt|dat|data|tbl)\.)")
_METANOME_COMPACT = re.compile(r"([\d,]*+)->([\d,]++)")
_FDTOOL_COLUMNS = re.compile(r"Columns\s*+:(.*)")
_FDTOOL_FD = re.compile(r"\{([^{}]*+)\} -> \{([^{}]*+)\}")
_FDTOOL_SUMMARY = re.compile(r"(?:Time \(s\)|Row count|Attribute count|Number of [\w ]++)\s*+:.*")


def read_profiler_output(source: Source, notices: list[str]) -> list[Statement] | None:
    if not source.text.lstrip().startswith(("[", '{"', "# TABLES", "Table", "Functional Dependencies:")):
        return None
    lines = [(number, text.strip()) for number, text in enumerate(source.text.split("\n"), 1) if text.strip()]
    for reader in _metanome_compact, _metanome_json, _metanome_text, _fdtool:
        if (statements := reader(lines, source)) is not None:
            return statements
    return _desbordante(lines, notices)


def _exactly(names: Iterable[str]) -> Spellings:
    return tuple(QUOTED + name.strip() for name in names if name.strip())


def _desbordante(lines: Lines, notices: list[str]) -> list[Statement] | None:
    """`[street house] -> zip`. Only a right side shows that a name has a space in it."""
    sides = []
    for line, text in lines:
        found = _DESBORDANTE.fullmatch(text)
        if not found or split_at_arrow(found[2]) or (" " in found[2] and len(plain_reading(found[2])) > 1):
            return None
        sides.append((line, found[1].split(), found[2]))
    whole = {rhs for _, _, rhs in sides}
    longest = 1 + max(name.count(" ") for name in whole)
    whole.update(words[0] for _, words, _ in sides if len(words) == 1)
    fds: list[Statement] = []
    doubt = ""
    for line, words, rhs in sides:
        lhs = []
        while words:
            length = next((size for size in range(longest, 1, -1) if " ".join(words[:size]) in whole), 1)
            lhs.append(" ".join(words[:length]))
            words = words[length:]
        fds.append(Dependency(line, _exactly(lhs), _exactly([rhs])))
        if not doubt and (pair := next((pair for pair in pairwise(lhs) if whole.isdisjoint(pair)), None)):
            doubt = f"{line}: {' '.join(pair)} is read as two columns, but may be one column with a space in its name"
    if doubt:
        columns = dict.fromkeys(name[1:] for fd in fds for name in spellings_in(fd))
        advice = "Desbordante also omits a column that is in no FD. Start with a line that lists every column, such as:"
        notices.append(f"{doubt}\n{advice}\n  attributes: {listed(list(columns), 30)}")
    return fds


def _metanome_text(lines: Lines, source: Source) -> list[Statement] | None:
    """`[t.csv.a, t.csv.b]->t.csv.c`. Only the table's name tells where a column starts."""
    fds: list[Statement] = []
    for line, text in lines:
        if not (found := _METANOME_TEXT.match(text)):
            return None
        table = re.escape(".".join(text[found.end() :].split(".", 2)[:2]) + ".")
        lhs, rhs = (re.split(rf", ?(?={table})", side) for side in (found[1], text[found.end() :]))
        if any("->" in name or not re.match(table, name) for name in lhs + rhs if name):
            return None
        fds.append(Dependency(line, _exactly(lhs), _exactly(rhs)))
    return fds


def _metanome_json(lines: Lines, source: Source) -> list[Statement] | None:
    """One JSON object per line."""
    if not (lines[0][1].startswith('{"') and '"determinant":' in lines[0][1].replace(" ", "")):
        return None
    import json

    fds: list[Statement] = []
    for line, text in lines:
        try:
            fd = json.loads(text)
            if fd.get("type", "FunctionalDependency") != "FunctionalDependency":
                raise ValueError
            columns = [*fd["determinant"]["columnIdentifiers"], fd["dependant"]]
            names = _exactly(column["tableIdentifier"] + "." + column["columnIdentifier"] for column in columns)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise source.error("expected one of Metanome's functional dependencies, in JSON", line) from None
        fds.append(Dependency(line, names[:-1], names[-1:]))
    return fds


def _metanome_compact(lines: Lines, source: Source) -> list[Statement] | None:
    """Numbered tables and columns, then FDs between the numbers."""
    if lines[0][1] != "# TABLES" or not any(text == "# COLUMN" for _, text in lines):
        return None
    tables: dict[str, str] = {}
    columns: dict[str, str] = {}
    statements: list[Statement] = []
    section = ""
    for line, text in lines:
        *name, number = text.rsplit(None, 1)
        if text in ("# TABLES", "# COLUMN", "# RESULTS"):
            section = text
        elif section == "# TABLES" and name:
            tables[number] = name[0]
        elif section == "# COLUMN" and name and number not in columns:
            table, _, column = name[0].partition(".")
            columns[number] = f"{tables[table]}.{column}" if table in tables else name[0]
            statements.append(Setting(line, "attributes", _exactly([columns[number]])))
        elif section == "# RESULTS" and (found := _METANOME_COMPACT.fullmatch(text.replace(" ", ""))):
            try:
                lhs, rhs = (_exactly(columns[n] for n in side.split(",") if n) for side in found.groups())
            except KeyError as unknown:
                raise source.error(f"no column has the number {unknown.args[0]}", line) from None
            statements.append(Dependency(line, lhs, rhs))
        else:
            raise source.error(f"this line does not fit Metanome's {section[2:]} section", line)
    return statements


def _fdtool(lines: Lines, source: Source) -> list[Statement] | None:
    """A report whose sections after the FDs only repeat what follows from them."""
    columns = _FDTOOL_COLUMNS.fullmatch(lines[1][1]) if len(lines) > 1 else None
    statements: list[Statement] = []
    if columns and re.match(r"Table\s*+:", lines[0][1]):
        statements.append(Setting(lines[1][0], "attributes", _exactly(columns[1].split(","))))
        lines = lines[2:]
    elif lines[0][1] != "Functional Dependencies:" or "Keys:" not in (text for _, text in lines):
        return None
    section, in_keys = "", list[str]()
    for line, text in lines:
        if section == "Keys:" and not columns and text[0] == "{":  # On a console, only the keys show a column in no FD.
            in_keys += _exactly(text.strip("{}").split(","))
        if text in ("Functional Dependencies:", "Equivalences:", "Keys:"):
            section = text
        elif section == "Functional Dependencies:" and (fd := _FDTOOL_FD.fullmatch(text)):
            statements.append(Dependency(line, _exactly(fd[1].split(",")), _exactly(fd[2].split(","))))
        elif not (_FDTOOL_SUMMARY.fullmatch(text) or (section in ("Equivalences:", "Keys:") and text[0] == "{")):
            raise source.error("this line does not fit FDTool's report", line)
    if in_keys:
        statements.insert(
            0, Setting(1, "attributes", (*(name for fd in statements for name in spellings_in(fd)), *in_keys))
        )
    return statements
