"""Random migration scripts, run on a real server and read by us."""

from contextlib import suppress
from itertools import product
from random import Random

from sqlalchemy.exc import DBAPIError

import tcand_logic as tc
from tcand_logic.sql import analyze, load_schema, parse_schema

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
    try:
        read, live = parse_schema(";\n".join(script), server.dialect), load_schema(server.url)
    except tc.InputError:  # No table is left.
        return 0
    claims = 0
    for name, column in product(
        ["t", "u", "v", "w", "s.t", "s.u"][: 6 if server.dialect == "postgres" else 4], ["a", "b", "c", "a, b", "*"]
    ):
        with suppress(tc.InputError):
            query = f"SELECT DISTINCT {column} FROM {name}"
            if analyze(read, query).distinct_redundant:
                assert analyze(live, query).distinct_redundant, f"seed {seed}: {query}\n" + ";\n".join(script)
                claims += 1
    return claims


def test_a_script_never_claims_more_than_the_catalog(server):
    assert sum(check_migration(server, seed) for seed in range(40)) > 60
