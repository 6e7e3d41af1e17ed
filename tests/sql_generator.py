"""Seeded SQLite schemas, rows and queries, rich in NULLs, duplicates, collations and mixed types."""

import sqlite3
from contextlib import suppress

COLUMNS = "abc"
TYPES = ["INT"] * 6 + ["INTEGER", "TEXT", "TEXT", "TEXT COLLATE NOCASE", "REAL", ""]
VALUES = [None, None, None, 1, 1, 1, 2, 2, 2, 3, 1.0, "1", "01", "a", "A"]
LITERALS = ["1", "1", "2", "'1'", "'a'"]
JOINS = ["JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "LEFT JOIN"]
JOINS += ["RIGHT JOIN", "FULL JOIN"] if sqlite3.sqlite_version_info >= (3, 39) else []


def schema(random):
    statements = []
    for table in "tuv":
        parts = [f"{name} {random.choice(TYPES)} {random.choice(['', '', 'NOT NULL', 'UNIQUE'])}" for name in COLUMNS]
        key, options = ", ".join(random.sample(COLUMNS, random.choice([1, 1, 2]))), ""
        if random.random() < 0.7:
            parts.append(f"PRIMARY KEY ({key})")
            options = random.choice(["", "", " WITHOUT ROWID"])
        statements.append(f"CREATE TABLE {table} ({', '.join(parts)}){options};")
        if random.random() < 0.4:
            column = random.choice(COLUMNS) + random.choice(["", "", " COLLATE BINARY", " COLLATE NOCASE", " + 0"])
            statements.append(
                f"CREATE UNIQUE INDEX {table}_index ON {table} ({column}){random.choice(['', '', ' WHERE c = 1'])};"
            )
    return "\n".join(statements)


def database(random, script):
    connection = sqlite3.connect(":memory:")
    connection.executescript(script)
    for table in "tuv":
        for _ in range(random.choice([0, 4, 8, 12, 12])):
            with suppress(sqlite3.IntegrityError):
                connection.execute(f"INSERT INTO {table} VALUES (?, ?, ?)", random.choices(VALUES, k=3))
    return connection


def expression(random, columns):
    one, other = random.choices(columns, k=2)
    computed = [
        f"{one} + 1",
        f"coalesce({one}, 1)",
        f"{one} || ''",
        f"{one} COLLATE NOCASE",
        "1",
        "abs(random()) % 2",
    ]
    computed += [f"{one} - {other}", f"(SELECT max(s.a) FROM t s WHERE s.b = {one})"]
    return one if random.random() < 0.8 else random.choice(computed)


def condition(random, left, right):
    one, other, literal = random.choice(left), random.choice(right), random.choice(LITERALS)
    options = [f"{one} = {other}"] * 7 + [
        f"{one} = {literal}",
        f"{other} = {literal}",
        f"{other} IN ({literal})",
    ]
    options += [
        f"{other} IS NULL",
        f"{other} IS NOT NULL",
        f"{one} < {other}",
        f"{other} = {one} + 1",
        f"{one} IS {other}",
    ]
    options += [
        f"({one} = {other} OR {one} = 1)",
        f"NOT {one} = 1",
        f"{one} = {other} COLLATE NOCASE",
        "random() > 0",
    ]
    options += [
        f"{one} = {random.choice(left)}",
        f"{other} = {random.choice(right)}",
        f"{one} NOT IN (SELECT a FROM u)",
    ]
    return random.choice(options) + (f" AND {condition(random, left, right)}" if random.random() < 0.3 else "")


def source(random, depth):
    if not depth or random.random() < 0.65:
        return random.choice("tuv" if depth == 0 or random.random() < 0.9 else "w")
    if random.random() < 0.15:
        operation = random.choice(["UNION", "UNION ALL", "INTERSECT", "EXCEPT"])
        return f"({Select(random, 0)} {operation} {Select(random, 0)})"
    return f"({Select(random, depth - 1)}{random.choice([''] * 9 + [' LIMIT 1'])})"


class Select:
    """A query with the output columns a, b and c, whose clauses a test can vary."""

    def __init__(self, random, depth):
        self.tail = f"FROM {source(random, depth)} x"
        columns = [f"x.{name}" for name in COLUMNS]
        for alias in "yz"[: random.choice([0, 1, 1, 2])]:
            own = [f"{alias}.{name}" for name in COLUMNS]
            link = "USING (a)" if alias == "y" and random.random() < 0.15 else f"ON {condition(random, columns, own)}"
            self.tail += f" {random.choice(JOINS)} {source(random, depth)} {alias} {link}"
            columns += own
        if random.random() < 0.4:
            self.tail += f" WHERE {condition(random, columns, columns)}"
        self.outputs = [expression(random, columns) for _ in COLUMNS]
        self.group_by = []
        if random.random() < 0.35:
            self.group_by = [each for each in self.outputs if each != "1" and "random" not in each] or columns[:1]
        if random.random() < (0.5 if self.group_by else 0.1):
            self.outputs[-1] = random.choice(["count(*)", f"max({columns[-1]})", "row_number() OVER ()"])
        self.distinct = random.random() < 0.35

    def text(self, distinct):
        outputs = ", ".join(f"{each} AS {name}" for each, name in zip(self.outputs, COLUMNS, strict=True))
        grouping = f" GROUP BY {', '.join(self.group_by)}" if self.group_by else ""
        return f"SELECT {'DISTINCT ' * distinct}{outputs} {self.tail}{grouping}"

    def __str__(self):
        return self.text(self.distinct)
