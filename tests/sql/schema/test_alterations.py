"""Migration scripts, run on a real server and read by us."""

from contextlib import suppress
from itertools import product
from random import Random

import pytest
from servers import empty_database
from sqlalchemy.exc import DBAPIError

import tcand_logic as tc
from tcand_logic.sql import analyze, load_schema, parse_schema
from tcand_logic.sql.schema import live

CHANGES = {
    "everywhere": [
        "CREATE TABLE {t} (a INT PRIMARY KEY, b INT NOT NULL, c INT)",
        "CREATE TABLE IF NOT EXISTS {t} (a INT NOT NULL UNIQUE, b INT)",
        "DROP TABLE {t}",
        "ALTER TABLE {t} RENAME TO {u}",
        "ALTER TABLE {t} RENAME COLUMN {a} TO {b}",
        "ALTER TABLE {t} DROP COLUMN {a}",
        "ALTER TABLE {t} ADD COLUMN {a} INT NOT NULL DEFAULT 0",
        "CREATE UNIQUE INDEX {i} ON {t} ({a})",
        "CREATE INDEX {i} ON {t} ({a})",
        "CREATE UNIQUE INDEX IF NOT EXISTS {i} ON {t} ({a})",
        "CREATE VIEW {v} AS SELECT * FROM {t}",
        "CREATE VIEW {v} AS SELECT {a} FROM {t}",
    ],
    "sqlite": [
        "DROP INDEX {i}",
        "DROP VIEW {v}",
        "BEGIN",
        "ROLLBACK",
        "COMMIT",
    ],
    "postgres": [
        "DROP INDEX {i}",
        "DROP INDEX {t}_{a}_idx",
        "CREATE UNIQUE INDEX ON {t} ({a})",
        "ALTER INDEX {i} RENAME TO {j}",
        "ALTER TABLE {t} ADD CONSTRAINT {i} UNIQUE ({a})",
        "ALTER TABLE {t} DROP CONSTRAINT {i}",
        "ALTER TABLE {t} DROP CONSTRAINT {t}_pkey",
        "ALTER TABLE {t} ALTER {a} DROP NOT NULL",
        "ALTER TABLE {t} ALTER {a} SET NOT NULL",
        "ALTER TABLE {t} INHERIT {u}",
        "DO $$ BEGIN ALTER TABLE {t} ALTER {a} DROP NOT NULL, DROP CONSTRAINT IF EXISTS {i}; END $$",
        "DROP TABLE {t} CASCADE",
        "SET search_path = s, public",
        "RESET search_path",
        "ALTER TABLE {t} SET SCHEMA s",
        "CREATE TABLE {t} AS SELECT * FROM {u}",
        "CREATE TABLE {t} (a INT NOT NULL, b INT NOT NULL) PARTITION BY LIST (a)",
        "CREATE TABLE {t} PARTITION OF {u} DEFAULT",
        "ALTER TABLE {t} DETACH PARTITION {u}",
        "ALTER TABLE ONLY {t} ADD PRIMARY KEY (a)",
        "ALTER TABLE {t} ADD UNIQUE (a, b)",
    ],
    "mysql": [
        "DROP INDEX {i} ON {t}",
        "ALTER TABLE {t} ADD UNIQUE ({a})",
        "ALTER TABLE {t} DROP INDEX {a}",
        "ALTER TABLE {t} DROP PRIMARY KEY",
        "ALTER TABLE {t} MODIFY {a} INT",
        "ALTER TABLE {t} CHANGE {a} {b} INT NOT NULL FIRST",
        "RENAME TABLE {t} TO {u}",
        "/*!50001 ALTER TABLE {t} DROP INDEX {i} */",
        "CREATE OR REPLACE INDEX {i} ON {t} ({a})",
        "CREATE OR REPLACE TABLE {t} (a INT, b INT)",
        "ALTER TABLE {t} RENAME INDEX {i} TO {j}",
        "CREATE TABLE {t} LIKE {u}",
        "ALTER TABLE {t} ADD {a} INT NOT NULL UNIQUE AFTER {b}",
    ],
}


def check_migration(server, seed):
    """Whatever a script is said to guarantee, the catalog guarantees too. Returns how many keys that was."""
    random, script = Random(seed), ["CREATE SCHEMA s"] * (server.dialect == "postgres")
    changes = CHANGES["everywhere"] + CHANGES[server.dialect]
    if server.dialect == "postgres":
        server.run("RESET search_path", "DROP SCHEMA IF EXISTS public, s CASCADE", "CREATE SCHEMA public", *script)
    else:
        server.run(
            *(f"DROP VIEW IF EXISTS {each}" for each in "vw"), *(f"DROP TABLE IF EXISTS {each}" for each in "tu")
        )
    for change in changes[0], changes[1], *random.choices(changes, k=random.choice([6, 12, 25])), "COMMIT":
        names = {
            part: name
            for parts in ("tu", "abc", "ij", "vw")
            for part, name in zip(parts, random.sample(parts, len(parts)), strict=True)
        }
        with suppress(DBAPIError):
            server.run(change.format(**names))
            script.append(change.format(**names))
    if server.dialect == "postgres":
        server.run("SET search_path = public, s")  # We too look in other schemas for a name that is not in public.
    try:
        return check_claims(server, ";\n".join(script))
    except (AssertionError, tc.TcandError) as error:
        error.add_note(f"seed {seed}:\n" + ";\n".join(script))
        raise


def check_claims(server, script):
    """The server says which queries can be asked. The catalog must know each table, and confirm each claim."""
    names = ["t", "u", "v", "w", *(["s.t", "s.u"] if server.dialect == "postgres" else [])]
    columns = {name: columns_of(server, name) for name in names}
    if not any(columns.values()):
        return 0
    read, catalog, claims = schema_of(script, server.dialect), load_schema(server.engine), 0
    for name, selected in product(names, [["a"], ["b"], ["c"], ["a", "b"], ["*"]]):
        query = f"SELECT DISTINCT {', '.join(selected)} FROM {name}"
        is_claimed = read is not None and claims_a_key(read, query)
        if not (columns[name] and set(selected) <= {*columns[name], "*"}):
            assert not is_claimed, f"the server has no such table or column: {query}"
        elif is_claimed or selected == ["*"]:
            assert analyze(catalog, query).distinct_redundant or not is_claimed, query
            claims += is_claimed
    return claims


def columns_of(server, name):
    try:
        return list(server.run(f"SELECT * FROM {name} LIMIT 0").keys())
    except DBAPIError:
        return []


def schema_of(script, dialect):
    """None if a statement that we cannot follow leaves nothing known."""
    try:
        return parse_schema(script, dialect)
    except tc.ParseError as error:
        assert "cannot follow" in str(error)
        return None


def claims_a_key(schema, query):
    """A script may leave a table in doubt, and then refuses to answer."""
    try:
        return analyze(schema, query).distinct_redundant
    except tc.InputError:
        return False


def test_a_script_never_claims_more_than_the_catalog(server):
    assert sum(check_migration(server, seed) for seed in range(40)) > 60


@pytest.mark.parametrize("fault", ["SELECT sql FROM missing", "SELECT sql FROM sqlite_master WHERE name = 'u'"])
def test_a_catalog_that_fails_or_lacks_a_table_is_caught(monkeypatch, tmp_path, fault):
    monkeypatch.setattr(live, "sqlite_script", lambda query: "".join(sql for (sql,) in query(fault)))
    script = ["CREATE TABLE t (a INT NOT NULL UNIQUE)", "CREATE TABLE u (a INT)"]
    with empty_database("sqlite", tmp_path) as server, pytest.raises(tc.InputError, match=r"no such|unknown table"):
        server.run(*script)
        check_claims(server, ";".join(script))


PLAIN = "CREATE TABLE t (a INT NOT NULL, b INT NOT NULL);"
SPLIT = PLAIN.replace(";", " PARTITION BY LIST (a); CREATE TABLE p PARTITION OF t DEFAULT;")
PARENT_ONLY = "CREATE UNIQUE INDEX i ON ONLY t (a);"
VIEWED = "CREATE TABLE u (a INT NOT NULL, b INT PRIMARY KEY); CREATE VIEW t AS SELECT a FROM u;"


@pytest.mark.parametrize(
    ("script", "table", "holds"),
    [
        (SPLIT + "CREATE UNIQUE INDEX i ON t (a)", "p", True),
        (SPLIT + "CREATE UNIQUE INDEX i ON p (a)", "t", False),
        (SPLIT + PARENT_ONLY, "t", False),
        (SPLIT + PARENT_ONLY + "CREATE UNIQUE INDEX j ON p (a) WHERE b = 0", "t", False),
        (SPLIT + PARENT_ONLY + "CREATE UNIQUE INDEX j ON p (a); ALTER INDEX i ATTACH PARTITION j", "t", True),
        ("CREATE TABLE t (a INT PRIMARY KEY); CREATE TABLE heir () INHERITS (t)", "t", False),
        (PLAIN + "CREATE TABLE i (a INT); CREATE UNIQUE INDEX IF NOT EXISTS i ON t (a)", "t", False),
        (PLAIN + "CREATE INDEX ON t (a); CREATE UNIQUE INDEX IF NOT EXISTS t_a_idx ON t (a)", "t", False),
        (VIEWED + "ALTER TABLE u RENAME a TO c; ALTER TABLE u RENAME b TO a", "t", False),
        (PLAIN + "CREATE MATERIALIZED VIEW m AS SELECT a FROM t; CREATE INDEX ON m (a)", "m", False),
        (PLAIN + "ALTER TABLE t ADD z INT; CREATE UNIQUE INDEX ON t (a) INCLUDE (z)", "t", True),
        (PLAIN + "ALTER TABLE t ADD z INT; CREATE UNIQUE INDEX ON t (a) INCLUDE (z); ALTER TABLE t DROP z", "t", False),
        ("CREATE TABLE t (a TEXT NOT NULL); CREATE UNIQUE INDEX i ON t (a text_pattern_ops)", "t", True),
    ],
)
def test_a_script_and_the_catalog_agree_on_what_postgres_enforces(script, table, holds):
    query = f"SELECT DISTINCT a FROM {table}"
    assert analyze(parse_schema(script, "postgres"), query).distinct_redundant == holds
    with empty_database("postgres", None) as server:
        server.run(script)
        assert analyze(load_schema(server.url), query).distinct_redundant == holds
        with pytest.raises(tc.InputError, match="is a postgres database"):
            load_schema(server.url, "mysql")


@pytest.mark.parametrize(("collation", "holds"), [("utf8mb4_bin", True), ("utf8mb4_unicode_ci", False)])
def test_a_unique_prefix_is_a_key_only_where_equal_values_have_equal_prefixes(collation, holds):
    script = f"CREATE TABLE t (a VARCHAR(9) COLLATE {collation} NOT NULL, UNIQUE KEY (a(2)))"
    assert analyze(parse_schema(script, "mysql"), "SELECT DISTINCT a FROM t").distinct_redundant == holds
    with empty_database("mysql", None) as server:
        server.run(script, "INSERT INTO t VALUES ('aß'), ('ass')")
        assert (server.run("SELECT count(*) FROM t WHERE concat(a) = 'ass'").scalar() == 1) == holds
        assert analyze(load_schema(server.url), "SELECT DISTINCT a FROM t").distinct_redundant == holds
