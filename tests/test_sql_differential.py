"""Everything derived from a query has to hold when real SQLite runs it."""

from collections import Counter
from itertools import combinations
from random import Random

import pytest
from sql_generator import COLUMNS, Select, database, schema

import tcand_logic as tc
from tcand_logic.sql import analyze, parse_schema
from tcand_logic.sql.query.facts import Facts


def check_case(seed):
    """Counts the claims that were checked. Raises AssertionError at one that SQLite refutes."""
    random, claims = Random(seed), Counter()
    script, query = schema(random), Select(random, 2)
    prefix = f"WITH w AS ({Select(random, 0)}) "
    analysis = analyze(parse_schema(script, "sqlite"), prefix + str(query))
    context = f"seed {seed}\n{script}\n{prefix}{query}"
    for _ in range(4):
        connection = database(random, script)

        def count(select, connection=connection):
            return connection.execute(f"{prefix}SELECT count(*) FROM ({select})").fetchone()[0]

        def groups(names, connection=connection):
            """How many groups each set of output columns makes, and the rows, all in one evaluation of the query."""
            counts = [f"(SELECT count(*) FROM (SELECT DISTINCT {', '.join(['0', *each])} FROM r))" for each in names]
            return connection.execute(
                f"{prefix}, r AS MATERIALIZED ({query}) SELECT {', '.join(counts)}, count(*) FROM r"
            ).fetchone()

        sets = [each for size in range(4) for each in combinations(COLUMNS, size)]
        *counts, rows = groups(sets)
        size_of, attribute = (
            dict(zip(sets, counts, strict=True)),
            dict(zip(COLUMNS, analysis.columns, strict=True)),
        )
        for lhs in sets:
            known = tc.closure(analysis.problem, [attribute[name] for name in lhs])
            implied = tuple(name for name in COLUMNS if attribute[name] in known)
            assert size_of[implied] == size_of[lhs], f"{lhs} -> {implied} fails\n{context}"
            claims["fd"] += implied != lhs and rows > 1
        if analysis.key is not None:
            assert size_of[analysis.key] == rows, f"{analysis.key} is no key\n{context}"
            claims["key"] += rows > 1
        if "random" in context:  # The remaining checks evaluate the query twice.
            continue
        if analysis.distinct_redundant:
            assert count(query.text(distinct=False)) == rows, f"DISTINCT is needed\n{context}"
            claims["distinct"] += rows > 1
        if query.group_by:
            whole, reduced = (
                count(f"SELECT 1 {query.tail} GROUP BY {', '.join(each)}")
                for each in (query.group_by, analysis.group_by)
            )
            assert whole == reduced, f"GROUP BY {analysis.group_by} is too little\n{context}"
            claims["group by"] += len(analysis.group_by) < len(set(query.group_by)) and whole > 1
    return claims


def test_sqlite_confirms_every_claim():
    claims = sum(map(check_case, range(700)), Counter())
    assert min(claims[kind] for kind in ("fd", "key", "distinct", "group by")) > 30, claims


def padding_keeps_every_fd(monkeypatch):
    padded = Facts.padded
    monkeypatch.setattr(Facts, "padded", lambda facts, *rest: padded(facts, *rest).adding(*facts.fds))


def nullable_unique_is_a_key(monkeypatch):
    where = Facts.where
    monkeypatch.setattr(Facts, "where", lambda facts, condition: where(facts, condition).adding(*facts.lax))


@pytest.mark.parametrize("plant", [padding_keeps_every_fd, nullable_unique_is_a_key])
def test_a_planted_unsound_rule_is_caught(monkeypatch, plant):
    plant(monkeypatch)
    with pytest.raises(AssertionError, match="seed"):
        sum(map(check_case, range(700)), Counter())
