"""A connection only reads, can be stopped, and shows no password."""

import json
import threading

import pytest
from servers import empty_database

import tcand_logic as tc


def test_a_long_query_is_stopped_at_the_deadline(server, clock):
    server.run("CREATE TABLE n (a INT)", "INSERT INTO n VALUES " + ", ".join(f"({at})" for at in range(1000)))
    server.run("CREATE VIEW huge AS SELECT max(a.a + b.a + c.a + d.a) s FROM n a, n b, n c, n d")
    table, clock.tick = tc.data.connect(server.url, "huge"), 0.1
    assert not tc.solve(table, time_limit=2).optimal
    with pytest.raises(tc.LimitError, match="time ran out"):
        tc.solve(table, avoid="s", time_limit=2)
    assert "tcand-watchdog" not in [thread.name for thread in threading.enumerate()]


def test_a_view_that_writes_is_refused():
    with empty_database("postgres", None) as server:
        server.run("CREATE SEQUENCE s", "CREATE VIEW counting AS SELECT nextval('s') n")
        with pytest.raises(tc.InputError, match="read-only"):
            tc.solve(tc.data.connect(server.engine.execution_options(isolation_level="AUTOCOMMIT"), "counting"))
        assert not server.run("SELECT is_called FROM s").scalar()


def test_the_command_takes_a_url(server, tcand):
    server.run("CREATE TABLE orders (a INT, b INT)", "INSERT INTO orders VALUES (1, 1), (1, 2), (1, 2)")
    answer = json.loads(tcand("solve", server.url, "--table", "orders", "--json").out)
    assert (answer["key"], answer["rows"], answer["duplicate_rows"]) == (["b"], 3, 1)
    assert "its only table, orders" in tcand("solve", server.url).err
    server.run("CREATE TABLE parts (a INT)")
    assert "name a table" in tcand("solve", server.url).err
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


def test_a_postgres_database_that_knows_no_encoding():
    with empty_database("postgres", None, "ENCODING 'SQL_ASCII' TEMPLATE template0") as server:
        server.run("CREATE TABLE t (a TEXT)", "INSERT INTO t VALUES ('é'), ('é')")
        assert tc.data.connect(server.url, "t").unique("a").offenders[0].values == ("é",)
        server.run(r"INSERT INTO t VALUES (E'Ren\xe9')")
        with pytest.raises(tc.InputError, match="invalid byte sequence"):
            tc.solve(tc.data.connect(server.url, "t"))
