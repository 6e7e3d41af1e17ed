"""Everything derived from a schema or a query has to hold when a real SQLite, PostgreSQL or MariaDB runs it."""

import os
import sqlite3
from collections import Counter
from contextlib import closing, suppress
from itertools import combinations
from random import Random

import pytest
from servers import empty_database
from sql_generator import COLUMNS, PREPARATION, Generator, Select
from sqlalchemy.exc import DBAPIError

import tcand_logic as tc
from tcand_logic.sql import analyze, load_schema, parse_schema
from tcand_logic.sql.query.facts import Facts

SETS = [each for size in range(4) for each in combinations(COLUMNS, size)]
# These take every branch in sql/ that three times as many do. After a change to a rule, try TCAND_TEST_SQL_SEEDS=500.
SEEDS = {"sqlite": [*range(119, 90, -1), 80, 38, 16], "postgres": [*range(24), 76], "mysql": range(20)}
if many := os.environ.get("TCAND_TEST_SQL_SEEDS"):
    SEEDS = dict.fromkeys(SEEDS, range(int(many)))
QUERIES_PER_SCHEMA = 8


def keys_in(schema):
    return {table.name: set(map(frozenset, table.keys)) for table in schema.tables}


def check_schema(server, seed):
    """Counts the claims that were checked. Raises AssertionError at one that the server refutes."""
    generator, claims = Generator(Random(seed), server.dialect), Counter()
    script = generator.schema()
    server.run(*(f"DROP TABLE IF EXISTS {table}" for table in "tuv"), *script)
    for table in "tuv":
        inserts = generator.rows(table, generated=table == "v" and "GENERATED" in "".join(script))
        for statement in [inserts] if isinstance(inserts, str) else inserts:
            with suppress(DBAPIError):
                server.run(statement)
    text = ";\n".join([PREPARATION.get(server.dialect, ""), *script])
    schemas = parse_schema(text, server.dialect), load_schema(server.engine)
    assert keys_in(schemas[0]) == keys_in(schemas[1]), f"seed {seed}\n{text}"
    for number in range(QUERIES_PER_SCHEMA):
        prefix, query = f"WITH w AS ({Select(generator, 0)}) ", Select(generator, 2)
        try:
            result = server.run(f"{prefix}{query}")
        except DBAPIError:  # Such as an ambiguous collation, or a column that is not grouped by.
            continue
        expected = result.cursor.description, result.all()
        analysis, context = analyze(schemas[number % 2], prefix + str(query)), f"seed {seed}\n{text}\n{prefix}{query}"
        if not (server.dialect == "sqlite" and "UNION ALL" in str(query)):  # A test below shows why.
            claims += check_claims(server, prefix, query, analysis, context)
        if analysis.rewritten and "rand" not in context:
            check_rewrite(server, prefix, query, analysis.rewritten, expected, f"{context}\n{analysis.rewritten}")
            claims["rewrite"] += len(expected[1]) > 1
            claims["count"] += bool(analysis.redundant_counts)
    return claims


def check_claims(server, prefix, query, analysis, context):
    def count(select):
        return server.run(f"{prefix}SELECT count(*) FROM ({select}) q").scalar()

    # All in one evaluation of the query. SQLite's table would lose the collations, so there it is a CTE.
    counts = ", ".join(
        f"(SELECT count(*) FROM (SELECT DISTINCT {', '.join(['0 z', *each])} FROM r) d)" for each in SETS
    )
    if server.dialect == "mysql":
        server.run(f"CREATE OR REPLACE TEMPORARY TABLE r ENGINE = MyISAM IGNORE AS {prefix}{query}")
        *sizes, rows = server.run(f"SELECT {counts}, (SELECT count(*) FROM r)").one()
    else:
        *sizes, rows = server.run(f"{prefix}, r AS MATERIALIZED ({query}) SELECT {counts}, count(*) FROM r").one()
    size_of, attribute = dict(zip(SETS, sizes, strict=True)), dict(zip(COLUMNS, analysis.columns, strict=True))
    claims = Counter()
    for lhs in SETS:
        known = tc.closure(analysis.problem, [attribute[name] for name in lhs])
        implied = tuple(name for name in COLUMNS if attribute[name] in known)
        assert size_of[implied] == size_of[lhs], f"{lhs} -> {implied} fails\n{context}"
        claims["fd"] += implied != lhs and rows > 1
    if analysis.key is not None:
        assert size_of[tuple(label[-1] for label in analysis.key)] == rows, f"{analysis.key} is no key\n{context}"
        claims["key"] += rows > 1
    if "rand" in context:  # The remaining checks evaluate the query twice.
        return claims
    if analysis.distinct_redundant:
        assert count(query.text(distinct=False)) == rows, f"DISTINCT is needed\n{context}"
        claims["distinct"] += rows > 1
    if query.group_by:
        whole, reduced = (
            count(f"SELECT 1 {query.tail} GROUP BY {', '.join(each)}") for each in (query.group_by, analysis.group_by)
        )
        assert whole == reduced, f"GROUP BY {analysis.group_by} is too little\n{context}"
        claims["group by"] += len(analysis.group_by) < len(set(query.group_by)) and whole > 1
    return claims


def check_rewrite(server, prefix, query, rewritten, expected, context):
    def comparable(rows):
        """A group may show any of its equal values, such as 'a' or 'A'."""
        return Counter(tuple(cell.lower().rstrip() if isinstance(cell, str) else cell for cell in row) for row in rows)

    try:
        result = server.run(rewritten)
    except DBAPIError as error:
        raise AssertionError(f"{error.orig}\n{context}") from None
    # MariaDB reports the width of whichever buffer its plan uses, so there the types of a table are compared.
    if server.dialect == "mysql":
        assert column_types(server, f"{prefix}{query}") == column_types(server, rewritten), context
    else:
        assert list(map(tuple, result.cursor.description)) == list(map(tuple, expected[0])), context
    if "LIMIT" not in context and "row_number" not in context:  # These may pick other rows in each run.
        assert comparable(result.all()) == comparable(expected[1]), context


def column_types(server, query):
    server.run(f"CREATE OR REPLACE TEMPORARY TABLE r ENGINE = MyISAM IGNORE AS {query}")
    return [
        (name, kind.partition("(")[0], collation)
        for name, kind, collation, *_ in server.run("SHOW FULL COLUMNS FROM r")
    ]


def test_a_server_confirms_every_claim(server):
    server.run(PREPARATION.get(server.dialect, "SELECT 1"))
    claims = sum((check_schema(server, seed) for seed in SEEDS[server.dialect]), Counter())
    assert min(claims[kind] for kind in ("fd", "key", "distinct", "group by", "rewrite", "count")) > 0, claims


def test_sqlite_converts_a_mixed_union_all_only_when_it_is_read_again():
    """So a claim about such a result cannot be checked by a query over it, and none is carried into one."""
    script, query = (
        "CREATE TABLE t (n INT, s TEXT)",
        "SELECT DISTINCT v FROM (SELECT n v FROM t UNION ALL SELECT s FROM t)",
    )
    again = f"WITH r AS MATERIALIZED ({query}) SELECT v FROM r"
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.executescript(f"{script}; INSERT INTO t VALUES (1, '1')")
        assert connection.execute(query).fetchall() == [(1,), ("1",)]
    schema = parse_schema(script, "sqlite")
    assert (analyze(schema, query).key, analyze(schema, again).key) == (("v",), None)


def padding_keeps_every_fd(monkeypatch):
    padded = Facts.padded
    monkeypatch.setattr(Facts, "padded", lambda facts, *rest: padded(facts, *rest).adding(*facts.fds))


def nullable_unique_is_a_key(monkeypatch):
    where = Facts.where
    monkeypatch.setattr(Facts, "where", lambda facts, condition: where(facts, condition).adding(*facts.lax))


@pytest.mark.parametrize("plant", [padding_keeps_every_fd, nullable_unique_is_a_key])
def test_a_planted_unsound_rule_is_caught(monkeypatch, plant, tmp_path):
    plant(monkeypatch)
    with empty_database("sqlite", tmp_path) as server, pytest.raises(AssertionError, match="seed"):
        sum((check_schema(server, seed) for seed in SEEDS["sqlite"]), Counter())
