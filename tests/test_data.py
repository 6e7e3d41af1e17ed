"""Keys from rows, through every adapter, against brute force."""

import csv
import gzip
import json
import math
import os
import signal
import threading
from itertools import combinations
from random import Random

import dask
import dask.dataframe
import openpyxl
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest
from oracle import SHARED, needs_posix, needs_shared
from servers import DIALECTS, empty_database

import tcand_logic as tc
from tcand_logic.data import rows as row_sources
from tcand_logic.data import text

FILES = ["csv", "scanned csv", "tsv.gz", "parquet", "xlsx"]
FRAMES = ["pandas", "polars", "arrow", "dask"]


def random_rows(seed):
    random = Random(seed)
    names = list("abcde"[: random.randint(2, 5)])
    values = [random.choices([None, None, "7", "007", "x,\n'y\""], k=random.randint(1, 5)) for _ in names]
    rows = [tuple(map(random.choice, values)) for _ in range(random.randint(0, 14))]
    rows += random.sample(rows, len(rows) // 4 * (seed % 2))
    return names, [row for row in rows if any(row) or seed % 2]


def determines(rows, names, key, target):
    def project(columns):
        return {tuple(row[names.index(name)] for name in columns) for row in rows}

    return len(project(key)) == len(project([*key, *target]))


@pytest.fixture(params=[*FILES, *FRAMES, *DIALECTS])
def adapter(request, tmp_path, monkeypatch):
    """Makes a table of names and rows. The sample is two rows, so that the engine has to do the work."""
    kind, path = request.param, tmp_path / "t"
    monkeypatch.setattr(row_sources.Rows, "sample_size", 2)
    monkeypatch.setattr(text, "MAX_HELD_BYTES", 0 if kind == "scanned csv" else 10**6)

    def make(names, rows):
        arrow = pyarrow.table(
            {name: pyarrow.array([row[at] for row in rows], "string") for at, name in enumerate(names)}
        )
        if kind in DIALECTS:
            server.run("DROP TABLE IF EXISTS t", f"CREATE TABLE t ({', '.join(f'{name} TEXT' for name in names)})")
            for row in rows:
                cells = ("NULL" if cell is None else "'" + cell.replace("'", "''") + "'" for cell in row)
                server.run(f"INSERT INTO t VALUES ({', '.join(cells)})")
            return tc.data.connect(server.engine, "t")
        if kind in FRAMES:
            frame = {"polars": polars.from_arrow(arrow), "arrow": arrow}.get(
                kind, pandas.DataFrame(rows, columns=names, dtype=object)
            )
            return tc.data.load(dask.dataframe.from_pandas(frame, npartitions=3) if kind == "dask" else frame)
        if kind == "parquet":
            pyarrow.parquet.write_table(arrow, path)
        elif kind == "xlsx":
            book = openpyxl.Workbook()
            for row in names, *rows:
                book.active.append(row)
            book.save(path)
        else:
            with (gzip.open if kind == "tsv.gz" else open)(path, "wt", newline="") as file:
                csv.writer(file, delimiter="\t" if kind == "tsv.gz" else ",").writerows([names, *rows])
        return tc.data.load(path)

    make.kind = kind
    with empty_database(kind if kind in DIALECTS else "sqlite", tmp_path) as server, dask.config.set(scheduler="sync"):
        yield make


def test_an_adapter_agrees_with_brute_force(adapter):
    for seed in range({"dask": 5, "csv": 150}.get(adapter.kind, 14)):
        (names, rows), random = random_rows(seed), Random(seed)
        if adapter.kind in FILES and adapter.kind != "parquet":
            rows = list(filter(any, rows))  # There, a row with no value is an empty line.
        table = adapter(names, rows)
        assert (table.attributes, table.rows, table.duplicate_rows) == (
            tuple(names),
            len(rows),
            len(rows) - len(set(rows)),
        )
        assert set(table.with_missing) == {
            name for row in rows for name, cell in zip(names, row, strict=True) if not cell
        }
        target, given = random.choice([names, names[:1], names[:2]]), names[-1:] * (seed % 4 == 0)
        avoid, cost = target[: seed % 3], {name: random.randint(0, 4) for name in names if seed % 2}
        table = table.replace(target=target, given=given, avoid=avoid, cost=cost)
        check_keys(table, names, rows)
        start = names[1:2]
        known = tuple(name for name in names if determines(rows, names, start + given, [name]))
        assert tc.closure(table, start) == known and tc.implies(table, start, target) == (set(target) <= set(known))


def check_keys(table, names, rows):
    question, keys = table.question, []
    for key in (each for size in range(6) for each in combinations(question.candidates, size)):
        if determines(rows, names, key + question.given, question.target) and not any(map(set(key).issuperset, keys)):
            keys.append(key)
    if not keys:
        with pytest.raises(tc.NoKeyError) as caught:
            tc.solve(table)
        check_evidence(caught.value.evidence, names, rows)
        return
    solution, costs = tc.solve(table), [sum(question.cost[name] for name in key) for key in keys]
    assert solution.key in keys and solution.cost == solution.lower_bound == min(costs)
    listed = list(tc.keys(table))
    assert sorted(listed) == sorted(keys) and [costs[keys.index(key)] for key in listed] == sorted(costs)
    explanation = tc.explain(table, solution.key)
    assert explanation.is_key and tuple(explanation.evidence) == solution.key
    for name, evidence in explanation.evidence.items():
        assert evidence.differ_on[0] == name
        check_evidence(evidence, names, rows)


def check_evidence(evidence, names, rows):
    one, other = evidence.rows
    assert {tuple(row[name] or None for name in names) for row in evidence.rows} <= set(rows)
    assert all(one[name] == other[name] for name in evidence.agree_on)
    assert evidence.differ_on and all(one[name] != other[name] for name in evidence.differ_on)


def test_evidence_counts_the_groups_that_break_an_fd(adapter):
    rows = [("1", "x"), ("1", "y"), ("1", "z"), ("2", "x"), ("2", "x"), (None, "x"), (None, "y"), ("3", "x")]
    explanation = tc.explain(adapter(["a", "b"], rows).replace(target="b"), "a")
    assert (explanation.is_key, explanation.broken_by.groups) == (False, 2)


@needs_shared
def test_the_reference_tables():
    for case in json.loads((SHARED / "tables" / "expected.json").read_text()):
        table = tc.data.load(SHARED / "tables" / f"{case['table']}.csv")
        found = table.rows, len(table.attributes), table.duplicate_rows, tc.solve(table).lower_bound
        assert found == (case["rows"], case["columns"], case["duplicate_rows"], case["cost"])
        if case.get("minimal_keys", math.inf) < 5000:  # More take too long.
            assert len(set(tc.keys(table))) == case["minimal_keys"]
        for each in case["determinants"]:
            try:
                assert tc.solve(table, target=each["column"], avoid=each["column"]).lower_bound == each["cost"]
            except tc.NoKeyError:
                assert each["cost"] is None


def test_verify_judges_a_key_by_the_rows():
    table = tc.data.load(pandas.DataFrame({"a": [1, 1, 2], "b": [1, 2, 1], "c": [1, 2, 3]}))
    wide, broken = tc.verify(table, key=["a", "b"]), tc.verify(table, key="a")
    assert (wide.ok, wide.optimum, wide.rows[0].ratio, wide.rows[0].minimal) == (True, 1, 2, True)
    assert (broken.ok, broken.rows[0].missed) == (False, ("b", "c"))
    assert [row.method for row in tc.verify(table).rows] == ["auto"]


def test_no_time_still_gives_a_key_of_all_rows():
    table = tc.data.load(pandas.DataFrame({"a": [1, 1, 2], "b": [1, 2, 1], "c": [1, 2, 3]}))
    assert tc.solve(table, time_limit=0).key == ("a", "b", "c")
    assert tc.solve(table, target="c", avoid="c", time_limit=0).key == ("a", "b")
    with pytest.raises(tc.NoKeyError):
        tc.solve(table, target="c", among="a", time_limit=0)


def test_ctrl_c_keeps_a_key():
    def interrupt(*_):
        raise KeyboardInterrupt

    table = tc.data.load(pandas.DataFrame({"a": [1, 1, 2], "b": [1, 2, 1]}))
    with pytest.raises(tc.Interrupted) as caught:
        tc.solve(table, progress=interrupt)
    assert caught.value.solution.key == ("a", "b")


@needs_posix
@pytest.mark.parametrize("during", ["clashes", "duplicates"])
def test_ctrl_c_inside_the_embedded_engine_keeps_a_key(monkeypatch, during):
    def endless(rows, *_):
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        rows._execute("SELECT max(hash(range)) FROM range(30_000_000_000)")

    monkeypatch.setattr(row_sources.Rows, "sample_size", 2)
    table = tc.data.load(pyarrow.table({"a": [1, 1, 2], "b": [1, 2, 1]}))
    monkeypatch.setattr(type(table._rows), during, endless)
    with pytest.raises(tc.Interrupted) as caught:
        tc.solve(table)
    assert caught.value.solution.key == ("a", "b")


@pytest.mark.parametrize(
    "call", [lambda rows: tc.solve(rows, rounds=2), lambda rows: tc.solve(rows, method="z3"), tc.minimal_cover]
)
def test_what_needs_fds_says_so(call):
    with pytest.raises(tc.NotApplicableError, match="FDs"):
        call(tc.data.load(pandas.DataFrame({"a": [1]})))


def test_frames_keep_values_apart_that_only_look_alike():
    mixed = pandas.DataFrame([[1, None], ["1", float("nan")]], columns=[0, 0], dtype=object)
    assert list(tc.keys(tc.data.load(mixed))) == [("0",)]
    fine = pyarrow.table({"t": pyarrow.array([1, 2], pyarrow.timestamp("ns", "UTC")), "nan": [float("nan")] * 2})
    for frame in fine, polars.from_arrow(fine), polars.from_arrow(fine).lazy():
        assert list(tc.keys(tc.data.load(frame))) == [("t",)]
    with pytest.raises(tc.InputError, match="no columns"):
        tc.data.load(pandas.DataFrame())
    with pytest.raises(tc.InputError, match="column a cannot be compared"):
        tc.data.load(pandas.DataFrame({"a": [[1], [2]]}))


def test_names_stay_text_in_sql(server):
    mark, names = "`" if server.dialect == "mysql" else '"', ['a"; DROP TABLE t; --', "b`%s :x ?"]
    first, second, table = (mark + name.replace(mark, 2 * mark) + mark for name in [*names, "t's %d"])
    server.run(f"CREATE TABLE {table} ({first} INT, {second} INT)", f"INSERT INTO {table} VALUES (1, 1), (1, 2)")
    assert tc.solve(tc.data.connect(server.url, "t's %d")).key == (names[1],)


def test_values_compare_as_their_database_groups_them(server):
    kind = {"sqlite": "TEXT COLLATE NOCASE", "postgres": "NUMERIC", "mysql": "TEXT"}[server.dialect]
    one, same = ("1.0", "1.00") if server.dialect == "postgres" else ("a", "A")
    server.run(f"CREATE TABLE t (alike {kind}, lengthy TEXT, j JSON)")
    server.run(f"INSERT INTO t VALUES ('{one}', '{'x' * 3000}1', '[]'), ('{same}', '{'x' * 3000}2', '[]')")
    table = tc.data.connect(server.url, "t")
    assert list(tc.keys(table)) == [("lengthy",)] and table.duplicate_rows == 0
    server.run(f"INSERT INTO t VALUES ('5', '{'x' * 3000}2', '[]')")
    assert (tc.solve(table).key, table.rows) == (("alike", "lengthy"), 3)


def test_a_long_query_is_stopped_at_the_deadline(server, clock):
    server.run("CREATE TABLE n (a INT)", "INSERT INTO n VALUES " + ", ".join(f"({at})" for at in range(1000)))
    server.run("CREATE VIEW huge AS SELECT max(a.a + b.a + c.a + d.a) s FROM n a, n b, n c, n d")
    table, clock.tick = tc.data.connect(server.url, "huge"), 0.1
    assert not tc.solve(table, time_limit=5).optimal
    assert "tcand-watchdog" not in [thread.name for thread in threading.enumerate()]


def test_a_view_that_writes_is_refused():
    with empty_database("postgres", None) as server:
        server.run("CREATE SEQUENCE s", "CREATE VIEW counting AS SELECT nextval('s') n")
        with pytest.raises(tc.InputError, match="read-only"):
            tc.solve(tc.data.connect(server.url, "counting"))
        assert not server.run("SELECT is_called FROM s").scalar()


def test_the_command_takes_a_url(server, tcand):
    server.run("CREATE TABLE orders (a INT, b INT)", "INSERT INTO orders VALUES (1, 1), (1, 2), (1, 2)")
    answer = json.loads(tcand("solve", server.url, "--table", "orders", "--json").out)
    assert (answer["key"], answer["rows"], answer["duplicate_rows"]) == (["b"], 3, 1)
    assert "it has orders" in tcand("solve", server.url).err
    assert "did you mean orders" in tcand("keys", server.url, "--table", "order").err


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://me:s3cret@127.0.0.1:{port}/shop", "cannot connect"),
        ("mariadb://me@127.0.0.1:{port}/shop?password=s3cret", "cannot connect"),
        ("postgresql://me:s3cret@s3cret@127.0.0.1:{port}/shop", "%40"),
        ("postgresql://me:s3cret@127.0.0.1:port/shop", "such as postgresql://"),
        ("mysql+mysqlconnector://me:s3cret@127.0.0.1:{port}/shop", "mysqlconnector is not installed"),
        ("https://me:s3cret@127.0.0.1:{port}/orders.csv", "no database"),
        ("sqlite:///{folder}/absent.db", "no such SQLite file"),
    ],
)
def test_a_bad_url_names_its_cause_and_no_password(tcand, tmp_path, closed_port, url, cause):
    status, out, err = tcand("solve", url.format(port=closed_port, folder=tmp_path), "--table", "t")
    assert status == 2 and cause in err and "s3cret" not in out + err and not list(tmp_path.iterdir())
