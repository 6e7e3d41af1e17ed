"""A SQLite file is read whatever its text, and left as it was found."""

import os
import shutil
import sqlite3
from contextlib import closing

import pytest
import sqlalchemy

import tcand_logic as tc
from tcand_logic.data.holding import sqlite_file


def write(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(f"PRAGMA synchronous = off; {script}")
    return path


@pytest.fixture
def in_wal_mode(tmp_path):
    return write(tmp_path / "db", "PRAGMA journal_mode = WAL; CREATE TABLE t (a); INSERT INTO t VALUES (1)")


@pytest.fixture
def of_another_user(monkeypatch):
    monkeypatch.setattr(sqlite_file, "_is_ours", lambda _: False)


@pytest.mark.parametrize("collation", ["", "COLLATE NOCASE"])
def test_stray_bytes_keep_texts_apart_and_are_shown(tmp_path, tcand, collation):
    texts = "(1, CAST(x'52e9' AS TEXT)), (2, CAST(x'52e8' AS TEXT)), (3, 'R\\xe9'), (4, 'Ré')"
    path = write(tmp_path / "db", f"CREATE TABLE t (id, name TEXT {collation}); INSERT INTO t VALUES {texts}")
    engine = sqlalchemy.create_engine(f"sqlite:///{path}")
    for database in path, engine:
        assert list(tc.keys(tc.data.connect(database, "t"))) == [("id",), ("name",)]
    with engine.connect() as callers:
        assert callers.connection.driver_connection.text_factory is str
    engine.dispose()
    write(path, "INSERT INTO t VALUES (5, CAST(x'52e8' AS TEXT))")
    assert "  R\\xe8  " in tcand("unique", path, "--key", "name", "--clashes", tmp_path / "out").out
    assert "5,R\\xe8" in (tmp_path / "out").read_text("utf-8")
    assert tc.data.grain(tc.data.connect(path, "t")).key == ("id",)


def test_stray_bytes_in_the_schema(tmp_path):
    path = write(tmp_path / "db", "CREATE TABLE t (id INTEGER PRIMARY KEY, name DEFAULT 'RenX')")
    path.write_bytes(path.read_bytes().replace(b"RenX", b"Ren\xe9"))
    assert tc.sql.load_schema(path).table("t").keys == (("id",),) and tc.data.connect(path, "t").rows == 0
    path.write_bytes(path.read_bytes().replace(b"name DEFAULT", b"nam\xe9 DEFAULT"))
    with pytest.raises(tc.InputError, match="a column is not UTF-8"):
        tc.data.connect(path, "t")


@pytest.mark.parametrize("is_ours", [True, False])
def test_nothing_is_left_beside_a_file_in_wal_mode(in_wal_mode, monkeypatch, is_ours):
    monkeypatch.setattr(sqlite_file, "_is_ours", lambda _: is_ours)
    before, table = in_wal_mode.read_bytes(), tc.data.connect(in_wal_mode, "t")
    assert table.rows == 1 and tc.sql.load_schema(in_wal_mode).tables
    assert os.listdir(in_wal_mode.parent) == ["db"] and in_wal_mode.read_bytes() == before
    write(in_wal_mode, "INSERT INTO t VALUES (2)")
    assert table.rows == 2
    with closing(sqlite_file.read_only(str(in_wal_mode))()) as ours, pytest.raises(sqlite3.Error, match="readonly"):
        ours.execute("DELETE FROM t")


def test_our_own_file_keeps_its_snapshot(in_wal_mode):
    with tc.data.connect(in_wal_mode, "t").snapshot() as table:
        assert table.rows == 1
        write(in_wal_mode, "INSERT INTO t VALUES (1)")
        assert table.unique("a").holds


def test_a_change_is_noticed_where_no_lock_can_be_taken(in_wal_mode, of_another_user):
    with pytest.raises(tc.InputError, match="data changed"), tc.data.connect(in_wal_mode, "t").snapshot() as table:
        write(in_wal_mode, "INSERT INTO t VALUES (zeroblob(9000))")
        table.unique("a")
        pytest.fail("the question was answered")


def test_rows_that_are_only_in_the_log_are_never_passed_over(in_wal_mode, of_another_user):
    copy = in_wal_mode.with_name("copy")
    shutil.copyfile(in_wal_mode, copy)
    with closing(sqlite3.connect(in_wal_mode, isolation_level=None)) as owners:
        owners.execute("INSERT INTO t VALUES (2)")
        assert tc.data.connect(in_wal_mode, "t").rows == 2
        shutil.copyfile(f"{in_wal_mode}-wal", f"{copy}-wal")
    with pytest.raises(tc.InputError, match="changes in its -wal file"):
        tc.data.connect(copy, "t")
